//! Places where people wait, and queue for their turn.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::population::{Spread, WAIT};
use crate::{AgentId, Distribution, Local, Polygon, Result, check_range};

/// A place on a [`Journey`](crate::Journey), such as a ticket desk or a waiting area.
///
/// A person waits from when it enters the area. Meanwhile it moves farther in to make room for others.
#[derive(Clone, Debug)]
#[must_use]
pub struct Stop {
    pub(crate) area: Polygon,
    wait: Distribution,
    capacity: Option<usize>,
}

impl Stop {
    /// A stop that people only pass through.
    pub fn new(area: Polygon) -> Self {
        Self { area, wait: Distribution::Fixed(0.0), capacity: None }
    }

    /// How long each person stays, from 0 to 10⁹ s. Default: 0.
    pub fn wait(self, wait: impl Into<Distribution>) -> Self {
        Self { wait: wait.into(), ..self }
    }

    /// How many can use it at once: at least 1. The others queue outside, and go in in the order
    /// in which they joined the queue. Default: any number.
    pub fn capacity(self, capacity: usize) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    pub(crate) fn admit(&self) -> Result<Desk> {
        let capacity = self
            .capacity
            .map(|capacity| check_range("capacity", capacity, 1..=1_000_000_000, "people"));
        Ok(Desk {
            wait: WAIT.admit(self.wait)?,
            capacity: capacity.transpose()?,
            expected: 0,
            tickets: 0,
            queue: VecDeque::new(),
            called: 0,
            last_call: 0.0,
            waiting: Vec::new(),
            served: 0,
        })
    }
}

/// A checked, running [`Stop`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Desk {
    pub(super) wait: Spread,
    pub(super) capacity: Option<usize>,
    /// Everybody whose next or present stop this is.
    pub(super) expected: usize,
    pub(super) tickets: u64,
    pub(crate) queue: VecDeque<AgentId>,
    /// Those who are free to go in, and have not yet.
    pub(super) called: usize,
    /// When somebody was last called in, or every place was last in use.
    pub(super) last_call: f64,
    pub(super) waiting: Vec<Waiter>,
    pub(crate) served: u64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Waiter {
    pub(super) id: AgentId,
    pub(super) until: f64,
    /// Where it is moving to make room, and when it gives that up.
    pub(super) stroll: Option<(Local, f64)>,
}

impl Desk {
    /// Whether it is the next stop of anybody's journey.
    pub(crate) fn is_awaited(&self) -> bool {
        self.expected > 0
    }

    /// How many turns somebody must sit out if `others` are ahead of it.
    pub(super) fn turns_behind(&self, others: usize) -> usize {
        self.capacity.map_or(0, |capacity| others / capacity)
    }

    pub(super) fn is_full(&self) -> bool {
        self.turns_behind(self.waiting.len()) > 0
    }

    pub(super) fn has_room(&self) -> bool {
        self.turns_behind(self.called + self.waiting.len()) == 0
    }
}
