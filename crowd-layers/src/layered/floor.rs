//! The cells that people stand on: where each leads, and who is on it.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use crowd_core::{Error, Plan, Raster, Result};
use crowd_mdp::Terrain;

use super::wish::Wish;
use crate::spot::{Company, OWN};

/// Empty cells round the plan, so that looking two cells away needs no check.
const BORDER: usize = 2;

/// For each set of [`Raster::WAYS`], the same as bits of the nine spots.
const SPOTS: [u16; 256] = {
    let (mut spots, mut index) = ([0; 256], 0);
    while index < 256 * 8 {
        let (ways, (x, y)) = (index / 8, Raster::WAYS[index % 8]);
        spots[ways] |= ((ways >> (index % 8) & 1) as u16) << (3 * (y + 1) + x + 1);
        index += 1;
    }
    spots
};

/// For each row of five bits, the counts in its three runs of three, a byte for each.
const RUNS: [u32; 32] = {
    let (mut runs, mut row) = ([0; 32], 0u32);
    while row < 32 {
        runs[row as usize] = (row & 7).count_ones()
            | (row >> 1 & 7).count_ones() << 8
            | (row >> 2).count_ones() << 16;
        row += 1;
    }
    runs
};

/// Cells are numbered row by row.
#[derive(Debug, Default)]
pub(super) struct Floor {
    stride: usize,
    ways: Vec<u8>,
    /// A bit for each cell that somebody is on. The occupancy layer is read straight from these,
    /// so a move changes two bits.
    taken: Vec<u8>,
    /// The wish of whoever is on each cell. Each is written by one thread and read in a later phase.
    wishes: Vec<AtomicU8>,
}

impl Floor {
    pub(super) fn new(plan: &Plan) -> Result<Self> {
        let terrain = Terrain::of_plan(plan, plan.cellular_radius()).map_err(Error::part)?;
        let (rows, columns) = terrain.dim();
        let stride = columns + 2 * BORDER;
        let len = stride * (rows + 2 * BORDER);
        let square = |cell: usize| {
            [(cell / stride).wrapping_sub(BORDER), (cell % stride).wrapping_sub(BORDER)]
        };
        Ok(Self {
            stride,
            ways: (0..len).map(|cell| terrain.ways(square(cell))).collect(),
            taken: vec![0; len / 8 + 2],
            wishes: (0..len).map(|_| AtomicU8::default()).collect(),
        })
    }

    #[inline]
    pub(super) fn cell(&self, (column, row): (usize, usize)) -> usize {
        (row + BORDER) * self.stride + column + BORDER
    }

    /// The cell on one of the nine spots round `cell`.
    #[inline]
    pub(super) fn at(&self, cell: usize, spot: usize) -> usize {
        cell + spot / 3 * self.stride + spot % 3 - self.stride - 1
    }

    /// A bit for each spot that a step from `cell` can reach.
    #[inline]
    pub(super) fn reach(&self, cell: usize) -> u16 {
        SPOTS[usize::from(self.ways[cell])]
    }

    /// Marks a cell, and returns whether it was free.
    #[inline]
    pub(super) fn take(&mut self, cell: usize) -> bool {
        let before = self.taken[cell / 8];
        self.taken[cell / 8] = before | 1 << (cell % 8);
        self.taken[cell / 8] != before
    }

    #[inline]
    pub(super) fn vacate(&mut self, cell: usize) {
        self.taken[cell / 8] &= !(1 << (cell % 8));
    }

    /// The bits of five cells in a row, from `first` on.
    #[inline]
    fn five(&self, first: usize) -> usize {
        usize::from(u16::from_le_bytes([self.taken[first / 8], self.taken[first / 8 + 1]]))
            >> (first % 8)
            & 31
    }

    /// A bit for each spot round `cell` that somebody is on.
    #[inline]
    pub(super) fn taken_around(&self, cell: usize) -> u16 {
        let row = |spot: usize| (self.five(self.at(cell, spot)) & 7) << spot;
        (row(0) | row(3) | row(6)) as u16
    }

    /// Everybody round `cell` but the one who is on it.
    #[inline]
    pub(super) fn company(&self, cell: usize) -> Company {
        let mut rows: [usize; 5] =
            std::array::from_fn(|row| self.five(cell + row * self.stride - 2 * self.stride - 2));
        rows[2] &= !4;
        let three = |row: usize, column: usize| {
            (rows[row] >> column & 7
                | (rows[row + 1] >> column & 7) << 3
                | (rows[row + 2] >> column & 7) << 6) as u16
        };
        let ways = |spot: usize| {
            self.ways[self.at(cell, spot)..][..3].iter().fold(u8::MAX, |all, ways| all & ways)
        };
        let mut around = [0; 9];
        if ways(0) & ways(3) & ways(6) == u8::MAX {
            for (row, around) in around.as_chunks_mut::<3>().0.iter_mut().enumerate() {
                // The product spreads three bits over three bytes.
                let middle = (rows[row + 1] >> 1 & 7) as u32;
                let sums = RUNS[rows[row]] + RUNS[rows[row + 1]] + RUNS[rows[row + 2]]
                    - ((middle * 0x4081) & 0x01_0101);
                around.copy_from_slice(&sums.to_le_bytes()[..3]);
            }
        } else {
            around = std::array::from_fn(|spot| {
                (three(spot / 3, spot % 3) & self.reach(self.at(cell, spot))).count_ones() as u8
            });
        }
        Company { taken: three(1, 1) & !(1 << OWN), around }
    }

    #[inline]
    pub(super) fn wish(&self, cell: usize) -> Wish {
        Wish::from_byte(self.wishes[cell].load(Relaxed))
    }

    #[inline]
    pub(super) fn set_wish(&self, cell: usize, wish: Wish) {
        self.wishes[cell].store(wish.to_byte(), Relaxed);
    }
}
