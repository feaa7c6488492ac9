//! The wavefront that the paper's fields grow from: rings of cells, eight ways at a time.

use crowd_core::{Cell, Raster, Side, Vec2};

/// The eight ways to a neighbouring cell, anticlockwise from the east.
pub(super) const WAYS: [(i32, i32); 8] =
    [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

pub(super) const UNREACHED: u32 = u32::MAX;

/// The indices into [`WAYS`] whose bits are set.
pub(super) fn ways(mask: u8) -> impl Iterator<Item = usize> {
    (0..8).filter(move |way| mask >> way & 1 != 0)
}

/// The sum of the unit vectors along the ways in `mask`.
pub(super) fn resultant(mask: u8) -> Vec2 {
    let (mut straight, mut diagonal) = (Vec2::ZERO, Vec2::ZERO);
    for way in ways(mask) {
        *(if way % 2 == 0 { &mut straight } else { &mut diagonal }) +=
            Vec2::new(WAYS[way].0 as f32, WAYS[way].1 as f32);
    }
    straight + diagonal * std::f32::consts::FRAC_1_SQRT_2
}

/// The neighbour along an open way.
#[inline]
pub(super) fn along(raster: &Raster, cell: Cell, way: usize) -> Cell {
    let next = raster.beside(cell, Side::ALL[way / 2]);
    if way.is_multiple_of(2) { next } else { raster.beside(next, Side::ALL[(way / 2 + 1) % 4]) }
}

/// The visibility rule: the ways that are open from `cell`. A diagonal needs both paths round it.
pub(super) fn open_ways(raster: &Raster, links: impl Fn(Cell) -> u8, cell: Cell) -> u8 {
    let leads = |first: Side, then: Side| {
        links(cell) & first.bit() != 0 && links(raster.beside(cell, first)) & then.bit() != 0
    };
    let of_side = |index: usize| {
        let (side, next) = (Side::ALL[index], Side::ALL[(index + 1) % 4]);
        let (straight, diagonal) =
            (links(cell) & side.bit() != 0, leads(side, next) && leads(next, side));
        (u8::from(straight) | u8::from(diagonal) << 1) << (2 * index)
    };
    (0..4).map(of_side).sum()
}

/// The cells that a wavefront has reached.
pub(super) struct Waves {
    /// Each cell's wave, from 0 at the seeds.
    pub(super) numbers: Vec<u32>,
    /// For each cell, the ways to its neighbours in the wave before.
    pub(super) parents: Vec<u8>,
    /// The reached cells, wave after wave.
    pub(super) order: Vec<Cell>,
}

impl Waves {
    /// Spreads from `seeds` until no cell is left or wave `last` is done.
    pub(super) fn spread(
        raster: &Raster,
        links: impl Fn(Cell) -> u8,
        seeds: impl Iterator<Item = Cell>,
        last: u32,
    ) -> Self {
        let (mut numbers, mut parents) = (vec![UNREACHED; raster.len()], vec![0; raster.len()]);
        let mut order: Vec<_> =
            seeds.filter(|cell| std::mem::replace(&mut numbers[cell.index()], 0) != 0).collect();
        let mut done = 0;
        while let Some(&cell) = order.get(done).filter(|cell| numbers[cell.index()] < last) {
            let wave = numbers[cell.index()] + 1;
            for way in ways(open_ways(raster, &links, cell)) {
                let next = along(raster, cell, way);
                if numbers[next.index()] == UNREACHED {
                    numbers[next.index()] = wave;
                    order.push(next);
                }
                if numbers[next.index()] == wave {
                    parents[next.index()] |= 1 << ((way + 4) % 8);
                }
            }
            done += 1;
        }
        Self { numbers, parents, order }
    }
}
