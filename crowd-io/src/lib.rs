//! Floor plans in, trajectories and pictures out.
//!
//! [`PlanReader`] reads WKT, MovingAI `.map` and PNG files, [`read_heights`] a height map, and
//! [`TrajectoryReader`] a recorded crowd. [`TrajectoryWriter`] and [`Tracks`] are
//! [`Observer`](crowd_core::Observer)s, and a [`Picture`] shows people or values on the plan. Every
//! file that is written appears whole or not at all.
//!
//! ```
//! let plan = crowd_io::PlanReader::new().wkt("POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))")?;
//! assert_eq!(plan.area(), 40.0);
//! # Ok::<(), crowd_io::Error>(())
//! ```

mod error;
mod file;
mod heights;
mod output;
mod plan;
mod recording;

pub use error::{Error, Result};
pub use file::{read_text, write_whole};
pub use heights::read_heights;
pub use output::{Picture, Tracks, TrajectoryWriter};
pub use plan::{PlanReader, polygons_from_wkt};
pub use recording::{Recording, TrajectoryReader, Unit};
