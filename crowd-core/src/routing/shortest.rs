//! The route of least length: a shortest path map, and the directions that have been read from it.
//!
//! Directions are worked out when somebody first needs them, as finely as the ground there asks for.
//!
//! | level | side | holds |
//! | --- | --- | --- |
//! | patch | 25.6 m | its tiles, once somebody has entered it |
//! | tile | 1.6 m | one direction if that serves all of it; otherwise a page with its cells |
//! | block | 0.4 m | nothing, but away from the walls one reading serves all its cells |
//! | cell | 0.1 m | the direction at its centre |
//!
//! Every value follows from the map alone, so it does not matter who came first, or on which thread.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU16, AtomicU32};

use super::Route;
use super::arena::Arena;
use crate::navmesh::PathMap;
use crate::plan::cell_index;
use crate::{Bounds, Local, Vec2};

/// A cell's side, in metres. It is the raster's default, so that a backend's table has the same directions.
const CELL_SIDE_M: f32 = 0.1;
const CELLS_PER_BLOCK: u32 = 4;
/// The cells along a tile's side, and the tiles along a patch's.
const PARTS: u32 = 16;
const CELLS_PER_PATCH: u32 = PARTS * PARTS;
/// Half a square's diagonal, in sides, and a little more.
const HALF_DIAGONAL: f32 = 0.71;
/// A tile's one direction may miss the true one at a corner by this angle, in radians. It is 1.4°.
const TILE_TOLERANCE: f32 = 0.025;
/// One reading serves a block only if its direction holds this far, in metres.
const LEAST_BLOCK_AIM_M: f32 = 1.2;
/// A cell's direction holds all over it if no wall is this near its centre, in metres.
const LEAST_LEEWAY_M: f32 = 0.75 * CELL_SIDE_M;
/// A plan of up to this many patches gets them all at once, so that its steps need not allocate any.
const FEW_PATCHES: u32 = 128;

/// What is known of a tile.
#[derive(Clone, Copy)]
enum Tile {
    /// Nobody has entered it.
    Unknown,
    Uniform(Arrow),
    /// It has a direction for each cell, on the page with this index.
    Page(u32),
}

impl Tile {
    /// The bits of the first page. All that is below is an arrow.
    const FIRST_PAGE: u32 = 1 << u16::BITS;

    #[inline]
    fn from_bits(bits: u32) -> Self {
        match bits {
            0 => Self::Unknown,
            Self::FIRST_PAGE.. => Self::Page(bits - Self::FIRST_PAGE),
            _ => Self::Uniform(Arrow(bits as u16)),
        }
    }

    fn to_bits(self) -> u32 {
        match self {
            Self::Unknown => 0,
            Self::Uniform(arrow) => arrow.0.into(),
            Self::Page(page) => Self::FIRST_PAGE + page,
        }
    }
}

/// A cell's direction in two bytes, or one of the marks below, which are too short to be directions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrow(u16);

impl Arrow {
    /// Nobody has entered the cell's block.
    const UNKNOWN_BLOCK: Self = Self(0);
    /// The cell needs a reading of its own, which has not been made.
    const UNKNOWN_CELL: Self = Self(1);
    /// The direction depends on the exact position, as beside a wall or at the end.
    const EXACT: Self = Self(2);

    /// Rounds as a backend's table does, whose y is even, so that the two agree.
    fn new(direction: Vec2) -> Self {
        let scaled = direction * (1.0 / direction.x.abs().max(direction.y.abs()));
        let rounded = |value: f32| (value + 0.5f32.copysign(value)) as i8 as u8;
        Self(u16::from_be_bytes([rounded(scaled.x * 126.0), rounded(scaled.y * 63.0) << 1]))
    }

    #[inline]
    fn is_mark(self) -> bool {
        self <= Self::EXACT
    }

    /// The unit vector. That of a mark means nothing.
    #[inline]
    fn direction(self) -> Vec2 {
        let vector = Vec2::new(f32::from(self.0 as i16 >> 8), f32::from(self.0 as i8));
        vector * (1.0 / vector.length())
    }
}

/// A square of [`PARTS`] × [`PARTS`] values, row by row.
type Square<T> = [T; (PARTS * PARTS) as usize];

/// The bits of each [`Tile`].
type Patch = Square<AtomicU32>;
/// The bits of the [`Arrow`] of each cell of a tile.
type Page = Square<AtomicU16>;

fn blank_patch() -> Box<Patch> {
    Box::new(std::array::from_fn(|_| AtomicU32::new(Tile::Unknown.to_bits())))
}

/// A cell's column and row.
#[derive(Clone, Copy)]
struct Cell([u32; 2]);

impl Cell {
    /// The index within its square of the part that holds the cell, if parts are `side` cells wide.
    #[inline]
    fn part(self, side: u32) -> usize {
        let [column, row] = self.0.map(|index| index / side % PARTS);
        (row * PARTS + column) as usize
    }

    /// The bottom left cell of the square, `side` cells wide, that holds this one.
    fn first_of(self, side: u32) -> Self {
        Self(self.0.map(|index| index - index % side))
    }
}

/// A route that reads a [`PathMap`], and keeps the directions that it has read.
pub(super) struct ShortestRoute {
    map: PathMap,
    /// The bottom left corner of the first cell.
    corner: Local,
    /// The columns and rows of patches.
    dimensions: [u32; 2],
    patches: Vec<OnceLock<Box<Patch>>>,
    pages: Arena<Page>,
}

impl ShortestRoute {
    /// `bounds` holds all the ground.
    pub(super) fn new(map: PathMap, bounds: Bounds) -> Self {
        let size = bounds.size() / (CELLS_PER_PATCH as f32 * CELL_SIDE_M);
        let dimensions = [size.x, size.y].map(|patches| patches as u32 + 1);
        let count = dimensions[0] * dimensions[1];
        let patch =
            |_| if count <= FEW_PATCHES { OnceLock::from(blank_patch()) } else { OnceLock::new() };
        let patches = (0..count).map(patch).collect();
        let pages = Arena::new(|| std::array::from_fn(|_| AtomicU16::new(Arrow::UNKNOWN_BLOCK.0)));
        Self { map, corner: bounds.min, dimensions, patches, pages }
    }

    #[inline]
    fn cell_at(&self, at: Local) -> Cell {
        let cells = (at - self.corner) * (1.0 / CELL_SIDE_M);
        Cell([cells.x, cells.y].map(cell_index))
    }

    /// The middle of the square, `side` cells wide, that holds `cell`.
    fn middle(&self, cell: Cell, side: u32) -> Local {
        let [x, y] = cell.first_of(side).0.map(|first| first as f32 + 0.5 * side as f32);
        self.corner + Vec2::new(x, y) * CELL_SIDE_M
    }

    /// The patch that holds `cell`, unless that is off the plan.
    #[inline]
    fn patch_of(&self, Cell(cell): Cell) -> Option<&OnceLock<Box<Patch>>> {
        let [column, row] = cell.map(|index| index / CELLS_PER_PATCH);
        let [columns, rows] = self.dimensions;
        ((column < columns) & (row < rows))
            .then(|| &self.patches[(row * columns + column) as usize])
    }

    /// The arrow of `cell` if it is known already, and otherwise a mark.
    #[inline]
    fn recall(&self, cell: Cell) -> Arrow {
        let patch = self.patch_of(cell).and_then(OnceLock::get);
        match patch
            .map_or(Tile::Unknown, |own| Tile::from_bits(own[cell.part(PARTS)].load(Relaxed)))
        {
            Tile::Uniform(arrow) => arrow,
            Tile::Page(page) => Arrow(self.pages.get(page)[cell.part(1)].load(Relaxed)),
            Tile::Unknown => Arrow::UNKNOWN_BLOCK,
        }
    }

    /// Works out all that [`recall`](Self::recall) lacks at `at`, and returns the direction there.
    #[inline(never)]
    fn learn(&self, at: Local) -> Option<Vec2> {
        let cell = self.cell_at(at);
        let tile = &self.patch_of(cell)?.get_or_init(blank_patch)[cell.part(PARTS)];
        let arrow = loop {
            match Tile::from_bits(tile.load(Relaxed)) {
                Tile::Uniform(arrow) => break arrow,
                Tile::Page(page) => break self.learn_arrow(self.pages.get(page), cell),
                Tile::Unknown => {
                    // If two threads come at once, one page goes unused.
                    let new_page = || Tile::Page(self.pages.add());
                    let known = self.tile_arrow(cell).map_or_else(new_page, Tile::Uniform);
                    tile.store(known.to_bits(), Relaxed);
                }
            }
        };
        if arrow.is_mark() {
            Some(self.map.reading(at)?.direction)
        } else {
            Some(arrow.direction())
        }
    }

    fn learn_arrow(&self, arrows: &Page, cell: Cell) -> Arrow {
        let mut arrow = Arrow(arrows[cell.part(1)].load(Relaxed));
        if arrow == Arrow::UNKNOWN_BLOCK {
            let middle = self.middle(cell, CELLS_PER_BLOCK);
            let reach = HALF_DIAGONAL * CELLS_PER_BLOCK as f32 * CELL_SIDE_M;
            let aim =
                self.map.open_aim(middle, reach).filter(|aim| aim.distance >= LEAST_BLOCK_AIM_M);
            let arrow_of = |cell: Cell| {
                let offset = self.middle(cell, 1) - middle;
                aim.map_or(Arrow::UNKNOWN_CELL, |aim| Arrow::new(aim.seen_from(offset)))
            };
            let Cell([left, bottom]) = cell.first_of(CELLS_PER_BLOCK);
            for index in 0..CELLS_PER_BLOCK * CELLS_PER_BLOCK {
                let other =
                    Cell([left + index % CELLS_PER_BLOCK, bottom + index / CELLS_PER_BLOCK]);
                arrows[other.part(1)].store(arrow_of(other).0, Relaxed);
            }
            arrow = arrow_of(cell);
        }
        if arrow == Arrow::UNKNOWN_CELL {
            let reading = self.map.reading(self.middle(cell, 1));
            let holds = reading.filter(|reading| reading.leeway >= LEAST_LEEWAY_M);
            arrow = holds.map_or(Arrow::EXACT, |reading| Arrow::new(reading.direction));
            arrows[cell.part(1)].store(arrow.0, Relaxed);
        }
        arrow
    }

    /// The one arrow that serves all of the tile that holds `cell`, if there is one.
    fn tile_arrow(&self, cell: Cell) -> Option<Arrow> {
        let middle = self.middle(cell, PARTS);
        let side = PARTS as f32 * CELL_SIDE_M;
        let direction = self.map.open_aim(middle, HALF_DIAGONAL * side)?.direction;
        let agrees = |[x, y]: [f32; 2]| {
            let aim = self.map.aim(middle + Vec2::new(x, y) * side);
            aim.is_some_and(|aim| (aim.direction - direction).length() <= TILE_TOLERANCE)
        };
        let corners = [[-0.5, -0.5], [0.5, 0.5], [0.5, -0.5], [-0.5, 0.5]];
        corners.into_iter().all(agrees).then(|| Arrow::new(direction))
    }
}

impl Route for ShortestRoute {
    fn direction(&self, at: Local) -> Option<Vec2> {
        let arrow = self.recall(self.cell_at(at));
        if arrow.is_mark() { self.learn(at) } else { Some(arrow.direction()) }
    }

    fn distance(&self, at: Local) -> Option<f32> {
        self.map.distance(at)
    }

    fn leads_on(&self, at: Local) -> bool {
        self.map.leads_on(at)
    }

    fn directions(&self, x: &[f32], y: &[f32], directions: &mut [Option<Vec2>]) {
        const CHUNK: usize = 64;
        // For so few, filling a chunk would cost more than it saves.
        if x.len() < 8 {
            for ((direction, &x), &y) in directions.iter_mut().zip(x).zip(y) {
                *direction = self.direction(Local::new(x, y));
            }
            return;
        }
        for ((directions, x), y) in
            directions.chunks_mut(CHUNK).zip(x.chunks(CHUNK)).zip(y.chunks(CHUNK))
        {
            let positions = || x.iter().zip(y).map(|(&x, &y)| Local::new(x, y));
            // In loops of their own, the cache misses overlap and the arithmetic is done in packs.
            let mut cells = [Cell([0; 2]); CHUNK];
            cells.iter_mut().zip(positions()).for_each(|(cell, at)| *cell = self.cell_at(at));
            let mut arrows = [Arrow::EXACT; CHUNK];
            let arrows = &mut arrows[..x.len()];
            arrows.iter_mut().zip(&cells).for_each(|(arrow, &cell)| *arrow = self.recall(cell));
            let mut units = [Vec2::ZERO; CHUNK];
            units.iter_mut().zip(&*arrows).for_each(|(unit, arrow)| *unit = arrow.direction());
            let found = arrows.iter().zip(&units).zip(positions());
            for (direction, ((arrow, &unit), at)) in directions.iter_mut().zip(found) {
                *direction = if arrow.is_mark() { self.learn(at) } else { Some(unit) };
            }
        }
    }
}
