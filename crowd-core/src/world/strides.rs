//! Who is between two decisions, on a clock that lets each decide in its own time.

use serde::{Deserialize, Serialize};

use super::World;
use crate::{Agent, AgentId, Decision, Local, Vec2};

/// What a person walks on one decision. It is an attached column.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stride {
    /// The velocity with which it leaves its stored position behind. Zero unless the engine walks it.
    pub(crate) drift: Vec2,
    /// The time of its stored position.
    pub(crate) since: f64,
    /// The end of the step in which it last decided, or infinity if it then came to rest.
    pub(crate) decided_until: f64,
}

impl Default for Stride {
    fn default() -> Self {
        Self::AT_REST
    }
}

impl Stride {
    const AT_REST: Self = Self { drift: Vec2::ZERO, since: 0.0, decided_until: f64::INFINITY };

    /// How far it has got from its stored position by `time`, walls aside.
    #[inline]
    pub(crate) fn covered(&self, time: f64) -> Vec2 {
        self.drift * (time - self.since) as f32
    }
}

/// All of it is empty while everybody decides together.
#[derive(Debug, Default)]
pub(crate) struct Strides {
    pub(crate) is_on: bool,
    /// The slots of those who decide next. Some may be listed twice, or have left.
    pub(crate) roused: Vec<u32>,
    /// The rows of those who are deciding.
    pub(crate) rows: Vec<u32>,
    pub(crate) decisions: Vec<Decision>,
    pub(crate) messages: Vec<(AgentId, Local)>,
}

impl World {
    /// While a [`Movement`](crate::Movement) begins and makes a step: the rows of those who decide
    /// in it, in order. `None` if everybody does.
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
    pub(crate) fn rouse(&mut self, row: usize) {
        if self.strides.is_on {
            self.strides.roused.push(self.agents.columns.slot[row]);
        }
    }

    /// Ends any stride where the person is stored, for a newcomer or one who has been put there.
    pub(crate) fn start_afresh(&mut self, row: usize) {
        if self.strides.is_on {
            self.agents.attach()[row] = Stride::AT_REST;
            self.rouse(row);
        }
    }

    /// Ends the person's stride where it has got to.
    pub(crate) fn halt(&mut self, row: usize) {
        if self.stride(row).drift != Vec2::ZERO {
            self.agents.put(row, Agent::new(self, row).live_position());
        }
        self.start_afresh(row);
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
