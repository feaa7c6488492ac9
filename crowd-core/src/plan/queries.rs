//! Spatial queries: which walls are near, and where a person can stand, see and pass.

use super::{Cell, Cells, Plan, Wall, walls};
use crate::{Bounds, Error, Local, Point, Polygon, Region, Result, Segment};

/// The least distance from a wall at which a position counts as on the ground, in metres.
const MIN_CLEARANCE_M: f32 = 0.001;
/// How far inside an area's edge the samples for ground lie, in metres.
const SAMPLE_INSET_M: f32 = 0.002;
/// The distance between samples along an area's edge, in metres.
const SAMPLE_SPACING_M: f32 = 0.05;
/// Bounds the work on an edge that is far longer than any plan.
const MAX_SAMPLES_PER_EDGE: f32 = 2e5;

impl Plan {
    /// The walls within `radius` metres of `at`, each once. It is quickest up to 2 m.
    #[inline]
    pub fn walls_near(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        self.0.walls.near(at, radius)
    }

    /// A small box that holds `at`, and the walls within `radius` metres of anywhere in that box.
    ///
    /// It is for kernels that serve several people at once. Each wall comes once, and some farther
    /// walls may come too.
    ///
    /// Returns `None` if `radius` is over 2 m.
    #[inline]
    pub fn walls_around(
        &self,
        at: Local,
        radius: f32,
    ) -> Option<(Bounds, impl Iterator<Item = &Wall>)> {
        (radius <= walls::RANGE_M).then(|| self.0.walls.around(at, radius))
    }

    /// A quick lower bound, of at most 2 m, on the distance from `at` to the nearest wall.
    #[inline]
    pub fn free_radius(&self, at: Local) -> f32 {
        self.0.walls.free_radius(at)
    }

    /// The greatest [`free_radius`](Self::free_radius).
    pub(crate) const OPEN_GROUND: f32 = walls::RANGE_M;

    /// Whether it is certain that all of `bounds` has the greatest free radius. The test is
    /// conservative.
    #[inline]
    pub(crate) fn is_open_ground(&self, bounds: Bounds) -> bool {
        self.0.walls.is_clear(bounds)
    }

    /// Whether `at` is on walkable ground. Within a millimetre of a wall, it may say either.
    pub fn contains(&self, at: Local) -> bool {
        let raster = match &self.0.cells {
            Cells::Bare(raster) => raster,
            Cells::Obstructed(own) => return own.contains(self, at),
        };
        match raster.cell_at(at) {
            Some(cell) if !raster.is_cut(cell) => raster.is_open(cell),
            // Ground this far from any wall would have an open cell, and so a stored tile.
            None if self.free_radius(at) > 1.5 * raster.cell_size() => false,
            _ => self.bounds().contains(at) && self.0.walls.encloses(at),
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
        self.is_within_bounds(path)
            && !self.0.walls.along(path, 0.0).any(|wall| wall.segment().meets(path))
    }

    /// Whether a disc of `radius` metres, up to 1, can move along `path` without touching a wall.
    pub fn passes(&self, path: Segment, radius: f32) -> bool {
        let mut walls = self.0.walls.along(path, radius.clamp(0.0, 1.0));
        self.is_within_bounds(path) && walls.all(|wall| wall.segment().gap(path) > radius.max(0.0))
    }

    #[inline]
    fn is_within_bounds(&self, path: Segment) -> bool {
        self.0.bounds.contains(path.start) && self.0.bounds.contains(path.end)
    }

    /// The open cell that represents `at`. That is the cell which holds `at`, or, beside a wall,
    /// the nearest open cell in sight.
    pub fn cell_for(&self, at: Local) -> Option<Cell> {
        let raster = self.raster();
        if let Some(cell) = raster.cell_at(at).filter(|&cell| !raster.is_cut(cell)) {
            return raster.is_open(cell).then_some(cell);
        }
        self.nearest_cell(at, 2.0 * raster.cell_size(), |_| true)
    }

    /// The nearest open cell that `wanted` accepts and whose centre is in sight of `at`. The search
    /// goes `reach` metres each way.
    pub fn nearest_cell(
        &self,
        at: Local,
        reach: f32,
        wanted: impl Fn(Cell) -> bool,
    ) -> Option<Cell> {
        let raster = self.raster();
        let around = raster.open_cells_in(Bounds::around([at]).grown(reach));
        let mut nearest = None;
        let mut least_distance = f32::INFINITY;
        for cell in around {
            let distance = at.distance(raster.centre(cell));
            if distance < least_distance && wanted(cell) && self.sees(at, raster.centre(cell)) {
                nearest = Some(cell);
                least_distance = distance;
            }
        }
        nearest
    }

    /// Checks that a person can stand at `at`, and converts it to a local position.
    ///
    /// # Errors
    /// If `at` is NaN, in a wall or off the plan.
    pub fn admit(&self, at: impl Into<Point>) -> Result<Local> {
        let at = at.into();
        let local = self.to_local(at.checked()?);
        if self.fits(local, MIN_CLEARANCE_M) { Ok(local) } else { Err(Error::InsideWall { at }) }
    }

    /// Checks that `area` covers some walkable ground, and converts it to local coordinates.
    pub(crate) fn validate_area(&self, area: &Polygon) -> Result<Region> {
        let region = self.region(area);
        // A thin area may cover ground and no cell's centre, so its edges are sampled too.
        let just_inside = |edge: Segment, within: Bounds| {
            let inward = edge.span().unit().left() * SAMPLE_INSET_M;
            let length = edge.span().length();
            let samples = if edge.enters(within) {
                (length / SAMPLE_SPACING_M).min(MAX_SAMPLES_PER_EDGE) as u32 + 1
            } else {
                0
            };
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
