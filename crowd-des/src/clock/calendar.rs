//! Who is to be looked at, at which tick.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// A page for each of the coming ticks. Pages are used again, so a steady run allocates nothing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Calendar<T> {
    /// The first is the present tick's.
    pages: VecDeque<Vec<T>>,
    #[serde(skip, default = "Vec::new")]
    spare: Vec<Vec<T>>,
}

impl<T> Default for Calendar<T> {
    fn default() -> Self {
        Self { pages: VecDeque::new(), spare: Vec::new() }
    }
}

impl<T> Calendar<T> {
    /// The most ticks that it looks ahead. What is later is booked for then, to be booked again.
    const HORIZON: u64 = 4096;

    /// Books an entry for `wait` ticks after the present one, or sooner. Returns the wait that it got.
    #[inline]
    pub(super) fn book(&mut self, wait: u64, entry: T) -> u64 {
        let wait = wait.min(Self::HORIZON) as usize;
        if wait >= self.pages.len() {
            self.pages.resize_with(wait + 1, Vec::new);
        }
        let page = &mut self.pages[wait];
        if page.capacity() == 0 {
            *page = self.spare.pop().unwrap_or_default();
        }
        page.push(entry);
        wait as u64
    }

    /// Takes out the present tick's entries.
    pub(super) fn take(&mut self, each: impl FnMut(T)) {
        let mut page = self.pages.front_mut().map(std::mem::take).unwrap_or_default();
        page.drain(..).for_each(each);
        if page.capacity() > 0 {
            self.spare.push(page);
        }
    }

    /// Goes on to the next tick.
    pub(super) fn turn_page(&mut self) {
        self.pages.pop_front();
    }

    pub(super) fn clear(&mut self) {
        self.pages.clear();
    }
}
