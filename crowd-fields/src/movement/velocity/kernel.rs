//! The velocity model's step, for eight people at a time. [`plain`] has the same rules for one.

use crowd_core::{Batch, Movement, Moves};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::ahead::{Block, Outlook};
use super::constants::{
    ABOUT_TURN, CALMING_TIME, FOR_STRANGERS, HELD_UP, JOSTLE, LEAST_SPEED, TURNING_TIME, WHIM,
};
use super::memo::Memo;
use super::others::{CAPACITY, Others};
use super::spacing::Spacing;
use super::walls::Walls;
use super::{Velocity, VelocityParameters, parting, plain, whim};
use crate::movement::lanes::{LANES, Pack, Packs, Vectors, lanes_of, load};
use crate::movement::near_walls;
use crate::movement::shadows::Shadows;

/// A person in each lane.
pub(super) struct People<'a, S: Simd> {
    pub(super) constants: &'a VelocityParameters,
    pub(super) heading: Vectors<S>,
    pub(super) walks: mask32x8<S>,
    pub(super) radius: f32x8<S>,
    pub(super) speed: f32x8<S>,
    /// Its last velocity, along its heading.
    pub(super) progress: f32x8<S>,
    pub(super) last_heading: Vectors<S>,
    pub(super) impatience: f32x8<S>,
    pub(super) veer: f32x8<S>,
}

impl<'a, S: Simd> People<'a, S> {
    #[inline(always)]
    fn new(simd: S, constants: &'a VelocityParameters, batch: Batch<'_>, pack: &Pack<S>) -> Self {
        let (agents, first) = (batch.world().agents(), pack.rows.start - batch.rows().start);
        let bits = &agents.memos()[pack.rows.start..];
        let padded = || std::array::from_fn(|lane| bits.get(lane).copied().unwrap_or(0));
        let bits: [u32; LANES] = bits.first_chunk().copied().unwrap_or_else(padded);
        let memo = |lane: usize| Memo::from_bits(bits[lane]);
        let speed = load(simd, batch.speeds(), first);
        let heading = Vectors::from_slice(simd, &batch.headings()[first..])
            .or(speed.simd_ge(LEAST_SPEED), Vectors::splat(simd, [0.0; 2]));
        Self {
            constants,
            heading,
            walks: heading.dot(heading).simd_gt(0.0),
            radius: pack.load(agents.radii()),
            speed,
            progress: heading.dot(Vectors { x: pack.load(agents.vx()), y: pack.load(agents.vy()) }),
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

#[inline(always)]
pub(super) fn move_batch<S: Simd>(
    simd: S,
    model: &Velocity,
    batch: Batch<'_>,
    moves: &mut Moves<'_>,
) {
    let (world, agents, constants, dt) =
        (batch.world(), batch.world().agents(), &model.parameters, batch.dt());
    let (reach, none) = (model.reach(world.largest_radius()), Vectors::splat(simd, [0.0; 2]));
    let (mut packs, mut shadows, mut walls) =
        (Packs::new(batch, reach), Shadows::new(simd), Walls::new(simd));
    let mut others = Others::new(simd);
    let mut blocks = [Block::none(simd); 32];
    while let Some(pack) = packs.next(simd) {
        let (first, len) = (pack.rows.start - batch.rows().start, pack.rows.len());
        let (people, used) = (People::new(simd, constants, batch, &pack), u8::MAX >> (LANES - len));
        let by_walls =
            load(simd, batch.free_radii(), first).simd_lt(reach).to_bitmask() as u8 & used;
        shadows.clear();
        walls.start(&people);
        let mut too_hard = near_walls::visit(
            world.plan(),
            pack.position,
            by_walls,
            reach,
            &mut shadows,
            #[inline(always)]
            |offset, lanes| walls.add(offset, lanes),
        );
        let found = others.find(agents, &pack, reach);
        too_hard |= if found >= CAPACITY || walls.overflowed() { used } else { 0 };
        let contact = people.radius + world.largest_radius();
        let ranges =
            [contact + people.speed * constants.time_gap.max(FOR_STRANGERS.0), contact + HELD_UP.1];
        let coincident = others.measure(found.min(CAPACITY), &people, &shadows, reach, ranges);

        let mut outlook = Outlook::new(&people);
        // In two short loops, since a processor cannot overlap the rounds of a long one.
        for indices in others.ahead.all().chunks(blocks.len()) {
            for (block, &index) in blocks.iter_mut().zip(indices) {
                *block = outlook.add(&people, agents, &others.all[usize::from(index)]);
            }
            for block in &blocks[..indices.len()] {
                outlook.block(block);
            }
        }
        let mut whims = none.x;
        for lane in lanes_of(people.impatience.simd_gt(WHIM.0).to_bitmask() as u8 & used) {
            whims[lane] = whim(batch.walker(first + lane));
        }
        let veer = (outlook.best_way(&people, &walls, whims) - people.veer)
            .mul_add_precise((dt / (TURNING_TIME + 0.5 * dt)).min(1.0), people.veer);
        let cosine = (1.0 - veer * veer).max(1e-4).sqrt();
        let way = people.heading.times(cosine).plus(people.heading.left(), veer);
        let mut spacing = Spacing::new(&people, way, outlook.speed(&people) / cosine);
        for &index in others.near.all() {
            spacing.keep_behind(&people, agents, &others.all[usize::from(index)]);
        }
        for &index in others.touching.all() {
            spacing.give_way(&people, agents, &others.all[usize::from(index)]);
        }
        let is_held_up = spacing.is_held_up(&people);
        spacing.speed *=
            people.heading.dot(people.last_heading).min(0.0).mul_add_precise(ABOUT_TURN, 1.0);
        let mut velocity = spacing.velocity();
        for lane in lanes_of(coincident & used) {
            velocity.set_lane(lane, velocity.lane(lane) + parting(batch.walker(first + lane)));
        }
        walls
            .along(&people, velocity, spacing.speed)
            .capped(people.speed.max(JOSTLE))
            .walk(moves, first, len);

        let change =
            is_held_up.select(none.x + dt / constants.patience, none.x - dt / CALMING_TIME);
        let impatience = (people.impatience + change).min(1.0).max(0.0);
        let memos: [u32; LANES] = std::array::from_fn(|lane| {
            Memo {
                heading: people.heading.lane(lane),
                impatience: impatience[lane],
                veer: veer[lane],
            }
            .to_bits()
        });
        (0..len).for_each(|lane| moves.remember(first + lane, memos[lane]));
        for index in lanes_of(too_hard).map(|lane| first + lane) {
            let (velocity, memo) = plain::step(model, batch.walker(index));
            moves.walk(index, velocity);
            moves.remember(index, memo.to_bits());
        }
    }
}
