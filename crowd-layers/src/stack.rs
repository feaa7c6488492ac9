//! The layers of one simulation, by name.

use std::any::Any;
use std::collections::HashMap;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crowd_core::{Agent, Bounds, Cell, Commands, Error, Local, Plan, Result, Saved, Status, World};

use crate::arithmetic::{greater, lesser};
use crate::layer::restore;
use crate::spot::SPOT_SPACING_M;
use crate::stored::{Stored, StoredLayers};
use crate::{Choosers, Effects, Form, Layer, Occupancy, PathPlan, Scores, stock};

/// In continuous space, people hardly squeeze past an immobilised body with a smaller gap than this.
const PASSING_GAP_M: f32 = 0.25;
/// The cost of a metre within that gap. It is finite, so that a route with no other way remains.
const PASSING_COST: f32 = 200.0;

/// In continuous space, nobody is pushed nearer than this to ground that immobilises. It is more
/// than a person walks on one decision of an event clock.
const HAZARD_MARGIN_M: f32 = 0.35;

struct Entry {
    name: String,
    layer: Box<dyn Layer>,
    gave_nan: AtomicBool,
    /// Changes whenever the layer's form may have, so that a backend knows when to read it again.
    revision: u64,
}

/// Named layers, whose product people follow.
///
/// During a run, reach them through
/// [`Simulation::movement_mut`](crowd_core::Simulation::movement_mut) and `layers_mut`.
///
/// ```
/// use crowd_layers::{Hazard, Layers, Openness};
///
/// let fire = Hazard::new([15.0, 10.0], 2.0, 8.0, 1.0)?.during(30.0..90.0)?;
/// let mut layers = Layers::standard().with("fire", fire).with("walls", Openness::default());
/// assert!(layers.get::<Hazard>("fire").is_some());
///
/// layers.remove("walls");
/// assert!(layers.names().eq(["path plan", "occupancy", "fire"]));
/// # Ok::<(), crowd_core::Error>(())
/// ```
pub struct Layers {
    entries: Vec<Entry>,
    /// The plan without doors and obstacles, and the present one, once the simulation is built.
    plans: Option<[Plan; 2]>,
    costs_changed: bool,
    /// How many people were immobilised when the costs were last collected.
    immobilised: u64,
    /// The last revision that a layer was given.
    revision: u64,
}

impl Layers {
    /// Creates a set with no layers, as a start for [`Steered`](crate::Steered). On cells, people
    /// need a [`PathPlan`] to find their goals.
    pub fn empty() -> Self {
        Self { entries: Vec::new(), plans: None, costs_changed: false, immobilised: 0, revision: 0 }
    }

    /// Creates the two layers of Banerjee et al.: a [`PathPlan`] named `"path plan"`, and
    /// [`Occupancy`] named `"occupancy"`.
    pub fn standard() -> Self {
        Self::empty().with("path plan", PathPlan::default()).with("occupancy", Occupancy::default())
    }

    /// Adds a layer for the start of a run, or replaces the one of that name. It is checked when
    /// the simulation is built.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, layer: impl Layer) -> Self {
        self.put(name.into(), Box::new(layer));
        self
    }

    /// Adds a layer, or replaces the one of that name.
    ///
    /// # Errors
    /// If the layer does not suit the plan. The layers are then as they were.
    pub fn insert(&mut self, name: impl Into<String>, mut layer: impl Layer) -> Result<()> {
        let name = name.into();
        self.prepare_added(&name, &mut layer)?;
        self.put(name, Box::new(layer));
        Ok(())
    }

    /// Prepares a layer that is added during a run, and tells it of any change to the walls since.
    fn prepare_added(&self, name: &str, layer: &mut dyn Layer) -> Result<()> {
        let Some([unobstructed, plan]) = &self.plans else { return Ok(()) };
        prepare(name, layer, unobstructed)?;
        if !plan.is(unobstructed) {
            layer.replan(plan);
        }
        Ok(())
    }

    fn put(&mut self, name: String, layer: Box<dyn Layer>) {
        self.revision += 1;
        let entry =
            Entry { name, layer, gave_nan: AtomicBool::new(false), revision: self.revision };
        match self.entries.iter_mut().find(|old| old.name == entry.name) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
        self.costs_changed = true;
    }

    /// Removes a layer, and returns whether there was one of that name.
    pub fn remove(&mut self, name: &str) -> bool {
        let index = self.entries.iter().position(|entry| entry.name == name);
        self.costs_changed |= index.is_some();
        index.map(|index| self.entries.remove(index)).is_some()
    }

    /// The layer of this name, if it has this type.
    pub fn get<L: Layer>(&self, name: &str) -> Option<&L> {
        let entry = self.entries.iter().find(|entry| entry.name == name)?;
        (&*entry.layer as &dyn Any).downcast_ref()
    }

    /// Mutably borrows the layer of this name, if it has this type. A layer that was weighted or
    /// otherwise combined has the type [`Mapped`](crate::Mapped) or [`Combined`](crate::Combined),
    /// whose `inner_mut` reaches the original.
    pub fn get_mut<L: Layer>(&mut self, name: &str) -> Option<&mut L> {
        let entry = self.entries.iter_mut().find(|entry| entry.name == name)?;
        self.revision += 1;
        self.costs_changed = true;
        entry.revision = self.revision;
        (&mut *entry.layer as &mut dyn Any).downcast_mut()
    }

    /// The layers' names.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.name.as_str())
    }

    /// Whether a step ends too near ground that immobilises, and nearer than it began. A step away
    /// is allowed, so that nobody is stuck there.
    pub(crate) fn approaches_hazard(&self, from: Local, to: Local) -> bool {
        self.entries.iter().any(|Entry { layer, .. }| {
            let clearance = layer.clearance(to);
            clearance < HAZARD_MARGIN_M && clearance < layer.clearance(from)
        })
    }

    /// Lists each layer's name, [form](Layer::form) and revision, for a backend.
    ///
    /// The revision changes whenever the form may have, and no two layers of this set share one. So
    /// a backend can cache what it makes of a form by its revision.
    pub fn forms<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (&'a str, Form<'a>, u64)> {
        self.entries.iter().map(|entry| (&*entry.name, entry.layer.form(plan), entry.revision))
    }

    /// Returns a function that gives a layer's value at any position, for drawing it. The value is
    /// divided by the cost that the layer has routes pay there.
    ///
    /// A layer that is not the same for everybody is asked about `viewer`. The result is `None` if
    /// there is no such layer or viewer, and for a [`PathPlan`], whose picture is that of a route.
    pub fn values<'a>(
        &'a self,
        name: &str,
        world: &'a World,
        viewer: Option<Agent<'a>>,
    ) -> Option<impl Fn(Local) -> f32 + use<'a>> {
        let layer = &self.entries.iter().find(|entry| entry.name == name)?.layer;
        let plan = world.plan();
        let value: Box<dyn Fn(Local) -> f32> = match layer.form(plan) {
            Form::PathPlan { .. } => return None,
            Form::Ground(ground) => ground.value.unwrap_or(Box::new(|_| 1.0)),
            _ => {
                let spacing =
                    if world.is_cellular() { plan.raster().cell_size() } else { SPOT_SPACING_M };
                let viewer = Choosers::new(world, [viewer?], spacing);
                Box::new(move |at| layer.value(viewer.spot_at(at)))
            }
        };
        let mut costs = Vec::new();
        layer.add_costs(&mut costs);
        let mut products = HashMap::new();
        for (cell, cost) in costs.into_iter().filter(|&(_, cost)| cost > 1.0) {
            *products.entry(cell).or_insert(1.0) *= cost;
        }
        let cost = move |at| {
            plan.raster().cell_at(at).and_then(|cell| products.get(&cell).copied()).unwrap_or(1.0)
        };
        Some(move |at| lesser(greater(value(at), 0.0), 1.0) / cost(at))
    }

    /// The names of the layers that have given a NaN.
    pub fn gave_nan(&self) -> impl Iterator<Item = &str> {
        self.entries
            .iter()
            .filter(|entry| entry.gave_nan.load(Relaxed))
            .map(|entry| entry.name.as_str())
    }

    /// Multiplies scores by every layer's values, which is equation 1 of Banerjee et al.
    pub fn apply(&self, choosers: &Choosers<'_>, scores: &mut Scores) {
        for entry in &self.entries {
            entry.layer.apply(choosers, scores);
            if choosers.saw_nan.take() {
                entry.gave_nan.store(true, Relaxed);
            }
        }
    }

    /// Prepares every layer. A movement with layers calls this from
    /// [`Movement::prepare`](crowd_core::Movement::prepare).
    ///
    /// # Errors
    /// If a layer does not suit the plan.
    pub fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.plans = Some([plan.clone(), plan.clone()]);
        self.entries.iter_mut().try_for_each(|entry| prepare(&entry.name, &mut *entry.layer, plan))
    }

    /// Tells every layer of new walls. A movement with layers calls this from
    /// [`Movement::replan`](crowd_core::Movement::replan).
    pub fn replan(&mut self, plan: &Plan) {
        let unobstructed =
            self.plans.take().map_or_else(|| plan.clone(), |[unobstructed, _]| unobstructed);
        for entry in &mut self.entries {
            entry.layer.replan(plan);
            self.revision += 1;
            entry.revision = self.revision;
        }
        self.plans = Some([unobstructed, plan.clone()]);
        self.costs_changed = true;
    }

    /// Saves every layer. A movement with layers calls this from
    /// [`Movement::save`](crowd_core::Movement::save).
    ///
    /// # Errors
    /// If a layer has not opted in.
    pub fn save(&self) -> Result<Saved> {
        let save = |Entry { name, layer, .. }: &Entry| {
            Ok((name.clone(), layer.save().map_err(|error| Error::named(name, error))?))
        };
        let layers: Vec<_> = self.entries.iter().map(save).collect::<Result<_>>()?;
        StoredLayers(layers, self.costs_changed, self.immobilised).write()
    }

    /// Replaces these layers with the saved ones. Stock layers are made anew, and any other must be
    /// here already under its name. Layers that were not saved are dropped.
    ///
    /// # Errors
    /// If a layer is missing, or does not take its state. The layers are then incomplete.
    pub fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredLayers(layers, costs_changed, immobilised) = Stored::read(saved)?;
        let mut given = std::mem::take(&mut self.entries);
        for (name, saved) in layers {
            let own = given
                .iter()
                .position(|entry| entry.name == name)
                .map(|index| given.swap_remove(index).layer);
            let missing =
                || Error::checkpoint(format!("has the layer {name:?}, but was not given it"));
            let stock = stock::of_kind(saved.kind());
            let is_new = stock.is_some();
            let mut layer = stock.or(own).ok_or_else(missing)?;
            restore(&mut *layer, &saved, world).map_err(|error| Error::named(&name, error))?;
            if is_new {
                self.prepare_added(&name, &mut *layer)?;
            }
            self.put(name, layer);
        }
        self.costs_changed = costs_changed;
        self.immobilised = immobilised;
        Ok(())
    }

    /// Updates every layer, and sets the routes' costs if they have changed. A movement with layers
    /// calls this from [`Movement::command`](crowd_core::Movement::command).
    pub fn update(&mut self, world: &World, commands: &mut Commands) {
        for entry in &mut self.entries {
            let mut effects = Effects { commands, costs_changed: false };
            entry.layer.update(world, &mut effects);
            if effects.costs_changed {
                self.revision += 1;
                self.costs_changed = true;
                entry.revision = self.revision;
            }
        }
        let immobilised = world.counts().immobilised;
        let is_outdated = self.costs_changed || self.immobilised != immobilised;
        self.costs_changed = false;
        self.immobilised = immobilised;
        if is_outdated {
            let mut costs = costs_round_immobilised(world).collect();
            self.entries.iter().for_each(|entry| entry.layer.add_costs(&mut costs));
            commands.set_costs(costs);
        }
    }
}

fn prepare(name: &str, layer: &mut dyn Layer, plan: &Plan) -> Result<()> {
    layer.prepare(plan).map_err(|error| Error::named(name, error))
}

/// Lists the costs that lead routes round immobilised people.
fn costs_round_immobilised(world: &World) -> impl Iterator<Item = (Cell, f32)> {
    let plan = world.plan();
    let raster = world.plan().raster();
    world.people().filter(|agent| agent.status() == Status::Immobilised).flat_map(move |agent| {
        let at = agent.position();
        let touching = 2.0 * agent.radius();
        let reach = if world.is_cellular() { 0.0 } else { touching + PASSING_GAP_M };
        raster.open_cells_in(Bounds::around([at]).grown(reach)).filter_map(move |cell| {
            let distance = raster.centre(cell).distance(at);
            let is_near =
                world.is_cellular() || distance < reach && plan.sees(at, raster.centre(cell));
            is_near.then_some((
                cell,
                if world.is_cellular() || distance < touching {
                    f32::INFINITY
                } else {
                    PASSING_COST
                },
            ))
        })
    })
}

impl fmt::Debug for Layers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
