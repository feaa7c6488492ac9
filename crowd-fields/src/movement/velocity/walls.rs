//! The walls that are near any of eight people.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::constants::{WALL_DRIFT, WALL_GAP, WALL_LOOK_AHEAD, WALL_TIME, WAYS};
use super::kernel::People;
use crate::movement::fused::Fused;
use crate::movement::lanes::Vectors;

/// The most walls near a pack. With more, the pack takes the plain step.
const CAPACITY: usize = 48;

pub(super) struct Walls<S: Simd> {
    /// The unit vector from each wall and the gap to it. In a lane that it is not near, zero and 1.
    near: [(Vectors<S>, f32x8<S>); CAPACITY],
    len: usize,
    /// Each body's radius, less what impatience has squeezed it by.
    radius: f32x8<S>,
}

impl<S: Simd> Walls<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let none = Vectors::splat(simd, [0.0; 2]);
        Self { near: [(none, none.x); CAPACITY], len: 0, radius: none.x }
    }

    /// Empties the list for another pack.
    #[inline(always)]
    pub(super) fn start(&mut self, people: &People<'_, S>) {
        self.len = 0;
        self.radius = people.radius * (1.0 - people.impatience * people.constants.squeeze);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, offset: Vectors<S>, lanes: mask32x8<S>) {
        let distance = offset.dot(offset).sqrt().max(1e-12);
        let zero = f32x8::splat(offset.x.simd, 0.0);
        let lanes = lanes & (distance - self.radius).simd_le(WALL_GAP);
        self.near[self.len % CAPACITY] = (
            offset.times(lanes.select(1.0 / distance, zero)),
            lanes.select(distance - self.radius, zero + 1.0),
        );
        self.len += usize::from(lanes.any_true());
    }

    #[inline(always)]
    pub(super) fn overflowed(&self) -> bool {
        self.len >= CAPACITY
    }

    #[inline(always)]
    fn all(&self) -> &[(Vectors<S>, f32x8<S>)] {
        &self.near[..self.len.min(CAPACITY)]
    }

    /// How clear of walls each of the ways is, up to 1, to the right and to the left.
    #[inline(always)]
    pub(super) fn clearances(&self, people: &People<'_, S>) -> [[f32x8<S>; 2]; WAYS.len()] {
        let mut clearances = [[f32x8::splat(self.radius.simd, 1.0); 2]; WAYS.len()];
        for &(normal, gap) in self.all() {
            let from = people.in_frame(normal).times(2.0);
            let base = gap.max(0.0).fused(2.0 / WALL_LOOK_AHEAD, 1.0 - from.x.min(0.0));
            for ([right, left], way) in clearances.iter_mut().zip(WAYS) {
                let middle = from.x.fused(way.x, base);
                *right = right.min(from.y.fused(-way.y, middle));
                *left = left.min(from.y.fused(way.y, middle));
            }
        }
        clearances
    }

    /// Makes `velocity` drift from the walls, and never enter one.
    #[inline(always)]
    pub(super) fn along(
        &self,
        people: &People<'_, S>,
        mut velocity: Vectors<S>,
        speed: f32x8<S>,
    ) -> Vectors<S> {
        let margin = (1.0 - people.impatience) * people.constants.wall_margin;
        for &(normal, gap) in self.all() {
            velocity = velocity.plus(
                people.heading.left(),
                people.heading.cross(normal) * (margin - gap).max(0.0) * speed * WALL_DRIFT,
            );
        }
        for &(normal, gap) in self.all() {
            velocity =
                velocity.plus(normal, (-velocity.dot(normal) - gap * (1.0 / WALL_TIME)).max(0.0));
        }
        velocity
    }
}
