//! The routes in use: one for each destination and size of body, built when first needed.

use std::fmt;
use std::sync::Arc;

use crate::{Destination, Navigator, Place, PlaceId, Plan, Route};

/// Radii are rounded up to a multiple of 1/40 m, so that like bodies share a route.
const SIZES_PER_METRE: f32 = 40.0;

/// With 40 sizes of body, the routes to this many places can still be numbered in 16 bits.
pub(crate) const PLACE_LIMIT: usize = 1500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RouteId(u16);

impl RouteId {
    pub(crate) const NONE: Self = Self(u16::MAX);
}

pub(crate) struct Entry {
    /// `None` stands for every open exit.
    pub(crate) place: Option<PlaceId>,
    pub(crate) radius: f32,
    pub(crate) route: Arc<dyn Route>,
}

impl Entry {
    pub(crate) fn ends_at(&self, place: &Place) -> bool {
        ends_at(self.place, place)
    }
}

fn ends_at(wanted: Option<PlaceId>, place: &Place) -> bool {
    wanted.map_or(place.is_exit && place.is_open, |id| id == place.id)
}

pub(crate) struct Routes {
    navigator: Box<dyn Navigator>,
    entries: Vec<Entry>,
}

impl Routes {
    pub(crate) fn new(navigator: Box<dyn Navigator>) -> Self {
        Self { navigator, entries: Vec::new() }
    }

    #[inline]
    pub(crate) fn get(&self, id: RouteId) -> Option<&Entry> {
        self.entries.get(usize::from(id.0))
    }

    /// The route to `place`, or to the nearest exit if there is none or it is closed.
    pub(crate) fn find(
        &mut self,
        plan: &Plan,
        places: &[Place],
        place: Option<PlaceId>,
        radius: f32,
    ) -> RouteId {
        let place = place.filter(|id| places[id.index()].is_open);
        let radius = (radius * SIZES_PER_METRE - 1e-3).ceil() / SIZES_PER_METRE;
        let known =
            self.entries.iter().position(|entry| entry.place == place && entry.radius == radius);
        let index = known.unwrap_or_else(|| {
            self.entries.push(Entry {
                place,
                radius,
                route: self.build(plan, places, place, radius),
            });
            self.entries.len() - 1
        });
        RouteId(index as u16)
    }

    /// A route that is not kept.
    pub(crate) fn build(
        &self,
        plan: &Plan,
        places: &[Place],
        place: Option<PlaceId>,
        radius: f32,
    ) -> Arc<dyn Route> {
        let targets =
            places.iter().filter(|other| ends_at(place, other)).map(|place| place.target.clone());
        self.navigator.route(&Destination::of_targets(plan, targets.collect(), radius))
    }

    /// Rebuilds the routes to the nearest exit, after the set of open exits has changed.
    pub(crate) fn refresh_nearest(&mut self, plan: &Plan, places: &[Place]) {
        for index in 0..self.entries.len() {
            if let Entry { place: None, radius, .. } = self.entries[index] {
                self.entries[index].route = self.build(plan, places, None, radius);
            }
        }
    }
}

impl fmt::Debug for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} routes", self.entries.len())
    }
}
