//! The neighbours of eight people, and short lists of those who matter for each purpose.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::kernel::People;
use super::seen::Seen;
use crate::movement::lanes::Vectors;
use crate::movement::parting::SAME_POINT;
use crate::movement::shadows::Shadows;

/// The most neighbours of a pack. A denser one takes the plain step.
pub(super) const CAPACITY: usize = 256;
/// The distance that stands for somebody who is not felt, in metres.
const UNFELT: f32 = 100.0;

/// A neighbour of each lane's person.
#[derive(Clone, Copy)]
pub(super) struct Other<S: Simd, R> {
    pub(super) offset: Vectors<S>,
    /// Squared, until it is measured.
    pub(super) distance: f32x8<S>,
    pub(super) row: R,
}

/// Scratch space for a pack's neighbours.
pub(super) struct Others<S: Simd, R> {
    pub(super) all: [Other<S, R>; CAPACITY],
    /// Those who are ahead of somebody, near enough to slow somebody, and nearly touching somebody.
    pub(super) ahead: Picked,
    pub(super) near: Picked,
    pub(super) touching: Picked,
}

/// Indices that are gathered without a branch.
pub(super) struct Picked {
    indices: [u8; CAPACITY],
    len: usize,
}

impl Picked {
    const NONE: Self = Self { indices: [0; CAPACITY], len: 0 };

    #[inline(always)]
    pub(super) fn all(&self) -> &[u8] {
        &self.indices[..self.len]
    }
}

impl<S: Simd, R: Seen> Others<S, R> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let offset = Vectors::splat(simd, [0.0; 2]);
        Self {
            all: [Other { offset, distance: offset.x, row: R::default() }; CAPACITY],
            ahead: Picked::NONE,
            near: Picked::NONE,
            touching: Picked::NONE,
        }
    }

    /// Makes an entry stand for nobody, in every lane.
    #[inline(always)]
    pub(super) fn clear(&mut self, index: usize) {
        let other = &mut self.all[index];
        (other.offset, other.row) =
            (Vectors::splat(other.distance.simd, [UNFELT; 2]), R::default());
    }

    /// Measures the first `len` and sorts them out. Returns the lanes whose point another shares.
    #[inline(always)]
    pub(super) fn measure(
        &mut self,
        len: usize,
        people: &People<'_, S>,
        shadows: &Shadows<S>,
        reach: f32,
        touching: f32x8<S>,
    ) -> u8 {
        let (zero, unfelt) =
            (f32x8::splat(touching.simd, 0.0), f32x8::splat(touching.simd, UNFELT));
        let (mut at_same_point, mut lens) = (zero, [0; 2]);
        for (index, Other { offset, distance, .. }) in self.all[..len].iter_mut().enumerate() {
            let is_apart = distance.simd_ge(SAME_POINT * SAME_POINT);
            let is_felt = is_apart & distance.simd_le(reach * reach) & shadows.in_sight(*offset);
            at_same_point += is_apart.select(zero, zero + 1.0);
            *distance = is_felt.select(distance.sqrt(), unfelt);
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
