//! The lists and counts of one stop.

use std::collections::VecDeque;

use crate::distribution::{BoundedDistribution, WAIT};
use crate::{AgentId, Local, Result, Stop, check_range};

/// The state of a [`Stop`] during a run.
#[derive(Clone, Debug)]
pub(crate) struct StopQueue {
    pub(super) wait: BoundedDistribution,
    pub(super) capacity: Option<usize>,
    /// How many people have this as their next or present stop.
    pub(super) expected: usize,
    /// How many tickets have been given out.
    pub(super) tickets: u64,
    pub(super) queue: VecDeque<AgentId>,
    /// How many people are free to go in, and have not yet.
    pub(super) called: usize,
    /// When somebody was last called in, or the stop was last full.
    pub(super) last_call: f64,
    pub(super) waiting: Vec<Waiter>,
    pub(super) served: u64,
}

/// Somebody who is in a stop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waiter {
    pub(super) id: AgentId,
    pub(super) until: f64,
    /// Where the person is moving to make room, and the time at which it gives that up.
    pub(super) stroll: Option<(Local, f64)>,
}

impl StopQueue {
    /// Checks a stop's capacity and wait, and makes its empty queue.
    pub(crate) fn new(stop: &Stop) -> Result<Self> {
        let check = |capacity| check_range("capacity", capacity, 1..=1_000_000_000, "people");
        Ok(Self {
            wait: WAIT.validate(stop.wait)?,
            capacity: stop.capacity.map(check).transpose()?,
            expected: 0,
            tickets: 0,
            queue: VecDeque::new(),
            called: 0,
            last_call: 0.0,
            waiting: Vec::new(),
            served: 0,
        })
    }

    /// How many turns somebody must sit out if `others` are ahead of it.
    pub(super) fn turns_behind(&self, others: usize) -> usize {
        self.capacity.map_or(0, |capacity| others / capacity)
    }

    /// Whether as many are inside as the stop takes.
    pub(super) fn is_full(&self) -> bool {
        self.turns_behind(self.waiting.len()) > 0
    }

    /// Whether one more can be called in.
    pub(super) fn has_room(&self) -> bool {
        self.turns_behind(self.called + self.waiting.len()) == 0
    }
}
