//! The forces from walls, for eight people at a time.

use std::f32::consts::LOG2_E;

use crowd_core::{Local, Plan, Wall};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::kernel::{Bodies, Loads};
use super::pairs::growth;
use super::{SocialForce, WALL_SWAY};
use crate::movement::lanes::{Vectors, lanes_of};
use crate::movement::shadows::Shadows;

/// The sums of the walls' forces on a pack's people. All but the first lack their constant factor.
pub(super) struct WallForces<S: Simd> {
    repulsion: Vectors<S>,
    body: Vectors<S>,
    sliding: Vectors<S>,
    contact: f32x8<S>,
}

impl<S: Simd> WallForces<S> {
    #[inline(always)]
    pub(super) fn new(collision: Vectors<S>) -> Self {
        let none = Vectors::splat(collision.x.simd, [0.0; 2]);
        Self { repulsion: collision, body: none, sliding: none, contact: none.x }
    }

    /// Adds the walls round the people in `lanes`, and casts their shadows as far as `reach`.
    /// Returns the lanes for which that is too far, or the walls too many.
    #[inline(always)]
    pub(super) fn add_all(
        &mut self,
        model: &SocialForce,
        plan: &Plan,
        bodies: &Bodies<S>,
        mut lanes: u8,
        reach: f32,
        shadows: &mut Shadows<S>,
    ) -> u8 {
        let (Vectors { x, y }, simd) = (bodies.position, self.contact.simd);
        let mut failed = 0;
        while let Some(lane) = lanes_of(lanes).next() {
            let Some((near, walls)) = plan.walls_around(Local::new(x[lane], y[lane]), reach) else {
                return lanes;
            };
            let inside = x.simd_ge(near.min.x)
                & x.simd_le(near.max.x)
                & y.simd_ge(near.min.y)
                & y.simd_le(near.max.y);
            let served = inside.to_bitmask() as u8 & lanes | 1 << lane;
            let (mask, mut depth) = (mask32x8::from_bitmask(simd, served.into()), 0);
            for wall in walls {
                let seen = Seen::new(wall, bodies.position);
                let near = mask & seen.offset.dot(seen.offset).simd_le(reach * reach);
                if !near.any_true() {
                    continue;
                }
                let in_front = near & seen.side.simd_gt(0.0);
                if in_front.any_true() {
                    let fits = shadows.put(
                        depth,
                        in_front,
                        seen.from_start.times(-1.0),
                        seen.from_end.times(-1.0),
                    );
                    failed |= served * u8::from(!fits);
                    depth += 1;
                }
                let facing = near & seen.facing(wall);
                if facing.any_true() {
                    self.add(model, bodies, seen.offset, facing);
                }
            }
            lanes &= !served;
        }
        failed
    }

    #[inline(always)]
    fn add(
        &mut self,
        model: &SocialForce,
        bodies: &Bodies<S>,
        offset: Vectors<S>,
        lanes: mask32x8<S>,
    ) {
        let (constants, zero) = (&model.parameters, f32x8::splat(self.contact.simd, 0.0));
        let distance = offset.dot(offset).sqrt().max(1e-12);
        let (normal, overlap) =
            (offset.times(lanes.select(1.0 / distance, zero)), bodies.radius - distance);
        let contact = lanes.select(overlap.max(0.0), zero);
        self.repulsion = self.repulsion.plus(
            normal,
            growth(overlap, LOG2_E / constants.repulsion_range) * constants.repulsion,
        );
        self.body = self.body.plus(normal, contact);
        self.sliding = self.sliding.plus(normal.left(), contact * normal.cross(bodies.velocity));
        self.contact += contact;
    }

    /// `loads` must hold the forces from people.
    #[inline(always)]
    pub(super) fn add_to(&self, loads: &mut Loads<S>, model: &SocialForce, bodies: &Bodies<S>) {
        let (constants, mut repulsion) = (&model.parameters, self.repulsion);
        if !constants.walls_hold_back {
            let sway = bodies.speed * (WALL_SWAY * constants.mass / constants.relaxation_time);
            repulsion = repulsion.plus(bodies.heading, -repulsion.dot(bodies.heading).min(0.0));
            repulsion = repulsion.capped(sway + loads.push.dot(loads.push).sqrt());
        }
        loads.push = loads.push.plus(repulsion, 1.0).plus(self.body, constants.stiffness);
        loads.drag = loads.drag.plus(self.sliding, -constants.friction);
        loads.grip += self.contact * constants.friction;
    }
}

/// One wall, as each lane's person sees it.
struct Seen<S: Simd> {
    span: Vectors<S>,
    from_start: Vectors<S>,
    from_end: Vectors<S>,
    /// Positive in front of the wall.
    side: f32x8<S>,
    along: f32x8<S>,
    /// The shortest vector from the wall.
    offset: Vectors<S>,
}

impl<S: Simd> Seen<S> {
    #[inline(always)]
    fn new(wall: &Wall, position: Vectors<S>) -> Self {
        let (segment, simd) = (wall.segment(), position.x.simd);
        let (start, end) = (Vectors::splat(simd, segment.start), Vectors::splat(simd, segment.end));
        let (span, from_start, from_end) =
            (end.minus(start), position.minus(start), position.minus(end));
        let (side, along, squared) = (span.cross(from_start), from_start.dot(span), span.dot(span));
        let across = span.left().times(side / squared);
        let offset = from_start.or(along.simd_le(0.0), across.or(along.simd_lt(squared), from_end));
        Self { span, from_start, from_end, side, along, offset }
    }

    /// As [`Wall::facing`].
    #[inline(always)]
    fn facing(&self, wall: &Wall) -> mask32x8<S> {
        let before = Vectors::splat(self.side.simd, wall.jutting_from());
        let in_front = self.side.simd_gt(0.0);
        let at_corner = before.dot(before).simd_gt(0.0)
            & self.from_start.dot(before).simd_ge(0.0)
            & (in_front | before.cross(self.from_start).simd_gt(0.0));
        self.along
            .simd_le(0.0)
            .select(at_corner, in_front & self.from_end.dot(self.span).simd_lt(0.0))
    }
}
