//! The floor plan: its true walls, and a raster of it.

mod cache;
mod frame;
mod guard;
mod obstruct;
mod outline;
mod passage;
mod queries;
mod raster;
mod rasterise;
pub(crate) mod stored;
mod walls;

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};

pub use cache::FieldCache;
use frame::{CELL_LIMIT, Frame};
pub use passage::Passage;
pub use raster::{Cell, Raster, Side};
pub use walls::Wall;
use walls::WallIndex;

use crate::grid::check_cell_size;
use crate::{Bounds, Error, Grid, Local, Point, Polygon, Region, Result};

const BODY_CELL_SIZE: f64 = 0.25;
const WALL_LIMIT: usize = 20_000_000;

/// Where people can walk. Clones share their storage.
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
    raster: Raster,
    refined: OnceLock<Option<Plan>>,
    cache: Mutex<Weak<cache::Cache>>,
}

impl Plan {
    /// The side of a raster cell unless another is chosen, in metres.
    pub const DEFAULT_CELL_SIZE: f64 = 0.1;

    /// The union of `ground`, whose parts may touch or overlap.
    ///
    /// # Errors
    /// If there is no ground, or the plan is past a limit.
    pub fn new(ground: impl IntoIterator<Item = Polygon>) -> Result<Self> {
        Self::with_cell_size(ground, Self::DEFAULT_CELL_SIZE)
    }

    /// As [`new`](Self::new), with raster cells of `cell_size` metres, from 0.005 to 10.
    ///
    /// # Errors
    /// As for `new`, and if `cell_size` is out of range.
    pub fn with_cell_size(
        ground: impl IntoIterator<Item = Polygon>,
        cell_size: f64,
    ) -> Result<Self> {
        Self::with_obstacles(ground, [], cell_size)
    }

    /// As [`with_cell_size`](Self::with_cell_size), less the union of `obstacles`. Those may lie anywhere.
    ///
    /// # Errors
    /// As for `with_cell_size`.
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

    /// This plan with more ground, and then less `obstacles`. Its cells are as large, or at most 0.1 m
    /// if it was made from cells.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn edited(
        &self,
        ground: impl IntoIterator<Item = Polygon>,
        obstacles: impl IntoIterator<Item = Polygon>,
    ) -> Result<Self> {
        let most = if self.raster().is_exact() { Self::DEFAULT_CELL_SIZE } else { f64::MAX };
        let own = self.outlines().into_iter().map(Polygon::unchecked);
        Self::with_obstacles(own.chain(ground), obstacles, self.0.frame.cell_size.min(most))
    }

    /// The ground of the cells that are `true`. Walls run along cells' edges, and the plan's
    /// raster has the same cells.
    ///
    /// # Errors
    /// If no cell is open, or the plan is past a limit.
    pub fn from_cells(open: &Grid<bool>) -> Result<Self> {
        let (min, size) = (open.corner(), open.cell_size());
        let corner =
            |x: isize, y: isize| Point::new(min.x + x as f64 * size, min.y + y as f64 * size);
        let (rows, columns) = open.view().dim();
        let frame = Frame::new(min, corner(columns as isize, rows as isize), size)?;
        let origin = frame.origin();
        let walls = outline::of_cells(open.view(), |x, y| corner(x, y).offset_from(origin));
        Self::from_walls(walls.take(WALL_LIMIT + 1).collect(), frame, true)
    }

    fn from_walls(walls: Vec<Wall>, frame: Frame, exact: bool) -> Result<Self> {
        if walls.len() > WALL_LIMIT {
            return Err(Error::PlanTooLarge { cause: format!("it has over {WALL_LIMIT} walls") });
        }
        let area = outline::area(&walls);
        if area / (frame.cell_size * frame.cell_size) > CELL_LIMIT as f64 {
            return Err(frame.too_many_cells());
        }
        let raster = rasterise::lay_out(&walls, &frame, exact)?;
        let walls = Arc::new(WallIndex::new(walls, frame.bounds()));
        Ok(Self::surveyed(frame, area, walls, raster))
    }

    fn surveyed(frame: Frame, area: f64, walls: Arc<WallIndex>, mut raster: Raster) -> Self {
        rasterise::survey(&mut raster, &walls);
        let (origin, bounds, refined) = (frame.origin(), frame.bounds(), OnceLock::new());
        Self(Arc::new(Shared {
            frame,
            origin,
            bounds,
            area,
            walls,
            raster,
            refined,
            cache: Mutex::default(),
        }))
    }

    /// The same ground and origin, with raster cells of another size.
    ///
    /// # Errors
    /// If `cell_size` is out of range, or the plan is then past a limit or has no open cell.
    pub fn resampled(&self, cell_size: f64) -> Result<Self> {
        if cell_size as f32 == self.raster().cell_size() {
            return Ok(self.clone());
        }
        let key = || Some(cell_size.to_le_bytes().to_vec());
        let make =
            || self.with_raster(check_cell_size(cell_size)?, false).map(|plan| self.adopt(plan));
        // An error cannot be kept, so it is made again.
        self.cached(key, || make().ok()).map_or_else(make, Ok)
    }

    fn with_raster(&self, cell_size: f64, exact: bool) -> Result<Self> {
        let Shared { frame, area, walls, .. } = &*self.0;
        let frame = Frame::new(frame.min, frame.max, cell_size)?;
        let raster = rasterise::lay_out(walls.all(), &frame, exact)?;
        Ok(Self::surveyed(frame, *area, walls.clone(), raster))
    }

    /// The same ground, with cells fine enough to steer a body round a corner.
    ///
    /// On a plan that was made from cells over 0.25 m, each is split evenly, as far as the limits
    /// allow. That raster is built on first use. Any other plan is its own refinement.
    pub fn refined(&self) -> &Self {
        let Shared { frame, raster, refined, .. } = &*self.0;
        if !raster.is_exact() || frame.cell_size <= BODY_CELL_SIZE {
            return self;
        }
        if refined.get().is_none() {
            // An odd number of parts keeps a cell's centre on the middle of each passage.
            let parts = (3..=(frame.cell_size / BODY_CELL_SIZE).ceil() as u32 | 1).rev().step_by(2);
            let split =
                |parts: u32| self.with_raster(frame.cell_size / f64::from(parts), true).ok();
            // Not `get_or_init`: a thread that helps with the survey may be handed this same call.
            _ = refined.set(parts.into_iter().find_map(split));
        }
        refined.get().and_then(Option::as_ref).unwrap_or(self)
    }

    /// The point that [`Local`] positions are measured from, near the plan's middle.
    pub fn origin(&self) -> Point {
        self.0.origin
    }

    /// A point of the plan as a local position.
    pub fn to_local(&self, at: impl Into<Point>) -> Local {
        at.into().offset_from(self.0.origin)
    }

    /// A local position as a point of the plan.
    #[inline]
    pub fn to_point(&self, at: Local) -> Point {
        Point::new(self.0.origin.x + f64::from(at.x), self.0.origin.y + f64::from(at.y))
    }

    /// A polygon in local coordinates.
    pub fn region(&self, polygon: &Polygon) -> Region {
        Region::new(polygon, self.0.origin)
    }

    /// The box around the plan.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// The walkable area, in square metres.
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// Whether `other` is this plan or a clone. A door or obstacle that changes makes another.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The plan as cells.
    #[inline]
    pub fn raster(&self) -> &Raster {
        &self.0.raster
    }

    /// The clearance that somebody who hops between cells needs, in metres: a quarter of a cell,
    /// and at most 1.
    pub fn cellular_radius(&self) -> f32 {
        (0.25 * self.raster().cell_size()).min(1.0)
    }

    /// Every wall.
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
