//! What eight people see ahead, and the way that each chooses.

use crowd_core::Agents;
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::constants::*;
use super::kernel::People;
use super::neighbour_row::NeighbourRow;
use super::others::Other;
use super::walls::Walls;
use crate::movement::fused::Fused;
use crate::movement::lanes::Vectors;

/// How one neighbour blocks the ways of each lane's person.
#[derive(Clone, Copy)]
pub(super) struct Obstruction<S: Simd> {
    /// Where the neighbour will be when the two meet, in the person's frame.
    predicted: Vectors<S>,
    /// How much the neighbour blocks a way that leads straight at it, from 0 to 1.
    urgency: f32x8<S>,
    /// How fast the urgency falls with the square of the distance by which a way misses the
    /// neighbour.
    steepness: f32x8<S>,
}

impl<S: Simd> Obstruction<S> {
    #[inline(always)]
    pub(super) fn none(simd: S) -> Self {
        let predicted = Vectors::splat(simd, [0.0; 2]);
        Self { predicted, urgency: predicted.x, steepness: predicted.x }
    }
}

/// The sums over the neighbours ahead. Some lack a constant factor, which is applied when they are
/// read.
pub(super) struct Outlook<S: Simd> {
    per_speed: f32x8<S>,
    straight: f32x8<S>,
    /// The freedom of each of the ways, to the right and to the left.
    freedoms: [[f32x8<S>; 2]; WAYS.len()],
    oncoming: f32x8<S>,
    slower: f32x8<S>,
    opposition: f32x8<S>,
    weighted_count: f32x8<S>,
    flow: f32x8<S>,
}

impl<S: Simd> Outlook<S> {
    #[inline(always)]
    pub(super) fn new(people: &People<'_, S>) -> Self {
        let zero = f32x8::splat(people.speed.simd, 0.0);
        let one = f32x8::splat(people.speed.simd, 1.0);
        let per_speed = 1.0 / people.speed.max(LEAST_SPEED);
        Self {
            per_speed,
            straight: one,
            freedoms: [[one; 2]; WAYS.len()],
            oncoming: zero,
            slower: zero,
            opposition: zero,
            weighted_count: zero,
            flow: zero,
        }
    }

    /// Adds a neighbour to the sums, and returns what it blocks.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        people: &People<'_, S>,
        agents: &Agents,
        &Other { offset, distance, row }: &Other<S, impl NeighbourRow>,
    ) -> Obstruction<S> {
        let simd = distance.simd;
        let offset = people.in_frame(offset);
        let velocity = people.in_frame(row.velocity(simd, agents));
        let agreement = people.heading.dot(row.heading(simd, agents).0);
        let alignment = agreement.max(0.0);
        let contact = people.radius + row.load(simd, agents.radii());
        let opposed = alignment - agreement;

        let closing = (people.speed - velocity.x).max(0.0);
        let gap = (distance - contact).max(0.0);
        let mut predicted = offset.plus(velocity, (gap / (closing + 0.01)).min(ANTICIPATION_TIME));
        predicted.y += opposed.fused(people.constants.keep_right, TIE_BREAK_OFFSET);
        let nearness = offset
            .x
            .simd_gt(0.0)
            .select(gap.fused(-1.0 / AVOIDANCE_GAP, 1.0).max(0.0), f32x8::splat(simd, 0.0));
        let weight =
            alignment.fused(ALIGNED_WEIGHT - 1.0, opposed.fused(ONCOMING_WEIGHT - 1.0, 1.0));
        let lag = (closing * self.per_speed).min(1.0);
        let urgency = (lag * nearness * weight).min(1.0);
        let aside = nearness * predicted.y.min(EVASION_OFFSET).max(-EVASION_OFFSET);
        self.oncoming = opposed.fused(aside, self.oncoming);
        self.slower = (alignment * lag).fused(aside, self.slower);
        self.opposition = opposed.fused(nearness, self.opposition);

        let across =
            (offset.y * offset.y).fused(-1.0 / (STRIP_HALF_WIDTH * STRIP_HALF_WIDTH), 1.0).max(0.0);
        let along = offset.x.min(STRIP_FADE_DEPTH).max(0.0)
            * distance.fused(-2.0 / VIEW_DISTANCE, 2.0).min(1.0).max(0.0);
        let share = alignment * across * along;
        self.weighted_count += share;
        self.flow = share.fused(velocity.x, self.flow);
        Obstruction {
            predicted,
            urgency,
            steepness: urgency * ((2.0 / (BLOCKED_WIDTH * BLOCKED_WIDTH)) / (contact * contact)),
        }
    }

    /// Lowers the freedom of the ways that an obstruction blocks.
    #[inline(always)]
    pub(super) fn block(
        &mut self,
        &Obstruction { predicted, urgency, steepness }: &Obstruction<S>,
    ) {
        let squared = predicted.dot(predicted);
        let base = steepness.fused(squared, 1.0 - urgency);
        let towards = predicted.times(steepness * squared.sqrt());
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
        let density = self.weighted_count * (1.0 / (STRIP_FADE_DEPTH * STRIP_AREA));
        let limit =
            (people.constants.crowd_speed / density.fused(density, 0.01)).max(LEAST_CROWD_SPEED);
        (self.flow / (self.weighted_count + 1e-6 * STRIP_FADE_DEPTH) - limit)
            .max(0.0)
            .fused(SPEED_MATCHING, limit)
    }

    /// The sine of the angle from the heading to the way with the best score.
    #[inline(always)]
    pub(super) fn best_way(
        &self,
        people: &People<'_, S>,
        walls: &Walls<S>,
        random_bias: f32x8<S>,
    ) -> f32x8<S> {
        let evasion = (self.slower.fused(
            (1.0 - (self.opposition * LANE_KEEPING_GAIN).min(LANE_KEEPING_LIMIT))
                * OVERTAKING_SHARE,
            self.oncoming,
        ) * (EVASION_GAIN / EVASION_OFFSET))
            .min(EVASION_LIMIT)
            .max(-EVASION_LIMIT);
        let lean = random_bias + people.veer * SIDE_PERSISTENCE - evasion;
        let clearances = walls.clearances(people);
        let mut best = self.straight.max(0.0) + LEAST_FREEDOM;
        let mut sine = f32x8::splat(lean.simd, 0.0);
        let turning = (people.progress * self.per_speed)
            .min(1.0)
            .max(0.0)
            .fused(TURN_COST_AT_SPEED - TURN_COST_AT_REST, TURN_COST_AT_REST);
        for (index, way) in WAYS.into_iter().enumerate() {
            for (side, leftward) in [-way.y, way.y].into_iter().enumerate() {
                let free = (self.freedoms[index][side].max(0.0) + LEAST_FREEDOM)
                    * clearances[index][side].max(0.0);
                let score = free * turning.fused(way.x - 1.0, 1.0) * lean.fused(leftward, 1.0);
                sine = score.simd_gt(best).select(f32x8::splat(lean.simd, leftward), sine);
                best = best.max(score);
            }
        }
        sine
    }
}
