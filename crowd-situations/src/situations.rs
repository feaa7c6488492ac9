//! A model that is ready to run, and the host's changes to it.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crowd_core::{Point, Polygon, check_range};

use crate::areas::Areas;
use crate::error::within;
use crate::rules::{Cache, Rules};
use crate::sensors::{Signal, from_stock};
use crate::{Area, AreaId, Compose, Error, Mind, Model, Result, Sensor, Situation};

/// A checked [`Model`], which decides for everybody who has a [`Mind`].
///
/// Give it to [`SimulationBuilder::behaviour`](crowd_core::SimulationBuilder::behaviour), or run it [alone](Self::alone).
/// [`Simulation::behaviour`](crowd_core::Simulation::behaviour) borrows it during a run. A simulation takes one.
pub struct Situations {
    pub(crate) model: Model,
    pub(crate) rules: Rules,
    /// The names of the host's own sensors, which come last in `sensors`.
    pub(crate) custom_sensors: Vec<String>,
    pub(crate) sensors: Vec<Box<dyn Sensor>>,
    pub(crate) compose: Option<Box<dyn Compose>>,
    pub(crate) areas: Areas,
    pub(crate) cache: Cache,
    /// For each action, the names of the places that it may go to. The host may remove a place, and
    /// add another under its name.
    pub(crate) places: Vec<Vec<String>>,
    /// Whether the movement reads the minds itself, and so needs no orders for steps.
    pub(crate) is_alone: Arc<AtomicBool>,
}

/// Builds [`Situations`] with the parts that a stored model cannot hold: your own sensors and rule
/// of composition.
#[must_use]
pub struct SituationsBuilder {
    model: Model,
    pub(crate) sensors: Vec<(String, Box<dyn Sensor>)>,
    pub(crate) compose: Option<Box<dyn Compose>>,
}

impl SituationsBuilder {
    /// Adds a sensor of your own, for the model's effects to name.
    pub fn sensor(mut self, name: impl Into<String>, sensor: impl Sensor) -> Self {
        self.sensors.push((name.into(), Box::new(sensor)));
        self
    }

    /// Replaces the rule of composition. Default: the product.
    pub fn compose(self, rule: impl Compose) -> Self {
        Self { compose: Some(Box::new(rule)), ..self }
    }

    /// Checks the model.
    ///
    /// # Errors
    /// As for [`Situations::new`].
    pub fn build(self) -> Result<Situations> {
        let Self { model, sensors, compose } = self;
        let (custom_sensors, custom): (Vec<_>, Vec<_>) = sensors.into_iter().unzip();
        let rules = Rules::new(&model, &custom_sensors)?;
        let stock = model
            .sensors
            .iter()
            .map(|(name, sensor)| within("sensor", name, || from_stock(sensor, &rules)));
        let sensors = stock.chain(custom.into_iter().map(Ok)).collect::<Result<_>>()?;
        let mut areas = Areas::default();
        for (situation, id) in model.situations.iter().zip(0..) {
            polygons(situation)?.into_iter().for_each(|polygon| _ = areas.add(id, polygon));
        }

        Ok(Situations {
            model,
            rules,
            custom_sensors,
            sensors,
            compose,
            areas,
            cache: Cache::default(),
            places: Vec::new(),
            is_alone: Arc::default(),
        })
    }
}

fn polygons(situation: &Situation) -> Result<Vec<Polygon>> {
    within("situation", &situation.name, || {
        situation.areas.iter().map(|area| Ok(area.to_polygon()?)).collect()
    })
}

/// Setting up.
impl Situations {
    /// Checks a model that has only stock sensors.
    ///
    /// # Errors
    /// With the part at fault, if a name is unknown or given twice, a state has no way out, a graph's
    /// weights from a state are all zero, or a number is out of its range. The places that actions
    /// go to are checked when the simulation is built.
    pub fn new(model: Model) -> Result<Self> {
        Self::builder(model).build()
    }

    /// Starts building situations that have sensors or a rule of composition of your own.
    pub fn builder(model: Model) -> SituationsBuilder {
        SituationsBuilder { model, sensors: Vec::new(), compose: None }
    }

    /// The model, with the situations that have been added since. Its areas are those of the start.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Creates the mind of a new person of this type, who starts in a random state.
    ///
    /// # Errors
    /// If there is no such type.
    pub fn mind(&self, agent_type: &str) -> Result<Mind> {
        Ok(Mind { agent_type: Some(self.rules.names.types.id(agent_type)?), ..Mind::default() })
    }

    /// Creates the mind of a new person of this type, who starts in a given state.
    ///
    /// # Errors
    /// If there is no such type, or it has no such state.
    pub fn mind_in(&self, agent_type: &str, state: &str) -> Result<Mind> {
        let states = &self.rules.types[usize::from(self.rules.names.types.id(agent_type)?)].states;
        Ok(Mind {
            state: Some(within("type", agent_type, || states.id(state))?),
            ..self.mind(agent_type)?
        })
    }

    /// Returns `mind` with a situation picked up or, if `carries` is false, put down.
    ///
    /// # Errors
    /// If there is no such situation, or it has no [reach](Situation::reach).
    pub fn carrying(&self, mind: Mind, situation: &str, carries: bool) -> Result<Mind> {
        let bit = self.rules.bit_of(situation)?;
        Ok(Mind { carried: if carries { mind.carried | bit } else { mind.carried & !bit }, ..mind })
    }
}

/// Changing the situations between steps. A change shows in each person's next decision.
impl Situations {
    /// Adds a situation, which may name the model's states, actions, inclinations and sensors.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn add_situation(&mut self, situation: Situation) -> Result<()> {
        let polygons = polygons(&situation)?;
        let id = self.model.situations.len() as u16;
        self.model.situations.push(situation);
        let rules = Rules::new(&self.model, &self.custom_sensors);
        self.rules = rules.inspect_err(|_| self.model.situations.truncate(id.into()))?;
        self.cache = Cache::default();
        polygons.into_iter().for_each(|polygon| _ = self.areas.add(id, polygon));
        Ok(())
    }

    /// Makes a situation hold in one more area.
    ///
    /// # Errors
    /// If there is no such situation, or the area is unsound.
    pub fn add_area(&mut self, situation: &str, area: impl Into<Area>) -> Result<AreaId> {
        Ok(self.areas.add(self.rules.names.situations.id(situation)?, area.into().to_polygon()?))
    }

    /// A situation's present areas, in the order in which they were added.
    ///
    /// # Errors
    /// If there is no such situation.
    pub fn areas_of(&self, situation: &str) -> Result<Vec<AreaId>> {
        Ok(self.areas.of(self.rules.names.situations.id(situation)?).collect())
    }

    /// Moves an area, so that the box round it has this centre.
    ///
    /// # Errors
    /// If the area has been removed, or a coordinate is NaN or past ±10⁹.
    pub fn move_area(&mut self, area: AreaId, centre: impl Into<Point>) -> Result<()> {
        self.areas.move_to(area, centre.into())
    }

    /// Removes an area. A situation with none holds only where it is carried.
    ///
    /// # Errors
    /// If it has been removed already.
    pub fn remove_area(&mut self, area: AreaId) -> Result<()> {
        self.areas.remove(area)
    }

    /// Sets or clears a signal. All are clear at the start.
    ///
    /// # Errors
    /// If no signal sensor has this name.
    pub fn set_signal(&mut self, name: &str, is_set: bool) -> Result<()> {
        self.signal(name)?.is_set = is_set;
        Ok(())
    }

    /// Makes a signal count as set during these simulated seconds, whatever
    /// [`set_signal`](Self::set_signal) says.
    ///
    /// # Errors
    /// If no signal sensor has this name, or the seconds are negative, are NaN, start after 10⁹ or run backwards.
    pub fn signal_during(&mut self, name: &str, seconds: Range<f64>) -> Result<()> {
        check_range("at", seconds.start, 0.0..=1e9, "s")?;
        check_range("until", seconds.end, seconds.start..=f64::INFINITY, "s")?;
        self.signal(name)?.intervals.push(seconds);
        Ok(())
    }

    /// Mutably borrows a sensor of your own, if it has this name and type.
    pub fn sensor_mut<T: Sensor>(&mut self, name: &str) -> Option<&mut T> {
        let sensor = &mut *self.sensors[usize::from(self.rules.names.sensors.get(name)?)];
        (sensor as &mut dyn Any).downcast_mut()
    }

    pub(crate) fn signal(&mut self, name: &str) -> Result<&mut Signal> {
        self.sensor_mut(name)
            .ok_or_else(|| Error::Unknown { kind: "signal", name: name.to_owned() })
    }
}

impl fmt::Debug for Situations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Situations").field("model", &self.model).finish_non_exhaustive()
    }
}

impl fmt::Debug for SituationsBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SituationsBuilder").field("model", &self.model).finish_non_exhaustive()
    }
}
