//! The routes in use: one for each destination, size of body and view, built when first needed.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rayon::prelude::*;

use super::eviction::Usage;
use super::graph::Graph;
use super::key::FullKey;
use super::memory::routes_at_once;
use super::perception::Perception;
use super::renewal::Backlog;
use super::table::{RouteEntry, RouteTable};
use super::{
    DoorPass, Navigator, Route, RouteKey, RouteRequest, RoutingGround, SIZES_PER_METRE,
    size_of_body,
};
use crate::ids::RouteId;
use crate::knowledge::Knowledge;
use crate::target::Target;
use crate::{Cell, Goal, Local, NavMesh, Place, PlaceId, Plan, Region};

/// The route store. It also holds the plan as it is now, since every route follows from that.
pub(crate) struct Routes {
    pub(crate) navigator: Box<dyn Navigator>,
    pub(crate) ground: RoutingGround,
    /// The costs of slopes, which commands do not replace.
    pub(super) slope_costs: Vec<(Cell, f32)>,
    /// Whether some cost is infinite.
    pub(crate) bars_ground: bool,
    pub(super) perception: Perception,
    pub(super) graph: Graph,
    pub(super) table: RouteTable,
    pub(super) backlog: Backlog,
    pub(super) usage: Usage,
    pub(super) revisions: AtomicU64,
    /// How often the walls or the costs have changed.
    pub(crate) ground_revision: u64,
    /// How many requests did not get the route that they asked for, because the store was full.
    pub(crate) refusals: u64,
}

/// Reading the store.
impl Routes {
    /// Makes an empty store. `ground` has the bare plan and the costs of its slopes.
    pub(crate) fn new(navigator: Box<dyn Navigator>, ground: RoutingGround) -> Self {
        Self {
            navigator,
            slope_costs: ground.costs.to_vec(),
            bars_ground: false,
            perception: Perception::new(ground.plan.clone()),
            ground,
            graph: Graph::default(),
            table: RouteTable::default(),
            backlog: Backlog::default(),
            usage: Usage::default(),
            revisions: AtomicU64::new(0),
            ground_revision: 0,
            refusals: 0,
        }
    }

    #[inline]
    pub(crate) fn get(&self, id: RouteId) -> Option<&RouteEntry> {
        self.table.get(id)
    }

    pub(crate) fn nth(&self, index: usize) -> Option<&RouteEntry> {
        self.table.nth(index)
    }

    /// The route for `key` on the plan as it is, if that has been built.
    pub(crate) fn built(&self, key: RouteKey) -> Option<Arc<dyn Route>> {
        let entry = self.get(self.table.id_of(&(key, self.perception.unannounced.clone()))?)?;
        (!entry.is_stale).then(|| entry.route.clone())
    }

    /// Whether a route leads anywhere from `at`. True for an id that says that no route is needed.
    pub(crate) fn leads_on(&self, route: RouteId, at: Local) -> bool {
        self.get(route).map_or(route != RouteId::REFUSED, |entry| entry.route.leads_on(at))
    }

    /// The plan with no obstacle and every door open.
    pub(crate) fn bare_plan(&self) -> &Plan {
        &self.perception.site.bare
    }

    pub(crate) fn navmesh(&self) -> &NavMesh {
        self.graph.mesh(self.bare_plan(), &self.perception.site.mesh)
    }

    /// Lays a place's area on the plan as it is.
    pub(crate) fn target(&self, region: Region) -> Arc<Target> {
        self.perception.truth.lay(&Arc::new(Target::on(self.bare_plan(), region)))
    }

    /// Whether a closed door or an obstacle takes any ground.
    pub(crate) fn has_obstructions(&self) -> bool {
        !self.perception.truth.shapes.is_empty()
    }

    /// Whether a door, an obstacle or a cost bars any ground.
    pub(crate) fn is_partly_blocked(&self) -> bool {
        self.has_obstructions() || self.bars_ground
    }

    /// Whether a cost bars the ground at `at`.
    pub(crate) fn is_barred(&self, at: Local) -> bool {
        let cell = self.bare_plan().raster().cell_at(at);
        cell.is_some_and(|cell| self.ground.cost(cell).is_infinite())
    }

    /// The radius that the routes for a body of `radius` are built for, in metres.
    pub(crate) fn rounded_radius(&self, radius: f32) -> f32 {
        if self.ground.is_cellular {
            self.ground.plan.cellular_radius()
        } else {
            size_of_body(radius) as f32 / SIZES_PER_METRE
        }
    }

    /// The key of the shortest way to `place`, or with `None` to the nearest exit.
    pub(crate) fn true_key(&self, place: Option<PlaceId>, radius: f32) -> RouteKey {
        RouteKey { place, radius: self.rounded_radius(radius), pass: None }
    }
}

/// Finding routes and views.
impl Routes {
    /// Finds the route for a request, and builds it if it is new.
    pub(crate) fn find(&mut self, places: &[Place], request: RouteRequest) -> RouteId {
        self.key_for(places, request).map_or(RouteId::NONE, |key| self.find_by_key(places, key))
    }

    /// Finds a route that heeds a door pass. `None` if the goal needs no route, or the store is full.
    pub(crate) fn find_with_pass(
        &mut self,
        places: &[Place],
        request: RouteRequest,
        pass: DoorPass,
    ) -> Option<RouteId> {
        let (key, known) = self.key_for(places, request)?;
        let id = self.find_by_key(places, (RouteKey { pass: Some(pass), ..key }, known));
        (id != RouteId::REFUSED).then_some(id)
    }

    /// Builds the routes for those requests that have none yet, in parallel, as far as there is room.
    pub(crate) fn build_all(
        &mut self,
        places: &[Place],
        requests: impl IntoIterator<Item = RouteRequest>,
    ) {
        /// The room is checked again after this many routes. It must not depend on the threads.
        const ROUTES_AT_ONCE: usize = 16;

        let mut new = BTreeSet::new();
        for request in requests {
            new.extend(self.key_for(places, request).filter(|key| self.table.id_of(key).is_none()));
        }
        while let Some((first, _)) = new.first() {
            let at_once =
                routes_at_once(self.estimated_bytes(places, *first, false)).min(ROUTES_AT_ONCE);
            let mut jobs = Vec::new();
            while jobs.len() < at_once
                && let Some(key) = new.pop_first()
            {
                if self.has_room_for(&key.1, jobs.len() + 1) {
                    jobs.push((self.perception.view(&key.1).clone(), key));
                }
            }
            let build = |(view, key)| self.build(places, key, view);
            for entry in jobs.into_par_iter().map(build).collect::<Vec<_>>() {
                self.keep(entry);
            }
        }
    }

    /// The plan as it seems to somebody who knows `known`, which is built if it is new.
    pub(crate) fn perceived_plan(&mut self, known: Knowledge) -> &Plan {
        let known = self.perception.of_walls(known);
        self.perception.view(&known).plan()
    }

    /// Edits the [mesh](Self::navmesh) into how it seems to somebody who knows `known`. Returns the
    /// number of edits.
    pub(crate) fn show_in_navmesh(&mut self, known: Knowledge) -> usize {
        let known = self.perception.of_walls(known);
        let shapes = self.perception.view(&known).shapes.clone();
        self.graph.show(&shapes, &self.perception.site.mesh)
    }

    /// Edits the [mesh](Self::navmesh) into how things are.
    pub(crate) fn reveal_navmesh(&mut self) {
        self.graph.show(&self.perception.truth.shapes, &self.perception.site.mesh);
    }

    /// The key for a request, unless its goal needs no route.
    fn key_for(&self, places: &[Place], request: RouteRequest) -> Option<FullKey> {
        let place = match request.goal {
            Goal::NearestExit => None,
            // While an exit is known to be closed, the nearest open one serves.
            Goal::To(id) => Some(id).filter(|id| {
                let place = &places[id.index()];
                place.seems_open() || !place.is_exit()
            }),
            Goal::Along(_) | Goal::Stand | Goal::Manual | Goal::Point(_) | Goal::Follow(_) => {
                return None;
            }
        };
        Some((self.true_key(place, request.radius), self.perception.of_walls(request.known)))
    }

    /// If there is no room for a view of the person's own, the route is that of the plan as it is.
    fn find_by_key(&mut self, places: &[Place], key: FullKey) -> RouteId {
        if let Some(id) = self.table.id_of(&key) {
            self.note_use(id);
            return id;
        }
        if self.has_room_for(&key.1, 1) {
            let view = self.perception.view(&key.1).clone();
            return self.keep(self.build(places, key, view));
        }
        self.refusals += 1;
        if self.perception.is_partial(&key.1) {
            self.find_by_key(places, (key.0, self.perception.unannounced.clone()))
        } else {
            RouteId::REFUSED
        }
    }
}

impl fmt::Debug for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} routes", self.table.len())
    }
}
