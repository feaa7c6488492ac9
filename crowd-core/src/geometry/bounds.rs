//! Axis-aligned boxes in local coordinates.

use serde::{Deserialize, Serialize};

use super::{Local, Vec2};

/// An axis-aligned bounding box in local coordinates, its edges included.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The bottom left corner.
    pub min: Local,
    /// The top right corner.
    pub max: Local,
}

impl Bounds {
    /// The smallest box that holds all of `positions`. If there are none, the box overlaps nothing.
    #[inline]
    pub fn around(positions: impl IntoIterator<Item = Local>) -> Self {
        let (mut min, mut max) = (Local::new(f32::MAX, f32::MAX), Local::new(f32::MIN, f32::MIN));
        for at in positions {
            min = Local::new(min.x.min(at.x), min.y.min(at.y));
            max = Local::new(max.x.max(at.x), max.y.max(at.y));
        }
        Self { min, max }
    }

    /// The box's width and height, in metres.
    #[inline]
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    /// The box enlarged by `margin` metres on every side.
    #[inline]
    pub fn grown(self, margin: f32) -> Self {
        let margin = Vec2::new(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Whether `at` is in the box.
    #[inline]
    pub fn contains(self, at: Local) -> bool {
        self.overlaps(Self { min: at, max: at })
    }

    /// Whether the boxes share a point.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        // `&` in place of `&&` spares branches that are hard to predict.
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    /// The intersection of this box and `other`.
    pub(crate) fn clipped(self, other: Self) -> Self {
        Self {
            min: Local::new(self.min.x.max(other.min.x), self.min.y.max(other.min.y)),
            max: Local::new(self.max.x.min(other.max.x), self.max.y.min(other.max.y)),
        }
    }
}
