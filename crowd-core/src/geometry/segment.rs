//! Straight lines between two local positions.

use serde::{Deserialize, Serialize};

use super::{Bounds, Local, Vec2};

/// A straight line between two local positions, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    /// The segment's first end.
    pub start: Local,
    /// The segment's second end.
    pub end: Local,
}

impl Segment {
    /// Creates the segment from `start` to `end`.
    #[inline]
    pub const fn new(start: Local, end: Local) -> Self {
        Self { start, end }
    }

    /// The vector from start to end.
    #[inline]
    pub fn span(self) -> Vec2 {
        self.end - self.start
    }

    /// The segment's bounding box.
    #[inline]
    pub fn bounds(self) -> Bounds {
        Bounds::around([self.start, self.end])
    }

    /// The shortest vector from the segment to `at`.
    #[inline]
    pub fn offset_to(self, at: Local) -> Vec2 {
        let span = self.span();
        let from_start = at - self.start;
        // The lower bound spares a segment of no length a division by zero.
        let share = from_start.dot(span) / span.length_squared().max(f32::MIN_POSITIVE);
        from_start - span * share.clamp(0.0, 1.0)
    }

    /// The distance to `at`, in metres.
    #[inline]
    pub fn distance(self, at: Local) -> f32 {
        self.offset_to(at).length()
    }

    /// Whether the segments cross or touch. The test is watertight: a path cannot slip between two
    /// segments that share an end.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.side(other.start) * self.side(other.end) <= 0.0
            && other.side(self.start) * other.side(self.end) <= 0.0
            && self.bounds().overlaps(other.bounds())
    }

    /// The least distance between the segments, in metres.
    pub fn gap(self, other: Self) -> f32 {
        if self.meets(other) {
            return 0.0;
        }
        let from_ends = |a: Self, b: Self| a.distance(b.start).min(a.distance(b.end));
        from_ends(self, other).min(from_ends(other, self))
    }

    /// Twice the signed area of the triangle from the segment to `at`: positive if `at` is on the
    /// left. It is computed in `f64`, where products of `f32` are exact.
    #[inline]
    pub(crate) fn side(self, at: Local) -> f64 {
        let (x, y) = (f64::from(self.start.x), f64::from(self.start.y));
        (f64::from(self.end.x) - x) * (f64::from(at.y) - y)
            - (f64::from(self.end.y) - y) * (f64::from(at.x) - x)
    }

    /// The x at which the segment crosses the horizontal line at `y`. The segment's upper end does
    /// not count, so an outline that passes through a corner on the line crosses it once.
    #[inline]
    pub(crate) fn x_at(self, y: f32) -> Option<f32> {
        let (a, b) = (self.start, self.end);
        ((a.y <= y) != (b.y <= y)).then(|| {
            let share = (f64::from(y) - f64::from(a.y)) / (f64::from(b.y) - f64::from(a.y));
            (f64::from(a.x) + share * (f64::from(b.x) - f64::from(a.x))) as f32
        })
    }

    /// Whether any part of the segment lies in `bounds`, by the separating axis test.
    pub(crate) fn enters(self, bounds: Bounds) -> bool {
        let half = bounds.size() * 0.5;
        let span = self.span();
        let extent = half.x * span.y.abs() + half.y * span.x.abs();
        self.bounds().overlaps(bounds) && self.side(bounds.min + half).abs() <= f64::from(extent)
    }
}
