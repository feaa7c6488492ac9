//! A calendar queue, which lists entries by the tick at which they come up.

use std::collections::VecDeque;

/// A bucket of entries for each of the coming ticks. Buckets are reused, so a steady run allocates
/// nothing.
#[derive(Clone, Debug)]
pub(super) struct Calendar<T> {
    /// The buckets in the order of their ticks, from the present one on.
    buckets: VecDeque<Vec<T>>,
    /// Emptied buckets, which are kept for their capacity.
    spare: Vec<Vec<T>>,
}

impl<T> Default for Calendar<T> {
    fn default() -> Self {
        Self { buckets: VecDeque::new(), spare: Vec::new() }
    }
}

impl<T> Calendar<T> {
    /// The most ticks that the calendar looks ahead. A later entry comes up then, and its owner
    /// enqueues it again.
    const HORIZON: u64 = 4096;

    /// A calendar with these buckets, from the present tick's on.
    pub(super) fn from_buckets(buckets: Vec<Vec<T>>) -> Self {
        Self { buckets: buckets.into(), spare: Vec::new() }
    }

    /// The buckets, from the present tick's on.
    pub(super) fn buckets(&self) -> impl Iterator<Item = &Vec<T>> {
        self.buckets.iter()
    }

    /// Adds an entry for `wait` ticks after the present one, or for the horizon if that is sooner.
    /// Returns the wait that it got.
    #[inline]
    pub(super) fn enqueue(&mut self, wait: u64, entry: T) -> u64 {
        let wait = wait.min(Self::HORIZON) as usize;
        if wait >= self.buckets.len() {
            self.buckets.resize_with(wait + 1, Vec::new);
        }
        let bucket = &mut self.buckets[wait];
        if bucket.capacity() == 0 {
            *bucket = self.spare.pop().unwrap_or_default();
        }
        bucket.push(entry);
        wait as u64
    }

    /// Takes out the present tick's entries.
    pub(super) fn take(&mut self, each: impl FnMut(T)) {
        let mut bucket = self.buckets.front_mut().map(std::mem::take).unwrap_or_default();
        bucket.drain(..).for_each(each);
        if bucket.capacity() > 0 {
            self.spare.push(bucket);
        }
    }

    /// Goes on to the next tick.
    pub(super) fn advance(&mut self) {
        self.buckets.pop_front();
    }

    pub(super) fn clear(&mut self) {
        self.buckets.clear();
    }
}
