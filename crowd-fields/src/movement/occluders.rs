//! Hides neighbours who are behind a wall, for eight people at once.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::lanes::Vectors;

/// One wall in each lane, as the offsets of its ends from that lane's person.
#[derive(Clone, Copy)]
struct Occluder<S: Simd> {
    start: Vectors<S>,
    end: Vectors<S>,
    /// The cross product of the two offsets. It is infinite in a lane that has no wall.
    spread: f32x8<S>,
}

/// The walls whose fronts a pack's people see. A line of sight meets a front before any back.
pub(super) struct WallOccluders<S: Simd> {
    occluders: [Occluder<S>; CAPACITY],
    len: usize,
}

/// The most walls that one person can have in view.
const CAPACITY: usize = 48;

impl<S: Simd> WallOccluders<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let none = Vectors::splat(simd, [0.0; 2]);
        Self { occluders: [Occluder { start: none, end: none, spread: none.x }; CAPACITY], len: 0 }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Puts a wall in `lanes` of the occluder at `depth`, which is at most one past the last.
    /// Returns false if there is no room.
    #[inline(always)]
    pub(super) fn put(
        &mut self,
        depth: usize,
        lanes: mask32x8<S>,
        start: Vectors<S>,
        end: Vectors<S>,
    ) -> bool {
        let Some(occluder) = self.occluders.get_mut(depth) else { return false };
        if depth == self.len {
            occluder.spread = f32x8::splat(start.x.simd, f32::INFINITY);
            self.len += 1;
        }
        occluder.start = start.or(lanes, occluder.start);
        occluder.end = end.or(lanes, occluder.end);
        occluder.spread = lanes.select(start.cross(end), occluder.spread);
        true
    }

    /// The lanes in which `offset` is not behind a wall.
    #[inline(always)]
    pub(super) fn in_sight(&self, offset: Vectors<S>) -> mask32x8<S> {
        let mut in_sight = mask32x8::splat(offset.x.simd, true);
        for &Occluder { start, end, spread } in &self.occluders[..self.len] {
            // A point is hidden if it is between the rays to the wall's ends, and beyond the wall.
            let past_start = start.cross(offset);
            let before_end = offset.cross(end);
            in_sight &=
                past_start.min(before_end).simd_lt(0.0) | (past_start + before_end).simd_lt(spread);
        }
        in_sight
    }
}
