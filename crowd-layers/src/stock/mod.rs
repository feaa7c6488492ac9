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
