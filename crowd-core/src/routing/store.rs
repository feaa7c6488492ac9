//! The routes in use: one for each destination and size of body, built when first needed.

use std::any::Any;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::costs::merged_costs;
use super::graph::Graph;
use super::memory::routes_at_once;
use super::perception::Perception;
use super::{Destination, DoorPass, Navigator, Obstruction, Route, RoutingGround, WallChange};
use crate::ids::RouteId;
use crate::saved::encode;
use crate::{Cell, Goal, Local, NavMesh, Place, PlaceId, Plan};

/// Radii are rounded up to a multiple of 1/40 m, so that like bodies share a route.
pub(crate) const SIZES_PER_METRE: f32 = 40.0;

/// The most places in a simulation. With 40 sizes of body, and people who know of every unannounced
/// obstruction or of none, the routes to this many can still be numbered in 16 bits.
pub(crate) const PLACE_LIMIT: usize = 750;
/// Past this many routes, none is built that people can do without: for partial knowledge, or a door pass.
const OPTIONAL_ROUTE_LIMIT: usize = 5000;

/// Rounds a radius up to a whole number of [sizes](SIZES_PER_METRE).
pub(crate) fn size_of_body(radius: f32) -> u32 {
    (radius * SIZES_PER_METRE - 1e-3).ceil() as u32
}

/// What somebody needs a route for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RouteRequest {
    /// Any place that the goal names must exist.
    pub(crate) goal: Goal,
    pub(crate) radius: f32,
    /// The bits of the unannounced blockages that the person knows of.
    pub(crate) known: u64,
}

impl RouteRequest {
    /// The request of a newcomer, who knows only what has been announced.
    pub(crate) fn of_newcomer(goal: Goal, radius: f32) -> Self {
        Self { goal, radius, known: 0 }
    }
}

/// All that tells one route from another. People whose keys are equal share a route.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct RouteKey {
    /// Where the route ends. `None` stands for every exit that seems open.
    pub(crate) place: Option<PlaceId>,
    /// The body's radius after rounding, in metres.
    pub(crate) radius: f32,
    /// The bits of the unannounced obstructions that the route runs into.
    pub(super) unknown: u64,
    pub(super) pass: Option<DoorPass>,
}

impl RouteKey {
    /// Whether somebody on this route arrives when it reaches `place`.
    pub(crate) fn ends_at(self, place: &Place) -> bool {
        self.pass.is_none_or(|pass| pass.is_through)
            && self.place.map_or(place.is_exit() && place.seems_open(), |id| id == place.id)
    }
}

pub(crate) struct RouteEntry {
    pub(crate) key: RouteKey,
    pub(crate) route: Arc<dyn Route>,
    /// Tells a backend whether the copy that it has still serves.
    pub(crate) revision: u64,
}

/// The route store. It also holds the plan as it is now, since every route follows from that.
pub(crate) struct Routes {
    pub(crate) navigator: Box<dyn Navigator>,
    pub(crate) ground: RoutingGround,
    /// The costs of slopes, which commands do not replace.
    slope_costs: Vec<(Cell, f32)>,
    /// Whether some cost is infinite.
    pub(crate) bars_ground: bool,
    pub(super) perception: Perception,
    graph: Graph,
    pub(super) entries: Vec<RouteEntry>,
    revisions: AtomicU64,
    /// How often the walls or the costs have changed.
    pub(crate) ground_revision: u64,
}

/// Reading the store.
impl Routes {
    /// Makes an empty store. `ground` has the bare plan and the costs of its slopes.
    pub(crate) fn new(navigator: Box<dyn Navigator>, ground: RoutingGround) -> Self {
        Self {
            navigator,
            slope_costs: ground.costs.to_vec(),
            bars_ground: false,
            perception: Perception::new(ground.plan.clone(), Vec::new()),
            ground,
            graph: Graph::default(),
            entries: Vec::new(),
            revisions: AtomicU64::new(0),
            ground_revision: 0,
        }
    }

    #[inline]
    pub(crate) fn get(&self, id: RouteId) -> Option<&RouteEntry> {
        self.entries.get(usize::from(id.0))
    }

    pub(crate) fn nth(&self, index: usize) -> Option<&RouteEntry> {
        self.entries.get(index)
    }

    /// The route for `key`, if it has been built.
    pub(crate) fn built(&self, key: RouteKey) -> Option<Arc<dyn Route>> {
        self.position(key).map(|index| self.entries[index].route.clone())
    }

    fn position(&self, key: RouteKey) -> Option<usize> {
        self.entries.iter().position(|entry| entry.key == key)
    }

    /// Whether a route leads anywhere from `at`. True for an id that stands for no route.
    pub(crate) fn leads_on(&self, route: RouteId, at: Local) -> bool {
        self.get(route).is_none_or(|entry| entry.route.leads_on(at))
    }

    /// The plan with no obstacle and every door open.
    pub(crate) fn bare_plan(&self) -> &Plan {
        &self.perception.bare
    }

    pub(crate) fn navmesh(&self) -> &NavMesh {
        self.graph.mesh(&self.perception.bare, &self.perception.obstructions)
    }

    /// Whether a closed door or an obstacle takes any ground.
    pub(crate) fn has_obstructions(&self) -> bool {
        !self.perception.obstructions.is_empty()
    }

    /// Whether a door, an obstacle or a cost bars any ground.
    pub(crate) fn is_partly_blocked(&self) -> bool {
        self.has_obstructions() || self.bars_ground
    }

    /// Whether a cost bars the ground at `at`.
    pub(crate) fn is_barred(&self, at: Local) -> bool {
        let cell = self.ground.plan.raster().cell_at(at);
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

    /// The key of the true way to `place`, or with `None` to the nearest exit.
    pub(crate) fn true_key(&self, place: Option<PlaceId>, radius: f32) -> RouteKey {
        RouteKey { place, radius: self.rounded_radius(radius), unknown: 0, pass: None }
    }
}

/// Finding and building routes.
impl Routes {
    /// Finds the route for a request, and builds it if it is new.
    pub(crate) fn find(&mut self, places: &[Place], request: RouteRequest) -> RouteId {
        self.key_for(places, request).map_or(RouteId::NONE, |key| self.find_by_key(places, key))
    }

    /// Finds a route that heeds a door pass. `None` if the goal needs no route, or there are too many.
    pub(crate) fn find_with_pass(
        &mut self,
        places: &[Place],
        request: RouteRequest,
        pass: DoorPass,
    ) -> Option<RouteId> {
        let key = RouteKey { pass: Some(pass), ..self.key_for(places, request)? };
        (self.has_room() || self.position(key).is_some()).then(|| self.find_by_key(places, key))
    }

    /// Builds the routes for those requests that have none yet, in parallel.
    pub(crate) fn build_all(
        &mut self,
        places: &[Place],
        requests: impl IntoIterator<Item = RouteRequest>,
    ) {
        let mut new = Vec::new();
        for request in requests {
            if let Some(key) = self.key_for(places, request)
                && !new.contains(&key)
                && self.position(key).is_none()
            {
                new.push(key);
            }
        }
        let Some(&first) = new.first() else { return };
        for keys in new.chunks(routes_at_once(self.estimated_bytes(places, first))) {
            let built: Vec<_> = keys.par_iter().map(|&key| self.build(places, key)).collect();
            self.entries.extend(built);
        }
    }

    /// Builds a route on other ground, and does not keep it.
    pub(crate) fn build_on<'a>(
        &self,
        ground: &RoutingGround,
        ends: impl Iterator<Item = &'a Place>,
        radius: f32,
    ) -> Arc<dyn Route> {
        self.navigator.route(&Destination::of(ground.clone(), ends, radius))
    }

    /// The plan as it seems to somebody with the bits `known`, which is built if it is new.
    pub(crate) fn perceived_plan(&mut self, known: u64) -> &Plan {
        let unknown = self.perception.unknown_to(known, true, &self.ground.plan);
        self.perception.plan(unknown).unwrap_or(&self.ground.plan)
    }

    fn has_room(&self) -> bool {
        self.entries.len() < OPTIONAL_ROUTE_LIMIT
    }

    /// The key for a request, unless its goal needs no route.
    fn key_for(&mut self, places: &[Place], request: RouteRequest) -> Option<RouteKey> {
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
        let has_room = self.has_room();
        let unknown = self.perception.unknown_to(request.known, has_room, &self.ground.plan);
        Some(RouteKey { unknown, ..self.true_key(place, request.radius) })
    }

    fn find_by_key(&mut self, places: &[Place], key: RouteKey) -> RouteId {
        let index = self.position(key).unwrap_or_else(|| {
            self.entries.push(self.build(places, key));
            self.entries.len() - 1
        });
        RouteId(index as u16)
    }

    fn destination(&self, places: &[Place], key: RouteKey) -> Destination {
        let mut ground = self.ground.clone();
        if let Some(plan) = self.perception.plan(key.unknown) {
            ground.plan = plan.clone();
        }
        let ends = places.iter().filter(|place| key.ends_at(place));
        let mut destination = Destination::of(ground, ends, key.radius);
        match key.pass.map(|pass| (pass.is_through, pass.side(places))) {
            Some((false, side)) => destination.targets.push(side.beyond.clone()),
            Some((true, side)) => {
                let barred = side.cells.iter().map(|&cell| (cell, f32::INFINITY));
                let costs = self.ground.costs.iter().copied().chain(barred);
                destination.ground.costs = merged_costs(costs).into();
            }
            None => {}
        }
        destination
    }

    pub(super) fn build(&self, places: &[Place], key: RouteKey) -> RouteEntry {
        let destination = self.destination(places, key);
        // The costs of a hazard or a jam seldom recur, so routes that have any are not cached.
        let cache_key = || {
            let regions: Vec<_> = destination.targets.iter().map(|target| &target.region).collect();
            let navigator =
                (format!("{:?}", Any::type_id(&*self.navigator)), self.navigator.save().ok()?);
            let ground = (&self.slope_costs, self.ground.is_cellular);
            let has_only_slopes = *destination.costs() == *self.slope_costs;
            has_only_slopes.then(|| encode(&(navigator, regions, key.radius, ground)).ok())?
        };
        let route = destination.plan().cached(cache_key, || self.navigator.route(&destination));
        RouteEntry { key, route, revision: self.next_revision() }
    }

    fn next_revision(&self) -> u64 {
        self.revisions.fetch_add(1, Relaxed)
    }
}

/// Following changes of the ground.
impl Routes {
    /// Cuts `obstructions` out of the bare plan. That drops every route, and so ends every id.
    pub(crate) fn set_obstructions(&mut self, obstructions: Vec<Obstruction>) -> WallChange {
        let mut change = WallChange::default();
        let mut gone = std::mem::take(&mut self.perception.obstructions);
        let mut edit = |obstruction: &Obstruction, is_added| {
            let ground = self.perception.bare.ground_taken_by(&obstruction.region);
            self.graph.edit(&ground, is_added);
            ground.bounds()
        };
        for obstruction in &obstructions {
            if let Some(index) = gone.iter().position(|old| old == obstruction) {
                gone.remove(index);
            } else {
                change.blocked.push(edit(obstruction, true));
            }
        }
        change.freed.extend(gone.iter().map(|obstruction| edit(obstruction, false)));
        self.perception = Perception::new(self.perception.bare.clone(), obstructions);
        self.ground.plan = self.perception.build_plan(0, &self.ground.plan);
        self.ground_revision += 1;
        self.entries.clear();
        change
    }

    /// Takes the unannounced obstructions with these bits out of the mesh, and puts all others back.
    /// Returns the number of edits.
    pub(crate) fn hide_from_navmesh(&mut self, bits: u64) -> usize {
        self.graph.hide(&self.perception.bare, &self.perception.obstructions, bits)
    }

    /// Rebuilds the routes to the nearest exit, after the set of open exits has changed.
    pub(crate) fn rebuild_nearest_exit_routes(&mut self, places: &[Place]) {
        self.update_each(|routes, entry| {
            if entry.key.place.is_none() {
                *entry = routes.build(places, entry.key);
            }
        });
    }

    /// Repairs or rebuilds every route for new costs. Returns false if they are the old ones.
    pub(crate) fn set_costs(&mut self, places: &[Place], mut costs: Vec<(Cell, f32)>) -> bool {
        costs.retain(|(cell, _)| cell.index() < self.ground.plan.raster().len());
        let costs = merged_costs(costs.into_iter().chain(self.slope_costs.iter().copied()));
        if *costs == *self.ground.costs {
            return false;
        }
        self.replace_costs(costs);
        self.ground_revision += 1;
        self.update_each(|routes, entry| {
            entry.revision = routes.next_revision();
            let destination = routes.destination(places, entry.key);
            if !Arc::get_mut(&mut entry.route).is_some_and(|route| route.repair(&destination)) {
                entry.route = routes.navigator.route(&destination);
            }
        });
        true
    }

    pub(super) fn replace_costs(&mut self, costs: Vec<(Cell, f32)>) {
        self.bars_ground = costs.iter().any(|(_, cost)| cost.is_infinite());
        self.ground.costs = costs.into();
    }

    fn update_each(&mut self, update: impl Fn(&Self, &mut RouteEntry) + Sync) {
        let mut entries = std::mem::take(&mut self.entries);
        entries.par_iter_mut().for_each(|entry| update(self, entry));
        self.entries = entries;
    }
}

impl fmt::Debug for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} routes", self.entries.len())
    }
}
