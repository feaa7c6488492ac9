//! The graph of the ground: a triangle mesh that serves every size of body, and is edited locally.
//!
//! | step | module |
//! | --- | --- |
//! | Outlines become walls that do not cross, with a corner opposite each narrow gap. | `arrangement`, `hot` |
//! | The walls become their one constrained Delaunay triangulation. | `mesh`, `retriangulate` |
//! | A search finds a corridor of edges that are long enough for the body. | `corridor` |
//! | The way through the corridor is pulled taut round the corners. | `taut` |
//!
//! The first two steps are exact, on the whole numbers of `lattice`.

mod arrangement;
mod corridor;
mod flood;
mod hot;
mod lattice;
mod map;
mod mesh;
mod nearest;
mod overlay;
mod path;
mod plane;
mod query;
mod ray;
mod retriangulate;
mod sight;
mod taut;

use std::collections::BTreeMap;
use std::fmt;

use arrangement::Arrangement;
use lattice::{Node, Span};
pub(crate) use map::{Body, PathMap};
pub(crate) use mesh::Mesh;
pub(crate) use overlay::OverlayMesh;
pub use path::NavPath;
use plane::Xy;
pub use query::{NavQuery, NavScratch};
pub use ray::RayHit;

use crate::{Bounds, Error, Plan, Region, Result, Segment, check_range};

/// A body may overlap a wall by this much, in metres, so that rounding never closes an exact fit.
const TOLERANCE_M: f64 = 0.0005;
/// Obstacles are cut off this far outside the plan's bounds, and the mesh ends twice as far out. Metres.
const MARGIN_M: f32 = 4.0;

/// A navigation mesh: the ground of a [`Plan`] as triangles, for finding ways between any two
/// positions.
///
/// One mesh serves every radius up to [`MAX_RADIUS`](Self::MAX_RADIUS): a body can get somewhere
/// exactly if a disc of its size can, to within a millimetre. Its memory follows the walls, and
/// not the area.
///
/// Every answer depends only on the plan and the obstacles that are there now, bit for bit. It
/// does not matter in which order they came, or which have come and gone.
///
/// ```
/// use crowd_core::{NavMesh, NavScratch, Plan, Polygon};
///
/// let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?])?;
/// let mut mesh = NavMesh::new(&plan);
/// let mut scratch = NavScratch::new();
/// let from = plan.to_local([2.0, 5.0]);
/// let to = plan.to_local([18.0, 5.0]);
/// let straight = mesh.query(0.25, &mut scratch)?.path(from, to)?;
/// assert_eq!(straight.length(), 16.0);
///
/// let barrier = plan.region(&Polygon::rectangle(9.0, 0.0, 11.0, 8.0)?);
/// let changed = mesh.add_obstacle(&barrier);
/// assert!(straight.touches(changed));
/// assert!(mesh.query(0.25, &mut scratch)?.path(from, to)?.length() > 17.0);
///
/// mesh.remove_obstacle(&barrier)?;
/// assert_eq!(mesh.query(0.25, &mut scratch)?.path(from, to)?, straight);
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone)]
pub struct NavMesh {
    /// The plan's bounds with the margin.
    bounds: Bounds,
    arrangement: Arrangement,
    mesh: Mesh,
    /// For each outline, the ids of its sides, once for each time that it has been added.
    obstacles: BTreeMap<Vec<Span>, Vec<Vec<u32>>>,
}

impl NavMesh {
    /// The largest radius of a body, in metres, as for a [`Profile`](crate::Profile).
    pub const MAX_RADIUS: f32 = 1.0;

    /// The mesh of the ground of `plan`. Positions and regions are local to that plan.
    pub fn new(plan: &Plan) -> Self {
        let bounds = plan.bounds().grown(MARGIN_M);
        let frame = bounds.grown(MARGIN_M);
        let frame = [frame.min, frame.max].map(|corner| Node::nearest(corner.into()));
        let outline = snapped(plan.walls().iter().map(|wall| wall.segment()), bounds);
        let mut arrangement = Arrangement::default();
        let (_, walls) = arrangement.insert(&outline);
        let mut mesh = Mesh::new(frame, walls.len());
        mesh.retriangulate(&arrangement, &walls);
        Self { bounds, arrangement, mesh, obstacles: BTreeMap::new() }
    }

    /// Blocks `region`, such as a crate or a shut door. It may overlap walls and other obstacles,
    /// and may reach off the plan. Only the triangles near its outline are made again.
    ///
    /// Returns the box within which the ground has changed. A path that does not
    /// [touch](NavPath::touches) it is still clear.
    pub fn add_obstacle(&mut self, region: &Region) -> Bounds {
        self.add_outline(self.outline_of(region));
        region.bounds().clipped(self.bounds)
    }

    /// Takes away an obstacle that was added as `region`. One that was added twice must be removed twice.
    ///
    /// Returns the box within which the ground has changed. Every path is still clear, but there
    /// may now be a shorter one through that box.
    ///
    /// # Errors
    /// [`Error::UnknownObstacle`] if there is no such obstacle.
    pub fn remove_obstacle(&mut self, region: &Region) -> Result<Bounds> {
        self.remove_outline(&self.outline_of(region)).ok_or(Error::UnknownObstacle)?;
        Ok(region.bounds().clipped(self.bounds))
    }

    /// Begins to ask questions for a body of `radius` metres, which costs nothing. A radius below
    /// 2 mm counts as 2 mm.
    ///
    /// # Errors
    /// If `radius` is not from 0 to [`MAX_RADIUS`](Self::MAX_RADIUS).
    pub fn query<'a>(&'a self, radius: f32, scratch: &'a mut NavScratch) -> Result<NavQuery<'a>> {
        let radius = check_range("radius", radius, 0.0..=Self::MAX_RADIUS, "m")?;
        Ok(NavQuery::new(&self.mesh, radius, scratch))
    }

    /// A copy of the triangles as they are now, without what is needed to edit them.
    pub(crate) fn snapshot(&self) -> Mesh {
        self.mesh.clone()
    }

    fn add_outline(&mut self, outline: Vec<Span>) {
        let (sides, changed) = self.arrangement.insert(&outline);
        self.mesh.retriangulate(&self.arrangement, &changed);
        self.obstacles.entry(outline).or_default().push(sides);
    }

    /// Returns `None` if no obstacle has this outline.
    fn remove_outline(&mut self, outline: &[Span]) -> Option<()> {
        let sides = self.obstacles.get_mut(outline)?.pop()?;
        if self.obstacles[outline].is_empty() {
            self.obstacles.remove(outline);
        }
        let changed = self.arrangement.remove(&sides);
        self.mesh.retriangulate(&self.arrangement, &changed);
        Some(())
    }

    /// The sides of an obstacle, turned so that the ground is on their left, as it is for walls.
    fn outline_of(&self, region: &Region) -> Vec<Span> {
        snapped(region.edges().iter().map(|edge| Segment::new(edge.end, edge.start)), self.bounds)
    }
}

impl fmt::Debug for NavMesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NavMesh")
            .field("triangles", &(self.mesh.triangles() - self.mesh.vacant.len()))
            .field("obstacles", &self.obstacles.values().map(Vec::len).sum::<usize>())
            .finish_non_exhaustive()
    }
}

/// Closed outlines on the lattice. What lies outside `bounds` is pressed onto their border, so the
/// outlines stay closed.
fn snapped(sides: impl Iterator<Item = Segment>, bounds: Bounds) -> Vec<Span> {
    let [min, max] = [bounds.min, bounds.max].map(Xy::from);
    let node = |at: Xy| Node::nearest(at.clamped([min, max]));
    let mut spans = Vec::new();
    for side in sides {
        let start = Xy::from(side.start);
        let along = Xy::from(side.end) - start;
        // These are the shares of the side at which it crosses the lines of the border.
        let mut shares = [min - start, max - start].map(|to| [to.x / along.x, to.y / along.y]);
        shares.as_flattened_mut().sort_by(f64::total_cmp);
        let cuts = shares.into_iter().flatten().filter(|&share| 0.0 < share && share < 1.0);
        let mut from = node(start);
        for to in cuts.map(|share| start + along * share).chain([side.end.into()]).map(node) {
            spans.extend((from != to).then_some(Span::new(from, to)));
            from = to;
        }
    }
    spans
}
