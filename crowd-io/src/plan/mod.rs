//! Reads floor plans.

mod moving_ai;
mod png;
mod wkt;

use std::path::Path;

use crowd_core::ndarray::Array2;
use crowd_core::{Grid, Plan};

pub use self::wkt::polygons_from_wkt;
use crate::file::read_bytes;
use crate::{Error, Result, read_text};

/// Reads a floor plan from WKT, a MovingAI `.map` or a PNG.
///
/// Maps and images lie with their bottom left corner at (0, 0) and their first row at the top.
/// Every method fails if its input is malformed or the [`Plan`] refuses it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PlanReader {
    cell_size: Option<f64>,
}

#[allow(clippy::missing_errors_doc, reason = "stated once, on the type")]
impl PlanReader {
    /// A reader with the default cell sizes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The side of a raster cell, map cell or pixel, in metres. Default: 1 for a map, else 0.1.
    pub fn cell_size(self, metres: f64) -> Self {
        Self { cell_size: Some(metres) }
    }

    /// Reads a file of at most 256 MB whose name ends in `.wkt`, `.map` or `.png`.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Plan> {
        let path = path.as_ref();
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let plan = match ending.as_str() {
            "wkt" => self.wkt(&read_text(path)?),
            "map" => self.moving_ai(&read_text(path)?),
            "png" => self.png(&read_bytes(path)?),
            _ => Err(Error::new("the name of a plan must end in .wkt, .map or .png")),
        };
        plan.map_err(|error| error.in_file(path))
    }

    /// The union of the polygons in some well-known text, in metres.
    pub fn wkt(&self, text: &str) -> Result<Plan> {
        Ok(Plan::with_cell_size(
            polygons_from_wkt(text)?,
            self.cell_size.unwrap_or(Plan::DEFAULT_CELL_SIZE),
        )?)
    }

    /// A MovingAI map. `.`, `G` and `S` are open; `@`, `O`, `T` and `W` are blocked.
    pub fn moving_ai(&self, text: &str) -> Result<Plan> {
        self.of_cells(moving_ai::open_cells(text)?, 1.0)
    }

    /// An image of at most 150 million pixels. Those that would be darker than mid-grey on white
    /// paper are walls.
    pub fn png(&self, bytes: &[u8]) -> Result<Plan> {
        self.of_cells(png::open_cells(bytes)?, Plan::DEFAULT_CELL_SIZE)
    }

    /// `cells` has its top row first.
    fn of_cells(&self, mut cells: Array2<bool>, default_size: f64) -> Result<Plan> {
        cells.invert_axis(crowd_core::ndarray::Axis(0));
        Ok(Plan::from_cells(&Grid::new(
            cells,
            [0.0, 0.0],
            self.cell_size.unwrap_or(default_size),
        )?)?)
    }
}
