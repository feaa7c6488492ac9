//! Keeps the routes in step with the walls and the costs.
//!
//! A route whose view has changed is *stale*. If it was found on the mesh and people are on it, it
//! serves on until its turn comes. Any other stale route is dropped, and built anew when it is asked for.

use std::collections::VecDeque;

use rayon::prelude::*;

use super::costs::merged_costs;
use super::table::RouteEntry;
use super::{Obstruction, RouteSet, Routes, WallChange};
use crate::ids::RouteId;
use crate::{Cell, Local, Place};

/// The most triangles that the routes which are renewed in one step may have. One route is always renewed.
const TRIANGLES_PER_STEP: u64 = 20_000;

/// The stale routes that wait to be built anew.
///
/// Which routes wait, and in what order, follows from people's routes alone. It does not depend on
/// ids or on spare routes, and so not on what the host or a backend has looked at.
#[derive(Debug, Default)]
pub(super) struct Backlog {
    /// The next route is first. One that was renewed out of turn stays until its people are told.
    pub(super) queue: VecDeque<RouteId>,
    /// Whether a change of the walls has used up the next step's budget.
    pub(super) is_spent: bool,
}

impl Routes {
    /// Cuts `obstructions` out of the bare plan, and renews as many routes as one step may.
    ///
    /// Ids may end or change, so everybody must ask for its route again.
    pub(crate) fn set_obstructions(
        &mut self,
        places: &mut [Place],
        obstructions: Vec<Obstruction>,
        in_use: &RouteSet,
    ) -> WallChange {
        let (change, lapsed) = self.perception.set_obstructions(obstructions);
        self.ground.plan = self.perception.truth.plan().clone();
        self.ground_revision += 1;
        self.reveal_navmesh();
        for place in &mut *places {
            place.target = self.perception.truth.lay(&place.target);
        }

        let mut entries = self.table.take_all();
        for (_, entry) in &mut entries {
            entry.known = entry.known.difference(&lapsed);
            entry.is_stale = entry.view.shapes != self.perception.view(&entry.known).shapes;
            // A backend's copy covers only the ground that was open when it was made.
            entry.revision = self.next_revision();
        }
        entries
            .retain(|(id, entry)| !entry.is_stale || entry.triangles > 0 && in_use.contains(*id));
        // Routes that differed only in a fact that has lapsed now have one key.
        entries.sort_by_key(|(id, entry)| (!in_use.contains(*id), entry.is_stale));
        for (id, entry) in entries {
            if self.table.id_of(&entry.full_key()).is_none() {
                self.table.put(id, entry);
            }
        }
        self.queue_stale_routes();

        self.backlog.is_spent = false;
        self.renew_next(places);
        self.backlog.is_spent = self.has_backlog();
        self.perception.drop_spare_views();
        self.recount();
        change
    }

    /// Whether any route waits to be renewed.
    pub(crate) fn has_backlog(&self) -> bool {
        !self.backlog.queue.is_empty()
    }

    /// Renews as many stale routes as one step may. Returns those whose people must look at them again.
    pub(crate) fn renew_next(&mut self, places: &[Place]) -> RouteSet {
        if std::mem::take(&mut self.backlog.is_spent) {
            return RouteSet::default();
        }
        let mut work = 0;
        let fits = |&&id: &&RouteId| {
            let is_first = work == 0;
            work += self.get(id).filter(|entry| entry.is_stale).map_or(0, |entry| entry.triangles);
            is_first || work <= TRIANGLES_PER_STEP
        };
        let count = self.backlog.queue.iter().take_while(fits).count();
        let ids = Vec::from_iter(self.backlog.queue.drain(..count));
        self.renew(places, &ids);
        ids.into_iter().collect()
    }

    /// Renews a stale route out of turn if it has no way from `at`. A way may have opened, and
    /// people give up their exits and stops when there is none.
    pub(crate) fn renew_if_cut_off(&mut self, places: &[Place], id: RouteId, at: Local) {
        if self.get(id).is_some_and(|entry| entry.is_stale && !entry.route.leads_on(at)) {
            self.renew(places, &[id]);
        }
    }

    /// Drops the routes to the nearest exit, after the set of exits that seem open has changed.
    /// Their people must ask for their routes again.
    pub(crate) fn forget_nearest_exit_routes(&mut self) {
        self.retain(|_, entry| entry.key.place.is_some());
    }

    /// Drops the routes to a place and those through it, after it has moved or gone.
    ///
    /// `held` must be every id that people hold. Those of dropped routes become [`RouteId::NONE`].
    pub(crate) fn forget_place<'a>(
        &mut self,
        place: &Place,
        held: impl Iterator<Item = &'a mut RouteId>,
    ) {
        let is_dropped = |entry: &RouteEntry| {
            entry.key.place.map_or(place.is_exit(), |id| id == place.id)
                || entry.key.pass.is_some_and(|pass| pass.door == place.id)
        };
        let dropped = self.table.iter().filter(|(_, entry)| is_dropped(entry));
        let dropped = RouteSet::from_iter(dropped.map(|(id, _)| id));
        held.filter(|id| dropped.contains(**id)).for_each(|id| *id = RouteId::NONE);
        self.retain(|id, _| !dropped.contains(id));
    }

    /// Repairs or rebuilds every route for new costs. Returns false if they are the old ones.
    pub(crate) fn set_costs(&mut self, places: &[Place], mut costs: Vec<(Cell, f32)>) -> bool {
        costs.retain(|(cell, _)| cell.index() < self.bare_plan().raster().len());
        let costs = merged_costs(costs.into_iter().chain(self.slope_costs.iter().copied()));
        if *costs == *self.ground.costs {
            return false;
        }
        self.replace_costs(costs);
        self.ground_revision += 1;
        self.backlog = Backlog::default();
        let entries = self.table.take_all().into_iter();
        let with_view =
            |(id, entry): (_, RouteEntry)| (id, self.perception.view(&entry.known).clone(), entry);
        let mut jobs = Vec::from_iter(entries.map(with_view));
        jobs.par_iter_mut().for_each(|(_, view, entry)| self.repair(places, entry, view.clone()));
        jobs.into_iter().for_each(|(id, _, entry)| self.table.put(id, entry));
        self.recount();
        true
    }

    pub(super) fn replace_costs(&mut self, costs: Vec<(Cell, f32)>) {
        self.bars_ground = costs.iter().any(|(_, cost)| cost.is_infinite());
        self.ground.costs = costs.into();
    }

    /// Puts the newly stale routes behind those that wait already, so that none waits for ever.
    fn queue_stale_routes(&mut self) {
        let Self { table, backlog: Backlog { queue, .. }, .. } = self;
        queue.retain(|&id| table.get(id).is_some_and(|entry| entry.is_stale));
        let waiting = RouteSet::from_iter(queue.iter().copied());
        let new = table.iter().filter(|&(id, entry)| entry.is_stale && !waiting.contains(id));
        queue.extend(new.map(|(id, _)| id));
    }

    /// Builds anew, in parallel, those of these routes that are stale. They keep their ids.
    fn renew(&mut self, places: &[Place], ids: &[RouteId]) {
        let mut jobs = Vec::new();
        for &id in ids {
            if self.get(id).is_some_and(|entry| entry.is_stale)
                && let Some(RouteEntry { key, known, .. }) = self.table.remove(id)
            {
                jobs.push((id, self.perception.view(&known).clone(), (key, known)));
            }
        }
        let build = |(id, view, key)| (id, self.build(places, key, view));
        for (id, entry) in jobs.into_par_iter().map(build).collect::<Vec<_>>() {
            self.table.put(id, entry);
        }
        self.recount();
    }
}
