//! What SIMD kernels share: eight people side by side.
//!
//! Each lane sums its own person's neighbours in the order of the rows, with exactly
//! rounded operations only. So every instruction set gives the same bits.

use crowd_core::{Moves, Vec2};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::fused::Fused;

pub(super) const LANES: usize = 8;

/// Eight values from `first` on. Past the column's end they are zero.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, column: &[f32], first: usize) -> f32x8<S> {
    #[cold]
    fn padded(column: &[f32], first: usize) -> [f32; LANES] {
        std::array::from_fn(|lane| column.get(first + lane).copied().unwrap_or(0.0))
    }
    match column.get(first..first + LANES) {
        Some(values) => f32x8::from_slice(simd, values),
        None => f32x8::load_array(simd, padded(column, first)),
    }
}

/// The lanes whose bits are set.
#[inline(always)]
pub(super) fn lanes_of(mut bits: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// 2^x for x from −80 to 80, with a relative error below 10⁻⁵.
#[inline(always)]
pub(super) fn exp2<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let shifted = x + ROUNDER;
    let fraction = x - (shifted - ROUNDER);
    let low = fraction.fused(0.693_121_8, 0.999_999_3);
    let high = fraction.fused(0.009_570_102, 0.055_917_86).fused(fraction, 0.240_247_45);
    let power = high.fused(fraction * fraction, low);
    f32x8::from_bits(power.to_bits() + (shifted.to_bits() << 23))
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(super) struct Vectors<S: Simd> {
    pub(super) x: f32x8<S>,
    pub(super) y: f32x8<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub(super) fn splat(simd: S, vector: impl Into<[f32; 2]>) -> Self {
        let [x, y] = vector.into();
        Self { x: f32x8::splat(simd, x), y: f32x8::splat(simd, y) }
    }

    /// The first eight of `vectors`, and then zeros.
    #[inline(always)]
    pub(super) fn from_slice(simd: S, vectors: &[Vec2]) -> Self {
        let padded = || std::array::from_fn(|lane| vectors.get(lane).copied().unwrap_or_default());
        let vectors: [Vec2; LANES] = vectors.first_chunk().copied().unwrap_or_else(padded);
        Self {
            x: f32x8::from_fn(simd, |lane| vectors[lane].x),
            y: f32x8::from_fn(simd, |lane| vectors[lane].y),
        }
    }

    #[inline(always)]
    pub(super) fn lane(&self, lane: usize) -> Vec2 {
        Vec2::new(self.x[lane], self.y[lane])
    }

    #[inline(always)]
    pub(super) fn set_lane(&mut self, lane: usize, vector: Vec2) {
        self.x[lane] = vector.x;
        self.y[lane] = vector.y;
    }

    #[inline(always)]
    pub(super) fn dot(self, other: Self) -> f32x8<S> {
        self.x.fused(other.x, self.y * other.y)
    }

    #[inline(always)]
    pub(super) fn cross(self, other: Self) -> f32x8<S> {
        self.x.fused(other.y, -(self.y * other.x))
    }

    #[inline(always)]
    pub(super) fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }

    #[inline(always)]
    pub(super) fn times(self, factor: impl SimdInto<f32x8<S>, S>) -> Self {
        let factor = factor.simd_into(self.x.simd);
        Self { x: self.x * factor, y: self.y * factor }
    }

    /// Takes `self` in `lanes`, and `other` in the rest.
    #[inline(always)]
    pub(super) fn or(self, lanes: mask32x8<S>, other: Self) -> Self {
        Self { x: lanes.select(self.x, other.x), y: lanes.select(self.y, other.y) }
    }

    #[inline(always)]
    pub(super) fn capped(self, most: f32x8<S>) -> Self {
        self.times(most / self.dot(self).sqrt().max(most).max(1e-12))
    }

    /// Moves the `len` people from `first` on, with these as their velocities.
    #[inline(always)]
    pub(super) fn walk(self, moves: &mut Moves<'_>, first: usize, len: usize) {
        let (x, y) = (self.x.as_array(), self.y.as_array());
        if len == LANES {
            moves.walk_many(first, x, y);
        } else {
            moves.walk_many(first, &x[..len], &y[..len]);
        }
    }

    /// Returns `self` + `other` × `factor`.
    #[inline(always)]
    pub(super) fn plus(self, other: Self, factor: impl SimdInto<f32x8<S>, S>) -> Self {
        let factor = factor.simd_into(self.x.simd);
        Self { x: other.x.fused(factor, self.x), y: other.y.fused(factor, self.y) }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn exp2_is_within_its_stated_error() {
        for x in (-8000..=8000).map(|hundredths| hundredths as f32 * 0.009_97) {
            let ours = dispatch!(Level::new(), simd => exp2(f32x8::splat(simd, x))[0]);
            assert!((f64::from(ours) / f64::from(x).exp2() - 1.0).abs() < 1e-5, "at {x}");
        }
    }
}
