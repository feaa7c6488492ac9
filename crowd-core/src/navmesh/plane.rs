//! Vectors in `f64`. Tangents and clearances need more digits than `f32` has left on a large plan.

use std::ops::{Add, Mul, Sub};

use crate::Local;

/// A local position or a vector, in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Xy {
    pub(super) x: f64,
    pub(super) y: f64,
}

impl Xy {
    pub(super) const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub(super) fn local(self) -> Local {
        Local::new(self.x as f32, self.y as f32)
    }

    pub(super) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Positive if `other` points to the left of `self`.
    pub(super) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    pub(super) fn length_squared(self) -> f64 {
        self.dot(self)
    }

    pub(super) fn length(self) -> f64 {
        self.length_squared().sqrt()
    }

    /// The same direction at length 1. Zero stays zero.
    pub(super) fn unit(self) -> Self {
        self * (1.0 / self.length().max(f64::MIN_POSITIVE))
    }

    /// Turned a quarter turn anticlockwise.
    pub(super) fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }

    pub(super) fn clamped(self, [min, max]: [Self; 2]) -> Self {
        Self::new(self.x.clamp(min.x, max.x), self.y.clamp(min.y, max.y))
    }

    /// The shortest vector from a segment to this position.
    pub(super) fn offset_from(self, [start, end]: [Self; 2]) -> Self {
        let span = end - start;
        let share = (self - start).dot(span) / span.length_squared().max(f64::MIN_POSITIVE);
        self - start - span * share.clamp(0.0, 1.0)
    }

    /// Whether a segment is less than `distance` away.
    pub(super) fn is_within(self, distance: f64, segment: [Self; 2]) -> bool {
        self.offset_from(segment).length_squared() < distance * distance
    }
}

/// Whether two segments come nearer to each other than `distance`, which is positive.
pub(super) fn come_within(distance: f64, a: [Xy; 2], b: [Xy; 2]) -> bool {
    let straddles = |[start, end]: [Xy; 2], other: [Xy; 2]| {
        (end - start).cross(other[0] - start) * (end - start).cross(other[1] - start) < 0.0
    };
    let has_end_near = |ends: [Xy; 2], other| ends.iter().any(|end| end.is_within(distance, other));
    straddles(a, b) && straddles(b, a) || has_end_near(a, b) || has_end_near(b, a)
}

impl From<Local> for Xy {
    fn from(at: Local) -> Self {
        Self::new(at.x.into(), at.y.into())
    }
}

impl Add for Xy {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Xy {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Xy {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}
