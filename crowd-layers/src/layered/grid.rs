//! The grid of cells that people stand on: where each cell leads, who is on it, and who wants it.

use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use crowd_core::{Error, Plan, Raster, Result};
use crowd_mdp::Terrain;
use rayon::prelude::*;

use crate::spot::OWN;

/// The width of the empty border round the plan, so that looking two cells away needs no check.
const BORDER: usize = 2;

/// Marks a cell whose nine spots all have eight open ways.
const IN_THE_OPEN: u16 = 1 << 15;

/// Converts each bit set of [`Raster::WAYS`] to a bit set of the nine spots.
const SPOTS_OF_WAYS: [u16; 256] = {
    let mut spots = [0; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let ways = index / 8;
        let (x, y) = Raster::WAYS[index % 8];
        spots[ways] |= ((ways >> (index % 8) & 1) as u16) << (3 * (y + 1) + x + 1);
        index += 1;
    }
    spots
};

/// For each row of five bits, the number of set bits in each of its three runs of three, a byte for
/// each.
const RUN_COUNTS: [u32; 32] = {
    let mut runs = [0; 32];
    let mut row = 0u32;
    while row < 32 {
        runs[row as usize] = (row & 7).count_ones()
            | (row >> 1 & 7).count_ones() << 8
            | (row >> 2).count_ones() << 16;
        row += 1;
    }
    runs
};

/// Reads the bits of five consecutive cells, from `first` on.
#[inline(always)]
fn five_bits(bits: &[u8], first: usize) -> u32 {
    let bytes = bits[first / 8..].first_chunk().copied().unwrap_or_default();
    u32::from(u16::from_le_bytes(bytes)) >> (first % 8) & 31
}

#[derive(Debug)]
struct GridCell {
    /// A bit for each spot that a step can reach, and [`IN_THE_OPEN`].
    reach: u16,
    /// A bit for each spot from which somebody wants this cell.
    claims: AtomicU16,
}

/// The occupancy grid of layered movement. Cells are numbered row by row, border included.
#[derive(Debug, Default)]
pub(super) struct CellGrid {
    stride: usize,
    /// A cell's reach and claims are kept together, so that they share their cache misses.
    cells: Vec<GridCell>,
    /// A bit for each cell that somebody is on. The occupancy layer is read straight from these,
    /// so a move changes two bits.
    taken: Vec<u8>,
    /// A bit for each cell that somebody has just left, and that the time gap keeps empty.
    reserved: Vec<u8>,
}

impl CellGrid {
    pub(super) fn new(plan: &Plan) -> Result<Self> {
        let terrain = Terrain::from_plan(plan, plan.cellular_radius()).map_err(Error::part)?;
        let (rows, columns) = terrain.dim();
        let stride = columns + 2 * BORDER;
        let len = stride * (rows + 2 * BORDER);
        let coordinates = |cell: usize| {
            [(cell / stride).wrapping_sub(BORDER), (cell % stride).wrapping_sub(BORDER)]
        };
        let ways: Vec<u8> =
            (0..len).into_par_iter().map(|cell| terrain.ways(coordinates(cell))).collect();
        let reach = |cell: usize| {
            let is_open = |middle: usize| ways[middle - 1..=middle + 1] == [u8::MAX; 3];
            let in_the_open = ways[cell] == u8::MAX
                && [cell - stride, cell, cell + stride].into_iter().all(is_open);
            SPOTS_OF_WAYS[usize::from(ways[cell])] | if in_the_open { IN_THE_OPEN } else { 0 }
        };
        Ok(Self {
            stride,
            cells: (0..len)
                .into_par_iter()
                .map(|cell| GridCell { reach: reach(cell), claims: AtomicU16::default() })
                .collect(),
            // Two spare bytes let `five_bits` read a pair of bytes at the last cell.
            taken: vec![0; len / 8 + 2],
            reserved: vec![0; len / 8 + 2],
        })
    }

    #[inline]
    pub(super) fn cell(&self, (column, row): (usize, usize)) -> usize {
        (row + BORDER) * self.stride + column + BORDER
    }

    /// The cell on one of the nine spots round `cell`.
    #[inline]
    pub(super) fn at(&self, cell: usize, spot: usize) -> usize {
        const ROWS: [usize; 9] = [0, 0, 0, 1, 1, 1, 2, 2, 2];
        cell + ROWS[spot] * (self.stride - 3) + spot - self.stride - 1
    }

    /// A bit for each spot that a step from `cell` can reach.
    #[inline]
    pub(super) fn reach(&self, cell: usize) -> u32 {
        u32::from(self.cells[cell].reach & !IN_THE_OPEN)
    }

    /// Reads the rows above and below some cells in a short loop, so that the cache misses overlap.
    #[inline]
    pub(super) fn prefetch(&self, cells: impl Iterator<Item = u32>) {
        let read = |cell: usize| {
            self.cells[cell - self.stride].reach | self.cells[cell + self.stride].reach
        };
        std::hint::black_box(cells.fold(0, |all, cell| all | read(cell as usize)));
    }

    /// Marks a cell as occupied, and returns whether it was free.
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

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Makes these the only cells that the time gap keeps empty.
    pub(super) fn set_reserved(&mut self, cells: impl Iterator<Item = usize>) {
        self.reserved.fill(0);
        cells.for_each(|cell| self.reserved[cell / 8] |= 1 << (cell % 8));
    }

    /// Takes another grid's walls, and keeps the time gap's reservations.
    pub(super) fn rebuild_as(&mut self, other: Self) {
        *self = Self { reserved: std::mem::take(&mut self.reserved), ..other };
    }

    #[inline]
    pub(super) fn is_reserved(&self, cell: usize) -> bool {
        self.reserved[cell / 8] & 1 << (cell % 8) != 0
    }

    /// Reserves a cell for the time gap unless somebody is on it, and returns whether it did.
    #[inline]
    pub(super) fn reserve_if_empty(&mut self, cell: usize) -> bool {
        let bit = !self.taken[cell / 8] & 1 << (cell % 8);
        self.reserved[cell / 8] |= bit;
        bit != 0
    }

    #[inline]
    pub(super) fn release(&mut self, cell: usize) {
        self.reserved[cell / 8] &= !(1 << (cell % 8));
    }

    /// A bit for each spot round `cell`, but its own, that somebody has just left.
    #[inline(always)]
    pub(super) fn reserved_spots(&self, cell: usize) -> u32 {
        let three = |row: usize| {
            (five_bits(&self.reserved, cell + row * self.stride - self.stride - 1) & 7) << (3 * row)
        };
        (three(0) | three(1) | three(2)) & !(1 << OWN)
    }

    /// Finds the other people round `cell`. Returns a bit for each spot that is taken, and for each
    /// row of spots a byte for each spot with the number of people round it.
    #[inline(always)]
    pub(super) fn neighbours(&self, cell: usize) -> (u32, [u32; 3]) {
        let row =
            |row: usize| five_bits(&self.taken, cell + row * self.stride - 2 * self.stride - 2);
        let rows = [row(0), row(1), row(2) & !4, row(3), row(4)];
        let nine = |row: usize, column: usize| {
            rows[row] >> column & 7
                | (rows[row + 1] >> column & 7) << 3
                | (rows[row + 2] >> column & 7) << 6
        };
        if self.cells[cell].reach & IN_THE_OPEN == 0 {
            let count = |row: usize, column: usize| {
                (nine(row, column) & self.reach(self.at(cell, 3 * row + column))).count_ones()
                    << (8 * column)
            };
            return (
                nine(1, 1),
                [0, 1, 2].map(|row| count(row, 0) | count(row, 1) | count(row, 2)),
            );
        }
        let runs = |row: usize| RUN_COUNTS[rows[row] as usize];
        // The product spreads the three middle bits over three bytes.
        let around = |row: usize| {
            runs(row) + runs(row + 1) + runs(row + 2)
                - (((rows[row + 1] >> 1 & 7) * 0x4081) & 0x01_0101)
        };
        (nine(1, 1), [around(0), around(1), around(2)])
    }

    /// Records that the person on `cell` wants a spot. Seen from there, the person is on spot 8 −
    /// `spot`.
    #[inline]
    pub(super) fn claim(&self, cell: usize, spot: usize) {
        self.cells[self.at(cell, spot)].claims.fetch_or(1 << (8 - spot), Relaxed);
    }

    /// A bit for each spot round `cell` from which somebody wants it.
    #[inline]
    pub(super) fn claims(&self, cell: usize) -> u32 {
        self.cells[cell].claims.load(Relaxed).into()
    }

    #[inline]
    pub(super) fn drop_claims(&self, cell: usize) {
        self.cells[cell].claims.store(0, Relaxed);
    }
}
