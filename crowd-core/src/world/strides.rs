//! Who is between two decisions, on a clock that lets each decide in its own time.

use serde::{Deserialize, Serialize};

use super::World;
use crate::{Agent, AgentId, Local, Vec2};

/// One person's decision of how to move.
#[derive(Clone, Copy, Debug)]
pub struct Decision {
    pub(crate) id: AgentId,
    pub(crate) at: Local,
    pub(crate) velocity: Vec2,
    pub(crate) wanted_speed: f32,
    pub(crate) holds_for: f32,
    pub(crate) heeds_within: f32,
    pub(crate) is_at_rest: bool,
}

impl Decision {
    pub(crate) const NONE: Self = Self {
        id: AgentId::NOBODY,
        at: Local::new(0.0, 0.0),
        velocity: Vec2::ZERO,
        wanted_speed: 0.0,
        holds_for: 0.0,
        heeds_within: 0.0,
        is_at_rest: true,
    };

    /// The person who made the decision.
    #[inline]
    pub fn id(&self) -> AgentId {
        self.id
    }

    /// Where the person was.
    #[inline]
    pub fn position(&self) -> Local {
        self.at
    }

    /// The velocity that the person keeps until it next decides, in m/s.
    #[inline]
    pub fn velocity(&self) -> Vec2 {
        self.velocity
    }

    /// The [speed](crate::Walker::speed) at which the person would like to walk there, in m/s.
    #[inline]
    pub fn speed(&self) -> f32 {
        self.wanted_speed
    }

    /// The most seconds that the movement [lets](crate::Moves::hold_for) the decision hold.
    #[inline]
    pub fn holds_for(&self) -> f32 {
        self.holds_for
    }

    /// How near another's move must be to [matter](crate::Moves::heed_within), in metres.
    #[inline]
    pub fn heeds_within(&self) -> f32 {
        self.heeds_within
    }

    /// Whether the person neither moves nor is on its way, or is not the engine's to move. Then it need not
    /// decide again until something happens to it.
    #[inline]
    pub fn is_at_rest(&self) -> bool {
        self.is_at_rest
    }
}

/// What a person walks on one decision. It is an attached column.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "StoredStride", into = "StoredStride")]
pub(crate) struct Stride {
    /// The velocity with which the person leaves its stored position behind. It is zero on cells.
    pub(crate) drift: Vec2,
    /// The time of the stored position.
    pub(crate) since: f64,
    /// The end of the step in which the person last decided, or infinity if it then came to rest.
    pub(crate) decided_until: f64,
}

/// The stored form of a [`Stride`]. It is frozen.
#[derive(Serialize, Deserialize)]
struct StoredStride {
    drift: Vec2,
    since: f64,
    decided_until: f64,
}

impl From<Stride> for StoredStride {
    fn from(stride: Stride) -> Self {
        Self { drift: stride.drift, since: stride.since, decided_until: stride.decided_until }
    }
}

impl From<StoredStride> for Stride {
    fn from(stored: StoredStride) -> Self {
        Self { drift: stored.drift, since: stored.since, decided_until: stored.decided_until }
    }
}

impl Default for Stride {
    fn default() -> Self {
        Self::AT_REST
    }
}

impl Stride {
    const AT_REST: Self = Self { drift: Vec2::ZERO, since: 0.0, decided_until: f64::INFINITY };

    /// How far the person has got from its stored position by `time`, walls aside.
    #[inline]
    pub(crate) fn covered(&self, time: f64) -> Vec2 {
        self.drift * (time - self.since) as f32
    }
}

/// The state of a step on an event clock. It is empty while everybody decides together.
#[derive(Debug, Default)]
pub(crate) struct Strides {
    pub(crate) is_on: bool,
    /// The slots of those who decide next. Some may be listed twice, or have left.
    pub(crate) woken: Vec<u32>,
    /// The rows of those who are deciding.
    pub(crate) rows: Vec<u32>,
    pub(crate) decisions: Vec<Decision>,
    pub(crate) messages: Vec<(AgentId, Local)>,
}

impl World {
    /// The rows of those who decide in the step that a [`Movement`](crate::Movement) is beginning or
    /// making, in order. `None` if everybody does.
    #[inline]
    pub fn deciding(&self) -> Option<&[u32]> {
        self.strides.is_on.then_some(&self.strides.rows)
    }

    /// The decisions of the last step, unless everybody decides at every step.
    pub fn decisions(&self) -> Option<&[Decision]> {
        self.strides.is_on.then_some(&self.strides.decisions)
    }

    /// Who was [told](crate::Due::count_message) of another's move in the last step, and where, once for each
    /// message.
    pub fn messages(&self) -> &[(AgentId, Local)] {
        &self.strides.messages
    }

    #[inline]
    pub(crate) fn stride(&self, row: usize) -> &Stride {
        self.agents.data().map_or(&Stride::AT_REST, |strides| &strides[row])
    }

    /// Has the person decide in the next step, or in this one if nobody has decided yet.
    #[inline]
    pub(crate) fn wake(&mut self, row: usize) {
        if self.strides.is_on {
            self.strides.woken.push(self.agents.columns.slot[row]);
        }
    }

    /// Ends any stride where the person is stored, for a newcomer or one who has been put there.
    pub(crate) fn reset_stride(&mut self, row: usize) {
        if self.strides.is_on {
            self.agents.attach()[row] = Stride::AT_REST;
            self.wake(row);
        }
    }

    /// Ends the person's stride where it has got to.
    pub(crate) fn halt(&mut self, row: usize) {
        if self.stride(row).drift != Vec2::ZERO {
            self.agents.put(row, Agent::new(self, row).live_position());
        }
        self.reset_stride(row);
    }

    /// Changes between deciding each in its own time and deciding together.
    pub(crate) fn set_striding(&mut self, is_on: bool) {
        if self.strides.is_on != is_on {
            self.strides.is_on = true;
            (0..self.agents.len()).for_each(|row| self.halt(row));
            if !is_on {
                self.strides = Strides::default();
            }
        }
    }
}
