//! The shortest way to some areas from everywhere, held triangle by triangle.
//!
//! | step | module |
//! | --- | --- |
//! | Find the lines on which a body has arrived. | `finish` |
//! | Spread funnels from them over the edges that are long enough for the body. | `spread`, `funnel` |
//! | At a position, take the best funnel of its triangle, and aim past the corners. | `steer` |
//!
//! The ways are those of a point. The body's radius decides which gaps are open, what each turn adds
//! to a way's length, and how far aside from a corner the body aims.

mod finish;
mod funnel;
mod lists;
mod spread;
mod steer;

use std::sync::{Arc, Mutex, PoisonError};

use finish::Finishes;
use funnel::{Funnel, PathTree};
use lists::Lists;
use steer::{Aim, Reading};

use super::TOLERANCE_M;
use super::flood::Flood;
use super::mesh::{Mesh, Spot};
use super::nearest::{NearestSearch, Scope, Wanted};
use super::query::LEAST_RADIUS_M;
use crate::target::Target;
use crate::{Local, Vec2};

/// A body that is nearer than this to where it fits, in metres, walks on as if it stood there.
const NEGLIGIBLE_NUDGE_M: f32 = 0.01;

/// The size of the body that a map is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// The radius by which it touches an area and rounds a corner, in metres.
    pub(crate) radius: f32,
    /// The room that it needs on each side to pass a gap, in metres.
    pub(crate) clearance: f32,
}

/// A shortest path map for one size of body.
pub(crate) struct PathMap {
    mesh: Arc<Mesh>,
    targets: Vec<Arc<Target>>,
    body: Body,
    /// For each triangle, the indices of the targets that may be reached in it.
    targets_near: Lists<u32>,
    /// For each triangle, the ways that are the shortest from some part of it.
    funnels: Lists<Funnel>,
    tree: PathTree,
    /// The memory for finding the way out of a spot that is too tight, which is seldom needed.
    nudging: Mutex<(NearestSearch, Flood)>,
}

/// How a body at some position gets to the end.
enum Way<'a> {
    /// It has arrived, and this vector leads into the area.
    Arrived(Vec2),
    /// It follows a funnel, and has this many metres to go.
    Along(&'a Funnel, f32),
}

impl PathMap {
    pub(crate) fn new(mesh: Arc<Mesh>, targets: Vec<Arc<Target>>, body: Body) -> Self {
        let body = Body { clearance: body.clearance.max(LEAST_RADIUS_M as f32), ..body };
        let Finishes { lines, targets_near } = Finishes::find(&mesh, &targets, body);
        let (tree, funnels) = spread::from(&mesh, &lines, body);
        let targets_near = Lists::new(mesh.triangles(), targets_near);
        let funnels = Lists::new(mesh.triangles(), funnels);
        Self { mesh, targets, body, targets_near, funnels, tree, nudging: Mutex::default() }
    }

    /// The direction in which a body at `at` walks, if it has a way.
    pub(crate) fn reading(&self, at: Local) -> Option<Reading> {
        let spot = self.ground_at(at)?;
        let exact = |offset: Vec2| Reading { direction: offset.unit(), leeway: 0.0 };
        match self.way_from(spot, at) {
            Some(Way::Arrived(offset)) => Some(exact(offset)),
            Some(Way::Along(funnel, _)) => {
                let aim = self.aim_along(funnel, spot, at);
                Some(steer::clear_of_walls(&self.mesh, spot, aim, self.body.radius))
            }
            None => {
                let roomy = self.nudged(spot)?;
                let onward = self.aim(roomy.at.local())?;
                let nudge = roomy.at.local() - at;
                Some(exact(if nudge.length() < NEGLIGIBLE_NUDGE_M {
                    onward.direction
                } else {
                    nudge
                }))
            }
        }
    }

    /// The straight stretch that a body at `at` has before it, if it has a way.
    pub(crate) fn aim(&self, at: Local) -> Option<Aim> {
        let spot = self.ground_at(at)?;
        Some(match self.way_from(spot, at)? {
            Way::Arrived(offset) => Aim::along(offset),
            Way::Along(funnel, _) => self.aim_along(funnel, spot, at),
        })
    }

    /// The [`aim`](Self::aim), if no wall turns a body aside within `distance` metres of `at`, and none
    /// has arrived there.
    pub(crate) fn open_aim(&self, at: Local, distance: f32) -> Option<Aim> {
        let spot = self.ground_at(at)?;
        if !self.mesh.is_clear(spot, distance + self.body.radius + steer::WALL_GAP_M) {
            return None;
        }
        let Way::Along(funnel, to_go) = self.way_from(spot, at)? else { return None };
        (to_go > distance + self.touch()).then(|| self.aim_along(funnel, spot, at))
    }

    /// The metres that are left from `at`, if there is a way.
    pub(crate) fn distance(&self, at: Local) -> Option<f32> {
        let spot = self.ground_at(at)?;
        let distance_from = |spot: Spot, at: Local| match self.way_from(spot, at)? {
            Way::Arrived(offset) => Some(offset.length()),
            Way::Along(_, distance) => Some(distance),
        };
        distance_from(spot, at).or_else(|| {
            let roomy = self.nudged(spot)?;
            Some(distance_from(roomy, roomy.at.local())? + roomy.at.local().distance(at))
        })
    }

    /// Whether there is a way from `at`.
    pub(crate) fn leads_on(&self, at: Local) -> bool {
        let has_funnel = |spot: Spot| !self.funnels.of(spot.edge.triangle()).is_empty();
        self.ground_at(at).is_some_and(has_funnel) || self.distance(at).is_some()
    }

    fn aim_along(&self, funnel: &Funnel, spot: Spot, at: Local) -> Aim {
        let corners = spot.edge.all().map(|edge| self.mesh.start(edge).local());
        steer::aim(&self.tree, funnel, corners, at)
    }

    fn touch(&self) -> f32 {
        Target::touch(self.body.radius, 0.0)
    }

    #[inline]
    fn ground_at(&self, at: Local) -> Option<Spot> {
        let spot = at.is_finite().then(|| self.mesh.locate(at.into()))?;
        self.mesh.is_ground(spot.edge).then_some(spot)
    }

    #[inline]
    fn way_from(&self, spot: Spot, at: Local) -> Option<Way<'_>> {
        let triangle = spot.edge.triangle();
        for &index in self.targets_near.of(triangle) {
            let target = &self.targets[index as usize];
            if target.region.bounds().grown(self.touch()).contains(at)
                && finish::has_arrived(&self.mesh, target, spot, at, self.body.radius)
            {
                return Some(Way::Arrived(target.region.offset_from(at)));
            }
        }
        let ways =
            self.funnels.of(triangle).iter().map(|funnel| (funnel, self.tree.length(funnel, at)));
        let best = ways.min_by(|(_, a), (_, b)| a.cost().total_cmp(&b.cost()));
        best.map(|(funnel, length)| Way::Along(funnel, length.metres()))
    }

    /// The nearest spot where the body fits, if it has been pushed to where it does not.
    ///
    /// That spot need not have a way on. So nobody is led through a gap that is too narrow.
    #[cold]
    fn nudged(&self, spot: Spot) -> Option<Spot> {
        let radius = f64::from(self.body.clearance);
        if self.mesh.is_clear(spot, (radius - TOLERANCE_M) as f32) {
            return None;
        }
        let (search, flood) = &mut *self.nudging.lock().unwrap_or_else(PoisonError::into_inner);
        search.run(&self.mesh, Wanted { target: spot.at, radius }, Scope::InSight, flood)
    }
}
