//! The forces between people, for eight people at a time.
//!
//! A pack's neighbours go through several short loops, not one long one. A processor can overlap
//! the rounds of a short loop, and each loop takes only the neighbours that matter to it.

use std::f32::consts::LOG2_E;
use std::ops::Range;

use crowd_core::Agents;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::kernel::{Bodies, Loads};
use super::{ANISOTROPY_LIMIT, EXPONENT_LIMIT, KEEP_RIGHT_OFFSET, SAME_POINT, SocialForce};
use crate::movement::fused::Fused;
use crate::movement::lanes::{Vectors, exp2};
use crate::movement::occluders::WallOccluders;

/// The most neighbours that are worked on together.
const CAPACITY: usize = 128;

/// exp(`overlap` / B), where `per_metre` is log₂(e) / B.
#[inline(always)]
pub(super) fn growth<S: Simd>(overlap: f32x8<S>, per_metre: f32) -> f32x8<S> {
    exp2((overlap * per_metre).min(EXPONENT_LIMIT * LOG2_E).max(-80.0))
}

/// One neighbour, as each lane's person sees it.
#[derive(Clone, Copy)]
struct Pair<S: Simd> {
    /// The offset to the neighbour. [`Forces::measure`] makes it the unit vector, or zero if the
    /// neighbour is not felt.
    towards: Vectors<S>,
    /// The distance. It holds the square until [`Forces::measure`] has run.
    distance: f32x8<S>,
}

/// Scratch space for a pack's neighbours.
pub(super) struct Pairs<S: Simd> {
    pairs: [Pair<S>; CAPACITY],
    rows: [u32; CAPACITY],
    len: usize,
    /// The indices of the pairs that touch, which are gathered without a branch.
    touching: [u8; CAPACITY],
    /// The indices of the pairs that are in view, which are gathered without a branch.
    in_view: [u8; CAPACITY],
}

impl<S: Simd> Pairs<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let pair =
            Pair { towards: Vectors::splat(simd, [0.0; 2]), distance: f32x8::splat(simd, 0.0) };
        Self {
            pairs: [pair; CAPACITY],
            rows: [0; CAPACITY],
            len: 0,
            touching: [0; CAPACITY],
            in_view: [0; CAPACITY],
        }
    }
}

/// The sums of the forces on a pack's people. Each sum lacks its constant factor.
pub(super) struct Forces<'a, S: Simd> {
    model: &'a SocialForce,
    agents: &'a Agents,
    bodies: &'a Bodies<S>,
    reach: f32,
    /// How many rows are at the person's own point, itself included.
    at_same_point: f32x8<S>,
    social: Vectors<S>,
    body: Vectors<S>,
    sliding: Vectors<S>,
    contact: f32x8<S>,
    rightward: f32x8<S>,
}

impl<'a, S: Simd> Forces<'a, S> {
    #[inline(always)]
    pub(super) fn new(
        model: &'a SocialForce,
        agents: &'a Agents,
        bodies: &'a Bodies<S>,
        reach: f32,
    ) -> Self {
        let none = Vectors::splat(bodies.radius.simd, [0.0; 2]);
        Self {
            model,
            agents,
            bodies,
            reach,
            at_same_point: none.x,
            social: none,
            body: none,
            sliding: none,
            contact: none.x,
            rightward: none.x,
        }
    }

    /// Adds the forces from every row of `windows`.
    #[inline(always)]
    pub(super) fn add_all(
        &mut self,
        mut windows: [Range<usize>; 3],
        pairs: &mut Pairs<S>,
        occluders: &WallOccluders<S>,
    ) {
        while windows.iter().any(|window| !window.is_empty()) {
            for window in &mut windows {
                let stop = window.end.min(window.start + CAPACITY - pairs.len);
                self.find(window.start..stop, pairs);
                window.start = stop;
            }
            self.add(pairs, occluders);
        }
    }

    /// Keeps those of `rows` that are within reach of any lane. There must be room for them all.
    #[inline(always)]
    fn find(&self, rows: Range<usize>, pairs: &mut Pairs<S>) {
        let xs = &self.agents.x()[rows.clone()];
        let ys = &self.agents.y()[rows.clone()];
        let own = self.bodies.position;
        let most = self.reach * self.reach;
        let mut len = pairs.len;
        for ((&x, &y), row) in xs.iter().zip(ys).zip(rows) {
            let towards = Vectors::splat(own.x.simd, [x, y]).minus(own);
            let distance = towards.dot(towards);
            pairs.pairs[len % CAPACITY] = Pair { towards, distance };
            pairs.rows[len % CAPACITY] = row as u32;
            len += usize::from(distance.simd_le(most).any_true());
        }
        pairs.len = len;
    }

    /// Adds the forces of the pairs, and empties them.
    #[inline(always)]
    fn add(&mut self, scratch: &mut Pairs<S>, occluders: &WallOccluders<S>) {
        let Pairs { pairs, rows, len, touching, in_view } = scratch;
        let found = &mut pairs[..std::mem::take(len)];
        if !occluders.is_empty() {
            for Pair { towards, distance } in &mut *found {
                let out_of_reach = f32x8::splat(distance.simd, 1e6);
                *distance = occluders.in_sight(*towards).select(*distance, out_of_reach);
            }
        }
        let seen = self.measure(found, in_view);
        let touched = self.add_social(found, rows, touching);
        let pair = |&index: &u8| {
            (pairs[usize::from(index) % CAPACITY], rows[usize::from(index) % CAPACITY] as usize)
        };
        for (pair, row) in touching[..touched].iter().map(pair) {
            self.add_contact(pair, row);
        }
        for (pair, row) in in_view[..seen].iter().map(pair) {
            self.add_steering(pair, row);
        }
    }

    /// Turns offsets into directions and distances. Also lists the pairs that are in view in some
    /// lane, and returns how many they are.
    #[inline(always)]
    fn measure(&mut self, pairs: &mut [Pair<S>], in_view: &mut [u8; CAPACITY]) -> usize {
        let simd = self.contact.simd;
        let zero = f32x8::splat(simd, 0.0);
        let one = f32x8::splat(simd, 1.0);
        let mut seen = 0;
        let least = SAME_POINT * SAME_POINT;
        let most = self.reach * self.reach;
        let mut at_same_point = self.at_same_point;
        for (index, pair) in pairs.iter_mut().enumerate() {
            let apart = pair.distance.simd_ge(least);
            let felt = apart & pair.distance.simd_le(most);
            at_same_point += apart.select(zero, one);
            let distance = pair.distance.sqrt();
            *pair =
                Pair { towards: pair.towards.times(felt.select(1.0 / distance, zero)), distance };
            in_view[seen % CAPACITY] = index as u8;
            seen += usize::from(self.sees(pair.towards).any_true());
        }
        self.at_same_point = at_same_point;
        seen
    }

    /// Adds the social forces. Also lists the pairs that touch in some lane, and returns how many
    /// they are.
    #[inline(always)]
    fn add_social(
        &mut self,
        pairs: &[Pair<S>],
        rows: &[u32],
        touching: &mut [u8; CAPACITY],
    ) -> usize {
        let radii = self.agents.radii();
        let per_metre = LOG2_E / self.model.parameters.repulsion_range;
        // The anisotropy takes this share off the force from somebody abreast.
        let abreast = 0.5 * (1.0 - self.model.parameters.rear_weight);
        let ahead = self.bodies.heading.times(abreast);
        let own_radius = self.bodies.radius;
        let mut social = self.social;
        let mut touched = 0;
        for (index, (&Pair { towards, distance }, &row)) in pairs.iter().zip(rows).enumerate() {
            let overlap = own_radius + radii[row as usize] - distance;
            let growth = growth(overlap, per_metre);
            social = social.plus(
                towards,
                (towards.dot(ahead) - abreast).fused(growth.min(ANISOTROPY_LIMIT), growth),
            );
            touching[touched % CAPACITY] = index as u8;
            touched += usize::from(overlap.min(distance).simd_gt(0.0).any_true());
        }
        self.social = social;
        touched
    }

    #[inline(always)]
    fn sees(&self, towards: Vectors<S>) -> mask32x8<S> {
        towards.dot(self.bodies.heading).simd_gt(self.model.view_cosine)
    }

    #[inline(always)]
    fn relative_velocity(&self, row: usize) -> Vectors<S> {
        Vectors::splat(self.contact.simd, [self.agents.vx()[row], self.agents.vy()[row]])
            .minus(self.bodies.velocity)
    }

    #[inline(always)]
    fn add_contact(&mut self, Pair { towards, distance }: Pair<S>, row: usize) {
        let contact = (self.bodies.radius + self.agents.radii()[row] - distance).max(0.0);
        self.body = self.body.plus(towards, contact);
        self.sliding =
            self.sliding.plus(towards, contact * towards.cross(self.relative_velocity(row)));
        // The vector's length is 1 in the lanes that feel this row, and 0 in the others.
        self.contact += contact * towards.dot(towards);
    }

    #[inline(always)]
    fn add_steering(&mut self, Pair { towards, distance }: Pair<S>, row: usize) {
        let heading = self.bodies.heading;
        let closing = self.relative_velocity(row).dot(heading).min(0.0);
        let nearness = (self.model.parameters.view_distance - distance).max(0.0);
        let side = heading.cross(towards).fused(distance, KEEP_RIGHT_OFFSET);
        self.rightward += self
            .sees(towards)
            .select((closing * nearness).copysign(side), f32x8::splat(side.simd, 0.0));
    }

    /// A bit for each lane whose person shares its point with another.
    #[inline(always)]
    pub(super) fn coincident(&self) -> u8 {
        self.at_same_point.simd_gt(1.0).to_bitmask() as u8
    }

    #[inline(always)]
    pub(super) fn loads(&self) -> Loads<S> {
        let constants = &self.model.parameters;
        let leftward = self.rightward * (-constants.steering / constants.view_distance);
        let push = self.social.times(-constants.repulsion).plus(self.body, -constants.stiffness);
        Loads {
            push: push.plus(self.bodies.heading.left(), leftward),
            drag: self.sliding.left().times(constants.friction),
            damping: self.contact * constants.friction,
        }
    }
}
