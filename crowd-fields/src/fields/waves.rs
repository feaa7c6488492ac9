//! The breadth-first wavefront that fields grow from: rings of cells, eight ways at a time.

use crowd_core::{Cell, Raster, Vec2};

pub(super) const UNREACHED: u32 = u32::MAX;

/// The sum of the unit vectors along the ways in `mask`.
pub(super) fn resultant(mask: u8) -> Vec2 {
    let mut straight = Vec2::ZERO;
    let mut diagonal = Vec2::ZERO;
    for way in Raster::ways_in(mask) {
        *(if way % 2 == 0 { &mut straight } else { &mut diagonal }) +=
            Vec2::new(Raster::WAYS[way].0 as f32, Raster::WAYS[way].1 as f32);
    }
    straight + diagonal * std::f32::consts::FRAC_1_SQRT_2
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
    /// Lists each wave in the order of its cells, so that it does not matter how they were found.
    pub(super) fn new(numbers: Vec<u32>, parents: Vec<u8>) -> Self {
        let reached = || numbers.iter().enumerate().filter(|(_, wave)| **wave != UNREACHED);
        // This is a counting sort.
        let mut starts = vec![0; reached().map(|(_, &wave)| wave as usize + 2).max().unwrap_or(1)];
        reached().for_each(|(_, &wave)| starts[wave as usize + 1] += 1);
        (1..starts.len()).for_each(|wave| starts[wave] += starts[wave - 1]);
        let mut order = vec![Cell::from_index(0); starts[starts.len() - 1]];
        for (index, &wave) in reached() {
            order[starts[wave as usize]] = Cell::from_index(index);
            starts[wave as usize] += 1;
        }
        Self { numbers, parents, order }
    }

    /// Spreads from `seeds` until no cell is left.
    pub(super) fn spread(
        raster: &Raster,
        links: impl Fn(Cell) -> u8,
        seeds: impl Iterator<Item = Cell>,
    ) -> Self {
        let mut numbers = vec![UNREACHED; raster.len()];
        let mut parents = vec![0; raster.len()];
        let mut order: Vec<_> =
            seeds.filter(|cell| std::mem::replace(&mut numbers[cell.index()], 0) != 0).collect();
        let mut done = 0;
        while let Some(&cell) = order.get(done) {
            let wave = numbers[cell.index()] + 1;
            for way in Raster::ways_in(raster.ways(cell, &links)) {
                let next = raster.along(cell, way);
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
