//! What a person can do.

use serde::{Deserialize, Serialize};

use super::stored;

/// Something that a person does for a while: one animation clip.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::Action", into = "stored::Action")]
#[must_use]
pub struct Action {
    pub(crate) name: String,
    pub(crate) motion: Motion,
    pub(crate) duration: Option<f64>,
    pub(crate) speed: Option<f64>,
    pub(crate) turn: f64,
    pub(crate) pick_up: Option<String>,
    pub(crate) put_down: Option<String>,
}

/// How an [`Action`] moves a person.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Motion {
    /// It stands. Its goal is kept.
    #[default]
    Wait,
    /// It walks so many metres forward and to the left of the way that it faces. Its goal is kept.
    Step([f64; 2]),
    /// It walks so many metres along the plan's x and y. Its goal is kept.
    Shift([f64; 2]),
    /// It walks on with the goal or the journey that it has.
    CarryOn,
    /// Its goal becomes one of these places, drawn at random. The action ends on arrival.
    Go(Vec<String>),
    /// Its goal becomes the nearest exit.
    Leave,
}

impl Motion {
    /// [`Go`](Self::Go) to one of these places.
    pub fn go(places: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Go(super::names(places))
    }
}

impl Action {
    /// Standing for a second.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            motion: Motion::Wait,
            duration: None,
            speed: None,
            turn: 0.0,
            pick_up: None,
            put_down: None,
        }
    }

    /// How it moves the person.
    pub fn motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// From 0.001 to 10⁹ s. Default: 1. For [`Motion::Go`] and [`Motion::Leave`] it is the time after
    /// which the person gives up, and by default it does so only if it has no route.
    pub fn duration(self, seconds: f64) -> Self {
        Self { duration: Some(seconds), ..self }
    }

    /// The person's speed while the action lasts, from 0 to 20 m/s. Default: its own. A step or shift
    /// takes none, since its length and duration give one.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// Turns the person before it moves, by −360 to 360 degrees anticlockwise.
    pub fn turn(self, degrees: f64) -> Self {
        Self { turn: degrees, ..self }
    }

    /// The person carries this situation from the action's start on.
    pub fn pick_up(self, situation: impl Into<String>) -> Self {
        Self { pick_up: Some(situation.into()), ..self }
    }

    /// The person no longer carries this situation.
    pub fn put_down(self, situation: impl Into<String>) -> Self {
        Self { put_down: Some(situation.into()), ..self }
    }
}
