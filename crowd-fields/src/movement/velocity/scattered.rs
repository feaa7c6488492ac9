//! The kernel for an event clock, whose eight people are far apart and each have their own neighbours.

use crowd_core::{Moves, Walker};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::Velocity;
use super::constants::{LEAST_SPEED, LONGEST_STRIDE, PUSHED_HOLD_TIME};
use super::kernel::{Kernel, NeighbourSource, People};
use super::neighbour_row::NeighbourRow;
use super::others::{CAPACITY, Others};
use crate::movement::lanes::{LANES, Vectors, lanes_of, load};
use crate::movement::packs::Windows;

type Rows = [u32; LANES];

struct Scattered<'a> {
    walkers: &'a [Walker<'a>],
    windows: &'a mut Windows,
}

impl<'a, S: Simd> NeighbourSource<'a, S> for Scattered<'a> {
    type Row = Rows;

    #[inline(always)]
    fn walker(&self, lane: usize) -> Walker<'a> {
        self.walkers[lane]
    }

    /// Keeps for each lane only those who are ahead or within `near`, since the rest add nothing.
    #[inline(always)]
    fn find(
        &mut self,
        others: &mut Others<S, Rows>,
        people: &People<'_, S>,
        reach: f32,
        near: f32x8<S>,
    ) -> usize {
        let agents = self.walkers[0].world().agents();
        let simd = near.simd;
        let mut longest = 0;
        for (lane, walker) in self.walkers.iter().enumerate() {
            let at = walker.position();
            let heading = people.heading.lane(lane);
            let position = Vectors::splat(simd, at);
            let heading = Vectors::splat(simd, heading);
            let near = 1.001 * near[lane] * near[lane];
            let mut len = 0;
            for rows in self.windows.around(simd, agents, at) {
                for first in rows.clone().step_by(LANES) {
                    let [x, y] = [load(simd, agents.x(), first), load(simd, agents.y(), first)];
                    let offset = Vectors { x, y }.minus(position);
                    let squared = offset.dot(offset);
                    let matters = squared.simd_le(reach * reach)
                        & (squared.simd_le(near) | heading.dot(offset).simd_gt(0.0));
                    let used = u8::MAX >> LANES.saturating_sub(rows.end - first);
                    for index in lanes_of(matters.to_bitmask() as u8 & used) {
                        if len == longest {
                            others.clear(len % CAPACITY);
                            longest += 1;
                        }
                        let other = &mut others.all[len % CAPACITY];
                        other.offset.set_lane(lane, offset.lane(index));
                        other.row[lane] = (first + index) as u32;
                        len += 1;
                    }
                }
            }
        }
        for other in &mut others.all[..longest.min(CAPACITY)] {
            other.distance = other.offset.dot(other.offset);
        }
        longest
    }
}

#[inline(always)]
pub(super) fn move_scattered<S: Simd>(
    simd: S,
    model: &Velocity,
    walkers: &[Walker<'_>],
    moves: &mut Moves<'_>,
) {
    let Some(world) = walkers.first().map(|walker| walker.world()) else { return };
    let agents = world.agents();
    let mut kernel = Kernel::new(simd, model, world);
    let mut windows = Windows::new(kernel.reach);
    for (walkers, first) in walkers.chunks(LANES).zip((0..).step_by(LANES)) {
        let walker = |lane: usize| &walkers[lane.min(walkers.len() - 1)];
        let rows: Rows = std::array::from_fn(|lane| walker(lane).row() as u32);
        let position = Vectors { x: rows.load(simd, agents.x()), y: rows.load(simd, agents.y()) };
        let headings: [_; LANES] = std::array::from_fn(|lane| walker(lane).heading());
        let people = People::new(
            &model.parameters,
            Vectors::from_slice(simd, &headings),
            rows.velocity(simd, agents),
            [rows.load(simd, agents.radii()), f32x8::from_fn(simd, |lane| walker(lane).speed())],
            rows.map(|row| agents.memos()[row as usize]),
        );
        let free_radii =
            f32x8::from_fn(simd, |lane| world.plan().free_radius(walker(lane).position()));
        let dt = f32x8::from_fn(simd, |lane| walker(lane).dt());
        let mut source = Scattered { walkers, windows: &mut windows };
        let indices = first..first + walkers.len();
        let pushed =
            kernel.step(&mut source, &people, (position, free_radii, dt), indices.clone(), moves);

        for ((lane, walker), index) in walkers.iter().enumerate().zip(indices) {
            let walks =
                walker.speed() >= LEAST_SPEED && people.heading.lane(lane).length_squared() > 0.0;
            let stride = if walks { LONGEST_STRIDE as f32 / walker.speed() } else { f32::INFINITY };
            moves.hold_for(index, if pushed >> lane & 1 == 1 { PUSHED_HOLD_TIME } else { stride });
            moves.heed_within(index, walker.radius() + world.largest_radius());
        }
    }
}
