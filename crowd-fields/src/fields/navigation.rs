//! The compact form of every navigation field, and its look-up.

use std::any::Any;
use std::fmt;

use crowd_core::{Cell, Destination, Local, Passage, Plan, Raster, Route, Side, Vec2};
use rayon::prelude::*;

use super::fringe;

/// A direction in two bytes, good to a degree. Rounding may zero a component but never flips one.
///
/// The lowest bit marks a cell where the direction depends on the exact position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Arrow(pub(super) u16);

impl Arrow {
    /// The arrow of a cell that has no route.
    pub(super) const NONE: Self = Self(0);
    /// The arrow of a cell in sight of the destination, from which people head straight for it.
    pub(super) const GOAL: Self = Self(Self::NEEDS_EXACT_LOOKUP);
    const NEEDS_EXACT_LOOKUP: u16 = 1;

    #[inline]
    pub(super) fn new(direction: Vec2) -> Self {
        let scaled = direction * (1.0 / direction.x.abs().max(direction.y.abs()).max(1e-30));
        // Adding this leaves the nearest whole number in the low bits, and is quicker than a cast.
        let rounded = |value: f32| (value + 12_582_912.0).to_bits() as u8;
        Self(u16::from_be_bytes([rounded(scaled.x * 126.0), rounded(scaled.y * 63.0) << 1]))
    }

    /// The arrow's direction, as a vector that is not of length 1.
    #[inline]
    pub(super) fn vector(self) -> Vec2 {
        Vec2::new(
            f32::from(self.0 as i16 >> 8),
            f32::from((self.0 & !Self::NEEDS_EXACT_LOOKUP) as i8),
        )
    }

    /// The side of the cell that the arrow mostly points through.
    fn main_side(self) -> Side {
        match self.vector() {
            Vec2 { x, y } if x.abs() >= y.abs() => {
                if x > 0.0 {
                    Side::East
                } else {
                    Side::West
                }
            }
            Vec2 { y, .. } => {
                if y > 0.0 {
                    Side::North
                } else {
                    Side::South
                }
            }
        }
    }

    /// The middle one of a tile's arrows, if all leave by the same sides and are within two degrees
    /// of it. Otherwise `NONE`.
    fn common(arrows: &[Self]) -> Self {
        const TOLERANCE_TANGENT: f32 = 0.035;
        let middle = arrows[(arrows.len() + arrows.len().isqrt()) / 2];
        let sides = |Vec2 { x, y }| (x > 0.0, x < 0.0, y > 0.0, y < 0.0);
        let agrees = |arrow: &Self| {
            let own = arrow.vector();
            let common = middle.vector();
            arrow.is_direct()
                && sides(own) == sides(common)
                && own.cross(common).abs() <= TOLERANCE_TANGENT * own.dot(common)
        };
        if arrows.iter().all(|arrow| *arrow == middle && arrow.is_direct() || agrees(arrow)) {
            middle
        } else {
            Self::NONE
        }
    }

    /// Whether the arrow can be followed as it is, from anywhere in its cell.
    #[inline]
    fn is_direct(self) -> bool {
        (self.0 & Self::NEEDS_EXACT_LOOKUP == 0) & (self != Self::NONE)
    }
}

/// The way to one destination from every cell of a plan, in 6 bytes a cell.
///
/// Following it arrives from anywhere that has a way: each cell's vector leads only into cells that
/// are nearer the end. Where a body does not fit, it leads to the nearest cell where it does.
pub struct NavigationField {
    destination: Destination,
    arrows: Vec<Arrow>,
    /// For each tile, the one arrow that serves all its cells, or `NONE`. In open ground this
    /// spares the look-up its cache miss.
    tile_arrows: Vec<Arrow>,
    distances: Vec<f32>,
}

impl NavigationField {
    /// The bytes that a field to `destination` holds: an arrow and a distance for each cell.
    pub(super) fn bytes(destination: &Destination) -> u64 {
        let cells = destination.refined().plan().raster().len();
        (cells * (size_of::<Arrow>() + size_of::<f32>())) as u64
    }

    /// Completes a field that covers the passage's roomy cells.
    pub(super) fn new(
        destination: &Destination,
        passage: &Passage,
        mut arrows: Vec<Arrow>,
        mut distances: Vec<f32>,
    ) -> Self {
        let raster = destination.plan().raster();
        fringe::extend(raster, passage, &mut arrows, &mut distances);
        let marked = arrows.par_iter().enumerate().with_min_len(4096).map(|(index, &arrow)| {
            let cell = Cell::from_index(index);
            let needs_exact_lookup = arrow != Arrow::NONE
                && (touches_wall(raster, cell) || is_saddle(raster, &arrows, cell));
            Arrow(arrow.0 | u16::from(needs_exact_lookup))
        });
        let arrows: Vec<_> = marked.collect();
        let tile_arrows = arrows.par_chunks(Raster::TILE_CELLS).map(Arrow::common).collect();
        Self { destination: destination.clone(), arrows, tile_arrows, distances }
    }

    /// Where to read a cell's arrow. It chooses without a branch, and reads nothing big.
    #[inline]
    fn arrow_of(&self, cell: Option<Cell>) -> &Arrow {
        let Some(index) = cell.map(Cell::index) else { return &Arrow::NONE };
        let common = &self.tile_arrows[index / Raster::TILE_CELLS];
        std::hint::select_unpredictable(*common == Arrow::NONE, &self.arrows[index], common)
    }

    #[inline]
    fn follow(&self, arrow: Arrow, at: Local) -> Option<Vec2> {
        let vector = arrow.vector();
        if arrow.is_direct() {
            Some(vector * (1.0 / vector.length()))
        } else {
            self.exact_direction(at)
        }
    }

    /// The direction on a saddle, or in a cell that touches a wall. An arrow fails from some
    /// positions there, so the way leads from centre to centre.
    #[cold]
    fn exact_direction(&self, at: Local) -> Option<Vec2> {
        let plan = self.destination.plan();
        let raster = self.destination.plan().raster();
        let cell = plan.cell_for(at)?;
        let onward = match self.arrows[cell.index()] {
            Arrow::NONE => return None,
            Arrow::GOAL => self.destination.offset_from(at),
            arrow => raster.centre(raster.beside(cell, arrow.main_side())) - at,
        };
        // The destination may end on a wall, so look at a point just short of it.
        let is_clear = onward == Vec2::ZERO || plan.sees(at, at + onward * 0.99);
        Some(if is_clear { onward } else { raster.centre(cell) - at }.unit())
    }
}

/// Returns a function that gives the bits of the arrow at a column and row of `plan`'s raster. A
/// route that is no field on those cells is asked for its direction at their centres.
pub fn arrows_of(route: &dyn Route, plan: &Plan) -> impl Fn(usize, usize) -> u16 + Sync {
    let raster = plan.raster();
    let field = (route as &dyn Any).downcast_ref::<NavigationField>();
    let field =
        field.filter(|field| field.destination.plan().raster().cell_size() == raster.cell_size());
    move |column, row| {
        if let Some(field) = field {
            return field.arrow_of(field.destination.plan().raster().cell(column, row)).0;
        }
        let cell = raster.cell(column, row).filter(|&cell| raster.is_open(cell));
        match cell.and_then(|cell| Some((cell, route.direction(raster.centre(cell))?.unit()))) {
            None => Arrow::NONE.0,
            Some((_, Vec2::ZERO)) => Arrow::GOAL.0,
            Some((cell, direction)) => {
                Arrow::new(direction).0 | u16::from(touches_wall(raster, cell))
            }
        }
    }
}

#[inline]
fn touches_wall(raster: &Raster, cell: Cell) -> bool {
    raster.clearance(cell) < 0.75 * raster.cell_size()
}

/// Whether the cell and the one across its corner point at each other. A walker could hop between
/// the two for good.
#[inline]
fn is_saddle(raster: &Raster, arrows: &[Arrow], cell: Cell) -> bool {
    let Vec2 { x, y } = arrows[cell.index()].vector();
    let beside =
        if x > 0.0 { raster.beside(cell, Side::East) } else { raster.beside(cell, Side::West) };
    let across = if y > 0.0 {
        raster.beside(beside, Side::North)
    } else {
        raster.beside(beside, Side::South)
    };
    let other = arrows[across.index()].vector();
    (x * other.x < 0.0) & (y * other.y < 0.0)
}

impl Route for NavigationField {
    fn direction(&self, at: Local) -> Option<Vec2> {
        let cell = self.destination.plan().raster().cell_at(at);
        self.follow(*self.arrow_of(cell), at)
    }

    fn distance(&self, at: Local) -> Option<f32> {
        let distance = self.distances[self.destination.plan().cell_for(at)?.index()];
        distance.is_finite().then_some(distance)
    }

    fn directions(&self, x: &[f32], y: &[f32], directions: &mut [Option<Vec2>]) {
        const CHUNK: usize = 64;
        // For so few, filling a chunk would cost more than it saves.
        if x.len() < 8 {
            let positions = x.iter().zip(y).map(|(&x, &y)| Local::new(x, y));
            return directions
                .iter_mut()
                .zip(positions)
                .for_each(|(direction, at)| *direction = self.direction(at));
        }
        let raster = self.destination.plan().raster();
        for ((directions, x), y) in
            directions.chunks_mut(CHUNK).zip(x.chunks(CHUNK)).zip(y.chunks(CHUNK))
        {
            let positions = || x.iter().zip(y).map(|(&x, &y)| Local::new(x, y));
            let mut references = [&Arrow::NONE; CHUNK];
            for (reference, at) in references.iter_mut().zip(positions()) {
                *reference = self.arrow_of(raster.cell_at(at));
            }
            // These reads often miss the cache. In a loop of their own, the misses overlap.
            let arrows = references.map(|reference| *reference);
            for (direction, arrow) in directions.iter_mut().zip(&arrows) {
                *direction = Some(arrow.vector() * (1.0 / arrow.vector().length()));
            }
            for ((direction, arrow), at) in directions.iter_mut().zip(&arrows).zip(positions()) {
                if !arrow.is_direct() {
                    *direction = self.exact_direction(at);
                }
            }
        }
    }
}

impl fmt::Debug for NavigationField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NavigationField").field("cells", &self.arrows.len()).finish_non_exhaustive()
    }
}
