//! Drops routes that nobody uses, and bounds the routes that people can do without.
//!
//! Memory is estimated and the limits are constants, so no result depends on the machine.

use super::table::RouteEntry;
use super::{RouteSet, Routes};
use crate::Place;
use crate::ids::RouteId;
use crate::knowledge::Knowledge;

const MEGABYTE: u64 = 1 << 20;

/// The seconds between evictions, unless the store grows fast.
const EVICTION_INTERVAL_S: f64 = 10.0;
/// The growth that calls for an eviction at once.
const GROWTH_LIMIT: Size = Size { routes: 1024, bytes: 128 * MEGABYTE };
/// A route that nobody is on is kept for this many seconds after it was last asked for.
const GRACE_S: f64 = 60.0;
/// This many of the latest such routes are kept for longer, for slow sources and rare journeys.
const LASTING_SPARES: usize = 32;
/// The most that is kept of such routes.
const SPARE_LIMIT: Size = Size { routes: 4096, bytes: 512 * MEGABYTE };
/// The most that is kept of routes for those who know of some unannounced obstructions, but not of all.
const PARTIAL_LIMIT: Size = Size { routes: RouteId::LIMIT / 2, bytes: 1024 * MEGABYTE };

/// A number of routes, and their memory.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub(super) routes: usize,
    pub(super) bytes: u64,
}

impl Size {
    fn add(&mut self, entry: &RouteEntry) {
        self.routes += 1;
        self.bytes = self.bytes.saturating_add(entry.bytes);
    }

    fn is_below(self, limit: Self) -> bool {
        self.routes < limit.routes && self.bytes < limit.bytes
    }

    fn halved(self) -> Self {
        Self { routes: self.routes / 2, bytes: self.bytes / 2 }
    }
}

/// How full the store is, and when it was last cleared out.
#[derive(Debug, Default)]
pub(super) struct Usage {
    /// The time with which routes are stamped when they are asked for, in seconds.
    pub(super) now: f64,
    pub(super) last_eviction: f64,
    /// The routes that have been added since then.
    pub(super) growth: Size,
    /// The routes of partial knowledge.
    partial: Size,
}

impl Routes {
    /// Tells the store the time, and returns whether it should now [evict](Self::evict).
    pub(crate) fn is_eviction_due(&mut self, now: f64) -> bool {
        self.usage.now = now;
        now >= self.usage.last_eviction + EVICTION_INTERVAL_S
            || !self.usage.growth.is_below(GROWTH_LIMIT)
    }

    /// Drops the routes that are not `in_use`, but for the spares. Any other id may end.
    pub(crate) fn evict(&mut self, places: &[Place], in_use: &RouteSet) {
        let now = self.usage.now;
        let waiting = RouteSet::from_iter(self.backlog.queue.iter().copied());
        let ids = self.table.iter().map(|(id, _)| id);
        let (used, unused): (Vec<_>, Vec<_>) =
            ids.partition(|&id| in_use.contains(id) || waiting.contains(id));
        used.into_iter().for_each(|id| self.note_use(id));
        let mut unused =
            Vec::from_iter(unused.into_iter().filter_map(|id| Some((id, self.get(id)?))));
        unused.sort_by(|(_, a), (_, b)| b.last_used.total_cmp(&a.last_used));

        let is_roomy = self.usage.partial.is_below(PARTIAL_LIMIT.halved());
        let mut spares = Size::default();
        let is_dropped = |(_, entry): &(RouteId, &RouteEntry)| {
            let is_recent = now < entry.last_used + GRACE_S;
            let leads_out = entry.key.place.is_none_or(|id| places[id.index()].is_exit());
            let is_kept = if self.perception.is_partial(&entry.known) {
                is_recent && is_roomy && spares.is_below(SPARE_LIMIT)
            } else if is_recent && leads_out {
                // An exit choice compares these again and again, whatever their size.
                spares.routes < SPARE_LIMIT.routes
            } else {
                (is_recent || spares.routes < LASTING_SPARES) && spares.is_below(SPARE_LIMIT)
            };
            if is_kept {
                spares.add(entry);
            }
            !is_kept
        };
        let dropped = RouteSet::from_iter(unused.into_iter().filter(is_dropped).map(|(id, _)| id));
        self.retain(|id, _| !dropped.contains(id));
        self.usage.last_eviction = now;
        self.usage.growth = Size::default();
    }

    /// Drops the routes that are not `wanted`, and the views that only they held. Their ids will name
    /// other routes, so anybody who is on one must ask for its route again.
    pub(super) fn retain(&mut self, wanted: impl Fn(RouteId, &RouteEntry) -> bool) {
        let unwanted = self.table.iter().filter(|&(id, entry)| !wanted(id, entry));
        for id in Vec::from_iter(unwanted.map(|(id, _)| id)) {
            self.table.remove(id);
        }
        self.backlog.queue.retain(|&id| self.table.get(id).is_some());
        self.backlog.is_spent &= self.has_backlog();
        self.perception.drop_spare_views();
        self.recount();
    }

    /// Whether there are ids for `count` more routes, and memory for one with this knowledge.
    pub(super) fn has_room_for(&self, known: &Knowledge, count: usize) -> bool {
        self.table.room() >= count
            && (!self.perception.is_partial(known) || self.usage.partial.is_below(PARTIAL_LIMIT))
    }

    /// Adds a new route, for which there must be [room](Self::has_room_for).
    pub(super) fn keep(&mut self, entry: RouteEntry) -> RouteId {
        self.usage.growth.add(&entry);
        if self.perception.is_partial(&entry.known) {
            self.usage.partial.add(&entry);
        }
        self.table.insert(entry)
    }

    pub(super) fn note_use(&mut self, id: RouteId) {
        if let Some(entry) = self.table.get_mut(id) {
            entry.last_used = self.usage.now;
        }
    }

    /// Sums the routes of partial knowledge afresh, after routes or obstructions have changed.
    pub(super) fn recount(&mut self) {
        self.usage.partial = Size::default();
        for (_, entry) in self.table.iter() {
            if self.perception.is_partial(&entry.known) {
                self.usage.partial.add(entry);
            }
        }
    }
}
