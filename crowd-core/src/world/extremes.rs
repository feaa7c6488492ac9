//! Lets the greatest speed and radius fall again, since they set what everybody's step costs.

use super::World;
use crate::time::INSTANT;

/// The seconds between reviews. They come at set times, and not as people leave, so that a backend
/// makes the same steps as the CPU without reporting each of them.
const REVIEW_INTERVAL_S: f64 = 0.25;
/// A body up to this radius adds too little to a step to be worth fetching a crowd from a backend.
const ORDINARY_RADIUS_M: f32 = 0.3;

/// Whether a review comes before the tick of `span` seconds that begins at `start`.
pub(crate) fn is_review_tick(start: f64, span: f64) -> bool {
    let reviews_by = |time: f64| ((time + INSTANT) / REVIEW_INTERVAL_S).floor();
    start > 0.0 && reviews_by(start) != reviews_by(start - span)
}

impl World {
    pub(crate) fn has_large_body(&self) -> bool {
        self.largest_radius > ORDINARY_RADIUS_M
    }

    /// Takes the extremes from those who are present. Returns whether the radius has changed.
    pub(crate) fn review_extremes(&mut self) -> bool {
        let greatest = |values: &[f32]| values.iter().copied().reduce(f32::max);
        self.fastest = greatest(self.agents.speeds()).unwrap_or(0.0);
        let before = self.largest_radius;
        if self.has_large_body() {
            self.largest_radius = greatest(self.agents.radii()).unwrap_or(ORDINARY_RADIUS_M);
        }
        self.largest_radius != before
    }
}
