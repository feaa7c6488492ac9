//! The velocity model's step, for eight people at a time. [`plain`] has the same rules for one.

use std::ops::Range;

use crowd_core::{Movement, Moves, Walker, World};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::ahead::{Obstruction, Outlook};
use super::constants::{
    CALMING_TIME, HELD_UP_GAP, LEAST_SPEED, OPPOSING_TIME_GAP, PUSHED_SPEED,
    RANDOM_BIAS_IMPATIENCE, REVERSAL_SLOWDOWN, TURNING_TIME,
};
use super::neighbour_row::NeighbourRow;
use super::others::{CAPACITY, Others};
use super::spacing::{Spacing, may_give_way, rigid_encounters};
use super::walls::Walls;
use super::{Velocity, VelocityParameters, parting, plain, random_bias};
use crate::movement::fused::Fused;
use crate::movement::lanes::{LANES, Vectors, lanes_of};
use crate::movement::memo::{Memo, Stance};
use crate::movement::near_walls;
use crate::movement::occluders::WallOccluders;
use crate::movement::rigid::RIGID_RADIUS;

/// A person in each lane.
pub(super) struct People<'a, S: Simd> {
    pub(super) constants: &'a VelocityParameters,
    pub(super) heading: Vectors<S>,
    pub(super) walks: mask32x8<S>,
    pub(super) radius: f32x8<S>,
    pub(super) speed: f32x8<S>,
    /// The part of the last velocity that is along the heading.
    pub(super) progress: f32x8<S>,
    pub(super) last_heading: Vectors<S>,
    pub(super) impatience: f32x8<S>,
    pub(super) veer: f32x8<S>,
}

impl<'a, S: Simd> People<'a, S> {
    #[inline(always)]
    pub(super) fn new(
        constants: &'a VelocityParameters,
        heading: Vectors<S>,
        velocity: Vectors<S>,
        [radius, speed]: [f32x8<S>; 2],
        memos: [u32; LANES],
    ) -> Self {
        let simd = speed.simd;
        let memo = |lane: usize| Memo::from_bits(memos[lane]);
        let heading = heading.or(speed.simd_ge(LEAST_SPEED), Vectors::splat(simd, [0.0; 2]));
        Self {
            constants,
            heading,
            walks: heading.dot(heading).simd_gt(0.0),
            radius,
            speed,
            progress: heading.dot(velocity),
            last_heading: Vectors {
                x: f32x8::from_fn(simd, |lane| memo(lane).heading.x),
                y: f32x8::from_fn(simd, |lane| memo(lane).heading.y),
            },
            impatience: f32x8::from_fn(simd, |lane| memo(lane).impatience),
            veer: f32x8::from_fn(simd, |lane| memo(lane).veer),
        }
    }

    /// A vector's parts along the heading and to the left of that.
    #[inline(always)]
    pub(super) fn in_frame(&self, vector: Vectors<S>) -> Vectors<S> {
        Vectors { x: self.heading.dot(vector), y: self.heading.cross(vector) }
    }
}

/// Up to eight people, and a way to find their neighbours.
pub(super) trait NeighbourSource<'a, S: Simd> {
    type Row: NeighbourRow;

    fn walker(&self, lane: usize) -> Walker<'a>;

    /// Lists the neighbours in the order of their rows, and returns how many they are. Those behind a
    /// person matter only within `near`.
    fn find(
        &mut self,
        others: &mut Others<S, Self::Row>,
        people: &People<'_, S>,
        reach: f32,
        near: f32x8<S>,
    ) -> usize;
}

/// The model, and its scratch space.
pub(super) struct Kernel<'a, S: Simd, R> {
    model: &'a Velocity,
    world: &'a World,
    pub(super) reach: f32,
    occluders: WallOccluders<S>,
    walls: Walls<S>,
    others: Others<S, R>,
    obstructions: [Obstruction<S>; 32],
}

impl<'a, S: Simd, R: NeighbourRow> Kernel<'a, S, R> {
    #[inline(always)]
    pub(super) fn new(simd: S, model: &'a Velocity, world: &'a World) -> Self {
        Self {
            model,
            world,
            reach: model.reach(world.largest_radius()),
            occluders: WallOccluders::new(simd),
            walls: Walls::new(simd),
            others: Others::new(simd),
            obstructions: [Obstruction::none(simd); 32],
        }
    }

    /// Moves the people who have these `indices` in `moves`. Returns the lanes that may be pushed.
    #[inline(always)]
    pub(super) fn step<'b>(
        &mut self,
        source: &mut impl NeighbourSource<'b, S, Row = R>,
        people: &People<'_, S>,
        (position, free_radii, dt): (Vectors<S>, f32x8<S>, f32x8<S>),
        indices: Range<usize>,
        moves: &mut Moves<'_>,
    ) -> u8 {
        let Self {
            model,
            world,
            reach,
            ref mut occluders,
            ref mut walls,
            ref mut others,
            ref mut obstructions,
        } = *self;
        let agents = world.agents();
        let constants = people.constants;
        let zero = f32x8::splat(dt.simd, 0.0);
        let first = indices.start;
        let len = indices.len();
        let used = u8::MAX >> (LANES - len);
        let by_walls = free_radii.simd_lt(reach).to_bitmask() as u8 & used;
        occluders.clear();
        walls.start(people);
        let mut needs_plain_step = near_walls::visit(
            world.plan(),
            position,
            by_walls,
            reach,
            occluders,
            #[inline(always)]
            |offset, lanes| walls.add(offset, lanes),
        );
        let contact = people.radius + world.largest_radius();
        let touching = contact + HELD_UP_GAP;
        let time_gap = constants.time_gap.max(OPPOSING_TIME_GAP);
        // Nobody farther away than this can limit the speed or push.
        let near = (contact + people.speed * time_gap).max(touching);
        let found = source.find(others, people, reach, near);
        needs_plain_step |= if found >= CAPACITY || walls.overflowed() { used } else { 0 };
        let found = found.min(CAPACITY);
        let coincident = others.measure(found, people, occluders, reach, touching);

        let mut outlook = Outlook::new(people);
        // In two short loops, since a processor cannot overlap the rounds of a long one.
        for indices in others.ahead.all().chunks(obstructions.len()) {
            for (block, &index) in obstructions.iter_mut().zip(indices) {
                *block = outlook.add(people, agents, &others.all[usize::from(index)]);
            }
            for block in &obstructions[..indices.len()] {
                outlook.block(block);
            }
        }
        let mut random_biases = zero;
        for lane in
            lanes_of(people.impatience.simd_gt(RANDOM_BIAS_IMPATIENCE).to_bitmask() as u8 & used)
        {
            random_biases[lane] = random_bias(source.walker(lane));
        }
        let veer = (outlook.best_way(people, walls, random_biases) - people.veer)
            .fused((dt / (dt * 0.5 + TURNING_TIME)).min(1.0), people.veer);
        let cosine = (1.0 - veer * veer).max(1e-4).sqrt();
        let way = people.heading.times(cosine).plus(people.heading.left(), veer);
        let mut spacing = Spacing::new(people, way, outlook.speed(people) / cosine);
        // The millimetre outweighs any rounding.
        others.pick_near(found, way, spacing.speed.fused(time_gap, contact + 0.001));
        for &index in others.near.all() {
            spacing.keep_behind(people, agents, &others.all[usize::from(index)]);
        }
        for &index in others.touching.all() {
            spacing.give_way(people, agents, &others.all[usize::from(index)]);
        }
        if world.largest_radius() >= RIGID_RADIUS {
            for &index in others.touching.all() {
                needs_plain_step |=
                    used & rigid_encounters(people, agents, &others.all[usize::from(index)]);
            }
            for lane in lanes_of(used) {
                let stance = Memo::of(*source.walker(lane)).stance;
                needs_plain_step |= u8::from(stance != Stance::Ordinary) << lane;
            }
            for &index in others.ahead.all() {
                needs_plain_step |=
                    used & may_give_way(people, agents, &others.all[usize::from(index)]);
            }
        }
        let is_held_up = spacing.is_held_up(people);
        spacing.speed *=
            people.heading.dot(people.last_heading).min(0.0).fused(REVERSAL_SLOWDOWN, 1.0);
        let mut velocity = spacing.velocity();
        for lane in lanes_of(coincident & used) {
            velocity.set_lane(lane, velocity.lane(lane) + parting(source.walker(lane)));
        }
        walls
            .along(people, velocity, spacing.speed)
            .capped(people.speed.max(PUSHED_SPEED))
            .walk(moves, first, len);

        let change = is_held_up.select(dt / constants.patience, -dt / CALMING_TIME);
        let impatience = (people.impatience + change).min(1.0).max(0.0);
        let memos: [u32; LANES] = std::array::from_fn(|lane| {
            Memo {
                heading: people.heading.lane(lane),
                impatience: impatience[lane],
                veer: veer[lane],
                stance: Stance::Ordinary,
            }
            .to_bits()
        });
        (0..len).for_each(|lane| moves.remember(first + lane, memos[lane]));
        for lane in lanes_of(needs_plain_step) {
            let (velocity, memo) = plain::step(model, source.walker(lane));
            moves.walk(first + lane, velocity);
            moves.remember(first + lane, memo.to_bits());
        }
        spacing.is_pushed().to_bitmask() as u8 | coincident | needs_plain_step
    }
}
