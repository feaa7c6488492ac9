//! Actions that have been checked, in the form that a decision needs.

use crowd_core::{Point, Vec2, check_range};

use super::{AllNames, Id, bit_of};
use crate::{Action, Motion, Result};

const SPEEDS_M_S: std::ops::RangeInclusive<f64> = 0.0..=20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MotionRule {
    /// Moves by an offset, which is zero for a wait. If `turns`, it is relative to the person's
    /// facing.
    By {
        offset: Vec2,
        turns: bool,
    },
    CarryOn,
    Go,
    Leave,
    GoTo(Point),
    Follow {
        agent_type: Id,
        within: f32,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct ActionRule {
    pub(crate) motion: MotionRule,
    /// The duration in seconds, which is infinite for an action that lasts until the person arrives.
    pub(crate) duration: f64,
    pub(crate) speed: Option<f32>,
    /// The cosine and sine of the action's turn.
    turn: Vec2,
    /// The bit of the portable situation that the action picks up, or 0.
    pub(crate) picks_up: u64,
    /// The bit of the portable situation that the action puts down, or 0.
    pub(crate) puts_down: u64,
}

impl ActionRule {
    pub(super) fn new(action: &Action, names: &AllNames, portable: &[(Id, f32)]) -> Result<Self> {
        let by = |[x, y]: [f64; 2], turns| MotionRule::By {
            offset: Vec2::new(x as f32, y as f32),
            turns,
        };
        let (motion, default_duration) = match action.motion {
            Motion::Wait => (by([0.0; 2], false), 1.0),
            Motion::Step(offset) => (by(offset, true), 1.0),
            Motion::Shift(offset) => (by(offset, false), 1.0),
            Motion::CarryOn => (MotionRule::CarryOn, 1.0),
            Motion::Go(ref places) => {
                check_range("the number of places to go to", places.len(), 1..=1000, "")?;
                (MotionRule::Go, f64::INFINITY)
            }
            Motion::Leave => (MotionRule::Leave, f64::INFINITY),
            Motion::GoTo(point) => (MotionRule::GoTo(Point::from(point).checked()?), f64::INFINITY),
            Motion::Follow { ref agent_type, within } => {
                let agent_type = names.types.id(agent_type)?;
                let within = check_range("within", within, 0.0..=100.0, "m")? as f32;
                (MotionRule::Follow { agent_type, within }, 1.0)
            }
        };
        let duration = action.duration.map_or(Ok(default_duration), |duration| {
            check_range("duration", duration, 1e-3..=1e9, "s")
        })?;
        let speed = match (motion, action.speed) {
            (MotionRule::By { .. }, Some(_)) => {
                return Err(
                    crowd_core::Error::part("a wait, step or shift takes no `speed`").into()
                );
            }
            (MotionRule::By { offset, .. }, None) if offset != Vec2::ZERO => {
                let speed = f64::from(offset.length()) / duration;
                Some(check_range("its length over its duration", speed, SPEEDS_M_S, "m/s")?)
            }
            (_, speed) => {
                speed.map(|speed| check_range("speed", speed, SPEEDS_M_S, "m/s")).transpose()?
            }
        };
        let angle = check_range("turn", action.turn, -360.0..=360.0, "degrees")?.to_radians();
        let bit = |name: &Option<String>| {
            name.as_ref().map_or(Ok(0), |name| bit_of(name, names, portable))
        };
        Ok(Self {
            motion,
            duration,
            speed: speed.map(|speed| speed as f32),
            turn: Vec2::new(libm::cos(angle) as f32, libm::sin(angle) as f32),
            picks_up: bit(&action.pick_up)?,
            puts_down: bit(&action.put_down)?,
        })
    }

    /// The way that somebody faces after the action's turn.
    #[inline]
    pub(crate) fn turned(&self, facing: Vec2) -> Vec2 {
        if self.turn.x == 1.0 { facing } else { rotated(self.turn, facing).unit() }
    }

    /// The displacement of somebody who has turned to `facing`. `None` if a route decides it.
    #[inline]
    pub(crate) fn offset(&self, facing: Vec2) -> Option<Vec2> {
        let MotionRule::By { offset, turns } = self.motion else { return None };
        Some(if turns { rotated(offset, facing) } else { offset })
    }
}

/// The vector that is `vector.x` along `facing` and `vector.y` to its left.
#[inline]
fn rotated(vector: Vec2, facing: Vec2) -> Vec2 {
    facing * vector.x + facing.left() * vector.y
}
