//! The neighbours of eight people, and short lists of those who matter for each purpose.

use crowd_core::Agents;
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::kernel::People;
use crate::movement::lanes::{Pack, Vectors};
use crate::movement::parting::SAME_POINT;
use crate::movement::shadows::Shadows;

/// The most neighbours of a pack. A denser one takes the plain step.
pub(super) const CAPACITY: usize = 256;
/// The distance that stands for somebody who is not felt, in metres.
const UNFELT: f32 = 100.0;

/// One row, as each lane's person sees it.
#[derive(Clone, Copy)]
pub(super) struct Other<S: Simd> {
    pub(super) offset: Vectors<S>,
    /// Squared, until it is measured.
    pub(super) distance: f32x8<S>,
    pub(super) row: usize,
}

/// Scratch space for a pack's neighbours.
pub(super) struct Others<S: Simd> {
    pub(super) all: [Other<S>; CAPACITY],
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

impl<S: Simd> Others<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let offset = Vectors::splat(simd, [0.0; 2]);
        Self {
            all: [Other { offset, distance: offset.x, row: 0 }; CAPACITY],
            ahead: Picked::NONE,
            near: Picked::NONE,
            touching: Picked::NONE,
        }
    }

    /// Keeps the rows within `reach` of any lane, and returns how many they are.
    #[inline(always)]
    pub(super) fn find(&mut self, agents: &Agents, pack: &Pack<S>, reach: f32) -> usize {
        let mut len = 0;
        for rows in pack.windows.clone() {
            for ((&x, &y), row) in
                agents.x()[rows.clone()].iter().zip(&agents.y()[rows.clone()]).zip(rows)
            {
                let offset = Vectors::splat(pack.position.x.simd, [x, y]).minus(pack.position);
                let distance = offset.dot(offset);
                self.all[len % CAPACITY] = Other { offset, distance, row };
                len += usize::from(distance.simd_le(reach * reach).any_true());
            }
        }
        len
    }

    /// Measures the first `len` and sorts them out. Returns the lanes whose point another shares.
    #[inline(always)]
    pub(super) fn measure(
        &mut self,
        len: usize,
        people: &People<'_, S>,
        shadows: &Shadows<S>,
        reach: f32,
        [near, touching]: [f32x8<S>; 2],
    ) -> u8 {
        let (zero, unfelt) = (f32x8::splat(near.simd, 0.0), f32x8::splat(near.simd, UNFELT));
        let (mut at_same_point, mut lens) = (zero, [0; 3]);
        for (index, Other { offset, distance, .. }) in self.all[..len].iter_mut().enumerate() {
            let is_apart = distance.simd_ge(SAME_POINT * SAME_POINT);
            let is_felt = is_apart & distance.simd_le(reach * reach) & shadows.in_sight(*offset);
            at_same_point += is_apart.select(zero, zero + 1.0);
            *distance = is_felt.select(distance.sqrt(), unfelt);
            let picks = [
                is_felt & people.heading.dot(*offset).simd_gt(0.0),
                distance.simd_le(near),
                distance.simd_le(touching),
            ];
            for ((list, len), lanes) in [&mut self.ahead, &mut self.near, &mut self.touching]
                .into_iter()
                .zip(&mut lens)
                .zip(picks)
            {
                list.indices[*len % CAPACITY] = index as u8;
                *len += usize::from(lanes.any_true());
            }
        }
        [self.ahead.len, self.near.len, self.touching.len] = lens;
        at_same_point.simd_gt(1.0).to_bitmask() as u8
    }
}
