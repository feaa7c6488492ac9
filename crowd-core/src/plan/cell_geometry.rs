//! Where the cells of a plan's bounding box lie.

use std::ops::Range;

use super::Frame;
use crate::{Bounds, Local, Vec2};

/// The columns and rows of square cells that cover a plan's bounding box.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellGeometry {
    /// The bottom left corner of the cell in column 0 and row 0.
    pub(super) corner: Local,
    pub(super) cell_size: f32,
    pub(super) cells_per_metre: f32,
    pub(super) columns: usize,
    pub(super) rows: usize,
}

impl CellGeometry {
    pub(super) fn new(frame: &Frame) -> Self {
        let (columns, rows) = frame.cells();
        let cell_size = frame.cell_size as f32;
        let corner = frame.bounds().min;
        Self { corner, cell_size, cells_per_metre: 1.0 / cell_size, columns, rows }
    }

    /// The column and row that hold `at`, if it is in the bounding box.
    #[inline]
    pub(super) fn coordinates_at(&self, at: Local) -> Option<(usize, usize)> {
        let cells = (at - self.corner) * self.cells_per_metre;
        Some((cell_index(cells.x) as usize, cell_index(cells.y) as usize))
            .filter(|&(column, row)| column < self.columns && row < self.rows)
    }

    #[inline]
    pub(super) fn centre_of(&self, column: usize, row: usize) -> Local {
        let cells = Vec2::new(column as u32 as f32 + 0.5, row as u32 as f32 + 0.5);
        self.corner + cells * self.cell_size
    }

    /// The columns and rows that `bounds` overlaps.
    pub(super) fn span(&self, bounds: Bounds) -> (Range<usize>, Range<usize>) {
        let [from, to] =
            [bounds.min, bounds.max].map(|at| (at - self.corner) * self.cells_per_metre);
        let range =
            |from: f32, to: f32, len: usize| from as u32 as usize..((to + 1.0) as usize).min(len);
        (range(from.x, to.x, self.columns), range(from.y, to.y, self.rows))
    }
}

/// The column and row on each [side](super::Side::ALL) of a cell. They may be out of range.
pub(super) fn neighbours(column: usize, row: usize) -> [(usize, usize); 4] {
    [
        (column + 1, row),
        (column, row + 1),
        (column.wrapping_sub(1), row),
        (column, row.wrapping_sub(1)),
    ]
}

/// The index of the cell that is this many cells' sides from the first one's edge. A negative number
/// or a NaN gives an index that is far out of range.
#[inline]
pub(crate) fn cell_index(cells: f32) -> u32 {
    // This is 1.5 × 2²³, where `f32` values are 1 apart, so adding it leaves the nearest whole
    // number in the low bits. That is quicker than a cast.
    const ROUNDER: f32 = 12_582_912.0;
    (cells - 0.5 + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}
