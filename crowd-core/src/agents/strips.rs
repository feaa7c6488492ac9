//! The spatial order of the rows, which is also the neighbour index.

use std::ops::Range;

use crate::Bounds;

/// Level strips of the plan, from the bottom up. Rows are ordered by strip, and then by x.
///
/// A strip is at least as high as the movement's [reach](crate::Movement::reach), so all of a
/// person's neighbours are in its own strip and the two next to it. The first and last strips are
/// always empty.
#[derive(Debug)]
pub struct Strips {
    bottom: f32,
    height: f32,
    per_metre: f32,
    /// Each strip's first row, and the end of the last strip.
    pub(super) starts: Vec<u32>,
}

impl Strips {
    /// Empty strips for neighbours within `reach`.
    pub(super) fn new(bounds: Bounds, reach: f32) -> Self {
        // The centimetre covers rounding at a strip's edge.
        let height = reach.max(0.5) + 0.01;
        let count = (bounds.size().y / height) as usize + 3;
        Self {
            bottom: bounds.min.y - height,
            height,
            per_metre: 1.0 / height,
            starts: vec![0; count + 1],
        }
    }

    /// The strip that holds `y`. It is never the first or the last.
    #[inline]
    pub fn of(&self, y: f32) -> usize {
        (((y - self.bottom) * self.per_metre) as u32 as usize).min(self.count() - 2).max(1)
    }

    /// The rows in a strip.
    ///
    /// # Panics
    /// If there is no such strip.
    #[inline]
    pub fn rows(&self, strip: usize) -> Range<usize> {
        self.starts[strip] as usize..self.starts[strip + 1] as usize
    }

    /// A test for whether [`of`](Self::of) gives `strip`, which is quicker than asking it.
    #[inline]
    pub(super) fn holds(&self, strip: usize) -> impl Fn(f32) -> bool + use<> {
        let (bottom, per_metre) = (self.bottom, self.per_metre);
        let low = if strip <= 1 { f32::MIN } else { strip as f32 };
        let high = if strip >= self.count() - 2 { f32::MAX } else { strip as f32 + 1.0 };
        move |y| (low..high).contains(&((y - bottom) * per_metre))
    }

    /// The least and greatest y in a strip, a little widened for rounding.
    pub(super) fn extent(&self, strip: usize) -> (f32, f32) {
        let edge = |strip: usize| self.bottom + strip as f32 * self.height;
        (edge(strip) - 0.01, edge(strip + 1) + 0.01)
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The first row that is in no strip.
    pub(super) fn end(&self) -> usize {
        self.starts[self.count()] as usize
    }
}
