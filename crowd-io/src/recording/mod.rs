//! Recorded trajectories, to measure.
//!
//! Each format's reader gathers [`Rows`] and a [`Header`], and those become a [`Recording`].

mod cells;
mod columns;
#[cfg(feature = "hdf5")]
mod hdf5;
mod header;
mod layout;
mod row_format;
mod rows;
mod speeds;
#[cfg(feature = "sqlite")]
mod sqlite;
mod table;
mod table_head;
mod tracks;
mod values;

use std::path::Path;

pub use columns::Columns;
use header::Header;
use rows::Rows;
pub use tracks::Recording;

use crate::file::read_bytes;
use crate::text::{Binary, decode};
use crate::{Error, Result, Unit};

/// Reads trajectories from a text table, JuPedSim's SQLite or the Jülich archive's HDF5.
///
/// A table may be PedPy's text, CSV, or the output of Vadere, Viswalk, Pathfinder or crowd:it. Its
/// header names the columns, and may give the unit, as `x/cm`, and the frame rate, as
/// `# framerate: 16`. Without one, the columns are told from the values. Rows may come in any order.
/// SQLite and HDF5 need the features `sqlite` and `hdf5`.
///
/// ```
/// use crowd_io::{TrajectoryReader, Unit};
///
/// let text = "frame,id,x,y\n0,7,0.0,1.0\n10,7,0.5,1.0\n";
/// let recording = TrajectoryReader::new().fps(25.0).unit(Unit::Metres).parse(text)?;
/// assert_eq!((recording.people(), recording.frames()), (1, (0, 10)));
/// # Ok::<(), crowd_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct TrajectoryReader {
    fps: Option<f64>,
    unit: Option<Unit>,
    columns: Option<Columns>,
    any_speed: bool,
}

impl TrajectoryReader {
    /// A reader that takes the columns, the frame rate and the unit from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the frame rate, from 0.001 to 1,000 a second, for a file that does not say. A file that
    /// has times in place of frames is sampled at this rate.
    pub fn fps(self, fps: f64) -> Self {
        Self { fps: Some(fps), ..self }
    }

    /// Sets the unit, for a file that does not say.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Sets what a table's columns hold, whatever its header or its values suggest.
    pub fn columns(self, columns: Columns) -> Self {
        Self { columns: Some(columns), ..self }
    }

    /// Sets whether to accept speeds that no pedestrian has. By default they are refused, since
    /// they mostly come from a wrong unit, frame rate or order of columns.
    pub fn any_speed(self, any_speed: bool) -> Self {
        Self { any_speed, ..self }
    }

    /// Reads a file, gzipped or not. Its format is told by its contents.
    ///
    /// # Errors
    /// If the file cannot be read, is over 256 MB, is damaged, or is in another format; and as for
    /// [`parse`](Self::parse).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Recording> {
        let path = path.as_ref();
        let mut recording = self.read_any_format(path).map_err(|error| error.in_file(path))?;
        for warning in &mut recording.warnings {
            *warning = format!("{}: {warning}", path.display());
        }
        Ok(recording)
    }

    /// Reads the text of a table.
    ///
    /// # Errors
    /// If a row is malformed, or somebody is in two places at once; if the columns, frame rate or unit
    /// are unknown, or the file gives another frame rate or unit; if the speeds are no pedestrian's;
    /// if it spans over 10 million frames or 200 million positions.
    pub fn parse(&self, text: &str) -> Result<Recording> {
        let mut header = Header::new(self);
        table::read(text, &mut header)?.into_recording(header)
    }

    fn read_any_format(&self, path: &Path) -> Result<Recording> {
        let bytes = read_bytes(path)?;
        let mut header = Header::new(self);
        let rows: Rows = match Binary::of(&bytes) {
            // The encoding matters only to names, which are not kept, so a guess needs no warning.
            None => table::read(&decode(&bytes, None)?.0, &mut header)?,
            #[cfg(feature = "sqlite")]
            Some(Binary::Sqlite) => sqlite::read(&bytes, path, &mut header)?,
            #[cfg(not(feature = "sqlite"))]
            Some(Binary::Sqlite) => return Err(needs_feature(Binary::Sqlite, "sqlite")),
            #[cfg(feature = "hdf5")]
            Some(Binary::Hdf5) => hdf5::read(bytes, &mut header)?,
            #[cfg(not(feature = "hdf5"))]
            Some(Binary::Hdf5) => return Err(needs_feature(Binary::Hdf5, "hdf5")),
            Some(other) => return Err(unread_format(other)),
        };
        rows.into_recording(header)
    }
}

fn unread_format(format: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "it is {format}, from which trajectories are not read; give them as CSV with the columns id, frame, x and y"
    ))
}

#[cfg(not(all(feature = "sqlite", feature = "hdf5")))]
fn needs_feature(format: Binary, feature: &str) -> Error {
    Error::new(format!(
        "it is {format}, which needs crowd-io's feature `{feature}`; or load it with PedPy and save its `data` with `to_csv`"
    ))
}
