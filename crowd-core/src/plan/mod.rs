//! The floor plan: its exact walls, and a raster of its ground.

mod cache;
mod cell_geometry;
mod cluster;
mod footprint;
mod frame;
mod guard;
mod implicit_raster;
mod obstruct;
mod outline;
mod passage;
mod probe;
mod queries;
mod raster;
mod rasterise;
mod splice;
pub(crate) mod stored;
#[cfg(test)]
mod tests;
mod walls;

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};

pub use cache::FieldCache;
use cell_geometry::CellGeometry;
pub(crate) use cell_geometry::cell_index;
use frame::{Frame, MAX_CELLS};
pub(crate) use implicit_raster::{ImplicitCell, ImplicitRaster};
use obstruct::Obstructed;
pub use passage::Passage;
pub use raster::{Cell, Raster, Side};
pub use walls::Wall;
use walls::WallIndex;

use crate::grid::check_cell_size;
use crate::{Bounds, Error, Grid, Local, Point, Polygon, Region, Result};

/// The largest cell on which a body can still be steered round a corner, in metres.
const MAX_REFINED_CELL_SIZE_M: f64 = 0.25;
/// The most walls in a plan. It bounds the memory that a noisy image can take.
const MAX_WALLS: usize = 20_000_000;

/// A floor plan: the ground on which people can walk, and the walls round it. A plan never changes,
/// and its clones share their storage.
///
/// A plan is at most 8,000 m and 100,000 cells across, and has at most 150 million cells of
/// walkable ground and 20 million walls.
///
/// ```
/// use crowd_core::{Plan, Polygon};
///
/// let pillar = [[4.0, 2.0], [5.0, 2.0], [5.0, 3.0], [4.0, 3.0]];
/// let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 10.0, 5.0)?.with_hole(pillar)?])?;
/// assert!(plan.contains(plan.to_local([1.0, 1.0])));
/// assert!(!plan.contains(plan.to_local([4.5, 2.5])));
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan(Arc<Shared>);

struct Shared {
    frame: Frame,
    origin: Point,
    bounds: Bounds,
    area: f64,
    walls: Arc<WallIndex>,
    cells: Cells,
    /// The result of [`Plan::refined`], once it is built. It holds `None` if no finer raster is
    /// within the limits.
    refined: OnceLock<Option<Plan>>,
    cache: Mutex<Weak<cache::Cache>>,
}

/// Where a plan's raster comes from.
enum Cells {
    Bare(Raster),
    Obstructed(Obstructed),
}

impl Plan {
    /// The side of a raster cell unless another is chosen, in metres.
    pub const DEFAULT_CELL_SIZE: f64 = 0.1;

    /// Creates a plan from the union of `ground`, whose polygons may touch or overlap.
    ///
    /// # Errors
    /// If there is no ground, or the plan is past a limit.
    pub fn new(ground: impl IntoIterator<Item = Polygon>) -> Result<Self> {
        Self::with_cell_size(ground, Self::DEFAULT_CELL_SIZE)
    }

    /// Creates a plan from the union of `ground`, with raster cells of `cell_size` metres, from
    /// 0.005 to 10.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if `cell_size` is out of range.
    pub fn with_cell_size(
        ground: impl IntoIterator<Item = Polygon>,
        cell_size: f64,
    ) -> Result<Self> {
        Self::with_obstacles(ground, [], cell_size)
    }

    /// Creates a plan from the union of `ground`, less the union of `obstacles`, with raster cells
    /// of `cell_size` metres. An obstacle may lie partly or wholly off the ground.
    ///
    /// # Errors
    /// As for [`with_cell_size`](Self::with_cell_size).
    pub fn with_obstacles(
        ground: impl IntoIterator<Item = Polygon>,
        obstacles: impl IntoIterator<Item = Polygon>,
        cell_size: f64,
    ) -> Result<Self> {
        let ground: Vec<_> = ground.into_iter().collect();
        if ground.is_empty() {
            return Err(Error::EmptyPlan);
        }
        let (min, max) = Polygon::extent(&ground);
        let frame = Frame::new(min, max, check_cell_size(cell_size)?)?;
        let mut walls = outline::of_polygons(&ground, frame.origin());
        let regions = obstacles.into_iter().map(|obstacle| Region::new(&obstacle, frame.origin()));
        let regions: Vec<_> =
            regions.filter(|region| region.bounds().overlaps(frame.bounds())).collect();
        if !regions.is_empty() {
            walls = outline::without(&walls, &Vec::from_iter(&regions));
        }
        if walls.is_empty() && !regions.is_empty() {
            return Err(Error::EmptyPlan);
        }
        Self::from_walls(walls, frame, false)
    }

    /// Returns a copy of this plan with `ground` added, and then `obstacles` cut out.
    ///
    /// The copy has the same cell size, or at most 0.1 m if this plan was made from cells.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn edited(
        &self,
        ground: impl IntoIterator<Item = Polygon>,
        obstacles: impl IntoIterator<Item = Polygon>,
    ) -> Result<Self> {
        // A map's coarse cells suit it only while every wall runs along their edges.
        let max_cell_size = if self.is_exact() { Self::DEFAULT_CELL_SIZE } else { f64::MAX };
        let outlines = self.outlines().into_iter().map(Polygon::unchecked);
        Self::with_obstacles(
            outlines.chain(ground),
            obstacles,
            self.0.frame.cell_size.min(max_cell_size),
        )
    }

    /// Creates a plan whose ground is the cells of `open` that are `true`. Its walls run along the
    /// cells' edges, and its raster has the same cells.
    ///
    /// # Errors
    /// If no cell is open, or the plan is past a limit.
    pub fn from_cells(open: &Grid<bool>) -> Result<Self> {
        let min = open.corner();
        let size = open.cell_size();
        let corner =
            |x: isize, y: isize| Point::new(min.x + x as f64 * size, min.y + y as f64 * size);
        let (rows, columns) = open.view().dim();
        let frame = Frame::new(min, corner(columns as isize, rows as isize), size)?;
        let origin = frame.origin();
        let walls = outline::of_cells(open.view(), |x, y| corner(x, y).offset_from(origin));
        // One wall over the limit is enough to refuse the plan, without collecting the rest.
        Self::from_walls(walls.take(MAX_WALLS + 1).collect(), frame, true)
    }

    /// Builds a plan from closed rings of walls. `exact` says that they all run along cells' edges.
    fn from_walls(walls: Vec<Wall>, frame: Frame, exact: bool) -> Result<Self> {
        if walls.len() > MAX_WALLS {
            return Err(Error::PlanTooLarge { cause: format!("it has over {MAX_WALLS} walls") });
        }
        let area = outline::area(&walls);
        if area / (frame.cell_size * frame.cell_size) > MAX_CELLS as f64 {
            return Err(frame.too_many_cells());
        }
        let raster = rasterise::lay_out(&walls, &frame, exact)?;
        let walls = Arc::new(WallIndex::new(walls, frame.bounds()));
        Ok(Self::assemble(frame, area, walls, raster))
    }

    /// Completes a raster that has only been laid out, and puts the plan together.
    fn assemble(frame: Frame, area: f64, walls: Arc<WallIndex>, mut raster: Raster) -> Self {
        rasterise::measure_cells(&mut raster, &walls);
        Self::from_parts(frame, area, walls, Cells::Bare(raster))
    }

    fn from_parts(frame: Frame, area: f64, walls: Arc<WallIndex>, cells: Cells) -> Self {
        let origin = frame.origin();
        let bounds = frame.bounds();
        let refined = OnceLock::new();
        Self(Arc::new(Shared {
            frame,
            origin,
            bounds,
            area,
            walls,
            cells,
            refined,
            cache: Mutex::default(),
        }))
    }

    /// Returns a plan with the same ground and origin, and raster cells of `cell_size` metres.
    ///
    /// # Errors
    /// If `cell_size` is out of range, or the plan is then past a limit or has no open cell.
    pub fn resampled(&self, cell_size: f64) -> Result<Self> {
        if cell_size as f32 == self.cell_size() {
            return Ok(self.clone());
        }
        let key = || Some(cell_size.to_le_bytes().to_vec());
        let make =
            || self.with_raster(check_cell_size(cell_size)?, false).map(|plan| self.adopt(plan));
        // An error cannot be cloned out of the cache, so a failure is repeated to get its error.
        self.cached(key, || make().ok()).map_or_else(make, Ok)
    }

    /// Builds a plan that shares this one's walls and has a new raster.
    fn with_raster(&self, cell_size: f64, exact: bool) -> Result<Self> {
        let Shared { frame, area, walls, .. } = &*self.0;
        let frame = Frame::new(frame.min, frame.max, cell_size)?;
        let raster = rasterise::lay_out(walls.all(), &frame, exact)?;
        Ok(Self::assemble(frame, *area, walls.clone(), raster))
    }

    /// Returns a plan of the same ground, with cells fine enough to steer a body round a corner.
    ///
    /// On a plan that was made from cells over 0.25 m, each cell is split evenly, as far as the
    /// limits allow. That raster is built on first use. Any other plan is its own refinement.
    pub fn refined(&self) -> &Self {
        let Shared { frame, cells, refined, .. } = &*self.0;
        let most_parts = self.refinement_parts();
        if most_parts == 1 {
            return self;
        }
        if let (None, Cells::Obstructed(own)) = (refined.get(), cells) {
            _ = refined.set(own.refined(self, None));
        } else if refined.get().is_none() {
            let parts = (3..=most_parts).rev().step_by(2);
            let split =
                |parts: u32| self.with_raster(frame.cell_size / f64::from(parts), true).ok();
            // Not `get_or_init`: while this thread waits for the parallel work on the raster, rayon
            // may hand it another call of this method, which would deadlock.
            _ = refined.set(parts.into_iter().find_map(split));
        }
        refined.get().and_then(Option::as_ref).unwrap_or(self)
    }

    /// The parts into which [`refined`](Self::refined) splits a cell's side, if the limits allow.
    fn refinement_parts(&self) -> u32 {
        // An odd number of parts keeps a cell's centre on the middle of each passage.
        let parts = (self.0.frame.cell_size / MAX_REFINED_CELL_SIZE_M).ceil() as u32 | 1;
        if self.is_exact() { parts } else { 1 }
    }

    /// The point that [`Local`] positions are measured from, near the plan's middle.
    pub fn origin(&self) -> Point {
        self.0.origin
    }

    /// Converts a point in the plan's coordinates to a local position.
    pub fn to_local(&self, at: impl Into<Point>) -> Local {
        at.into().offset_from(self.0.origin)
    }

    /// Converts a local position to a point in the plan's coordinates.
    #[inline]
    pub fn to_point(&self, at: Local) -> Point {
        Point::new(self.0.origin.x + f64::from(at.x), self.0.origin.y + f64::from(at.y))
    }

    /// Converts a polygon in the plan's coordinates to a region in local ones.
    pub fn region(&self, polygon: &Polygon) -> Region {
        Region::new(polygon, self.0.origin)
    }

    /// The plan's bounding box, in local coordinates.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// The walkable area, in square metres.
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// Whether `other` is this plan or a clone of it. When a door or an obstacle changes, the
    /// simulation gets a different plan.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The plan's ground as square cells.
    #[inline]
    pub fn raster(&self) -> &Raster {
        match &self.0.cells {
            Cells::Bare(raster) => raster,
            Cells::Obstructed(own) => own.raster(self),
        }
    }

    /// The same as [`Raster::cell_size`], but a plan with obstacles need not build its raster.
    pub(crate) fn cell_size(&self) -> f32 {
        self.0.frame.cell_size as f32
    }

    /// The same as [`Raster::is_exact`], but a plan with obstacles need not build its raster.
    pub(crate) fn is_exact(&self) -> bool {
        match &self.0.cells {
            Cells::Bare(raster) => raster.is_exact(),
            Cells::Obstructed(own) => own.bare().is_exact(),
        }
    }

    /// The clearance that a person needs under a cellular movement, in metres: a quarter of a cell,
    /// and at most 1.
    pub fn cellular_radius(&self) -> f32 {
        (0.25 * self.cell_size()).min(1.0)
    }

    /// All of the plan's walls.
    pub fn walls(&self) -> &[Wall] {
        self.0.walls.all()
    }

    /// The walkable ground as polygons: each is its outline, and then its holes. The first corner of a
    /// ring is not repeated at its end.
    pub fn outlines(&self) -> Vec<Vec<Vec<Point>>> {
        outline::shapes(self.walls(), self.origin())
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("origin", &self.origin())
            .field("bounds", &self.bounds())
            .field("walls", &self.walls().len())
            .finish_non_exhaustive()
    }
}
