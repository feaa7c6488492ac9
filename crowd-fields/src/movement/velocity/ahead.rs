//! What eight people see ahead, and the way that each chooses.

use crowd_core::Agents;
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::constants::*;
use super::kernel::People;
use super::others::Other;
use super::seen::Seen;
use super::walls::Walls;
use crate::movement::fused::Fused;
use crate::movement::lanes::Vectors;

/// The ways that one other is in.
#[derive(Clone, Copy)]
pub(super) struct Block<S: Simd> {
    foreseen: Vectors<S>,
    urgency: f32x8<S>,
    /// How fast that falls with the square of the distance by which a way misses it.
    steepness: f32x8<S>,
}

impl<S: Simd> Block<S> {
    #[inline(always)]
    pub(super) fn none(simd: S) -> Self {
        let foreseen = Vectors::splat(simd, [0.0; 2]);
        Self { foreseen, urgency: foreseen.x, steepness: foreseen.x }
    }
}

pub(super) struct Outlook<S: Simd> {
    per_speed: f32x8<S>,
    straight: f32x8<S>,
    /// For each of the ways: its freedom to the right, and to the left.
    freedoms: [[f32x8<S>; 2]; WAYS.len()],
    oncoming: f32x8<S>,
    slower: f32x8<S>,
    opposition: f32x8<S>,
    heads: f32x8<S>,
    flow: f32x8<S>,
}

impl<S: Simd> Outlook<S> {
    #[inline(always)]
    pub(super) fn new(people: &People<'_, S>) -> Self {
        let (zero, one) =
            (f32x8::splat(people.speed.simd, 0.0), f32x8::splat(people.speed.simd, 1.0));
        let per_speed = 1.0 / people.speed.max(LEAST_SPEED);
        Self {
            per_speed,
            straight: one,
            freedoms: [[one; 2]; WAYS.len()],
            oncoming: zero,
            slower: zero,
            opposition: zero,
            heads: zero,
            flow: zero,
        }
    }

    /// Counts another, and returns what it blocks.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        people: &People<'_, S>,
        agents: &Agents,
        &Other { offset, distance, row }: &Other<S, impl Seen>,
    ) -> Block<S> {
        let simd = distance.simd;
        let (offset, velocity) =
            (people.in_frame(offset), people.in_frame(row.velocity(simd, agents)));
        let agreement = people.heading.dot(row.heading(simd, agents).0);
        let (alike, contact) = (agreement.max(0.0), people.radius + row.load(simd, agents.radii()));
        let opposed = alike - agreement;

        let (closing, gap) = ((people.speed - velocity.x).max(0.0), (distance - contact).max(0.0));
        let mut foreseen = offset.plus(velocity, (gap / (closing + 0.01)).min(FORESIGHT));
        foreseen.y += opposed.fused(people.constants.keep_right, TIE);
        let nearness = offset
            .x
            .simd_gt(0.0)
            .select(gap.fused(-1.0 / HORIZON, 1.0).max(0.0), f32x8::splat(simd, 0.0));
        let weight = alike.fused(WEIGHTS.0 - 1.0, opposed.fused(WEIGHTS.1 - 1.0, 1.0));
        let lag = (closing * self.per_speed).min(1.0);
        let urgency = (lag * nearness * weight).min(1.0);
        let aside = nearness * foreseen.y.min(SHYING.2).max(-SHYING.2);
        self.oncoming = opposed.fused(aside, self.oncoming);
        self.slower = (alike * lag).fused(aside, self.slower);
        self.opposition = opposed.fused(nearness, self.opposition);

        let across = (offset.y * offset.y).fused(-1.0 / (STRIP.0 * STRIP.0), 1.0).max(0.0);
        let along =
            offset.x.min(STRIP.1).max(0.0) * distance.fused(-2.0 / VIEW, 2.0).min(1.0).max(0.0);
        let share = alike * across * along;
        (self.heads, self.flow) = (self.heads + share, share.fused(velocity.x, self.flow));
        Block {
            foreseen,
            urgency,
            steepness: urgency * ((2.0 / (BERTH * BERTH)) / (contact * contact)),
        }
    }

    #[inline(always)]
    pub(super) fn block(&mut self, &Block { foreseen, urgency, steepness }: &Block<S>) {
        let squared = foreseen.dot(foreseen);
        let (base, towards) =
            (steepness.fused(squared, 1.0 - urgency), foreseen.times(steepness * squared.sqrt()));
        self.straight = self.straight.min(base - towards.x);
        for ([right, left], way) in self.freedoms.iter_mut().zip(WAYS) {
            let middle = towards.x.fused(-way.x, base);
            *right = right.min(towards.y.fused(way.y, middle));
            *left = left.min(towards.y.fused(-way.y, middle));
        }
    }

    /// The limit on speed from the density.
    #[inline(always)]
    pub(super) fn speed(&self, people: &People<'_, S>) -> f32x8<S> {
        let density = self.heads * (1.0 / (STRIP.1 * STRIP_AREA));
        let limit =
            (people.constants.crowd_speed / density.fused(density, 0.01)).max(LEAST_CROWD_SPEED);
        (self.flow / (self.heads + 1e-6 * STRIP.1) - limit).max(0.0).fused(KEEPING_UP, limit)
    }

    /// The sine of its angle from the heading.
    #[inline(always)]
    pub(super) fn best_way(
        &self,
        people: &People<'_, S>,
        walls: &Walls<S>,
        whim: f32x8<S>,
    ) -> f32x8<S> {
        let shying = (self.slower.fused(
            (1.0 - (self.opposition * FLOCKING.0).min(FLOCKING.1)) * SPREADING,
            self.oncoming,
        ) * (SHYING.0 / SHYING.2))
            .min(SHYING.1)
            .max(-SHYING.1);
        let (lean, clearances) = (whim + people.veer * RESOLVE - shying, walls.clearances(people));
        let (mut best, mut sine) =
            (self.straight.max(0.0) + LEAST_FREEDOM, f32x8::splat(lean.simd, 0.0));
        let turning = (people.progress * self.per_speed)
            .min(1.0)
            .max(0.0)
            .fused(TURNING.1 - TURNING.0, TURNING.0);
        for (index, way) in WAYS.into_iter().enumerate() {
            for (side, leftward) in [-way.y, way.y].into_iter().enumerate() {
                let free = (self.freedoms[index][side].max(0.0) + LEAST_FREEDOM)
                    * clearances[index][side].max(0.0);
                let worth = free * turning.fused(way.x - 1.0, 1.0) * lean.fused(leftward, 1.0);
                sine = worth.simd_gt(best).select(f32x8::splat(lean.simd, leftward), sine);
                best = best.max(worth);
            }
        }
        sine
    }
}
