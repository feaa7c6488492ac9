//! How a person who is on a path of its own is to walk in this step.

use super::World;
use crate::Vec2;

/// The cosine of the least turn for which somebody in mid-stride decides anew. It is 2°.
const NOTICEABLE_TURN: f32 = 0.9994;
/// The least change of the speed limit for which somebody in mid-stride decides anew, in m/s.
const NOTICEABLE_BRAKING: f32 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Steering {
    /// A unit vector, or zero to stand.
    pub(crate) direction: Vec2,
    /// The most that the person wants to walk at on the level, in m/s.
    pub(crate) speed_limit: f32,
}

impl Default for Steering {
    fn default() -> Self {
        Self { direction: Vec2::ZERO, speed_limit: f32::INFINITY }
    }
}

impl Steering {
    /// Whether a change to `other` is worth a decision on an event clock.
    fn differs_noticeably_from(self, other: Self) -> bool {
        self.direction != other.direction && self.direction.dot(other.direction) < NOTICEABLE_TURN
            || (self.speed_limit - other.speed_limit).abs() > NOTICEABLE_BRAKING
    }
}

impl World {
    /// Sets the steering of the person in `slot`. On an event clock a small change is left out, so that
    /// somebody who walks straight on need not decide at every step.
    pub(crate) fn steer(&mut self, slot: u32, steering: Steering) {
        if !self.strides.is_on {
            self.steering.set(slot, steering);
        } else if steering.differs_noticeably_from(self.steering.get(slot)) {
            self.steering.set(slot, steering);
            self.strides.woken.push(slot);
        }
    }
}
