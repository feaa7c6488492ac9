//! Maps the coordinates of an entity or a block to those of the drawing.

use std::array::from_fn;

use crate::plan::corners::Corner;

/// A point or a direction in space.
pub(super) type Vec3 = [f64; 3];

/// An affine transform, as the images of the three axes and of the origin.
#[derive(Clone, Copy)]
pub(super) struct Transform {
    pub(super) axes: [Vec3; 3],
    pub(super) origin: Vec3,
}

pub(super) fn cross(a: Vec3, b: Vec3) -> Vec3 {
    from_fn(|axis| a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3])
}

pub(super) fn length(a: Vec3) -> f64 {
    a.iter().map(|part| part * part).sum::<f64>().sqrt()
}

/// `from`, moved `times` as far as `step` goes.
pub(super) fn moved(from: Vec3, step: Vec3, times: f64) -> Vec3 {
    from_fn(|axis| from[axis] + step[axis] * times)
}

/// The direction of `a`. For no direction it is up.
pub(super) fn unit(a: Vec3) -> Vec3 {
    let length = length(a);
    if length > 0.0 { a.map(|part| part / length) } else { [0.0, 0.0, 1.0] }
}

/// A point as it is seen from above.
pub(super) fn from_above([x, y, _]: Vec3) -> Corner {
    [x, y]
}

impl Transform {
    pub(super) fn scaled([x, y, z]: Vec3) -> Self {
        Self { axes: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], origin: [0.0; 3] }
    }

    pub(super) fn turned(degrees: f64) -> Self {
        let (sine, cosine) = libm::sincos(degrees.to_radians());
        Self {
            axes: [[cosine, sine, 0.0], [-sine, cosine, 0.0], [0.0, 0.0, 1.0]],
            origin: [0.0; 3],
        }
    }

    /// The object coordinate system of a flat entity, by DXF's arbitrary axis algorithm.
    pub(super) fn facing(normal: Vec3) -> Self {
        let z = unit(normal);
        let is_upright = z[0].abs() < 1.0 / 64.0 && z[1].abs() < 1.0 / 64.0;
        let x = unit(cross(if is_upright { [0.0, 1.0, 0.0] } else { [0.0, 0.0, 1.0] }, z));
        Self { axes: [x, cross(z, x), z], origin: [0.0; 3] }
    }

    pub(super) fn apply(self, at: Vec3) -> Vec3 {
        (0..3).fold(self.origin, |sum, axis| moved(sum, self.axes[axis], at[axis]))
    }

    pub(super) fn moved(self, by: Vec3) -> Self {
        Self { origin: self.apply(by), ..self }
    }

    /// Composes two transforms. `inner` is applied first.
    pub(super) fn around(self, inner: Self) -> Self {
        let linear = Self { origin: [0.0; 3], ..self };
        Self { axes: inner.axes.map(|axis| linear.apply(axis)), origin: self.apply(inner.origin) }
    }

    /// The most that the transform stretches a length in its own plane.
    pub(super) fn scale(self) -> f64 {
        length(self.axes[0]).max(length(self.axes[1]))
    }
}
