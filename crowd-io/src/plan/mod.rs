//! Reads floor plans.

mod areas;
mod builder;
mod building;
mod corners;
mod crs;
mod drawing;
mod dxf;
mod edge;
mod geojson;
mod json;
mod moving_ai;
mod png;
mod projection;
mod role;
mod vadere;
mod warnings;
mod wkt;

use std::path::{Path, PathBuf};

use crowd_core::ndarray::Array2;
use crowd_core::{Grid, Plan};
pub(crate) use crs::are_degrees;
pub use drawing::{
    Arrivals, Drawing, DrawnLeg, DrawnMeasure, DrawnPlace, DrawnStair, PlaceKind, Start,
};
pub use dxf::DrawnLayer;
pub use projection::Projection;
pub(crate) use projection::{Coordinates, Site};
pub use role::Role;

pub use self::wkt::{polygons_from_wkt, rings_from_wkt, to_wkt};
use crate::file::read_bytes;
use crate::text::decode;
use crate::{Error, Result, Unit};

const ENDINGS: &str = ".wkt, .dxf, .geojson, .json, .scenario, .map or .png";

/// Reads a floor plan from WKT, DXF, GeoJSON, a Vadere scenario, a MovingAI `.map` or a PNG.
///
/// Maps and images lie with their bottom left corner at (0, 0) and their first row at the top.
/// Every method fails if its input is malformed or the [`Plan`] refuses it.
///
/// ```no_run
/// use crowd_io::{PlanReader, Role};
///
/// let reader = PlanReader::new().layer(Role::Walls, "A-WALL").layer(Role::Doors, "A-DOOR");
/// let drawing = reader.read_drawing("office.dxf")?;
/// for remark in &drawing.remarks {
///     eprintln!("warning: {remark}");
/// }
/// # Ok::<(), crowd_io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PlanReader {
    cell_size: Option<f64>,
    unit: Option<Unit>,
    layers: Vec<(Role, String)>,
    polygons: Option<Role>,
    level: Option<String>,
}

#[allow(clippy::missing_errors_doc, reason = "stated once, on the type")]
impl PlanReader {
    /// A reader with the default cell sizes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The side of a raster cell, map cell or pixel, in metres. Default: 1 for a map, else 0.1.
    pub fn cell_size(self, metres: f64) -> Self {
        Self { cell_size: Some(metres), ..self }
    }

    /// The unit of WKT, DXF or GeoJSON, whatever the file says. Default: that of the file's
    /// coordinate system or header, and else metres for WKT and degrees for GeoJSON.
    pub fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// Gives a DXF layer a role. A role that is given no layer keeps JuPedSim's name.
    ///
    /// [`read_layers`](Self::read_layers) lists the layers. Letter case makes no difference, and the
    /// prefix of an external reference may be left out.
    pub fn layer(mut self, role: Role, name: impl Into<String>) -> Self {
        self.layers.push((role, name.into()));
        self
    }

    /// The role of the GeoJSON polygons that have no `role` of their own. Default: what their tags
    /// say, and for those with none, obstacles if any has the property `building`, and else ground.
    pub fn polygons(self, role: Role) -> Self {
        Self { polygons: Some(role), ..self }
    }

    /// The level to read from an IMDF or OpenStreetMap file: its number, id or name. Default: the
    /// only one, or else level 0 with a remark.
    ///
    /// ```no_run
    /// let basement = crowd_io::PlanReader::new().level(-1).read("mall.geojson")?;
    /// let gates = crowd_io::PlanReader::new().level("Departures").read("airport/unit.geojson")?;
    /// # Ok::<(), crowd_io::Error>(())
    /// ```
    pub fn level(self, level: impl ToString) -> Self {
        Self { level: Some(level.to_string()), ..self }
    }

    /// Reads only the walkable ground of a [drawing](Self::read_drawing).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Plan> {
        Ok(self.read_drawing(path)?.plan)
    }

    /// Reads a file of at most 256 MB whose name ends in `.wkt`, `.dxf`, `.geojson`, `.scenario`,
    /// `.map` or `.png`, and then perhaps in `.gz`.
    ///
    /// An IMDF archive is read from its unpacked folder, or from the `unit.geojson` in that.
    pub fn read_drawing(&self, path: impl AsRef<Path>) -> Result<Drawing> {
        let files = Self::files(path);
        let path = &files[0];
        let name = path.to_string_lossy().to_lowercase();
        let ending = name.trim_end_matches(".gz").rsplit('.').next().unwrap_or_default();
        let drawing = self.parse_among(ending, &read_bytes(path)?, &files[1..]);
        let mut drawing = drawing.map_err(|error| error.in_file(path))?;
        drawing.remarks =
            drawing.remarks.into_iter().map(|warning| warning.in_file(path)).collect();
        Ok(drawing)
    }

    /// The files that the plan at `path` is read from: that one, or those of an IMDF archive.
    pub fn files(path: impl AsRef<Path>) -> Vec<PathBuf> {
        let units = path.as_ref().join("unit.geojson");
        let first = if units.is_file() { units } else { path.as_ref().to_owned() };
        let companions = geojson::companions(&first);
        [vec![first], companions].concat()
    }

    /// Reads the contents of a file with this ending, such as `dxf`.
    pub fn parse(&self, ending: &str, bytes: &[u8]) -> Result<Drawing> {
        self.parse_among(ending, bytes, &[])
    }

    /// Reads a file's contents. `companions` are the other files of an IMDF archive.
    fn parse_among(&self, ending: &str, bytes: &[u8], companions: &[PathBuf]) -> Result<Drawing> {
        let ending = match &*ending.to_lowercase() {
            // These are what ogr2ogr and PostGIS call the same contents.
            "ewkt" | "csv" => "wkt".into(),
            "geojsonl" | "geojsons" => "geojson".into(),
            other => other.to_owned(),
        };
        let settings = [
            ("a unit", self.unit.is_some(), &["wkt", "dxf", "geojson", "json"][..]),
            ("layers", !self.layers.is_empty(), &["dxf"]),
            ("a role for polygons", self.polygons.is_some(), &["geojson", "json"]),
            ("a level", self.level.is_some(), &["geojson", "json"]),
        ];
        if let Some((what, ..)) =
            settings.iter().find(|(_, is_set, endings)| *is_set && !endings.contains(&&*ending))
        {
            return Err(Error::new(format!("a .{ending} plan cannot be given {what}")));
        }
        let text = || decode(bytes, None);
        let cell_size = self.cell_size.unwrap_or(Plan::DEFAULT_CELL_SIZE);
        let (mut drawing, guess) = match &*ending {
            "wkt" => return wkt::read(&text()?.0, self.unit, cell_size),
            "map" => return self.moving_ai(&text()?.0).map(Drawing::from),
            "png" => return self.image(bytes),
            "dxf" => return dxf::read(bytes, self, cell_size),
            "geojson" | "json" => {
                let (text, guess) = text()?;
                (geojson::read(&text, companions, self, cell_size)?, guess)
            }
            "scenario" => {
                text().and_then(|(text, guess)| Ok((vadere::read(&text, cell_size)?, guess)))?
            }
            "dwg" => return Err(Error::new("DWG cannot be read; save the drawing as DXF")),
            "zip" | "imdf" => {
                return Err(Error::new(
                    "an archive cannot be read; unpack it, and for IMDF name its folder",
                ));
            }
            "pgm" | "jpg" | "jpeg" | "bmp" | "tif" | "tiff" => {
                return Err(Error::new("an image must be a .png; save it as one"));
            }
            _ => return Err(Error::new(format!("the name of a plan must end in {ENDINGS}"))),
        };
        drawing.remarks.extend(guess);
        Ok(drawing)
    }

    /// Reads the union of the polygons in some well-known text, in true metres if it has an `SRID`.
    pub fn wkt(&self, text: &str) -> Result<Plan> {
        Ok(wkt::read(text, self.unit, self.cell_size.unwrap_or(Plan::DEFAULT_CELL_SIZE))?.plan)
    }

    /// Reads a MovingAI map. `.`, `G` and `S` are open; `@`, `O`, `T` and `W` are blocked.
    pub fn moving_ai(&self, text: &str) -> Result<Plan> {
        self.of_cells(moving_ai::open_cells(text)?, 1.0)
    }

    /// Reads a PNG of at most 150 million pixels. Pixels that would be darker than mid-grey on
    /// white paper are walls, and so is the unknown grey of a robot's map.
    pub fn png(&self, bytes: &[u8]) -> Result<Plan> {
        Ok(self.image(bytes)?.plan)
    }

    fn image(&self, bytes: &[u8]) -> Result<Drawing> {
        let (cells, warning) = png::open_cells(bytes)?;
        let mut drawing = Drawing::from(self.of_cells(cells, Plan::DEFAULT_CELL_SIZE)?);
        drawing.remarks.extend(warning);
        Ok(drawing)
    }

    /// Makes a plan of open cells that are given with the top row first.
    fn of_cells(&self, mut cells: Array2<bool>, default_size: f64) -> Result<Plan> {
        cells.invert_axis(crowd_core::ndarray::Axis(0));
        Ok(Plan::from_cells(&Grid::new(
            cells,
            [0.0, 0.0],
            self.cell_size.unwrap_or(default_size),
        )?)?)
    }
}
