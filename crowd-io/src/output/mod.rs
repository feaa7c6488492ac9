//! Observers that write files.

mod canvas;
mod frames;
mod tracks;
mod trajectories;

pub use tracks::Tracks;
pub use trajectories::TrajectoryWriter;
