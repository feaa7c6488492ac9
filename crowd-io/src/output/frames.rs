//! Frames at a fixed rate, whatever the simulation's step.

use crowd_core::{Agent, Local, World, check_range};

use crate::Result;

/// Times this close count as equal, in seconds.
const INSTANT: f64 = 1e-7;

/// Counts off the frames. Frame n is at time n / rate.
#[derive(Debug)]
pub(super) struct Frames {
    rate: f64,
    next: Option<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) number: u64,
    /// How long before the present it fell, in seconds.
    age: f32,
}

impl Frames {
    pub(super) fn new(rate: f64) -> Result<Self> {
        Ok(Self { rate: check_range("fps", rate, 0.001..=1000.0, "frames a second")?, next: None })
    }

    /// The next frame, if it is due by now.
    pub(super) fn due(&mut self, world: &World) -> Option<Frame> {
        let number = *self.next.get_or_insert(((world.time() - INSTANT) * self.rate).ceil() as u64);
        let age = world.time() - number as f64 / self.rate;
        (age > -INSTANT).then(|| {
            self.next = Some(number + 1);
            Frame { number, age: if age < INSTANT { 0.0 } else { age as f32 } }
        })
    }
}

impl Frame {
    /// Where the person was: back along its last step, and so never in a wall. Hops are instant.
    pub(super) fn position(self, agent: Agent<'_>) -> Local {
        let now = agent.position();
        if self.age == 0.0 || agent.world().is_cellular() {
            now
        } else {
            agent.world().plan().guard(now, now - agent.velocity() * self.age)
        }
    }
}
