//! The frozen form of the route store in a checkpoint. Routes are built anew from their keys.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::costs::merged_costs;
use super::eviction::Size;
use super::key::FullKey;
use super::obstruction::Shapes;
use super::table::RouteEntry;
use super::view::View;
use super::{DoorPass, RouteKey, Routes};
use crate::ids::RouteId;
use crate::knowledge::Knowledge;
use crate::saved::{COUNT_LIMIT, ensure};
use crate::{Cell, Place, PlaceId, Plan, Region, Result};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredRoutes {
    pub(crate) costs: Vec<(Cell, f32)>,
    pub(crate) routes: Vec<StoredRoute>,
    /// The ids of the routes that wait to be renewed, the next one first.
    pub(crate) backlog: Vec<u16>,
    pub(crate) is_budget_spent: bool,
    pub(crate) now: f64,
    pub(crate) last_eviction: f64,
    /// The routes that have been added since the last eviction, and their bytes.
    pub(crate) growth: (u32, u64),
    pub(crate) refusals: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredRoute {
    pub(crate) id: u16,
    pub(crate) place: Option<PlaceId>,
    pub(crate) radius: f32,
    pub(crate) pass: Option<StoredDoorPass>,
    /// The unannounced obstructions that the route's people know of. Any other fact is ignored.
    pub(crate) known: Knowledge,
    /// The obstructions that the route was built for, if it is stale.
    pub(crate) stale_view: Option<Vec<Region>>,
    pub(crate) last_used: f64,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct StoredDoorPass {
    door: PlaceId,
    from: u8,
    is_through: bool,
}

impl From<DoorPass> for StoredDoorPass {
    fn from(pass: DoorPass) -> Self {
        Self { door: pass.door, from: pass.from, is_through: pass.is_through }
    }
}

impl StoredDoorPass {
    /// Checks the pass against its door. That also finds the door's sides, which a live pass needs.
    pub(crate) fn restore(self, places: &[Place], bare: &Plan) -> Result<DoorPass> {
        let door = places.get(self.door.index());
        let has_side = door.is_some_and(|door| usize::from(self.from) < door.sides_on(bare).len());
        ensure(has_side, "ways through doors")?;
        Ok(DoorPass { door: self.door, from: self.from, is_through: self.is_through })
    }
}

impl StoredRoute {
    fn new((id, entry): (RouteId, &RouteEntry)) -> Self {
        Self {
            id: id.0,
            place: entry.key.place,
            radius: entry.key.radius,
            pass: entry.key.pass.map(StoredDoorPass::from),
            known: entry.known.clone(),
            stale_view: entry.is_stale.then(|| entry.view.regions().into_iter().cloned().collect()),
            last_used: entry.last_used,
        }
    }

    fn key(&self, routes: &Routes, places: &[Place]) -> Result<FullKey> {
        let has_place = self.place.is_none_or(|id| id.index() < places.len());
        ensure(has_place && (0.0..=1.0).contains(&self.radius), "routes")?;
        let pass = self.pass.map(|pass| pass.restore(places, routes.bare_plan())).transpose()?;
        let key = RouteKey { place: self.place, radius: self.radius, pass };
        Ok((key, routes.perception.of_walls(self.known.clone())))
    }
}

impl StoredRoutes {
    fn is_valid(&self, cells: usize) -> bool {
        let ids = BTreeSet::from_iter(self.routes.iter().map(|route| route.id));
        let waiting = BTreeSet::from_iter(self.backlog.iter().copied());
        self.costs.iter().all(|(cell, _)| cell.index() < cells)
            && self.costs == merged_costs(self.costs.iter().copied())
            && ids.len() == self.routes.len()
            && ids.iter().all(|&id| RouteId(id).index().is_some())
            && waiting.is_subset(&ids)
            && self.routes.iter().all(|own| own.stale_view.is_none() || waiting.contains(&own.id))
            && self.refusals < COUNT_LIMIT
    }
}

impl Routes {
    pub(crate) fn store(&self) -> StoredRoutes {
        StoredRoutes {
            costs: self.ground.costs.to_vec(),
            routes: self.table.iter().map(StoredRoute::new).collect(),
            backlog: self.backlog.queue.iter().map(|id| id.0).collect(),
            is_budget_spent: self.backlog.is_spent,
            now: self.usage.now,
            last_eviction: self.usage.last_eviction,
            growth: (self.usage.growth.routes as u32, self.usage.growth.bytes),
            refusals: self.refusals,
        }
    }

    /// Rebuilds the saved routes under their ids. The store must be empty, and have its obstructions.
    pub(crate) fn restore(&mut self, stored: StoredRoutes, places: &[Place]) -> Result<()> {
        ensure(stored.is_valid(self.bare_plan().raster().len()), "routes")?;
        self.replace_costs(stored.costs);

        let mut stale_views = BTreeMap::new();
        let mut jobs = BTreeMap::new();
        for route in &stored.routes {
            let key = route.key(self, places)?;
            let view = if let Some(regions) = &route.stale_view {
                let shapes = regions.iter().map(|region| self.perception.shape(region.clone()));
                let mut shapes = Vec::from_iter(shapes);
                shapes.sort_unstable();
                let make = |shapes: &Shapes| {
                    View::new(self.perception.site.clone(), shapes.clone(), false)
                };
                stale_views.entry(shapes.into()).or_insert_with_key(make).clone()
            } else {
                self.perception.view(&key.1).clone()
            };
            ensure(jobs.insert(key, (route, view)).is_none(), "routes")?;
        }
        let built = jobs.into_par_iter().map(|(key, (route, view))| {
            let is_stale = route.stale_view.is_some();
            let entry = self.build(places, key, view);
            (RouteId(route.id), RouteEntry { is_stale, last_used: route.last_used, ..entry })
        });
        for (id, entry) in built.collect::<Vec<_>>() {
            self.table.put(id, entry);
        }

        self.backlog.queue = stored.backlog.into_iter().map(RouteId).collect();
        self.backlog.is_spent = stored.is_budget_spent;
        self.usage.now = stored.now;
        self.usage.last_eviction = stored.last_eviction;
        self.usage.growth = Size { routes: stored.growth.0 as usize, bytes: stored.growth.1 };
        self.refusals = stored.refusals;
        self.recount();
        Ok(())
    }
}
