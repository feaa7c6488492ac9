//! The forces from walls, for eight people at a time.

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::kernel::{Bodies, Loads};
use super::pairs::growth;
use super::{SocialForce, WALL_PUSH_SHARE};
use crate::movement::lanes::Vectors;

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

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        model: &SocialForce,
        bodies: &Bodies<S>,
        offset: Vectors<S>,
        lanes: mask32x8<S>,
    ) {
        let constants = &model.parameters;
        let zero = f32x8::splat(self.contact.simd, 0.0);
        let distance = offset.dot(offset).sqrt().max(1e-12);
        let normal = offset.times(lanes.select(1.0 / distance, zero));
        let overlap = bodies.radius - distance;
        let contact = lanes.select(overlap.max(0.0), zero);
        self.repulsion = self.repulsion.plus(
            normal,
            growth(overlap, LOG2_E / constants.repulsion_range) * constants.repulsion,
        );
        self.body = self.body.plus(normal, contact);
        self.sliding = self.sliding.plus(normal.left(), contact * normal.cross(bodies.velocity));
        self.contact += contact;
    }

    /// Adds the walls' forces to `loads`, which must already hold the forces from people.
    #[inline(always)]
    pub(super) fn add_to(&self, loads: &mut Loads<S>, model: &SocialForce, bodies: &Bodies<S>) {
        let constants = &model.parameters;
        let mut repulsion = self.repulsion;
        if !constants.walls_hold_back {
            let wall_push =
                bodies.speed * (WALL_PUSH_SHARE * constants.mass / constants.relaxation_time);
            repulsion = repulsion.plus(bodies.heading, -repulsion.dot(bodies.heading).min(0.0));
            repulsion = repulsion.capped(wall_push + loads.push.dot(loads.push).sqrt());
        }
        loads.push = loads.push.plus(repulsion, 1.0).plus(self.body, constants.stiffness);
        loads.drag = loads.drag.plus(self.sliding, -constants.friction);
        loads.damping += self.contact * constants.friction;
    }
}
