//! The search for the one nearest neighbour.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Agents;

/// In each strip, this many rows to each side are looked at in any case, which spares branches.
const ROWS_ALWAYS_SEEN: usize = 2;

struct Search<'a, F> {
    agents: &'a Agents,
    own: usize,
    counts: F,
    /// The nearest so far, and its squared distance.
    row: usize,
    squared: f32,
}

impl<F: Fn(usize) -> bool> Search<'_, F> {
    #[inline(always)]
    fn offer(&mut self, rows: Range<usize>) {
        let at = self.agents.columns.position(self.own);
        let (x, y) = (self.agents.x(), self.agents.y());
        for ((x, y), row) in x[rows.clone()].iter().zip(&y[rows.clone()]).zip(rows) {
            let squared = (x - at.x) * (x - at.x) + (y - at.y) * (y - at.y);
            let is_nearer = (squared < self.squared) & (row != self.own) & (self.counts)(row);
            self.row = select_unpredictable(is_nearer, row, self.row);
            self.squared = select_unpredictable(is_nearer, squared, self.squared);
        }
    }

    /// Searches one strip. Returns false if the strip is too far to hold anybody nearer.
    #[inline(always)]
    fn look_in(&mut self, strip: usize) -> bool {
        let at = self.agents.columns.position(self.own);
        let x = self.agents.x();
        let Range { start, end } = self.agents.strips.rows(strip);
        let (bottom, top) = self.agents.strips.extent(strip);
        let gap = (bottom - at.y).max(at.y - top).max(0.0);
        if gap * gap >= self.squared {
            return false;
        }
        let middle = if (start..end).contains(&self.own) {
            self.own
        } else {
            start + x[start..end].partition_point(|&x| x < at.x)
        };
        let (mut left, mut right) = (
            middle.saturating_sub(ROWS_ALWAYS_SEEN).max(start),
            (middle + ROWS_ALWAYS_SEEN).min(end),
        );
        self.offer(left..right);
        let across = |row: usize| (x[row] - at.x) * (x[row] - at.x);
        while right < end && across(right) < self.squared {
            self.offer(right..right + 1);
            right += 1;
        }
        while left > start && across(left - 1) < self.squared {
            self.offer(left - 1..left);
            left -= 1;
        }
        true
    }
}

impl Agents {
    /// The row nearest to `own` that `counts`, and its distance, if that is below `radius`.
    #[inline]
    pub(crate) fn nearest_to(
        &self,
        own: usize,
        radius: f32,
        counts: impl Fn(usize) -> bool,
    ) -> Option<(usize, f32)> {
        let mut search =
            Search { agents: self, own, counts, row: own, squared: radius * radius.abs() };
        search.offer(if self.is_disordered { 0 } else { self.strips.end() }..self.len());
        if !self.is_disordered {
            let first = self.strips.of(self.y()[own]);
            for step in [1, usize::MAX] {
                let mut strip = if step == 1 { first } else { first - 1 };
                while strip < self.strips.count() && search.look_in(strip) {
                    strip = strip.wrapping_add(step);
                }
            }
        }
        (search.row != own).then(|| (search.row, search.squared.sqrt()))
    }
}
