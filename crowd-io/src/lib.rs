//! Floor plans in; trajectories, pictures and reports out.
//!
//! [`PlanReader`] reads WKT, DXF, GeoJSON, Vadere, MovingAI and PNG files, [`HeightReader`] a height map, and
//! [`TrajectoryReader`] a recorded crowd. [`TrajectoryWriter`], `SqliteWriter`, [`GifWriter`], [`Tracks`] and
//! [`Report`] are [`Observer`](crowd_core::Observer)s, and a [`Picture`] shows people or values on the plan.
//! Every file that is written appears whole or not at all.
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
#[doc(hidden)]
pub mod page;
mod plan;
mod recording;
mod report;
mod text;
mod unit;

pub use error::{Error, Result};
pub use file::{read_checkpoint, write_whole};
pub use heights::{HeightMap, HeightReader, read_heights};
#[cfg(feature = "sqlite")]
pub use output::SqliteWriter;
pub use output::{GifWriter, Picture, Tracks, TrajectoryWriter};
pub use plan::{
    Arrivals, Drawing, DrawnLayer, DrawnLeg, DrawnMeasure, DrawnPlace, DrawnStair, PlaceKind,
    PlanReader, Projection, Role, Start, polygons_from_wkt, rings_from_wkt, to_wkt,
};
pub use recording::{Columns, Recording, TrajectoryReader};
pub use report::{Ending, Report, Verdict};
pub use text::Text;
pub use unit::Unit;
