//! The plan as it seems to somebody who believes in some of its doors and obstacles.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::graph::SharedMesh;
use super::obstruction::Shapes;
use crate::navmesh::Mesh;
use crate::target::Target;
use crate::{Plan, Region};

/// What all views of one plan are built from.
pub(super) struct Site {
    /// The plan with no obstacle and every door open.
    pub(super) bare: Plan,
    pub(super) mesh: SharedMesh,
    /// The plan as it is now. A view's plan reuses its work, which makes no difference to the result.
    latest: Mutex<Plan>,
}

impl Site {
    pub(super) fn new(bare: Plan) -> Arc<Self> {
        Arc::new(Self { latest: Mutex::new(bare.clone()), bare, mesh: SharedMesh::default() })
    }

    pub(super) fn latest(&self) -> MutexGuard<'_, Plan> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A set of obstructions that somebody believes in. It never changes, and is only a list until its
/// plan or its triangles are asked for.
pub(super) struct View {
    site: Arc<Site>,
    pub(super) shapes: Shapes,
    /// Whether other runs on the plan are likely to have this view, so that a cache should keep its work.
    pub(super) recurs: bool,
    plan: OnceLock<Plan>,
    mesh: OnceLock<Arc<Mesh>>,
}

impl View {
    pub(super) fn new(site: Arc<Site>, shapes: Shapes, recurs: bool) -> Arc<Self> {
        Arc::new(Self { site, shapes, recurs, plan: OnceLock::new(), mesh: OnceLock::new() })
    }

    /// The view of `plan` as it is, outside any simulation.
    pub(super) fn of_plan(plan: Plan) -> Arc<Self> {
        Self::new(Site::new(plan), Shapes::default(), true)
    }

    pub(super) fn regions(&self) -> Vec<&Region> {
        self.shapes.iter().map(|shape| &shape.region).collect()
    }

    pub(super) fn plan(&self) -> &Plan {
        // The plan is not built within `get_or_init`: while this thread waits for parallel work on
        // the walls, rayon may hand it another call of this method, which would deadlock.
        self.plan.get().unwrap_or_else(|| {
            let like = self.site.latest().clone();
            let plan = if self.recurs || self.shapes.is_empty() {
                self.site.bare.without_reusing(&self.regions(), &like)
            } else {
                self.site.bare.without_uncached(&self.regions(), &like)
            };
            self.plan.get_or_init(|| plan)
        })
    }

    pub(super) fn mesh(&self) -> &Arc<Mesh> {
        self.mesh.get_or_init(|| Arc::new(self.site.mesh.snapshot(&self.site.bare, &self.shapes)))
    }

    /// The same area as `target`, as it seems in this view. Only an obstruction beside the area
    /// makes that need the view's plan.
    pub(super) fn lay(&self, target: &Arc<Target>) -> Arc<Target> {
        let surroundings = target.surroundings();
        let is_hemmed =
            self.shapes.iter().any(|shape| shape.ground.bounds().overlaps(surroundings));
        target.moved_to(if is_hemmed { self.plan() } else { &self.site.bare })
    }

    #[cfg(test)]
    pub(super) fn has_plan(&self) -> bool {
        self.plan.get().is_some()
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a view of {} obstructions", self.shapes.len())
    }
}
