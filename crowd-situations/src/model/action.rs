//! What a person can do.

use serde::{Deserialize, Serialize};

use super::stored;

/// Something that a person does for a while: one animation clip.
///
/// ```
/// use crowd_situations::{Action, Motion};
///
/// let sit = Action::new("sit").duration(30.0);
/// let sidestep = Action::new("sidestep").motion(Motion::Step([0.0, 0.5]));
/// let hurry_to_a_till = Action::new("pay").motion(Motion::go(["till 1", "till 2"])).speed(1.8);
/// ```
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
    /// The person stands, and keeps its goal.
    #[default]
    Wait,
    /// The person walks so many metres forward and to its left, and keeps its goal.
    Step([f64; 2]),
    /// The person walks so many metres along the plan's x and y, and keeps its goal.
    Shift([f64; 2]),
    /// The person walks on with the goal or the journey that it has.
    CarryOn,
    /// The person's goal becomes one of these places, drawn at random. The action ends on arrival.
    Go(Vec<String>),
    /// The person's goal becomes the nearest exit.
    Leave,
    /// The person's goal becomes this point of the plan. The action ends on arrival.
    GoTo([f64; 2]),
    /// The person follows the nearest other of a type that is in sight, or stands if there is none.
    Follow {
        /// The name of the type.
        #[serde(rename = "type")]
        agent_type: String,
        /// How far the person looks, from 0 to 100 m.
        within: f64,
    },
}

impl Motion {
    /// [`Go`](Self::Go) to one of these places.
    pub fn go(places: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::Go(super::names(places))
    }
}

impl Action {
    /// Creates an action in which the person stands for a second.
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

    /// Sets how the action moves the person.
    pub fn motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Sets how long the action lasts, from 0.001 to 10⁹ s. Default: 1.
    ///
    /// For [`Motion::Go`], [`Motion::GoTo`] and [`Motion::Leave`] this is the time after which the person gives up.
    /// By default it gives up only if it has no route.
    pub fn duration(self, seconds: f64) -> Self {
        Self { duration: Some(seconds), ..self }
    }

    /// Sets the person's speed while the action lasts, from 0 to 20 m/s. Default: the person's own.
    /// A step or shift takes no speed, since its length and duration give one.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// Turns the person before it moves, by −360 to 360 degrees anticlockwise.
    pub fn turn(self, degrees: f64) -> Self {
        Self { turn: degrees, ..self }
    }

    /// Makes the person carry this situation from the action's start on.
    pub fn pick_up(self, situation: impl Into<String>) -> Self {
        Self { pick_up: Some(situation.into()), ..self }
    }

    /// Makes the person stop carrying this situation.
    pub fn put_down(self, situation: impl Into<String>) -> Self {
        Self { put_down: Some(situation.into()), ..self }
    }
}
