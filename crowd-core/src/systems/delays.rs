//! Ends people's delays when their time is up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use crate::AgentId;
use crate::time::has_reached;

/// The times at which delays end. A delay that was replaced keeps its entry, so check the person.
#[derive(Debug, Default)]
pub(crate) struct Delays {
    /// The times are kept as their bits, which sort as times that are not negative do.
    endings: BinaryHeap<Reverse<(u64, AgentId)>>,
}

/// The stored form of [`Delays`]: each ending's time and person. It is frozen.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredDelays(Vec<(f64, AgentId)>);

impl Delays {
    pub(crate) fn add(&mut self, until: f64, id: AgentId) {
        self.endings.push(Reverse((until.to_bits(), id)));
    }

    /// The time at which the next delay ends.
    pub(crate) fn next_time(&self) -> Option<f64> {
        self.endings.peek().map(|&Reverse((time, _))| f64::from_bits(time))
    }

    /// Takes the next person whose delay is over by `now`.
    pub(crate) fn pop_due(&mut self, now: f64) -> Option<AgentId> {
        self.next_time().filter(|&time| has_reached(now, time))?;
        self.endings.pop().map(|Reverse((_, id))| id)
    }

    pub(crate) fn store(&self) -> StoredDelays {
        let sorted = self.endings.clone().into_sorted_vec().into_iter();
        StoredDelays(sorted.map(|Reverse((time, id))| (f64::from_bits(time), id)).collect())
    }

    pub(crate) fn restore(stored: StoredDelays) -> Self {
        let endings = stored.0.into_iter().map(|(time, id)| Reverse((time.to_bits(), id)));
        Self { endings: endings.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_end_in_order_of_time_and_then_of_id_after_a_restore_too() {
        let id = |number| AgentId { number, slot: 0 };
        let mut delays = Delays::default();
        for (until, number) in [(2.0, 3), (0.3, 4), (2.0, 1), (2.5, 2)] {
            delays.add(until, id(number));
        }
        assert_eq!(delays.pop_due(0.29), None);
        // A step's time can fall short by a rounding error.
        assert_eq!(delays.pop_due(0.3 - 1e-12), Some(id(4)));

        let mut delays = Delays::restore(delays.store());
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| delays.pop_due(2.0))), [id(1), id(3)]);
        assert_eq!(delays.next_time(), Some(2.5));
    }
}
