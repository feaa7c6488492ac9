//! Hides neighbours who are behind a wall, for eight people at once.

use crowd_core::{Local, Plan};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::lanes::{LANES, Vectors};

/// In each lane, one wall as the offsets of its ends from that lane's person.
#[derive(Clone, Copy)]
struct Layer {
    start: [[f32; LANES]; 2],
    end: [[f32; LANES]; 2],
    /// The cross product of the two; infinite in a lane that has no wall.
    spread: [f32; LANES],
}

const EMPTY: Layer =
    Layer { start: [[0.0; LANES]; 2], end: [[0.0; LANES]; 2], spread: [f32::INFINITY; LANES] };

/// The walls that face each person of a pack.
pub(super) struct Shadows {
    layers: [Layer; Self::CAPACITY],
    len: usize,
}

impl Shadows {
    const CAPACITY: usize = 32;

    pub(super) fn new() -> Self {
        Self { layers: [EMPTY; Self::CAPACITY], len: 0 }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.layers[..std::mem::take(&mut self.len)].fill(EMPTY);
    }

    /// Collects the walls within `reach` of a lane's person. Returns false if they are too many.
    pub(super) fn collect(&mut self, plan: &Plan, lane: usize, at: Local, reach: f32) -> bool {
        let mut count = 0;
        plan.walls_near(at, reach).for_each(|wall| {
            let (start, end) = (wall.segment().start - at, wall.segment().end - at);
            // A line of sight meets the front of a wall before it meets the back of any.
            if start.cross(end) > 0.0 {
                let layer = &mut self.layers[count % Self::CAPACITY];
                (layer.start[0][lane], layer.start[1][lane]) = (start.x, start.y);
                (layer.end[0][lane], layer.end[1][lane]) = (end.x, end.y);
                layer.spread[lane] = start.cross(end);
                count += 1;
            }
        });
        self.len = self.len.max(count.min(Self::CAPACITY));
        count <= Self::CAPACITY
    }

    /// The lanes in which the offset is not behind a wall.
    #[inline(always)]
    pub(super) fn in_sight<S: Simd>(&self, Vectors { x, y }: Vectors<S>) -> mask32x8<S> {
        let lanes = |values| f32x8::load_array(x.simd, values);
        let mut in_sight = mask32x8::splat(x.simd, true);
        for Layer { start, end, spread } in &self.layers[..self.len] {
            let past_start = y * lanes(start[0]) - x * lanes(start[1]);
            let before_end = x * lanes(end[1]) - y * lanes(end[0]);
            in_sight &= past_start.min(before_end).simd_lt(0.0)
                | (past_start + before_end).simd_lt(lanes(*spread));
        }
        in_sight
    }
}
