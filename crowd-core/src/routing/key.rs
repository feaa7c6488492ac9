//! What a route is asked for, and what tells one route from another.

use std::cmp::Ordering;

use super::DoorPass;
use crate::knowledge::Knowledge;
use crate::{Goal, Place, PlaceId};

/// Radii are rounded up to a multiple of 1/40 m, so that like bodies share a route.
pub(crate) const SIZES_PER_METRE: f32 = 40.0;

/// Rounds a radius up to a whole number of [sizes](SIZES_PER_METRE).
pub(crate) fn size_of_body(radius: f32) -> u32 {
    (radius * SIZES_PER_METRE - 1e-3).ceil() as u32
}

/// What somebody needs a route for.
#[derive(Clone, Debug)]
pub(crate) struct RouteRequest {
    /// Any place that the goal names must exist.
    pub(crate) goal: Goal,
    pub(crate) radius: f32,
    /// The unannounced blockages that the person knows of.
    pub(crate) known: Knowledge,
}

impl RouteRequest {
    /// The request of a newcomer, who knows only what has been announced.
    pub(crate) fn of_newcomer(goal: Goal, radius: f32) -> Self {
        Self { goal, radius, known: Knowledge::default() }
    }
}

/// Where a route leads, and for what body. People with equal keys and one view share a route.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RouteKey {
    /// Where the route ends. `None` stands for every exit that seems open.
    pub(crate) place: Option<PlaceId>,
    /// The body's radius after rounding, in metres.
    pub(crate) radius: f32,
    pub(crate) pass: Option<DoorPass>,
}

impl RouteKey {
    /// Whether somebody on this route arrives when it reaches `place`.
    pub(crate) fn ends_at(self, place: &Place) -> bool {
        self.pass.is_none_or(|pass| pass.is_through)
            && self.place.map_or(place.is_exit() && place.seems_open(), |id| id == place.id)
    }
}

impl Ord for RouteKey {
    fn cmp(&self, other: &Self) -> Ordering {
        let parts = |key: &Self| (key.place, key.radius.to_bits(), key.pass);
        parts(self).cmp(&parts(other))
    }
}

impl PartialOrd for RouteKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for RouteKey {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for RouteKey {}

/// A route's key, and the unannounced obstructions that its people know of.
pub(super) type FullKey = (RouteKey, Knowledge);
