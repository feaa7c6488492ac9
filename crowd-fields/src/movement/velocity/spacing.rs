//! How near neighbours slow and push eight people.

use crowd_core::Agents;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::constants::*;
use super::kernel::People;
use super::neighbour_row::NeighbourRow;
use super::others::Other;
use crate::movement::fused::Fused;
use crate::movement::giving_way::NOTICE_GAP;
use crate::movement::lanes::Vectors;
use crate::movement::rigid::RIGID_RADIUS;

/// How each lane's person relates to one neighbour.
struct Relation<S: Simd> {
    /// The neighbour's heading.
    heading: Vectors<S>,
    is_opposing: mask32x8<S>,
    is_aligned: mask32x8<S>,
    leads: mask32x8<S>,
    radii: f32x8<S>,
    /// The sum of radii, less what the person is willing to squeeze.
    contact: f32x8<S>,
}

/// The lanes in which it may matter that the person or the other is rigid. They take the plain step.
#[inline(always)]
pub(super) fn rigid_encounters<S: Simd>(
    people: &People<'_, S>,
    agents: &Agents,
    &Other { distance, row, .. }: &Other<S, impl NeighbourRow>,
) -> u8 {
    let (_, stands) = row.heading(distance.simd, agents);
    let radius = row.load(distance.simd, agents.radii());
    let is_rigid = people.radius.simd_ge(RIGID_RADIUS);
    let is_barred = people.walks & radius.simd_ge(RIGID_RADIUS) & (stands | !is_rigid);
    let resists = !people.walks & is_rigid & !stands;
    let is_near = distance.simd_le(people.radius + radius + HELD_UP_GAP);
    ((is_barred | resists) & is_near).to_bitmask() as u8
}

/// The lanes in which the person may have to give way to the other. They take the plain step.
#[inline(always)]
pub(super) fn may_give_way<S: Simd>(
    people: &People<'_, S>,
    agents: &Agents,
    &Other { distance, row, .. }: &Other<S, impl NeighbourRow>,
) -> u8 {
    let (heading, _) = row.heading(distance.simd, agents);
    let radius = row.load(distance.simd, agents.radii());
    let comes_near = people.heading.dot(heading).simd_lt(0.0)
        & distance.simd_le(people.radius + radius + NOTICE_GAP);
    let is_rigid = radius.simd_ge(RIGID_RADIUS).to_bitmask() as u8;
    comes_near.to_bitmask() as u8 & (is_rigid | row.is_backing(agents))
}

/// The limit on speed and the sum of the pushes, over the neighbours so far.
pub(super) struct Spacing<S: Simd> {
    way: Vectors<S>,
    /// The share of the sum of radii that is kept from an opposing neighbour.
    kept: f32x8<S>,
    pub(super) speed: f32x8<S>,
    /// The least gap to an opposing neighbour, with neither squeezed.
    gap_to_opposing: f32x8<S>,
    /// The sum of the pushes from overlaps. Like the drift, it lacks its constant factor.
    parting: Vectors<S>,
    lateral_drift: f32x8<S>,
}

impl<S: Simd> Spacing<S> {
    #[inline(always)]
    pub(super) fn new(people: &People<'_, S>, way: Vectors<S>, limit: f32x8<S>) -> Self {
        let none = Vectors::splat(limit.simd, [0.0; 2]);
        let kept = 1.0 - people.impatience * people.constants.squeeze;
        Self {
            way,
            kept,
            speed: people.speed.min(limit),
            gap_to_opposing: none.x + HELD_UP_GAP,
            parting: none,
            lateral_drift: none.x,
        }
    }

    #[inline(always)]
    fn relation(
        &self,
        people: &People<'_, S>,
        agents: &Agents,
        &Other { offset, row, .. }: &Other<S, impl NeighbourRow>,
    ) -> Relation<S> {
        let simd = offset.x.simd;
        let all = |value: f32| f32x8::splat(offset.x.simd, value);
        let (heading, stands) = row.heading(simd, agents);
        let is_opposed = people.last_heading.dot(heading).simd_lt(ONCOMING_COSINE) | stands;
        let is_aligned = people.walks & !is_opposed;
        let both =
            Vectors { x: people.last_heading.x + heading.x, y: people.last_heading.y + heading.y };
        let tolerated =
            stands.select(all(1.0), all(1.0 - STANDING_SQUEEZE_SHARE * people.constants.squeeze));
        let radii = people.radius + row.load(simd, agents.radii());
        Relation {
            heading,
            is_opposing: people.walks & is_opposed,
            is_aligned,
            leads: is_aligned & offset.dot(both).simd_lt(0.0),
            radii,
            contact: radii * people.walks.select(is_opposed.select(self.kept, all(1.0)), tolerated),
        }
    }

    /// Takes in the limit that another sets on the speed.
    #[inline(always)]
    pub(super) fn keep_behind(
        &mut self,
        people: &People<'_, S>,
        agents: &Agents,
        other: &Other<S, impl NeighbourRow>,
    ) {
        let &Other { offset, distance, row } = other;
        let constants = people.constants;
        let Relation { is_opposing, leads, contact, .. } = self.relation(people, agents, other);
        let all = |value: f32| f32x8::splat(distance.simd, value);
        let gap = distance - contact;
        let per_time =
            is_opposing.select(all(1.0 / OPPOSING_TIME_GAP), all(1.0 / constants.time_gap));
        let passing_speed =
            is_opposing.select(all(OPPOSING_PASSING_SPEED), all(constants.passing_speed));
        let in_line = (gap * per_time)
            .max(gap.min(0.0).fused(constants.creep / CREEP_DEPTH, constants.creep));
        let share = self.way.cross(offset) / contact;
        let velocity = row.velocity(distance.simd, agents);
        let stagger = share * share;
        let drawn = velocity.dot(self.way).max(0.0) * constants.staggering;
        let limit = stagger.fused(
            passing_speed.fused(stagger, drawn),
            in_line + leads.select(all(RIGHT_OF_WAY_SPEED), all(0.0)),
        );
        self.speed =
            self.way.dot(offset).simd_gt(0.0).select(self.speed.min(limit.max(0.0)), self.speed);
    }

    /// Takes in another's push.
    #[inline(always)]
    pub(super) fn give_way(
        &mut self,
        people: &People<'_, S>,
        agents: &Agents,
        other: &Other<S, impl NeighbourRow>,
    ) {
        let &Other { offset, distance, .. } = other;
        let all = |value: f32| f32x8::splat(other.distance.simd, value);
        let Relation { heading, is_opposing, is_aligned, leads, radii, contact } =
            self.relation(people, agents, other);
        let gap = distance - contact;
        let per_metre = 1.0 / distance;
        self.gap_to_opposing =
            is_opposing.select(self.gap_to_opposing.min(distance - radii), self.gap_to_opposing);
        let squeezed =
            is_opposing.select((distance - radii).min(0.0) * SQUEEZE_PARTING_SHARE, all(0.0));
        let given = offset.plus(
            heading,
            people.walks.select(all(0.0), offset.dot(heading) * -STANDING_RESISTANCE),
        );
        self.parting = self.parting.plus(
            given,
            gap.min(0.0).fused(leads.select(all(LEADER_PARTING_SHARE), all(1.0)), squeezed)
                * per_metre,
        );
        let lateral_drift =
            is_aligned.select((LATERAL_DRIFT_GAP - gap).min(LATERAL_DRIFT_GAP).max(0.0), all(0.0));
        self.lateral_drift =
            (lateral_drift * self.way.cross(offset)).fused(per_metre, self.lateral_drift);
    }

    #[inline(always)]
    pub(super) fn velocity(&self) -> Vectors<S> {
        self.way
            .times(self.speed)
            .plus(self.parting, PARTING_RATE)
            .plus(self.way.left(), self.lateral_drift * (-LATERAL_DRIFT_SPEED / LATERAL_DRIFT_GAP))
    }

    #[inline(always)]
    pub(super) fn is_pushed(&self) -> mask32x8<S> {
        self.parting.dot(self.parting).simd_gt(0.0)
    }

    #[inline(always)]
    pub(super) fn is_held_up(&self, people: &People<'_, S>) -> mask32x8<S> {
        people.walks
            & (self.gap_to_opposing.simd_lt(HELD_UP_GAP)
                | self.speed.simd_gt(people.speed * UNHINDERED_SPEED_SHARE))
            & people.progress.simd_lt(people.speed * HELD_UP_SPEED_SHARE)
    }
}
