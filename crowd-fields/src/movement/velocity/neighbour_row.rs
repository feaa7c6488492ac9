//! Reads the columns for one neighbour of each lane.

use crowd_core::{Agents, Vec2};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use crate::movement::lanes::{LANES, Vectors};
use crate::movement::memo::Memo;

/// The row that each lane looks at: the same for all, or one for each.
pub(super) trait NeighbourRow: Copy + Default {
    fn load<S: Simd>(self, simd: S, column: &[f32]) -> f32x8<S>;

    /// The neighbour's heading, and the lanes in which it has none.
    fn heading<S: Simd>(self, simd: S, agents: &Agents) -> (Vectors<S>, mask32x8<S>);

    /// The lanes in which the neighbour is backing, as bits.
    fn is_backing(self, agents: &Agents) -> u8;

    #[inline(always)]
    fn velocity<S: Simd>(self, simd: S, agents: &Agents) -> Vectors<S> {
        Vectors { x: self.load(simd, agents.vx()), y: self.load(simd, agents.vy()) }
    }
}

impl NeighbourRow for usize {
    #[inline(always)]
    fn load<S: Simd>(self, simd: S, column: &[f32]) -> f32x8<S> {
        f32x8::splat(simd, column[self])
    }

    #[inline(always)]
    fn heading<S: Simd>(self, simd: S, agents: &Agents) -> (Vectors<S>, mask32x8<S>) {
        let heading = Memo::heading_in(agents.memos()[self]);
        (Vectors::splat(simd, heading), mask32x8::splat(simd, heading == Vec2::ZERO))
    }

    #[inline(always)]
    fn is_backing(self, agents: &Agents) -> u8 {
        if Memo::is_backing(agents.memos()[self]) { u8::MAX } else { 0 }
    }
}

impl NeighbourRow for [u32; LANES] {
    #[inline(always)]
    fn load<S: Simd>(self, simd: S, column: &[f32]) -> f32x8<S> {
        f32x8::from_fn(simd, |lane| column[self[lane] as usize])
    }

    #[inline(always)]
    fn heading<S: Simd>(self, simd: S, agents: &Agents) -> (Vectors<S>, mask32x8<S>) {
        let headings = self.map(|row| Memo::heading_in(agents.memos()[row as usize]));
        let headings = Vectors::from_slice(simd, &headings);
        (headings, headings.dot(headings).simd_eq(0.0))
    }

    #[inline(always)]
    fn is_backing(self, agents: &Agents) -> u8 {
        (0..LANES)
            .fold(0, |lanes, lane| lanes | (self[lane] as usize).is_backing(agents) & 1 << lane)
    }
}
