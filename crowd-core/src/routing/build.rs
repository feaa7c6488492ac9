//! Asks the navigator for routes.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::costs::merged_costs;
use super::key::FullKey;
use super::table::RouteEntry;
use super::view::View;
use super::{Destination, Route, RouteKey, Routes, RoutingGround};
use crate::Place;
use crate::saved::encode;

/// The memory of a route on the mesh and of its view's triangles, in bytes for each triangle.
const BYTES_PER_TRIANGLE: u64 = 160;
/// The memory that such a route is assumed to take for the directions that it keeps, in bytes.
const BYTES_OF_DIRECTIONS: u64 = 1 << 18;
/// The memory that is assumed of any other route whose navigator gives no estimate, in bytes for each cell.
const BYTES_PER_CELL: u64 = 8;
/// The memory of the raster of a view's own plan, in bytes for each cell.
const RASTER_BYTES_PER_CELL: u64 = 3;

impl Routes {
    /// Builds a route on other ground, and does not keep it.
    pub(crate) fn build_on<'a>(
        &self,
        ground: &RoutingGround,
        ends: impl Iterator<Item = &'a Place>,
        radius: f32,
    ) -> Arc<dyn Route> {
        let mut destination = Destination::of(ground.clone(), ends, radius);
        if ground.plan.is(&self.ground.plan) {
            let ground = RoutingGround { plan: self.bare_plan().clone(), ..ground.clone() };
            let view = self.perception.truth.clone();
            destination = Destination::in_view(ground, view, destination.targets, radius);
        }
        self.navigator.route(&destination)
    }

    /// Builds the route for a key in `view`. It follows from those, the places and the costs alone.
    pub(super) fn build(&self, places: &[Place], key: FullKey, view: Arc<View>) -> RouteEntry {
        let (key, known) = key;
        let destination = self.destination(places, key, &view);
        // The costs of a hazard or a jam seldom recur, so routes that have any are not cached.
        let cache_key = || {
            let regions: Vec<_> = destination.targets.iter().map(|target| &target.region).collect();
            let navigator =
                (format!("{:?}", Any::type_id(&*self.navigator)), self.navigator.save().ok()?);
            let ground = (view.regions(), &self.slope_costs, self.ground.is_cellular);
            let has_only_slopes = *destination.costs() == *self.slope_costs;
            let recurs = has_only_slopes && view.recurs;
            recurs.then(|| encode(&(navigator, regions, key.radius, ground)).ok())?
        };
        let ask = || (self.navigator.route(&destination), destination.triangles_read());
        let (route, triangles) = self.bare_plan().cached(cache_key, ask);
        RouteEntry {
            key,
            route,
            revision: self.next_revision(),
            known,
            view,
            is_stale: false,
            triangles,
            bytes: self.bytes(&destination, triangles),
            last_used: self.usage.now,
        }
    }

    /// Brings a route up to date with the costs and with `view`, by a repair if that will do.
    pub(super) fn repair(&self, places: &[Place], entry: &mut RouteEntry, view: Arc<View>) {
        let destination = self.destination(places, entry.key, &view);
        let repair = |route: &mut dyn Route| !entry.is_stale && route.repair(&destination);
        if !Arc::get_mut(&mut entry.route).is_some_and(repair) {
            entry.route = self.navigator.route(&destination);
            entry.triangles = destination.triangles_read();
        }
        entry.revision = self.next_revision();
        entry.view = view;
        entry.is_stale = false;
        entry.bytes = self.bytes(&destination, entry.triangles);
    }

    pub(super) fn next_revision(&self) -> u64 {
        self.revisions.fetch_add(1, Relaxed)
    }

    fn destination(&self, places: &[Place], key: RouteKey, view: &Arc<View>) -> Destination {
        let mut ground = RoutingGround { plan: self.bare_plan().clone(), ..self.ground.clone() };
        let candidates = key.place.map_or(places, |id| std::slice::from_ref(&places[id.index()]));
        let ends = candidates.iter().filter(|place| key.ends_at(place));
        let mut targets = Vec::from_iter(ends.map(|place| view.lay(&place.target)));
        match key.pass.map(|pass| (pass.is_through, pass.side(places))) {
            Some((false, side)) => targets.push(side.beyond.clone()),
            Some((true, side)) => {
                let barred = side.cells.iter().map(|&cell| (cell, f32::INFINITY));
                ground.costs = merged_costs(ground.costs.iter().copied().chain(barred)).into();
            }
            None => {}
        }
        Destination::in_view(ground, view.clone(), targets, key.radius)
    }

    fn bytes(&self, destination: &Destination, triangles: u64) -> u64 {
        if triangles > 0 {
            return triangles * BYTES_PER_TRIANGLE + BYTES_OF_DIRECTIONS;
        }
        let cells = self.bare_plan().raster().len() as u64;
        let route = self.navigator.route_bytes(destination).unwrap_or(cells * BYTES_PER_CELL);
        route.saturating_add(cells * RASTER_BYTES_PER_CELL)
    }
}
