//! The plan as square cells, stored only near walkable ground.

use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::CellGeometry;
use crate::{Bounds, Grid, Local, Point, Vec2};

/// Cells along a tile's side. Checkpoints hold cells' indices, so a change needs a migration.
pub(super) const TILE: usize = 16;
pub(super) const TILE_CELLS: usize = TILE * TILE;
/// The directory's entry for a tile that is not stored.
pub(super) const NO_TILE: u32 = u32::MAX;

// The four lowest bits of a cell's flags are its links, one for each `Side`.
pub(super) const ALL_LINKS: u8 = 0b1111;
/// The flag of a cell whose centre is on walkable ground.
pub(super) const OPEN: u8 = 1 << 4;
/// The flag of a cell that a wall runs through.
pub(super) const CUT: u8 = 1 << 5;

/// Clearances are stored as whole tenths of a millimetre.
pub(super) const CLEARANCE_UNITS_PER_M: f32 = 1e4;
/// The inverse, since reading a clearance should not cost a division.
const CLEARANCE_UNIT_M: f32 = 1e-4;

/// A cell of a [`Raster`]. It means nothing to another raster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cell(u32);

impl Cell {
    /// The cell with this [`index`](Self::index).
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// The cell's index, which is below [`Raster::len`]. Use it to keep a value for each cell in a
    /// slice.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// One of a cell's four sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Towards greater x.
    East,
    /// Towards greater y.
    North,
    /// Towards smaller x.
    West,
    /// Towards smaller y.
    South,
}

impl Side {
    /// All four sides, anticlockwise from the east.
    pub const ALL: [Self; 4] = [Self::East, Self::North, Self::West, Self::South];

    /// The sides whose [bits](Self::bit) are set.
    #[inline]
    pub fn all_in(bits: u8) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |side| bits & side.bit() != 0)
    }

    /// The side's bit in [`Raster::links`].
    #[inline]
    pub const fn bit(self) -> u8 {
        1 << self as u8
    }

    /// The side across the cell.
    #[inline]
    pub const fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    /// The unit vector that points out of the cell through this side.
    #[inline]
    pub const fn direction(self) -> Vec2 {
        match self {
            Self::East => Vec2::new(1.0, 0.0),
            Self::North => Vec2::new(0.0, 1.0),
            Self::West => Vec2::new(-1.0, 0.0),
            Self::South => Vec2::new(0.0, -1.0),
        }
    }
}

/// A square block of stored cells. Its column and row are counted in tiles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub(super) column: u32,
    pub(super) row: u32,
    /// The index of the first cell of the tile on each side. Where no tile is stored there, it is
    /// this tile's own first cell.
    pub(super) beside: [u32; 4],
}

/// What is known of one tile's cells, row by row.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct TileCells {
    pub(super) flags: [u8; TILE_CELLS],
    /// Each cell's clearance, in tenths of a millimetre.
    pub(super) clearances: [u16; TILE_CELLS],
}

/// The cells of every tile that is far from all walls.
pub(super) static OPEN_GROUND: TileCells = TileCells {
    flags: [OPEN | ALL_LINKS; TILE_CELLS],
    clearances: [(Raster::CLEARANCE_LIMIT * CLEARANCE_UNITS_PER_M) as u16; TILE_CELLS],
};

/// The plan as square cells, for navigators and fields.
///
/// Cells are stored in square tiles, and only tiles with walkable ground exist. Only those
/// [near a wall](Self::cells_near_walls) take memory for each cell. A wall thinner than a cell is
/// kept as broken [`links`](Self::links).
///
/// Methods that take a [`Cell`] panic if its index is not below [`len`](Self::len).
///
/// ```
/// use crowd_core::{Plan, Polygon, Side};
///
/// let plan = Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, 4.0, 2.0)?], 0.5)?;
/// let raster = plan.raster();
/// assert_eq!(raster.dimensions(), (8, 4));
/// assert_eq!(raster.open_cells().count(), 32);
///
/// // The bottom left cell has walls to its west and south.
/// let corner = raster.cell(0, 0).expect("its tile has ground");
/// assert_eq!(raster.links(corner), Side::East.bit() | Side::North.bit());
/// assert_eq!(raster.coordinates(raster.beside(corner, Side::East)), (1, 0));
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Raster {
    /// The bottom left corner in the plan's coordinates. With the `f64` cell size, it places grids
    /// without the rounding of local coordinates.
    pub(super) plan_corner: Point,
    pub(super) plan_cell_size: f64,
    pub(super) geometry: CellGeometry,
    pub(super) tile_columns: usize,
    /// For each tile of the bounding box, row by row, its index in `tiles` or [`NO_TILE`].
    pub(super) directory: Arc<[u32]>,
    pub(super) tiles: Arc<[Tile]>,
    /// Each tile's cells, or `None` for [`OPEN_GROUND`]. A plan with obstacles shares those that the
    /// obstacles leave as they were.
    pub(super) cells: Vec<Option<Arc<TileCells>>>,
    /// Whether every wall runs along cells' edges.
    pub(super) exact: bool,
}

impl Raster {
    /// The greatest [`clearance`](Self::clearance) that is stored, in metres. A cell that is
    /// farther from every wall reports this value.
    pub const CLEARANCE_LIMIT: f32 = 2.0;

    /// The number of cells in a tile, the square block in which cells are stored.
    ///
    /// Each run of this many [indices](Cell::index), from 0 on, is one tile, row by row from its
    /// bottom left. A tile's first column and row are multiples of its side, the square root of
    /// this number. A field can use that to keep one value for a uniform tile, and a backend to
    /// upload whole tiles.
    pub const TILE_CELLS: usize = TILE_CELLS;

    /// The eight directions to a neighbouring cell, as steps in x and y, anticlockwise from the
    /// east.
    pub const WAYS: [(i32, i32); 8] =
        [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

    /// The indices into [`WAYS`](Self::WAYS) whose bits are set.
    #[inline]
    pub fn ways_in(bits: u8) -> impl Iterator<Item = usize> {
        (0..8).filter(move |way| bits >> way & 1 != 0)
    }

    /// The columns and rows of the plan's bounding box.
    #[inline]
    pub fn dimensions(&self) -> (usize, usize) {
        (self.geometry.columns, self.geometry.rows)
    }

    /// The bottom left corner of the cell in column 0 and row 0.
    #[inline]
    pub fn corner(&self) -> Local {
        self.geometry.corner
    }

    /// A cell's side, in metres.
    #[inline]
    pub fn cell_size(&self) -> f32 {
        self.geometry.cell_size
    }

    /// The number of stored cells, closed ones included.
    #[inline]
    #[allow(clippy::len_without_is_empty, reason = "a plan is never empty")]
    pub fn len(&self) -> usize {
        self.tiles.len() * TILE_CELLS
    }

    /// Whether every wall runs along cells' edges, as on a plan that was made from cells.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// The stored cell that holds `at`. The cell may be closed, or a wall may lie between `at` and
    /// its centre: [`Plan::cell_for`](crate::Plan::cell_for) allows for both.
    #[inline]
    pub fn cell_at(&self, at: Local) -> Option<Cell> {
        let (column, row) = self.coordinates_at(at)?;
        self.cell(column, row)
    }

    /// The column and row that hold `at`, if it is in the plan's bounding box.
    #[inline]
    pub fn coordinates_at(&self, at: Local) -> Option<(usize, usize)> {
        self.geometry.coordinates_at(at)
    }

    /// The stored cell in this column and row, counted from the bottom left.
    #[inline]
    pub fn cell(&self, column: usize, row: usize) -> Option<Cell> {
        if column >= self.geometry.columns || row >= self.geometry.rows {
            return None;
        }
        let tile = self.directory[row / TILE * self.tile_columns + column / TILE];
        let within = row % TILE * TILE + column % TILE;
        (tile != NO_TILE).then(|| Cell::from_index(tile as usize * TILE_CELLS + within))
    }

    /// A cell's column and row.
    #[inline]
    pub fn coordinates(&self, cell: Cell) -> (usize, usize) {
        let tile = self.tiles[cell.index() / TILE_CELLS];
        let within = cell.index() % TILE_CELLS;
        (tile.column as usize * TILE + within % TILE, tile.row as usize * TILE + within / TILE)
    }

    /// A cell's centre.
    #[inline]
    pub fn centre(&self, cell: Cell) -> Local {
        let (column, row) = self.coordinates(cell);
        self.centre_of(column, row)
    }

    /// The centre of the cell in this column and row.
    #[inline]
    pub fn centre_of(&self, column: usize, row: usize) -> Local {
        self.geometry.centre_of(column, row)
    }

    #[inline]
    fn tile_cells(&self, cell: Cell) -> &TileCells {
        self.cells[cell.index() / TILE_CELLS].as_deref().unwrap_or(&OPEN_GROUND)
    }

    #[inline]
    fn flags(&self, cell: Cell) -> u8 {
        self.tile_cells(cell).flags[cell.index() % TILE_CELLS]
    }

    /// Whether the cell's centre is on walkable ground.
    #[inline]
    pub fn is_open(&self, cell: Cell) -> bool {
        self.flags(cell) & OPEN != 0
    }

    /// Whether a wall runs through the cell.
    #[inline]
    pub fn is_cut(&self, cell: Cell) -> bool {
        self.flags(cell) & CUT != 0
    }

    /// The [`Side::bit`] of each side through which the next cell's centre can be seen.
    #[inline]
    pub fn links(&self, cell: Cell) -> u8 {
        self.flags(cell) & ALL_LINKS
    }

    /// The distance from an open cell's centre to the nearest wall, in metres, up to
    /// [`CLEARANCE_LIMIT`](Self::CLEARANCE_LIMIT). It is 0 for a closed cell.
    #[inline]
    pub fn clearance(&self, cell: Cell) -> f32 {
        f32::from(self.tile_cells(cell).clearances[cell.index() % TILE_CELLS]) * CLEARANCE_UNIT_M
    }

    /// The neighbour of `cell` through `side`, if that side is linked.
    ///
    /// Through a side that is not linked, it returns an arbitrary stored cell, so that a loop can
    /// read first and mask afterwards.
    #[inline(always)]
    pub fn beside(&self, cell: Cell, side: Side) -> Cell {
        const LAST: u32 = TILE as u32 - 1;
        const ROW: u32 = TILE as u32;
        let (column, row) = (cell.0 % ROW, cell.0 / ROW % ROW);
        let across =
            |within: u32| self.tiles[cell.index() / TILE_CELLS].beside[side as usize] + within;
        Cell(match side {
            Side::East if column < LAST => cell.0 + 1,
            Side::East => across(row * ROW),
            Side::North if row < LAST => cell.0 + ROW,
            Side::North => across(column),
            Side::West if column > 0 => cell.0 - 1,
            Side::West => across(row * ROW + LAST),
            Side::South if row > 0 => cell.0 - ROW,
            Side::South => across(LAST * ROW + column),
        })
    }

    /// A bit for each of the [`WAYS`](Self::WAYS) that is open from `cell`, given each cell's
    /// links. A diagonal is open only if both paths round it are, so no corner is cut.
    pub fn ways(&self, cell: Cell, links: impl Fn(Cell) -> u8) -> u8 {
        let leads = |first: Side, then: Side| {
            links(cell) & first.bit() != 0 && links(self.beside(cell, first)) & then.bit() != 0
        };
        let of_side = |index: usize| {
            let side = Side::ALL[index];
            let next = Side::ALL[(index + 1) % 4];
            let straight = links(cell) & side.bit() != 0;
            let diagonal = leads(side, next) && leads(next, side);
            (u8::from(straight) | u8::from(diagonal) << 1) << (2 * index)
        };
        (0..4).map(of_side).sum()
    }

    /// The neighbour of `cell` in an open direction. `way` is an index into [`WAYS`](Self::WAYS).
    #[inline]
    pub fn along(&self, cell: Cell, way: usize) -> Cell {
        let next = self.beside(cell, Side::ALL[way / 2 % 4]);
        if way.is_multiple_of(2) { next } else { self.beside(next, Side::ALL[(way / 2 + 1) % 4]) }
    }

    /// Every open cell.
    pub fn open_cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.len()).map(Cell::from_index).filter(|&cell| self.is_open(cell))
    }

    /// The cells of the tiles that a wall is near, open or closed, in order.
    ///
    /// Every other cell is open and uncut, and has the [greatest](Self::CLEARANCE_LIMIT) clearance
    /// and all eight [`ways`](Self::ways). Work that concerns only walls can skip those.
    pub fn cells_near_walls(&self) -> impl Iterator<Item = Cell> {
        let tiles = self.cells.iter().enumerate().filter(|(_, cells)| cells.is_some());
        tiles.flat_map(|(tile, _)| cells_of(tile))
    }

    /// The open cells that overlap `bounds`.
    pub fn open_cells_in(&self, bounds: Bounds) -> impl Iterator<Item = Cell> {
        let (columns, rows) = self.geometry.span(bounds);
        let cells = self.tiles_in(bounds).flat_map(move |tile| {
            let clip = |range: &std::ops::Range<usize>, first: u32| {
                let first = first as usize * TILE;
                range.start.max(first)..range.end.min(first + TILE)
            };
            let columns = clip(&columns, tile.column);
            clip(&rows, tile.row).flat_map(move |row| {
                columns.clone().filter_map(move |column| self.cell(column, row))
            })
        });
        cells.filter(|&cell| self.is_open(cell))
    }

    /// The part of `bounds` that each stored tile covers.
    pub(crate) fn patches_in(&self, bounds: Bounds) -> impl Iterator<Item = Bounds> {
        self.tiles_in(bounds).map(move |tile| self.bounds_of(tile).clipped(bounds))
    }

    pub(super) fn bounds_of(&self, tile: Tile) -> Bounds {
        let side = self.geometry.cell_size * TILE as f32;
        let min = self.geometry.corner + Vec2::new(tile.column as f32, tile.row as f32) * side;
        Bounds { min, max: min + Vec2::new(side, side) }
    }

    /// The stored tiles that overlap `bounds`.
    pub(super) fn tiles_in(&self, bounds: Bounds) -> impl Iterator<Item = Tile> {
        let (columns, rows) = self.geometry.span(bounds);
        let tiles = |cells: &std::ops::Range<usize>| cells.start / TILE..cells.end.div_ceil(TILE);
        let (columns, rows) = (tiles(&columns), tiles(&rows));
        let places = rows.flat_map(move |row| columns.clone().map(move |column| (column, row)));
        places.filter_map(|(column, row)| {
            self.tiles.get(self.directory[row * self.tile_columns + column] as usize).copied()
        })
    }

    /// Builds a dense grid over the plan's bounding box, with `value` of each open cell and
    /// `closed` elsewhere.
    pub fn to_grid<T: Clone>(&self, closed: T, mut value: impl FnMut(Cell) -> T) -> Grid<T> {
        let mut values = Array2::from_elem((self.geometry.rows, self.geometry.columns), closed);
        for cell in self.open_cells() {
            let (column, row) = self.coordinates(cell);
            values[[row, column]] = value(cell);
        }
        Grid::unchecked(values, self.plan_corner, self.plan_cell_size)
    }
}

/// The cells of the tile with this index.
pub(super) fn cells_of(tile: usize) -> impl Iterator<Item = Cell> {
    (tile * TILE_CELLS..(tile + 1) * TILE_CELLS).map(Cell::from_index)
}
