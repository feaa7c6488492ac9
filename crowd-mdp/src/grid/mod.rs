//! Walking on a grid, after Banerjee, Abukmail and Kraemer.

mod mdp;
mod plan;
mod planner;
mod stored;
mod terrain;

pub use mdp::GridMdp;
pub use plan::GridPlan;
pub use planner::Planner;
pub use terrain::{Terrain, Timing};
