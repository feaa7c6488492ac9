//! Measurements of a running crowd, or of recorded trajectories.
//!
//! [`Measurements`] is an [`Observer`](crate::Observer). It takes frames at a fixed rate, works out
//! each person's speed, and shows them to its [`Measure`]s. A recording can give it the frames instead.
//!
//! | measure | gives |
//! | --- | --- |
//! | [`LineFlow`] | who crosses a line when, and the flow |
//! | [`AreaDensity`] | density and speed in an area |
//! | [`Egress`] | who leaves when |
//! | [`JamTime`] | how long each is held up |
//! | [`Crowding`] | peak density, contact pressure and time in jams, by place |
//!
//! ```
//! use crowd_core::measure::{LineFlow, Measurements, Sighting};
//!
//! let mut measurements = Measurements::new(1.0)?.with("door", LineFlow::new([5.5, -1.0], [5.5, 1.0])?);
//! for frame in 0..20 {
//!     // Three people in file, 2 m apart, at 1 m/s.
//!     let sighting = |id| Sighting::new(id, [frame as f64 - 2.0 * id as f64, 0.0]);
//!     measurements.add_frame(frame, (1..=3).map(sighting));
//! }
//! measurements.finish();
//! assert_eq!(measurements.get::<LineFlow>("door").and_then(LineFlow::flow), Some(0.5));
//! # Ok::<(), crowd_core::Error>(())
//! ```

/// Saves and restores a stock measure whole.
macro_rules! saved_as {
    ($kind:literal) => {
        fn save(&self) -> crate::Result<crate::Saved> {
            crate::Saved::new($kind, 1, self)
        }

        fn restore(&mut self, saved: &crate::Saved) -> crate::Result<()> {
            *self = saved.read($kind, 1)?;
            Ok(())
        }
    };
}

mod area;
mod crowding;
mod egress;
mod jams;
mod line;
mod measurements;
mod pressure;

use std::any::Any;

pub use area::{AreaDensity, Reading};
pub use crowding::{Crowding, Square};
pub use egress::Egress;
pub use jams::JamTime;
pub use line::{Crossing, LineFlow};
pub use measurements::Measurements;

use serde::{Deserialize, Serialize};

use crate::{Error, PlaceId, Point, Result, Saved};

/// Somebody who wants to walk and is slower than this is in a jam, in m/s.
pub const JAM_SPEED: f64 = 0.25;

/// Reads a stored length or area, which is divided by.
fn above_zero<'de, D: serde::Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
    crate::check_range("a stored size", f64::deserialize(from)?, 1e-12..=1e30, "")
        .map_err(serde::de::Error::custom)
}

/// One thing that is measured.
pub trait Measure: Any + Send {
    /// Called for each frame, in order.
    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let _ = snapshot;
    }

    /// Called for each person who leaves, before the first frame without it.
    fn see_off(&mut self, leaver: &Leaver) {
        let _ = leaver;
    }

    /// Its state, for a [checkpoint](crate::Checkpoint). With none, give [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the measure `{}`", std::any::type_name::<Self>()),
            "Measure::save",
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

/// One person in one frame, as it is given.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sighting {
    /// Its [number](crate::AgentId::number).
    pub id: u64,
    /// Its centre.
    pub at: Point,
    /// Its body's radius, in metres.
    pub radius: f32,
    /// False while it stands by choice: in a delay, at a stop, or as an avatar.
    pub wants_to_walk: bool,
}

impl Sighting {
    /// Somebody with a radius of 0.2 m who wants to walk.
    pub fn new(id: u64, at: impl Into<Point>) -> Self {
        Self { id, at: at.into(), radius: 0.2, wants_to_walk: true }
    }
}

/// One person in one frame, with what the frames around tell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// What was given.
    pub sighting: Sighting,
    /// Its centre in the frame before, if it was in that.
    pub before: Option<Point>,
    /// Its displacement over the [speed window](Measurements::with_speed_window), in m/s.
    pub speed: f64,
}

impl Sample {
    /// Whether it wants to walk and is slower than [`JAM_SPEED`].
    pub fn is_jammed(&self) -> bool {
        self.sighting.wants_to_walk && self.speed < JAM_SPEED
    }
}

/// Everybody in one frame.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Snapshot<'a> {
    /// In seconds.
    pub time: f64,
    /// The seconds from one frame to the next.
    pub interval: f64,
    /// In the order of their ids.
    pub people: &'a [Sample],
}

/// Somebody who leaves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leaver {
    /// Its [number](crate::AgentId::number).
    pub id: u64,
    /// When, in seconds.
    pub time: f64,
    /// Where.
    pub at: Point,
    /// By which exit. A recording does not tell.
    pub exit: Option<PlaceId>,
    /// The time of the last frame that it was in, and its centre then.
    pub last_seen: Option<(f64, Point)>,
}
