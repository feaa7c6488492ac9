//! The routes that are kept, by id and by key.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::key::FullKey;
use super::view::View;
use super::{Route, RouteKey};
use crate::ids::RouteId;
use crate::knowledge::Knowledge;

pub(crate) struct RouteEntry {
    pub(crate) key: RouteKey,
    pub(crate) route: Arc<dyn Route>,
    /// Tells a backend whether the copy that it has still serves.
    pub(crate) revision: u64,
    /// The unannounced obstructions that the route's people know of.
    pub(super) known: Knowledge,
    /// The view that the route was built for.
    pub(super) view: Arc<View>,
    /// Whether the walls have changed since, so that `view` is no longer what `known` gives.
    pub(super) is_stale: bool,
    /// The triangles of the mesh that the route was found on, or 0 if it did not use the mesh.
    pub(super) triangles: u64,
    /// An estimate of the route's memory, which is the same on every machine.
    pub(super) bytes: u64,
    /// When the route was last asked for or seen in use, in seconds.
    pub(super) last_used: f64,
}

impl RouteEntry {
    pub(super) fn full_key(&self) -> FullKey {
        (self.key, self.known.clone())
    }
}

/// Some of the routes, such as those that people are on.
#[derive(Debug, Default)]
pub(crate) struct RouteSet(Vec<bool>);

impl RouteSet {
    pub(crate) fn contains(&self, id: RouteId) -> bool {
        self.0.get(usize::from(id.0)) == Some(&true)
    }
}

/// Ids that stand for no route are left out.
impl FromIterator<RouteId> for RouteSet {
    fn from_iter<I: IntoIterator<Item = RouteId>>(ids: I) -> Self {
        let mut has = Vec::new();
        for index in ids.into_iter().filter_map(RouteId::index) {
            has.resize(has.len().max(index + 1), false);
            has[index] = true;
        }
        Self(has)
    }
}

/// The routes, each with an id that it keeps until it is removed. A new one takes the least free id.
#[derive(Default)]
pub(super) struct RouteTable {
    slots: Vec<Option<RouteEntry>>,
    ids: BTreeMap<FullKey, RouteId>,
    /// The ids of the empty slots.
    vacant: BTreeSet<RouteId>,
}

impl RouteTable {
    pub(super) fn len(&self) -> usize {
        self.ids.len()
    }

    /// How many more routes can be given ids.
    pub(super) fn room(&self) -> usize {
        RouteId::LIMIT - self.len()
    }

    #[inline]
    pub(super) fn nth(&self, index: usize) -> Option<&RouteEntry> {
        self.slots.get(index)?.as_ref()
    }

    #[inline]
    pub(super) fn get(&self, id: RouteId) -> Option<&RouteEntry> {
        self.nth(id.0.into())
    }

    /// Lends an entry, whose `key` and `known` must stay as they are.
    pub(super) fn get_mut(&mut self, id: RouteId) -> Option<&mut RouteEntry> {
        self.slots.get_mut(usize::from(id.0))?.as_mut()
    }

    pub(super) fn id_of(&self, key: &FullKey) -> Option<RouteId> {
        self.ids.get(key).copied()
    }

    /// The routes in the order of their keys, which unlike their ids does not depend on the past.
    pub(super) fn iter(&self) -> impl Iterator<Item = (RouteId, &RouteEntry)> {
        self.ids.values().filter_map(|&id| Some((id, self.get(id)?)))
    }

    /// Adds a route with a new key. There must be [room](Self::room).
    pub(super) fn insert(&mut self, entry: RouteEntry) -> RouteId {
        let id = self.vacant.first().copied().unwrap_or(RouteId(self.slots.len() as u16));
        self.put(id, entry);
        id
    }

    /// Adds a route with a new key, under an id that is free.
    pub(super) fn put(&mut self, id: RouteId, entry: RouteEntry) {
        while self.slots.len() <= usize::from(id.0) {
            self.vacant.insert(RouteId(self.slots.len() as u16));
            self.slots.push(None);
        }
        self.vacant.remove(&id);
        self.ids.insert(entry.full_key(), id);
        self.slots[usize::from(id.0)] = Some(entry);
    }

    pub(super) fn remove(&mut self, id: RouteId) -> Option<RouteEntry> {
        let entry = self.slots.get_mut(usize::from(id.0))?.take()?;
        self.ids.remove(&entry.full_key());
        self.vacant.insert(id);
        Some(entry)
    }

    /// Takes out every route, in the order of the keys.
    pub(super) fn take_all(&mut self) -> Vec<(RouteId, RouteEntry)> {
        let Self { mut slots, ids, .. } = std::mem::take(self);
        ids.into_values().filter_map(|id| Some((id, slots[usize::from(id.0)].take()?))).collect()
    }
}
