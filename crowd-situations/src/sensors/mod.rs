//! What people sense.

mod stock;

use std::any::Any;
use std::fmt;

use crowd_core::{Agent, Error, Local, Result, Saved, Vec2, World};

pub(crate) use stock::{Signal, from_stock};

use crate::Mind;
use crate::outlook::Outlook;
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
    /// What a numeric effect multiplies its magnitude by. NaN counts as 0.
    fn number(&self, probe: &Probe<'_>) -> f32;

    /// Whether a Boolean effect acts. By default, whether the number is above 0.
    fn is_true(&self, probe: &Probe<'_>) -> bool {
        self.number(probe) > 0.0
    }

    /// Whether the action matters. If not, it is read once for a decision, with any one action.
    fn heeds_action(&self) -> bool {
        true
    }

    /// Reads all the actions of one decision. Override it to share work between them.
    fn read_all(&self, readings: Readings<'_>) {
        readings.fill(|probe| self.number(probe), |probe| self.is_true(probe));
    }

    /// Called once a step, before anybody decides.
    fn begin_step(&mut self, world: &World) {
        let _ = world;
    }

    /// Its state, for a [checkpoint](crowd_core::Checkpoint). With none, give [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the sensor `{}`", std::any::type_name::<Self>()),
            "Sensor::save",
        ))
    }

    /// Takes back what [`save`](Self::save) gave.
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
    pub(crate) are_truths: bool,
}

impl<'a> Readings<'a> {
    /// The person, with any one of the actions.
    #[inline]
    pub fn probe(&self) -> Probe<'a> {
        self.probe
    }

    /// Reads each action, by whichever of the two is wanted. If this is not called, all read 0.
    #[inline(always)]
    pub fn fill(self, number: impl Fn(&Probe<'a>) -> f32, is_true: impl Fn(&Probe<'a>) -> bool) {
        for (&action, value) in self.actions.iter().zip(self.values) {
            let probe = Probe { action, ..self.probe };
            let read = if self.are_truths { is_true(&probe).into() } else { number(&probe) };
            *value = if read.is_nan() { 0.0 } else { read.clamp(f32::MIN, f32::MAX) };
        }
    }
}

/// A person who is about to decide, and one action that it could take.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub(crate) outlook: &'a Outlook<'a>,
    pub(crate) action: Id,
}

impl<'a> Probe<'a> {
    /// The person.
    #[inline]
    pub fn agent(&self) -> Agent<'a> {
        self.outlook.agent
    }

    /// Where it is.
    #[inline]
    pub fn position(&self) -> Local {
        self.outlook.at
    }

    /// The action's name.
    pub fn action(&self) -> &'a str {
        &self.outlook.rules.names.actions[self.action]
    }

    /// The unit vector that it would face along, after the action's turn.
    #[inline]
    pub fn facing(&self) -> Vec2 {
        self.outlook.rules.actions[usize::from(self.action)].turned(self.outlook.facing)
    }

    /// Where the action would end, were there no walls: for a walk to a place or an exit, at the
    /// nearest spot of the nearest.
    #[inline(always)]
    pub fn destination(&self) -> Local {
        let rule = &self.outlook.rules.actions[usize::from(self.action)];
        match rule.offset(self.facing()) {
            Some(offset) => self.position() + offset,
            None => self.position() + self.outlook.way_of(self.action),
        }
    }

    /// The centre of the area, or the carrier, through which it is in a situation: the nearest, if
    /// there are several.
    pub fn centre_of(&self, situation: &str) -> Option<Local> {
        self.outlook.centre_of(self.outlook.rules.names.situations.get(situation)?)
    }

    /// The name of anybody's type.
    pub fn type_of(&self, agent: Agent<'_>) -> Option<&'a str> {
        let rules = &self.outlook.rules;
        Some(&rules.names.types[agent.data::<Mind>()?.type_in(rules)?])
    }
}

impl fmt::Debug for Probe<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} for {:?}", self.action(), self.agent())
    }
}
