//! The memory that routes take, once built and while they are built.

use super::{Destination, RouteKey, Routes};
use crate::{Cell, Place};

/// The temporary memory of building a route, as a multiple of what the finished route holds.
const TEMPORARY_FACTOR: u64 = 2;
/// The most temporary memory for routes that are built side by side, in bytes. A route that needs
/// more is built alone.
const TEMPORARY_BUDGET: u64 = 500_000_000;

impl Routes {
    /// The navigator's estimate of the bytes that a route to the key's places holds, or 0 if it has
    /// none. Obstacles make little difference to that, so it is asked about the bare plan.
    ///
    /// If it `expects_costs`, the estimate is for ground that has some, even if there are none yet.
    pub(crate) fn estimated_bytes(
        &self,
        places: &[Place],
        key: RouteKey,
        expects_costs: bool,
    ) -> u64 {
        let mut ground = self.ground.clone();
        if expects_costs && ground.costs.is_empty() {
            ground.costs = [(Cell::from_index(0), 2.0)].into();
        }
        ground.plan = self.bare_plan().clone();
        let candidates = key.place.map_or(places, |id| std::slice::from_ref(&places[id.index()]));
        let ends = candidates.iter().filter(|place| key.ends_at(place));
        self.navigator.route_bytes(&Destination::of(ground, ends, key.radius)).unwrap_or(0)
    }
}

/// How many routes to build at once, if each will hold this many bytes.
pub(crate) fn routes_at_once(route_bytes: u64) -> usize {
    (TEMPORARY_BUDGET / route_bytes.saturating_mul(TEMPORARY_FACTOR).max(1)).max(1) as usize
}

/// The most memory that building and keeping routes of these sizes takes, in bytes.
pub(crate) fn peak_bytes(route_bytes: &[u64]) -> u64 {
    let kept = route_bytes.iter().copied().fold(0, u64::saturating_add);
    let largest = route_bytes.iter().copied().max().unwrap_or(0);
    let in_progress = largest.saturating_mul(routes_at_once(largest) as u64).min(kept);
    kept.saturating_add(in_progress.saturating_mul(TEMPORARY_FACTOR))
}
