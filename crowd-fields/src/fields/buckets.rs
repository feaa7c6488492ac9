//! The queue that fast marching takes its cells from.

use crowd_core::Cell;

/// A priority queue that orders cells only to within a bucket, in constant time (Yatziv, Bartesaghi
/// and Sapiro 2006).
pub(super) struct Buckets {
    ring: Vec<Vec<Cell>>,
    per_metre: f32,
    current: usize,
    len: usize,
}

impl Buckets {
    /// The buckets for each cell's length. Cells that are taken out of order can turn an arrow by
    /// up to the inverse of this, in radians.
    const PER_CELL: f32 = 64.0;

    /// An empty queue. No cell may be pushed more than `longest_step` beyond the one last taken.
    pub(super) fn new(cell_size: f32, longest_step: f32) -> Self {
        let per_metre = Self::PER_CELL / cell_size;
        let size = ((longest_step * per_metre) as usize + 2).next_power_of_two();
        Self { ring: vec![Vec::new(); size], per_metre, current: 0, len: 0 }
    }

    #[inline]
    pub(super) fn push(&mut self, cell: Cell, distance: f32) {
        let last = self.ring.len() - 1;
        let bucket =
            ((distance * self.per_metre) as i64 as usize).clamp(self.current, self.current + last);
        self.ring[bucket & last].push(cell);
        self.len += 1;
    }

    /// Replaces `cells` with those of the first bucket that has any. Returns false if none has.
    pub(super) fn take_next(&mut self, cells: &mut Vec<Cell>) -> bool {
        cells.clear();
        let last = self.ring.len() - 1;
        while self.len > 0 && self.ring[self.current & last].is_empty() {
            self.current += 1;
        }
        std::mem::swap(cells, &mut self.ring[self.current & last]);
        self.len -= cells.len();
        !cells.is_empty()
    }
}
