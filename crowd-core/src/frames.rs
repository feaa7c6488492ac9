//! Frames at a fixed rate, whatever the simulation's step.

use serde::{Deserialize, Serialize};

use crate::saved::COUNT_LIMIT;
use crate::{Agent, Error, Local, Result, World, check_range};

/// Times this close count as equal, in seconds.
const INSTANT: f64 = 1e-7;

/// Counts off frames for an [`Observer`](crate::Observer). Frame n is at time n / rate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "StoredFrames", into = "StoredFrames")]
pub struct Frames {
    rate: f64,
    next: Option<u64>,
}

/// A frame that fell due during the last step.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    number: u64,
    /// How long before the present the frame fell, in seconds.
    age: f32,
}

/// The stored form of [`Frames`]. It is frozen.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Frames")]
struct StoredFrames {
    rate: f64,
    next: Option<u64>,
}

impl From<Frames> for StoredFrames {
    fn from(frames: Frames) -> Self {
        Self { rate: frames.rate, next: frames.next }
    }
}

impl TryFrom<StoredFrames> for Frames {
    type Error = Error;

    fn try_from(stored: StoredFrames) -> Result<Self> {
        Ok(Self { next: stored.next, ..Self::new(stored.rate)? })
    }
}

impl Frames {
    /// Counts `fps` frames for each simulated second.
    ///
    /// # Errors
    /// If that is not from 0.001 to 1,000.
    pub fn new(fps: f64) -> Result<Self> {
        Ok(Self { rate: check_range("fps", fps, 0.001..=1000.0, "frames a second")?, next: None })
    }

    /// Whether frames from a checkpoint can go on counting.
    pub(crate) fn is_valid(&self) -> bool {
        self.next.is_none_or(|next| next < COUNT_LIMIT)
    }

    /// The frames for each second.
    pub fn fps(&self) -> f64 {
        self.rate
    }

    /// The next frame, if it is due by now. Ask until there is none.
    pub fn due(&mut self, world: &World) -> Option<Frame> {
        let number = *self.next.get_or_insert(((world.time() - INSTANT) * self.rate).ceil() as u64);
        let age = world.time() - number as f64 / self.rate;
        (age > -INSTANT).then(|| {
            self.next = Some(number + 1);
            Frame { number, age: if age < INSTANT { 0.0 } else { age as f32 } }
        })
    }
}

impl Frame {
    /// The frame's number, from 0 at time 0.
    pub fn number(self) -> u64 {
        self.number
    }

    /// Where the person was at the frame: along its last step or stride, and so never in a wall. Hops are instant.
    pub fn position(self, agent: Agent<'_>) -> Local {
        let age = if agent.world().is_cellular() { 0.0 } else { self.age };
        agent.moved_by(agent.lead() - agent.velocity() * age)
    }
}
