//! The neighbours of eight people, and short lists of those who matter for each purpose.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::kernel::People;
use super::neighbour_row::NeighbourRow;
use crate::movement::lanes::Vectors;
use crate::movement::occluders::WallOccluders;
use crate::movement::parting::SAME_POINT;

/// The most neighbours of a pack. A denser one takes the plain step.
pub(super) const CAPACITY: usize = 256;
/// The distance that stands for somebody who is not felt, in metres.
const OUT_OF_REACH: f32 = 100.0;

/// A neighbour of each lane's person.
#[derive(Clone, Copy)]
pub(super) struct Other<S: Simd, R> {
    pub(super) offset: Vectors<S>,
    /// The distance. It holds the square until [`Others::measure`] has run.
    pub(super) distance: f32x8<S>,
    pub(super) row: R,
}

/// Scratch space for a pack's neighbours.
pub(super) struct Others<S: Simd, R> {
    pub(super) all: [Other<S, R>; CAPACITY],
    /// The neighbours who are ahead of somebody.
    pub(super) ahead: IndexList,
    /// The neighbours who are near enough to slow somebody.
    pub(super) near: IndexList,
    /// The neighbours who nearly touch somebody.
    pub(super) touching: IndexList,
}

/// Indices that are gathered without a branch.
pub(super) struct IndexList {
    indices: [u8; CAPACITY],
    len: usize,
}

impl IndexList {
    const NONE: Self = Self { indices: [0; CAPACITY], len: 0 };

    #[inline(always)]
    pub(super) fn all(&self) -> &[u8] {
        &self.indices[..self.len]
    }
}

impl<S: Simd, R: NeighbourRow> Others<S, R> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let offset = Vectors::splat(simd, [0.0; 2]);
        Self {
            all: [Other { offset, distance: offset.x, row: R::default() }; CAPACITY],
            ahead: IndexList::NONE,
            near: IndexList::NONE,
            touching: IndexList::NONE,
        }
    }

    /// Makes an entry stand for nobody, in every lane.
    #[inline(always)]
    pub(super) fn clear(&mut self, index: usize) {
        let other = &mut self.all[index];
        other.offset = Vectors::splat(other.distance.simd, [OUT_OF_REACH; 2]);
        other.row = R::default();
    }

    /// Measures the distances of the first `len` neighbours, and lists those who are ahead or
    /// touching. Returns the lanes whose point another shares.
    #[inline(always)]
    pub(super) fn measure(
        &mut self,
        len: usize,
        people: &People<'_, S>,
        occluders: &WallOccluders<S>,
        reach: f32,
        touching: f32x8<S>,
    ) -> u8 {
        let zero = f32x8::splat(touching.simd, 0.0);
        let out_of_reach = f32x8::splat(touching.simd, OUT_OF_REACH);
        let mut at_same_point = zero;
        let mut lens = [0; 2];
        for (index, Other { offset, distance, .. }) in self.all[..len].iter_mut().enumerate() {
            let is_apart = distance.simd_ge(SAME_POINT * SAME_POINT);
            let is_felt = is_apart & distance.simd_le(reach * reach) & occluders.in_sight(*offset);
            at_same_point += is_apart.select(zero, zero + 1.0);
            *distance = is_felt.select(distance.sqrt(), out_of_reach);
            let picks =
                [is_felt & people.heading.dot(*offset).simd_gt(0.0), distance.simd_le(touching)];
            for ((list, len), lanes) in
                [&mut self.ahead, &mut self.touching].into_iter().zip(&mut lens).zip(picks)
            {
                list.indices[*len % CAPACITY] = index as u8;
                *len += usize::from(lanes.any_true());
            }
        }
        [self.ahead.len, self.touching.len] = lens;
        // Each person finds itself at its own point.
        at_same_point.simd_gt(1.0).to_bitmask() as u8
    }

    /// Picks those of the first `len` who are within `range` of somebody whose `way` leads towards them.
    #[inline(always)]
    pub(super) fn pick_near(&mut self, len: usize, way: Vectors<S>, range: f32x8<S>) {
        let mut picked = 0;
        for (index, Other { offset, distance, .. }) in self.all[..len].iter().enumerate() {
            let lanes = distance.simd_le(range) & way.dot(*offset).simd_gt(0.0);
            self.near.indices[picked % CAPACITY] = index as u8;
            picked += usize::from(lanes.any_true());
        }
        self.near.len = picked;
    }
}
