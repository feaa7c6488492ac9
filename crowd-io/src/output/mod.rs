//! Pictures, and observers that write files.

mod animation;
mod canvas;
mod picture;
mod scale;
#[cfg(feature = "sqlite")]
mod sqlite;
mod tracks;
mod trajectories;

pub use animation::GifWriter;
pub use picture::Picture;
pub(crate) use picture::speed_share;
#[cfg(feature = "sqlite")]
pub use sqlite::SqliteWriter;
pub use tracks::Tracks;
pub use trajectories::TrajectoryWriter;
