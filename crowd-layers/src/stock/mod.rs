//! The layers that come with the crate.

mod congestion;
mod hazard;
mod occupancy;
mod painted;
mod path_plan;
mod walls;

pub use congestion::Congestion;
pub use hazard::Hazard;
pub use occupancy::Occupancy;
pub use painted::Painted;
pub use path_plan::PathPlan;
pub use walls::{Obstacles, Openness};

use crate::Layer;

/// Creates the stock layer of a [saved](Layer::save) kind, ready to be restored.
pub(crate) fn of_kind(kind: &str) -> Option<Box<dyn Layer>> {
    let all: [Box<dyn Layer>; 7] = [
        Box::new(Congestion::default()),
        Box::new(Hazard::new([0.0, 0.0], 0.0, 1.0, 1.0).ok()?),
        Box::new(Obstacles::default()),
        Box::new(Occupancy::default()),
        Box::new(Openness::default()),
        Box::new(Painted::new(Default::default()).ok()?),
        Box::new(PathPlan::default()),
    ];
    all.into_iter().find(|layer| layer.save().is_ok_and(|saved| saved.kind() == kind))
}
