//! What SIMD kernels share: eight people side by side, and the rows that are near any of them.
//!
//! Each lane sums its own person's neighbours in the order of the rows, with exactly
//! rounded operations only. So every instruction set gives the same bits.

use std::ops::Range;

use crowd_core::{Agents, Batch, Local, Moves, Vec2};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};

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
        (self.x[lane], self.y[lane]) = (vector.x, vector.y);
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

    /// `self` in `lanes`, and `other` in the rest.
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

    /// `self` + `other` × `factor`.
    #[inline(always)]
    pub(super) fn plus(self, other: Self, factor: impl SimdInto<f32x8<S>, S>) -> Self {
        let factor = factor.simd_into(self.x.simd);
        Self { x: other.x.fused(factor, self.x), y: other.y.fused(factor, self.y) }
    }
}

/// Up to eight consecutive rows of one strip, a person in each lane.
pub(super) struct Pack<S: Simd> {
    pub(super) rows: Range<usize>,
    /// Spare lanes lie far off the plan, where they have no neighbours.
    pub(super) position: Vectors<S>,
    /// The rows within reach along x, in the three strips around.
    pub(super) windows: [Range<usize>; 3],
}

impl<S: Simd> Pack<S> {
    /// One of the world's columns, for these people.
    #[inline(always)]
    pub(super) fn load(&self, column: &[f32]) -> f32x8<S> {
        load(self.position.x.simd, column, self.rows.start)
    }
}

/// The rows within reach along x, in the three strips round a place. Rows are ordered by x, so
/// within a strip they only slide on.
pub(super) struct Windows {
    reach: f32,
    /// The last place's strip and x.
    last: (usize, f32),
    rows: [Range<usize>; 3],
    strip_ends: [usize; 3],
}

impl Windows {
    pub(super) fn new(reach: f32) -> Self {
        Self { reach: reach + 0.001, last: (0, 0.0), rows: Default::default(), strip_ends: [0; 3] }
    }

    /// Those round one person. It is quickest for people in the order of their rows.
    #[inline(always)]
    pub(super) fn around<S: Simd>(
        &mut self,
        simd: S,
        agents: &Agents,
        at: Local,
    ) -> [Range<usize>; 3] {
        /// Farther than this, in metres, a search is quicker than sliding.
        const SLIDE: f32 = 40.0;
        let strip = agents.strips().of(at.y);
        let (last_strip, last_x) = std::mem::replace(&mut self.last, (strip, at.x));
        if strip != last_strip || !(last_x..last_x + SLIDE).contains(&at.x) {
            self.enter(agents, strip, at.x);
        }
        self.slide(simd, agents, at.x, at.x)
    }

    fn enter(&mut self, agents: &Agents, strip: usize, left: f32) {
        for side in 0..3 {
            let rows = agents.strips().rows(strip + side - 1);
            let first =
                rows.start + agents.x()[rows.clone()].partition_point(|&x| x < left - self.reach);
            (self.rows[side], self.strip_ends[side]) = (first..first, rows.end);
        }
    }

    #[inline(always)]
    fn slide<S: Simd>(
        &mut self,
        simd: S,
        agents: &Agents,
        left: f32,
        right: f32,
    ) -> [Range<usize>; 3] {
        let (left, right) = (left - self.reach, right + self.reach);
        for (window, &end) in self.rows.iter_mut().zip(&self.strip_ends) {
            window.start = first_from(simd, agents.x(), window.start..end, left);
            window.end = first_from(simd, agents.x(), window.end.max(window.start)..end, right);
        }
        self.rows.clone()
    }
}

/// Cuts a batch into packs.
pub(super) struct Packs<'a> {
    batch: Batch<'a>,
    /// The batch's rows that are left in the present strip.
    rows: Range<usize>,
    windows: Windows,
}

impl<'a> Packs<'a> {
    pub(super) fn new(batch: Batch<'a>, reach: f32) -> Self {
        let first = batch.rows().start;
        Self { batch, rows: first..first, windows: Windows::new(reach) }
    }

    #[inline(always)]
    pub(super) fn next<S: Simd>(&mut self, simd: S) -> Option<Pack<S>> {
        const FAR: f32 = 1e6;
        let agents = self.batch.world().agents();
        if self.rows.is_empty() {
            self.enter_strip(agents)?;
        }
        let rows = self.rows.start..self.rows.end.min(self.rows.start + LANES);
        self.rows.start = rows.end;
        let windows =
            self.windows.slide(simd, agents, agents.x()[rows.start], agents.x()[rows.end - 1]);
        let used: mask32x8<S> =
            i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]).simd_lt(rows.len() as i32);
        let x = used.select(load(simd, agents.x(), rows.start), f32x8::splat(simd, FAR));
        let position = Vectors { x, y: load(simd, agents.y(), rows.start) };
        Some(Pack { rows, position, windows })
    }

    fn enter_strip(&mut self, agents: &Agents) -> Option<()> {
        let row = self.rows.end;
        let strip = agents.strips().of(*agents.y()[..self.batch.rows().end].get(row)?);
        self.rows = row..agents.strips().rows(strip).end.min(self.batch.rows().end);
        self.windows.enter(agents, strip, agents.x()[row]);
        Some(())
    }
}

/// The first of `rows` whose x is at least `least`, or their end.
#[inline(always)]
fn first_from<S: Simd>(simd: S, x: &[f32], rows: Range<usize>, least: f32) -> usize {
    let mut first = rows.start;
    loop {
        let low = load(simd, x, first).simd_lt(least).to_bitmask();
        let high = load(simd, x, first + LANES).simd_lt(least).to_bitmask();
        let passed = (low | high << LANES).trailing_ones() as usize;
        first = rows.end.min(first + passed);
        if passed < 2 * LANES || first == rows.end {
            return first;
        }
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
