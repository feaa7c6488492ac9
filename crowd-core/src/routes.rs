//! The routes in use: one for each destination and size of body, built when first needed.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use crate::parts::Setting;
use crate::{Destination, Navigator, Place, PlaceId, Route};

/// Radii are rounded up to a multiple of 1/40 m, so that like bodies share a route.
const SIZES_PER_METRE: f32 = 40.0;

/// With 40 sizes of body, the routes to this many places can still be numbered in 16 bits.
pub(crate) const PLACE_LIMIT: usize = 1500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RouteId(u16);

impl RouteId {
    pub(crate) const NONE: Self = Self(u16::MAX);
}

/// What a route is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Key {
    /// `None` stands for every open exit.
    place: Option<PlaceId>,
    pub(crate) radius: f32,
}

impl Key {
    pub(crate) fn ends_at(self, place: &Place) -> bool {
        self.place.map_or(place.is_exit && place.is_open, |id| id == place.id)
    }

    fn destination(self, setting: &Setting, places: &[Place]) -> Destination {
        let targets =
            places.iter().filter(|place| self.ends_at(place)).map(|place| place.target.clone());
        Destination { setting: setting.clone(), targets: targets.collect(), radius: self.radius }
    }
}

pub(crate) struct Entry {
    pub(crate) key: Key,
    pub(crate) route: Arc<dyn Route>,
}

pub(crate) struct Routes {
    navigator: Box<dyn Navigator>,
    pub(crate) setting: Setting,
    entries: Vec<Entry>,
}

impl Routes {
    pub(crate) fn new(navigator: Box<dyn Navigator>, setting: Setting) -> Self {
        Self { navigator, setting, entries: Vec::new() }
    }

    #[inline]
    pub(crate) fn get(&self, id: RouteId) -> Option<&Entry> {
        self.entries.get(usize::from(id.0))
    }

    /// For the way to `place`, or to the nearest exit if there is none or it is closed.
    pub(crate) fn key(&self, places: &[Place], place: Option<PlaceId>, radius: f32) -> Key {
        let radius = if self.setting.is_cellular {
            self.setting.plan.cellular_radius()
        } else {
            (radius * SIZES_PER_METRE - 1e-3).ceil() / SIZES_PER_METRE
        };
        Key { place: place.filter(|id| places[id.index()].is_open), radius }
    }

    pub(crate) fn find(&mut self, places: &[Place], key: Key) -> RouteId {
        let index = self.entries.iter().position(|entry| entry.key == key).unwrap_or_else(|| {
            self.entries.push(Entry { key, route: self.build(places, key) });
            self.entries.len() - 1
        });
        RouteId(index as u16)
    }

    /// Builds those of the routes that are new, in parallel.
    pub(crate) fn add_all(&mut self, places: &[Place], keys: impl Iterator<Item = Key>) {
        let mut new = Vec::new();
        for key in keys {
            if !new.contains(&key) && self.entries.iter().all(|entry| entry.key != key) {
                new.push(key);
            }
        }
        let built: Vec<_> =
            new.into_par_iter().map(|key| Entry { key, route: self.build(places, key) }).collect();
        self.entries.extend(built);
    }

    /// A route that is not kept.
    pub(crate) fn build(&self, places: &[Place], key: Key) -> Arc<dyn Route> {
        self.navigator.route(&key.destination(&self.setting, places))
    }

    /// Rebuilds the routes to the nearest exit, after the set of open exits has changed.
    pub(crate) fn refresh_nearest(&mut self, places: &[Place]) {
        self.entries.par_iter_mut().filter(|entry| entry.key.place.is_none()).for_each(|entry| {
            entry.route = self.navigator.route(&entry.key.destination(&self.setting, places));
        });
    }

    /// Repairs or rebuilds every route, after the costs have changed.
    pub(crate) fn refresh_costs(&mut self, places: &[Place]) {
        self.entries.par_iter_mut().for_each(|entry| {
            let destination = entry.key.destination(&self.setting, places);
            if !Arc::get_mut(&mut entry.route).is_some_and(|route| route.repair(&destination)) {
                entry.route = self.navigator.route(&destination);
            }
        });
    }
}

impl fmt::Debug for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} routes", self.entries.len())
    }
}
