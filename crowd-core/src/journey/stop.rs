//! Places where people wait, and queue for their turn.

use crate::{Distribution, Polygon};

/// A place on a [`Journey`](crate::Journey), such as a ticket desk or a waiting area.
///
/// A person waits from when it enters the area. Meanwhile it moves farther in to make room for others.
#[derive(Clone, Debug)]
#[must_use]
pub struct Stop {
    pub(crate) area: Polygon,
    pub(crate) wait: Distribution,
    pub(crate) capacity: Option<usize>,
}

impl Stop {
    /// Makes a stop that people only pass through.
    pub fn new(area: Polygon) -> Self {
        Self { area, wait: Distribution::Fixed(0.0), capacity: None }
    }

    /// Sets how long each person stays, from 0 to 10⁹ s. Default: 0.
    pub fn wait(self, wait: impl Into<Distribution>) -> Self {
        Self { wait: wait.into(), ..self }
    }

    /// Sets how many people can use the stop at once: at least 1. The others queue outside, and go in in the order
    /// in which they joined the queue. Default: any number.
    pub fn capacity(self, capacity: usize) -> Self {
        Self { capacity: Some(capacity), ..self }
    }
}
