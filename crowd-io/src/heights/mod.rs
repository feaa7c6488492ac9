//! Height maps from Esri ASCII grids.

mod esri;
mod gaps;
mod resample;

use std::path::Path;

use crowd_core::Grid;
use crowd_core::ndarray::Array2;

use crate::plan::{Coordinates, are_degrees};
use crate::{Error, Projection, Result, Text};

/// The largest cell that a [`Grid`] may have.
const LARGEST_CELL_M: f64 = 10.0;
/// A cell that is smaller than this cannot be in metres.
const SMALLEST_CELL_M: f64 = 0.005;

/// Reads an Esri ASCII grid (`.asc`) for [`SimulationBuilder::heights`](crowd_core::SimulationBuilder::heights).
///
/// Cells with no data take their height from those round them.
///
/// ```no_run
/// let drawing = crowd_io::PlanReader::new().read_drawing("park.geojson")?;
/// let heights = crowd_io::HeightReader::new().projection(drawing.projection).read("park.asc")?;
/// println!("the cells are {} m wide", heights.grid.cell_size());
/// # Ok::<(), crowd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct HeightReader {
    projection: Option<Projection>,
}

/// The heights of a file, laid on a plan.
#[derive(Debug)]
#[non_exhaustive]
pub struct HeightMap {
    /// The heights in metres, in square cells of the plan's metres.
    pub grid: Grid<f32>,
    /// A warning for each thing that was assumed.
    pub remarks: Vec<Error>,
}

/// A grid in its file's coordinates. Row 0 is at the bottom, and NaN stands for no data.
struct Raster {
    values: Array2<f32>,
    corner: [f64; 2],
    /// A cell's width and height.
    cell: [f64; 2],
}

impl HeightReader {
    /// A reader of grids that are in the plan's metres.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the plan's [projection](crate::Drawing::projection). With one, a grid may be in any
    /// coordinates that the projection [converts](Projection::admit).
    pub fn projection(mut self, projection: Option<Projection>) -> Self {
        self.projection = projection;
        self
    }

    /// Reads a file.
    ///
    /// # Errors
    /// As for [`Text::read`], and if the header or a value is malformed, the values are too few or
    /// too many, or no cell has data.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<HeightMap> {
        let path = path.as_ref();
        let (grid, warnings) =
            self.convert(Raster::read(path)?).map_err(|error| error.in_file(path))?;
        let remarks = warnings.into_iter().map(|words| Error::new(words).in_file(path)).collect();
        Ok(HeightMap { grid, remarks })
    }

    /// Fills the raster's gaps, and converts it to the plan's metres. Also returns the warnings.
    fn convert(&self, mut raster: Raster) -> Result<(Grid<f32>, Vec<String>)> {
        let mut warnings = Vec::new();
        let cells = raster.values.len();
        match raster.values.iter().filter(|height| height.is_nan()).count() {
            0 => {}
            blanks if blanks == cells => return Err(Error::new("no cell of the grid has data")),
            blanks => {
                gaps::fill(&mut raster.values);
                warnings.push(format!(
                    "there is no data in {blanks} of the {cells} cells, so their heights are taken from the cells round them"
                ));
            }
        }
        let Some(projection) = self.projection else { return Ok((raster.into_grid()?, warnings)) };
        let coordinates = projection.coordinates_of(raster.point([0.5, 0.5]));
        if coordinates == Coordinates::Metres {
            return Ok((raster.into_grid()?, warnings));
        }
        let unit = projection.metres_per_unit().filter(|_| coordinates == Coordinates::OfFile);
        if let Some(metres) = unit.filter(|&metres| metres != 1.0) {
            raster.values *= metres as f32;
            let name = projection.source();
            warnings.push(format!("the grid is in {name}, so its heights are taken to be too"));
        }
        let place = |at| projection.place(coordinates, at);
        Ok((resample::resample(&raster, place, projection.site())?, warnings))
    }
}

/// Reads heights in metres from an Esri ASCII grid (`.asc`) that is in the plan's metres.
///
/// A cell with no data has the height 0, which suits a grid of platforms above a level floor.
/// For terrain, use a [`HeightReader`].
///
/// # Errors
/// As for [`Text::read`], and if the header or a value is malformed, or the values are too few or too many.
pub fn read_heights(path: impl AsRef<Path>) -> Result<Grid<f32>> {
    let mut raster = Raster::read(path.as_ref())?;
    raster.values.mapv_inplace(|height| if height.is_nan() { 0.0 } else { height });
    raster.into_grid().map_err(|error| error.in_file(path.as_ref()))
}

impl Raster {
    fn read(path: &Path) -> Result<Self> {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        let raster = if ending == "tif" || ending == "tiff" {
            Err(Error::new("GeoTIFF cannot be read; convert it with `gdal_translate -of AAIGrid`"))
        } else {
            esri::parse(&Text::read(path)?.contents)
        };
        raster.map_err(|error| error.in_file(path))
    }

    /// The point at these shares of the width and the height.
    fn point(&self, shares: [f64; 2]) -> [f64; 2] {
        let counts = [self.values.ncols(), self.values.nrows()];
        [0, 1].map(|axis| self.corner[axis] + shares[axis] * counts[axis] as f64 * self.cell[axis])
    }

    /// Converts a raster that is in the plan's metres to square cells that a [`Grid`] takes.
    fn into_grid(self) -> Result<Grid<f32>> {
        let [width, height] = self.cell;
        if width < SMALLEST_CELL_M && are_degrees(self.corner) {
            return Err(Error::new(
                "the grid is in degrees, but the plan is not; warp the grid to the plan's coordinates, as with `gdalwarp -t_srs`",
            ));
        }
        if width == height && width <= LARGEST_CELL_M {
            return Ok(Grid::new(self.values, self.corner, width)?);
        }
        resample::resample(&self, |at| at, None)
    }
}
