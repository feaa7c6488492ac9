//! Pictures, and observers that write files.

mod canvas;
mod picture;
mod scale;
mod tracks;
mod trajectories;

pub use picture::Picture;
pub use tracks::Tracks;
pub use trajectories::TrajectoryWriter;
