//! Where the walls are near, and where a person can stand, see and pass.

use super::{Cell, Plan, Wall, walls};
use crate::{Bounds, Error, Local, Point, Polygon, Region, Result, Segment};

impl Plan {
    /// The walls within `radius` metres of `at`, each once. It is quickest up to 2 m.
    #[inline]
    pub fn walls_near(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        self.0.walls.near(at, radius)
    }

    /// For kernels that serve several people at once: a small box at `at`, and every wall within
    /// `radius` of anywhere in that box, each once, among some farther ones.
    ///
    /// `None` if `radius` is over 2 m.
    #[inline]
    pub fn walls_around(
        &self,
        at: Local,
        radius: f32,
    ) -> Option<(Bounds, impl Iterator<Item = &Wall>)> {
        (radius <= walls::RANGE).then(|| self.0.walls.around(at, radius))
    }

    /// A quick lower bound, of at most 2 m, on the distance from `at` to the nearest wall.
    #[inline]
    pub fn free_radius(&self, at: Local) -> f32 {
        self.0.walls.free_radius(at)
    }

    /// The greatest [`free_radius`](Self::free_radius).
    pub(crate) const OPEN_GROUND: f32 = walls::RANGE;

    /// True only if everywhere in `bounds` has the greatest free radius.
    #[inline]
    pub(crate) fn is_open_ground(&self, bounds: Bounds) -> bool {
        self.0.walls.is_clear(bounds)
    }

    /// Whether `at` is on walkable ground. Within a millimetre of a wall, either answer may come.
    pub fn contains(&self, at: Local) -> bool {
        let raster = self.raster();
        match raster.cell_at(at) {
            Some(cell) if !raster.is_cut(cell) => raster.is_open(cell),
            None if self.free_radius(at) > 1.5 * raster.cell_size() => false,
            _ => self.bounds().contains(at) && self.0.walls.enclose(at),
        }
    }

    /// Whether a disc of `radius` metres at `at` is wholly on walkable ground.
    pub fn fits(&self, at: Local, radius: f32) -> bool {
        (self.free_radius(at) > radius || self.walls_near(at, radius).next().is_none())
            && self.contains(at)
    }

    /// Whether no wall lies between two positions.
    #[inline]
    pub fn sees(&self, from: Local, to: Local) -> bool {
        let path = Segment::new(from, to);
        self.holds(path) && !self.0.walls.along(path, 0.0).any(|wall| wall.segment().meets(path))
    }

    /// Whether a disc of `radius` metres, up to 1, can move along `path` without touching a wall.
    pub fn passes(&self, path: Segment, radius: f32) -> bool {
        let mut walls = self.0.walls.along(path, radius.clamp(0.0, 1.0));
        self.holds(path) && walls.all(|wall| wall.segment().gap(path) > radius.max(0.0))
    }

    #[inline]
    fn holds(&self, path: Segment) -> bool {
        self.0.bounds.contains(path.start) && self.0.bounds.contains(path.end)
    }

    /// The open cell that stands for `at`: its own, or next to a wall the nearest one in sight.
    pub fn cell_for(&self, at: Local) -> Option<Cell> {
        let raster = self.raster();
        if let Some(cell) = raster.cell_at(at).filter(|&cell| !raster.is_cut(cell)) {
            return raster.is_open(cell).then_some(cell);
        }
        self.nearest_cell(at, 2.0 * raster.cell_size(), |_| true)
    }

    /// Of the open cells within `reach` metres each way that are `wanted`, the one whose centre is
    /// nearest to `at` and in sight of it.
    pub fn nearest_cell(
        &self,
        at: Local,
        reach: f32,
        wanted: impl Fn(Cell) -> bool,
    ) -> Option<Cell> {
        let raster = self.raster();
        let around = raster.open_cells_in(Bounds::around([at]).grown(reach));
        let mut nearest = (f32::INFINITY, None);
        for cell in around {
            let distance = at.distance(raster.centre(cell));
            if distance < nearest.0 && wanted(cell) && self.sees(at, raster.centre(cell)) {
                nearest = (distance, Some(cell));
            }
        }
        nearest.1
    }

    /// `at` as a local position, if a person can stand there.
    ///
    /// # Errors
    /// If it is NaN, in a wall or off the plan.
    pub fn admit(&self, at: impl Into<Point>) -> Result<Local> {
        let at = at.into();
        let local = self.to_local(at.checked()?);
        if self.fits(local, 0.001) { Ok(local) } else { Err(Error::InsideWall { at }) }
    }

    /// `area` in local coordinates, if it covers any walkable ground.
    pub(crate) fn validate_area(&self, area: &Polygon) -> Result<Region> {
        let region = self.region(area);
        // Where two areas overlap, the overlap lies just inside an edge of one of them.
        let just_inside = |edge: Segment, within: Bounds| {
            let (inward, length) = (edge.span().unit().left() * 0.002, edge.span().length());
            let samples = if edge.enters(within) { (length / 0.05).min(2e5) as u32 + 1 } else { 0 };
            (0..samples).map(move |index| {
                edge.start + edge.span() * ((index as f32 + 0.5) / samples as f32) + inward
            })
        };
        let raster = self.raster();
        let covered =
            raster.open_cells_in(region.bounds()).any(|cell| region.contains(raster.centre(cell)))
                || region
                    .edges()
                    .iter()
                    .flat_map(|&edge| just_inside(edge, self.bounds()))
                    .any(|at| self.contains(at));
        let (min, max) = Polygon::extent(std::slice::from_ref(area));
        if covered { Ok(region) } else { Err(Error::OffPlan { min, max }) }
    }
}
