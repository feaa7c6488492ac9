//! What people sense.

mod stock;

use std::any::Any;
use std::fmt;

use crowd_core::{Agent, Error, Local, Result, Saved, Vec2, World};

pub(crate) use stock::{Signal, from_stock};

use crate::Mind;
use crate::perception::Perception;
use crate::rules::Id;

/// Reads something about a person and one action that it could take.
///
/// ```
/// use crowd_situations::{Probe, Sensor};
///
/// /// The metres that an action would climb.
/// struct Climb;
///
/// impl Sensor for Climb {
///     fn number(&self, probe: &Probe<'_>) -> f32 {
///         let world = probe.agent().world();
///         world.height(probe.destination()) - world.height(probe.position())
///     }
/// }
/// ```
pub trait Sensor: Any + Send + Sync {
    /// Reads the number that a numeric effect multiplies its magnitude by. NaN counts as 0.
    fn number(&self, probe: &Probe<'_>) -> f32;

    /// Whether a Boolean effect acts. By default, whether the number is above 0.
    fn is_true(&self, probe: &Probe<'_>) -> bool {
        self.number(probe) > 0.0
    }

    /// Whether the reading depends on the action. If not, the sensor is read once for a decision,
    /// with any one action.
    fn heeds_action(&self) -> bool {
        true
    }

    /// Reads all the actions of one decision. Override it to share work between them.
    fn read_all(&self, readings: Readings<'_>) {
        readings.fill(|probe| self.number(probe), |probe| self.is_true(probe));
    }

    /// Lets the sensor look at the world once a step, before anybody decides.
    fn begin_step(&mut self, world: &World) {
        let _ = world;
    }

    /// Returns the sensor's state, for a [checkpoint](crowd_core::Checkpoint). A sensor with no
    /// state returns [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the sensor `{}`", std::any::type_name::<Self>()),
            "Sensor::save",
        ))
    }

    /// Restores the state that [`save`](Self::save) returned.
    ///
    /// # Errors
    /// If the state is unsound. By default, if there is any.
    fn restore(&mut self, saved: &Saved) -> Result<()> {
        saved.expect_stateless()
    }
}

/// The actions that one sensor is to be read for, and room for its readings.
#[derive(Debug)]
pub struct Readings<'a> {
    pub(crate) probe: Probe<'a>,
    pub(crate) actions: &'a [Id],
    pub(crate) values: &'a mut [f32],
    pub(crate) is_boolean: bool,
}

impl<'a> Readings<'a> {
    /// A probe for the person, with any one of the actions.
    #[inline]
    pub fn probe(&self) -> Probe<'a> {
        self.probe
    }

    /// Reads each action with `number` or with `is_true`, whichever the effect needs. If this is
    /// not called, every action reads 0.
    #[inline(always)]
    pub fn fill(self, number: impl Fn(&Probe<'a>) -> f32, is_true: impl Fn(&Probe<'a>) -> bool) {
        for (&action, value) in self.actions.iter().zip(self.values) {
            let probe = Probe { action, ..self.probe };
            let read = if self.is_boolean { is_true(&probe).into() } else { number(&probe) };
            *value = if read.is_nan() { 0.0 } else { read.clamp(f32::MIN, f32::MAX) };
        }
    }
}

/// A person who is about to decide, and one action that it could take.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub(crate) perception: &'a Perception<'a>,
    pub(crate) action: Id,
}

impl<'a> Probe<'a> {
    /// The person who is deciding.
    #[inline]
    pub fn agent(&self) -> Agent<'a> {
        self.perception.agent
    }

    /// The person's position.
    #[inline]
    pub fn position(&self) -> Local {
        self.perception.at
    }

    /// The action's name.
    pub fn action(&self) -> &'a str {
        &self.perception.rules.names.actions[self.action]
    }

    /// The unit vector that the person would face after the action's turn.
    #[inline]
    pub fn facing(&self) -> Vec2 {
        self.perception.rules.actions[usize::from(self.action)].turned(self.perception.facing)
    }

    /// Where the action would end, were there no walls. A walk to a place or an exit ends at the
    /// nearest point of the nearest one.
    #[inline(always)]
    pub fn destination(&self) -> Local {
        let rule = &self.perception.rules.actions[usize::from(self.action)];
        match rule.offset(self.facing()) {
            Some(offset) => self.position() + offset,
            None => self.position() + self.perception.route_displacement(self.action),
        }
    }

    /// The centre of the area, or the carrier, through which the person is in a situation: the
    /// nearest, if there are several.
    pub fn centre_of(&self, situation: &str) -> Option<Local> {
        self.perception.centre_of(self.perception.rules.names.situations.get(situation)?)
    }

    /// The name of any person's type, if it has one.
    pub fn type_of(&self, agent: Agent<'_>) -> Option<&'a str> {
        let rules = &self.perception.rules;
        Some(&rules.names.types[agent.data::<Mind>()?.type_in(rules)?])
    }
}

impl fmt::Debug for Probe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} for {:?}", self.action(), self.agent())
    }
}
