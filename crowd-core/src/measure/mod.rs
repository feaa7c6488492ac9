//! Measurements of a running crowd, or of recorded trajectories.
//!
//! [`Measurements`] is an [`Observer`](crate::Observer). It takes frames at a fixed rate, works out
//! each person's speed, and passes the frames to its [`Measure`]s. The frames can also come from a
//! recording.
//!
//! | measure | gives |
//! | --- | --- |
//! | [`LineFlow`] | who crosses a line when, and the flow |
//! | [`AreaDensity`] | density and speed in an area |
//! | [`Egress`] | who leaves when |
//! | [`JamTime`] | how long each person is held up |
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

/// Implements `save` and `restore` for a stock measure, by its form in the `stored` module.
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
mod stored;

use std::any::Any;

pub use area::{AreaDensity, Reading};
pub use crowding::{Crowding, Square};
pub use egress::Egress;
pub use jams::JamTime;
pub use line::{Crossing, LineFlow};
pub use measurements::Measurements;

use serde::{Deserialize, Serialize};

use crate::{Error, PlaceId, Point, Result, Saved};

/// The speed below which a person who wants to walk is in a jam, in m/s.
pub const JAM_SPEED: f64 = 0.25;

/// A quantity that is measured from frames, such as a flow or a density.
pub trait Measure: Any + Send {
    /// Takes in one frame. Frames come in the order of their times.
    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let _ = snapshot;
    }

    /// Takes note of a person who leaves. It is called before the first frame without that person.
    fn see_off(&mut self, leaver: &Leaver) {
        let _ = leaver;
    }

    /// Returns the measure's state, for a [checkpoint](crate::Checkpoint). A measure with no state
    /// returns [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the measure `{}`", std::any::type_name::<Self>()),
            "Measure::save",
        ))
    }

    /// Restores the state that [`save`](Self::save) returned.
    ///
    /// # Errors
    /// If the state is damaged. By default, if there is any state at all.
    fn restore(&mut self, saved: &Saved) -> Result<()> {
        saved.expect_stateless()
    }
}

/// One person in one frame, as the simulation or a recording gives it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sighting {
    /// The person's [number](crate::AgentId::number).
    pub id: u64,
    /// The centre of the person's body.
    pub at: Point,
    /// The body's radius, in metres.
    pub radius: f32,
    /// Whether the person is trying to move. It is false during a delay, at a stop, and for an
    /// avatar.
    pub wants_to_walk: bool,
}

impl Sighting {
    /// A sighting of a person with a radius of 0.2 m who wants to walk.
    pub fn new(id: u64, at: impl Into<Point>) -> Self {
        Self { id, at: at.into(), radius: 0.2, wants_to_walk: true }
    }
}

/// One person in one frame, with the speed and the earlier position that neighbouring frames give.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The person in this frame.
    pub sighting: Sighting,
    /// The person's position in the previous frame, if present in that frame.
    pub before: Option<Point>,
    /// The person's displacement over the [speed window](Measurements::with_speed_window), divided
    /// by the window's duration, in m/s.
    pub speed: f64,
}

impl Sample {
    /// Whether the person wants to walk and is slower than [`JAM_SPEED`].
    pub fn is_jammed(&self) -> bool {
        self.sighting.wants_to_walk && self.speed < JAM_SPEED
    }
}

/// Everybody in one frame.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Snapshot<'a> {
    /// The frame's time, in seconds.
    pub time: f64,
    /// The seconds from one frame to the next.
    pub interval: f64,
    /// The people in the frame, sorted by id.
    pub people: &'a [Sample],
}

/// A person who has left the simulation or the recording.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leaver {
    /// The person's [number](crate::AgentId::number).
    pub id: u64,
    /// The time of leaving, in seconds.
    pub time: f64,
    /// The position at which the person left.
    pub at: Point,
    /// The exit that was taken. It is `None` for a recording, which names no exits.
    pub exit: Option<PlaceId>,
    /// The time of the person's last frame, and the position in that frame.
    pub last_seen: Option<(f64, Point)>,
}
