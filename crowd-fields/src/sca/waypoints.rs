//! A route from source to source.

use std::sync::Arc;

use super::{Action, Sense};

/// The payloads of the sources that an agent is to visit, in order. Keep it in the agent's state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Waypoints {
    pub(super) payloads: Arc<[u32]>,
    pub(super) visited: usize,
}

impl Waypoints {
    /// The payloads that the agent has yet to reach.
    pub fn remaining(&self) -> &[u32] {
        self.payloads.get(self.visited..).unwrap_or_default()
    }

    /// Climbs the next waypoint's field, or switches to the one after if it perceives that above the
    /// intensity `reached`. After the last it passes.
    pub fn follow<S: 'static>(&self, sense: Sense<'_, S>, reached: f32) -> Action<Self> {
        let next = sense.only(self.remaining().get(..1).unwrap_or_default());
        if next.here().is_some_and(|value| value.intensity > reached) {
            Action::Trigger(Self {
                payloads: self.payloads.clone(),
                visited: self.visited.saturating_add(1),
            })
        } else {
            next.climb().map(|_| self.clone())
        }
    }
}

impl FromIterator<u32> for Waypoints {
    fn from_iter<I: IntoIterator<Item = u32>>(payloads: I) -> Self {
        Self { payloads: payloads.into_iter().collect(), visited: 0 }
    }
}
