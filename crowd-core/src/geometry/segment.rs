//! Straight lines between two local positions.

use serde::{Deserialize, Serialize};

use super::{Bounds, Local, Vec2};

/// A straight line between two local positions, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    /// Where it starts.
    pub start: Local,
    /// Where it ends.
    pub end: Local,
}

impl Segment {
    /// From its two ends.
    #[inline]
    pub const fn new(start: Local, end: Local) -> Self {
        Self { start, end }
    }

    /// The vector from start to end.
    #[inline]
    pub fn span(self) -> Vec2 {
        self.end - self.start
    }

    /// The box around it.
    #[inline]
    pub fn bounds(self) -> Bounds {
        Bounds::around([self.start, self.end])
    }

    /// The shortest vector from the segment to `at`.
    #[inline]
    pub fn offset_to(self, at: Local) -> Vec2 {
        let (span, from_start) = (self.span(), at - self.start);
        let share = from_start.dot(span) / span.length_squared().max(f32::MIN_POSITIVE);
        from_start - span * share.clamp(0.0, 1.0)
    }

    /// The distance to `at`, in metres.
    #[inline]
    pub fn distance(self, at: Local) -> f32 {
        self.offset_to(at).length()
    }

    /// Whether the segments cross or touch. Nothing slips between two that share an end.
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

    /// Positive if `at` is on the left. In `f64`, where products of `f32` are exact.
    #[inline]
    pub(crate) fn side(self, at: Local) -> f64 {
        let (x, y) = (f64::from(self.start.x), f64::from(self.start.y));
        (f64::from(self.end.x) - x) * (f64::from(at.y) - y)
            - (f64::from(self.end.y) - y) * (f64::from(at.x) - x)
    }

    /// Where it crosses the level line at `y`. Its upper end does not count, so that an outline
    /// which passes through a corner on the line crosses once.
    #[inline]
    pub(crate) fn x_at(self, y: f32) -> Option<f32> {
        let (a, b) = (self.start, self.end);
        ((a.y <= y) != (b.y <= y)).then(|| {
            let share = (f64::from(y) - f64::from(a.y)) / (f64::from(b.y) - f64::from(a.y));
            (f64::from(a.x) + share * (f64::from(b.x) - f64::from(a.x))) as f32
        })
    }

    /// Whether any of it lies in `bounds`.
    pub(crate) fn enters(self, bounds: Bounds) -> bool {
        let (half, span) = (bounds.size() * 0.5, self.span());
        let extent = half.x * span.y.abs() + half.y * span.x.abs();
        self.bounds().overlaps(bounds) && self.side(bounds.min + half).abs() <= f64::from(extent)
    }
}
