//! A short list for each triangle, all in one allocation.

/// Lists by index, which cannot be changed.
pub(super) struct Lists<T> {
    /// Where each list starts in `items`, and then where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Sorts `entries` into `count` lists by their indices. Each list keeps their order.
    pub(super) fn new(count: usize, entries: Vec<(usize, T)>) -> Self {
        let mut starts = vec![0; count + 1];
        entries.iter().for_each(|&(index, _)| starts[index] += 1);
        for index in 1..=count {
            starts[index] += starts[index - 1];
        }
        // Each list is filled from its end, which moves its entry in `starts` back to its start.
        let mut items: Vec<T> = entries.iter().map(|&(_, item)| item).collect();
        for &(index, item) in entries.iter().rev() {
            starts[index] -= 1;
            items[starts[index] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub(super) fn of(&self, index: usize) -> &[T] {
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}
