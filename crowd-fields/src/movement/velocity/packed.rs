//! The kernel for a fixed clock, whose eight people are side by side and share their neighbours.

use crowd_core::{Batch, Moves, Walker};
use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::Velocity;
use super::kernel::{Kernel, NeighbourSource, People};
use super::others::{CAPACITY, Other, Others};
use crate::movement::lanes::{Vectors, load};
use crate::movement::packs::{Pack, Packs};

struct Packed<'a, S: Simd> {
    batch: Batch<'a>,
    pack: Pack<S>,
}

impl<'a, S: Simd> NeighbourSource<'a, S> for Packed<'a, S> {
    type Row = usize;

    #[inline(always)]
    fn walker(&self, lane: usize) -> Walker<'a> {
        self.batch.walker(self.pack.rows.start - self.batch.rows().start + lane)
    }

    /// Keeps the rows that are within `reach` of any lane.
    #[inline(always)]
    fn find(
        &mut self,
        others: &mut Others<S, usize>,
        _: &People<'_, S>,
        reach: f32,
        _: f32x8<S>,
    ) -> usize {
        let agents = self.batch.world().agents();
        let position = self.pack.position;
        let mut len = 0;
        for rows in self.pack.windows.clone() {
            for ((&x, &y), row) in
                agents.x()[rows.clone()].iter().zip(&agents.y()[rows.clone()]).zip(rows)
            {
                let offset = Vectors::splat(position.x.simd, [x, y]).minus(position);
                let distance = offset.dot(offset);
                others.all[len % CAPACITY] = Other { offset, distance, row };
                len += usize::from(distance.simd_le(reach * reach).any_true());
            }
        }
        len
    }
}

#[inline(always)]
pub(super) fn move_batch<S: Simd>(
    simd: S,
    model: &Velocity,
    batch: Batch<'_>,
    moves: &mut Moves<'_>,
) {
    let agents = batch.world().agents();
    let dt = f32x8::splat(simd, batch.dt());
    let mut kernel = Kernel::new(simd, model, batch.world());
    let mut packs = Packs::new(batch, kernel.reach);
    while let Some(pack) = packs.next(simd) {
        let first = pack.rows.start - batch.rows().start;
        let memos = &agents.memos()[pack.rows.start..];
        let padded = || std::array::from_fn(|lane| memos.get(lane).copied().unwrap_or(0));
        let people = People::new(
            &model.parameters,
            Vectors::from_slice(simd, &batch.headings()[first..]),
            Vectors { x: pack.load(agents.vx()), y: pack.load(agents.vy()) },
            [pack.load(agents.radii()), load(simd, batch.speeds(), first)],
            memos.first_chunk().copied().unwrap_or_else(padded),
        );
        let place = (pack.position, load(simd, batch.free_radii(), first), dt);
        let indices = first..first + pack.rows.len();
        kernel.step(&mut Packed { batch, pack }, &people, place, indices, moves);
    }
}
