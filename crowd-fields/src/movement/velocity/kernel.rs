//! The velocity model's step, for eight people at a time. It follows [`plain`] line by line.

use crowd_core::{Agents, Batch, Movement, Moves};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::ahead::{Block, Outlook};
use super::constants::{
    ABOUT_TURN, CALMING_TIME, FOR_STRANGERS, HELD_UP, JOSTLE, LEAST_SPEED, TURNING_TIME, WHIM,
};
use super::memo::Memo;
use super::spacing::Spacing;
use super::walls::Walls;
use super::{Velocity, VelocityParameters, parting, plain, whim};
use crate::movement::lanes::{LANES, Pack, Packs, Vectors, lanes_of, load};
use crate::movement::near_walls;
use crate::movement::parting::SAME_POINT;
use crate::movement::shadows::Shadows;

/// The most neighbours of a pack. A denser one takes the plain step.
const CAPACITY: usize = 256;
/// The distance that stands for somebody who is not felt, in metres.
const UNFELT: f32 = 100.0;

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
        let memos: [Memo; LANES] =
            bits.first_chunk().copied().unwrap_or_else(padded).map(Memo::from_bits);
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
            last_heading: Vectors::from_slice(simd, &memos.map(|memo| memo.heading)),
            impatience: f32x8::load_array(simd, memos.map(|memo| memo.impatience)),
            veer: f32x8::load_array(simd, memos.map(|memo| memo.veer)),
        }
    }

    /// A vector's parts along the heading and to the left of that.
    #[inline(always)]
    pub(super) fn in_frame(&self, vector: Vectors<S>) -> Vectors<S> {
        Vectors { x: self.heading.dot(vector), y: self.heading.cross(vector) }
    }
}

/// One row, as each lane's person sees it.
#[derive(Clone, Copy)]
pub(super) struct Other<S: Simd> {
    pub(super) offset: Vectors<S>,
    /// Squared, until it is measured.
    pub(super) distance: f32x8<S>,
    pub(super) row: usize,
}

/// Scratch space for a pack's neighbours.
struct Others<S: Simd> {
    all: [Other<S>; CAPACITY],
    /// Those who are ahead of somebody, near enough to slow somebody, and nearly touching somebody.
    ahead: Picked,
    near: Picked,
    touching: Picked,
}

/// Indices that are gathered without a branch.
struct Picked {
    indices: [u8; CAPACITY],
    len: usize,
}

impl Picked {
    const NONE: Self = Self { indices: [0; CAPACITY], len: 0 };

    #[inline(always)]
    fn all(&self) -> &[u8] {
        &self.indices[..self.len]
    }
}

impl<S: Simd> Others<S> {
    /// Keeps the rows within `reach` of any lane, and returns how many they are.
    #[inline(always)]
    fn find(&mut self, agents: &Agents, pack: &Pack<S>, reach: f32) -> usize {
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
    fn measure(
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
    let mut others = Others {
        all: [Other { offset: none, distance: none.x, row: 0 }; CAPACITY],
        ahead: Picked::NONE,
        near: Picked::NONE,
        touching: Picked::NONE,
    };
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
