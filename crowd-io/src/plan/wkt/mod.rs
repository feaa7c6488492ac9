//! Well-known text, after ISO 13249-3, with the `SRID` of PostGIS.

mod arc;
mod parser;

use crowd_core::{Plan, Point, Polygon};

use super::Drawing;
use super::corners::{Corner, extent};
use super::crs::Scale;
use crate::{Error, Result, Unit};

/// Every polygon in `text`, which holds polygons, multipolygons and collections of them. The
/// coordinates are left as they are, whatever the `SRID`.
///
/// # Errors
/// If the text is malformed, holds another kind of geometry, nests over 32 brackets deep, or has
/// a ring that [`Polygon`] refuses.
pub fn polygons_from_wkt(text: &str) -> Result<Vec<Polygon>> {
    Geometries::parse(text)?.polygons(|at| at)
}

/// Each polygon in `text` as its outline and then its holes, even if [`Polygon`] would refuse it.
/// An editor needs that to show a ring that crosses itself.
///
/// # Errors
/// If the text is malformed.
#[doc(hidden)]
pub fn rings_from_wkt(text: &str) -> Result<Vec<Vec<Vec<Point>>>> {
    let points = |ring: &Ring| ring.corners.iter().map(|&at| at.into()).collect();
    let surfaces = Geometries::parse(text)?.surfaces;
    Ok(surfaces.iter().map(|rings| rings.iter().map(points).collect()).collect())
}

/// Writes polygons as a `POLYGON` or `MULTIPOLYGON`, to a micrometre. Each is given as its outline
/// and then its holes, as by [`Plan::outlines`](crowd_core::Plan::outlines). The points must be
/// finite.
pub fn to_wkt(polygons: &[Vec<Vec<Point>>]) -> String {
    let rounded = |metres: f64| (metres * 1e6).round() / 1e6 + 0.0;
    let list = |items: Vec<String>| format!("({})", items.join(", "));
    let ring = |ring: &Vec<Point>| {
        list(
            ring.iter()
                .chain(ring.first())
                .map(|at| format!("{} {}", rounded(at.x), rounded(at.y)))
                .collect(),
        )
    };
    let polygon = |rings: &Vec<Vec<Point>>| list(rings.iter().map(ring).collect());
    match polygons {
        [] => "POLYGON EMPTY".into(),
        [one] => format!("POLYGON {}", polygon(one)),
        _ => format!("MULTIPOLYGON {}", list(polygons.iter().map(polygon).collect())),
    }
}

pub(super) fn read(text: &str, unit: Option<Unit>, cell_size: f64) -> Result<Drawing> {
    let geometries = Geometries::parse(text)?;
    let corners = geometries.surfaces.iter().flatten().flat_map(|ring| &ring.corners);
    let scale = Scale::new(geometries.system.as_deref(), unit, false, extent(corners.copied()))?;
    let polygons = geometries.polygons(|at| scale.in_metres(at))?;
    let plan =
        Plan::with_cell_size(polygons, cell_size).map_err(|error| match (&error, &scale.hint) {
            (crowd_core::Error::PlanTooLarge { .. }, Some(hint)) => {
                Error::new(format!("{error}; {hint}"))
            }
            _ => error.into(),
        })?;
    let columns = geometries
        .has_other_columns
        .then(|| "every row of the table is ground, and its other columns are ignored".to_owned());
    let remarks = scale.warning.into_iter().chain(columns).map(Error::new).collect();
    Ok(Drawing { projection: scale.projection, remarks, ..Drawing::from(plan) })
}

/// What some well-known text holds, in its own coordinates.
#[derive(Default)]
pub(super) struct Geometries {
    /// The name of the system that its `SRID` stands for.
    pub(super) system: Option<String>,
    /// The polygons, each as an outline and then its holes.
    surfaces: Vec<Vec<Ring>>,
    has_other_columns: bool,
}

struct Ring {
    corners: Vec<Corner>,
    line: usize,
}

impl Geometries {
    pub(super) fn parse(text: &str) -> Result<Self> {
        parser::parse(text)
    }

    /// Builds the polygons, with each corner converted by `place`.
    pub(super) fn polygons(&self, place: impl Fn(Corner) -> Corner) -> Result<Vec<Polygon>> {
        let mut polygons = Vec::new();
        for rings in &self.surfaces {
            let mut polygon: Option<Polygon> = None;
            for ring in rings {
                let corners = ring.corners.iter().map(|&at| place(at));
                let built = match polygon {
                    None => Polygon::new(corners),
                    Some(outline) => outline.with_hole(corners),
                };
                polygon = Some(built.map_err(|cause| Error::new(cause).on_line(ring.line))?);
            }
            polygons.extend(polygon);
        }
        Ok(polygons)
    }
}
