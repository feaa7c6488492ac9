//! The questions that can be asked of a mesh, and the memory that they share.

use super::corridor::CorridorSearch;
use super::flood::{Flood, Reach};
use super::mesh::{Edge, Mesh, Spot};
use super::nearest::{NearestSearch, Scope, Wanted};
use super::plane::Xy;
use super::ray::{self, RayHit};
use super::taut::Tautener;
use super::{NavPath, TOLERANCE_M};
use crate::{Error, Local, Result, Stream, Vec2, check_range};

/// A smaller body counts as this large, in metres, so that rounding never puts it in a wall.
pub(super) const LEAST_RADIUS_M: f64 = 0.002;
/// Positions may be this far from the origin, in metres, which allows any valid [`Point`](crate::Point).
const FARTHEST_M: f32 = 2e9;
/// How often a random position is drawn before giving up.
const RANDOM_TRIES: usize = 10_000;

/// The working memory of [`NavQuery`]s, and a count of their work.
///
/// Keep one for each thread. It serves any mesh, and what it was used for before changes no result.
#[derive(Clone, Debug, Default)]
pub struct NavScratch {
    flood: Flood,
    reach: Reach,
    corridor: CorridorSearch,
    tautener: Tautener,
    nearest: NearestSearch,
    /// Reachable triangles, each with twice the area of it and those before it.
    areas: Vec<(i64, Edge)>,
}

impl NavScratch {
    /// Empty memory, which grows with the first queries.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many times the queries so far have visited a triangle.
    ///
    /// What a query adds depends only on its arguments and the present walls. So a budget that is
    /// counted in this gives the same results on any machine.
    pub fn work(&self) -> u64 {
        self.flood.work + self.reach.work() + self.corridor.work + self.nearest.work
    }
}

/// Answers questions about the ground for one size of body. [`NavMesh::query`](super::NavMesh::query) makes one.
///
/// A position is *walkable* if the body fits there. A body that starts where it does not fit is
/// first moved to the nearest walkable position. If its centre is on the ground, that position must be
/// in sight and within 2 m, or the body has no room.
///
/// Each method gives [`Error::Parameter`] if a coordinate is NaN or past ±2 × 10⁹.
///
/// ```
/// use crowd_core::{NavMesh, NavScratch, Plan, Polygon, Purpose, Stream};
///
/// // Two rooms, joined by a passage 0.6 m wide.
/// let plan = Plan::new([
///     Polygon::rectangle(0.0, 0.0, 4.0, 4.0)?,
///     Polygon::rectangle(4.0, 1.7, 6.0, 2.3)?,
///     Polygon::rectangle(6.0, 0.0, 10.0, 4.0)?,
/// ])?;
/// let mesh = NavMesh::new(&plan);
/// let mut scratch = NavScratch::new();
/// let west = plan.to_local([1.0, 1.0]);
/// let east = plan.to_local([9.0, 1.0]);
/// assert!(mesh.query(0.25, &mut scratch)?.is_reachable(west, east)?);
///
/// let mut cart = mesh.query(0.5, &mut scratch)?;
/// assert!(!cart.is_reachable(west, east)?);
/// assert!(!cart.path(west, east)?.reaches_target());
///
/// let mouth = cart.nearest_reachable(west, east)?;
/// assert!(mouth.distance(plan.to_local([3.6, 2.0])) < 0.001);
///
/// let indoors = cart.nearest_walkable(plan.to_local([-3.0, 1.0]))?;
/// assert_eq!(indoors, plan.to_local([0.5, 1.0]));
///
/// let mut stream = Stream::new(1, Purpose::new("wander"));
/// assert!(plan.to_point(cart.random_reachable(west, &mut stream)?).x < 4.0);
///
/// assert_eq!(cart.ray(west, east)?.map(|hit| hit.distance), Some(2.5));
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct NavQuery<'a> {
    mesh: &'a Mesh,
    scratch: &'a mut NavScratch,
    radius: f64,
}

/// Where a body stands.
#[derive(Clone, Copy)]
struct Stand {
    spot: Spot,
    /// The position as it was given, if the body stands there. The spot is rounded.
    given: Option<Local>,
}

impl Stand {
    fn moved_to(spot: Spot) -> Self {
        Self { spot, given: None }
    }

    fn position(self) -> Local {
        self.given.unwrap_or(self.spot.at.local())
    }
}

impl<'a> NavQuery<'a> {
    pub(super) fn new(mesh: &'a Mesh, radius: f32, scratch: &'a mut NavScratch) -> Self {
        Self { mesh, scratch, radius: f64::from(radius).max(LEAST_RADIUS_M) }
    }

    /// A short path from `from` to `to`, or else to the [nearest reachable](Self::nearest_reachable)
    /// position. [`NavPath::reaches_target`] tells which.
    ///
    /// # Errors
    /// [`Error::TooTight`] if the body has no room at or around `from`.
    pub fn path(&mut self, from: Local, to: Local) -> Result<NavPath> {
        let start = self.set_out(from)?;
        let mut goal = self.stand(checked(to)?).unwrap_or(start);
        if !self.find_corridor(start, goal) {
            goal = self.stand_within_reach(start, to);
            let is_found = self.find_corridor(start, goal);
            debug_assert!(is_found, "the search and the flood cross the same edges");
        }
        let NavScratch { tautener, corridor, flood, .. } = &mut *self.scratch;
        tautener.run(self.mesh, [start.spot, goal.spot], &corridor.entrances, self.radius, flood);
        Ok(NavPath {
            corners: [&[start.position()], &tautener.corners[..], &[goal.position()]].concat(),
            radius: self.radius as f32,
            reaches_target: goal.given == Some(to),
        })
    }

    /// Whether the body fits at `to`, and can get there from `from`.
    ///
    /// # Errors
    /// [`Error::TooTight`] if the body has no room at or around `from`.
    pub fn is_reachable(&mut self, from: Local, to: Local) -> Result<bool> {
        self.set_out(from)?;
        let goal = self.mesh.locate(checked(to)?.into());
        Ok(self.fits(goal) && self.scratch.reach.includes(self.mesh, goal.edge))
    }

    /// The walkable position that is nearest to `at`, in a straight line. It is `at` itself if the
    /// body fits there.
    ///
    /// # Errors
    /// [`Error::TooTight`] if the body fits nowhere.
    pub fn nearest_walkable(&mut self, at: Local) -> Result<Local> {
        self.stand(checked(at)?).map(Stand::position).ok_or(Error::TooTight)
    }

    /// Of the positions that the body can reach from `from`, the nearest to `to` in a straight
    /// line. It equals `to` if and only if that is reachable.
    ///
    /// # Errors
    /// [`Error::TooTight`] if the body has no room at or around `from`.
    pub fn nearest_reachable(&mut self, from: Local, to: Local) -> Result<Local> {
        let start = self.set_out(from)?;
        Ok(self.stand_within_reach(start, checked(to)?).position())
    }

    /// A position that the body can reach from `from`, drawn evenly by area. It visits all the
    /// ground that can be reached. If the body has next to no room to move, it is where the body stands.
    ///
    /// # Errors
    /// [`Error::TooTight`] if the body has no room at or around `from`.
    pub fn random_reachable(&mut self, from: Local, stream: &mut Stream) -> Result<Local> {
        let start = self.set_out(from)?;
        let mesh = self.mesh;
        let width = self.width();
        let mut total = 0;
        self.scratch.areas.clear();
        for &edge in self.scratch.flood.run(mesh, start.spot.edge, |edge| mesh.width(edge) >= width)
        {
            total += mesh.span(edge).side(mesh.start(edge.previous()));
            self.scratch.areas.push((total, edge));
        }
        for _ in 0..RANDOM_TRIES {
            let drawn = (stream.uniform() * total as f64) as i64;
            let areas = &self.scratch.areas;
            let (_, edge) =
                areas[areas.partition_point(|&(sum, _)| sum <= drawn).min(areas.len() - 1)];
            let spot = mesh.locate(random_in(edge.all().map(|side| mesh.start(side).xy()), stream));
            // Rounding may have moved it out of the triangle.
            if spot.edge.triangle() == edge.triangle() && self.fits(spot) {
                return Ok(spot.at.local());
            }
        }
        Ok(start.position())
    }

    /// The first wall that the body meets if it goes straight from `from` to `to`.
    ///
    /// The start is not moved. A body that overlaps a wall there counts as only as large as fits,
    /// and a ray that starts inside a wall hits at once.
    ///
    /// # Errors
    /// If a coordinate is out of range.
    pub fn ray(&mut self, from: Local, to: Local) -> Result<Option<RayHit>> {
        let start = self.mesh.locate(checked(from)?.into());
        let end = checked(to)?.into();
        if !self.mesh.is_ground(start.edge) {
            return Ok(Some(RayHit { position: from, distance: 0.0, normal: Vec2::ZERO }));
        }
        Ok(ray::cast(self.mesh, start, end, self.radius, &mut self.scratch.flood))
    }

    /// The narrowest edge that the body can cross, in metres.
    fn width(&self) -> f32 {
        (2.0 * self.radius - TOLERANCE_M) as f32
    }

    fn fits(&mut self, spot: Spot) -> bool {
        self.mesh.is_ground(spot.edge)
            && self.scratch.flood.nearest_wall(self.mesh, spot, self.radius - TOLERANCE_M).is_none()
    }

    /// Stands the body at `at`, or as near as it fits.
    fn stand(&mut self, at: Local) -> Option<Stand> {
        self.stand_within(self.mesh.locate(at.into()), at, Scope::Anywhere)
    }

    fn stand_within(&mut self, spot: Spot, at: Local, scope: Scope<'_>) -> Option<Stand> {
        if self.fits(spot) {
            return Some(Stand { spot, given: Some(at) });
        }
        let wanted = Wanted { target: at.into(), radius: self.radius };
        let NavScratch { nearest, flood, .. } = &mut *self.scratch;
        nearest.run(self.mesh, wanted, scope, flood).map(Stand::moved_to)
    }

    /// Stands the body at its start, and makes that the home from which reach is judged.
    fn set_out(&mut self, from: Local) -> Result<Stand> {
        let spot = self.mesh.locate(checked(from)?.into());
        let scope = if self.mesh.is_ground(spot.edge) { Scope::InSight } else { Scope::Anywhere };
        let start = self.stand_within(spot, from, scope).ok_or(Error::TooTight)?;
        self.scratch.reach.set_home(self.mesh, start.spot.edge, self.width());
        Ok(start)
    }

    fn stand_within_reach(&mut self, start: Stand, at: Local) -> Stand {
        let spot = self.mesh.locate(at.into());
        if self.fits(spot) && self.scratch.reach.includes(self.mesh, spot.edge) {
            return Stand { spot, given: Some(at) };
        }
        let wanted = Wanted { target: at.into(), radius: self.radius };
        let NavScratch { nearest, flood, reach, .. } = &mut *self.scratch;
        nearest
            .run(self.mesh, wanted, Scope::Reachable(reach), flood)
            .map_or(start, Stand::moved_to)
    }

    fn find_corridor(&mut self, start: Stand, goal: Stand) -> bool {
        let width = self.width();
        let NavScratch { corridor, reach, .. } = &mut *self.scratch;
        corridor.run(self.mesh, [start.spot, goal.spot], width, reach)
    }
}

fn checked(at: Local) -> Result<Local> {
    for value in [at.x, at.y] {
        check_range("a local coordinate", value, -FARTHEST_M..=FARTHEST_M, "m")?;
    }
    Ok(at)
}

/// A position in a triangle, drawn evenly.
fn random_in([a, b, c]: [Xy; 3], stream: &mut Stream) -> Xy {
    let shares = [stream.uniform(), stream.uniform()];
    // The far half of the parallelogram is folded back onto the triangle.
    let [u, v] = if shares[0] + shares[1] > 1.0 { shares.map(|share| 1.0 - share) } else { shares };
    a + (b - a) * u + (c - a) * v
}
