//! A file's own coordinates as true metres.

use std::fmt;

use crowd_core::{Point, Polygon};
use libm::{atan2, atanh, cos, cosh, sin, sinh};

use super::corners::Corner;
use super::crs::{Crs, Projected, are_degrees};
use super::wkt::Geometries;
use crate::Result;

/// WGS 84's equatorial radius, in metres.
pub(super) const RADIUS: f64 = 6_378_137.0;
/// WGS 84's flattening.
pub(super) const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// A point this near to a plan is taken to belong to it.
const NEARBY_M: f64 = 1000.0;

/// How a file's coordinates become the metres of its plan.
///
/// Degrees, and systems that stretch lengths, are projected to a zone of the Universal Transverse
/// Mercator projection of WGS 84, within which lengths are true to 0.1%. A system in feet is only
/// scaled. Two projections are equal if they give the same metres.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    target: Target,
    /// The file's system, unless that is degrees.
    source: Option<Projected>,
    site: Option<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Target {
    Utm { zone: u8, is_north: bool },
    Scaled { epsg: u16 },
}

/// A circle round a plan, in its metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) middle: Point,
    pub(crate) radius: f64,
}

/// What the numbers of a point that goes with a plan may be in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coordinates {
    Metres,
    Degrees,
    OfFile,
}

impl Projection {
    /// The UTM zone that holds a longitude and a latitude, in degrees.
    pub fn around([longitude, latitude]: [f64; 2]) -> Self {
        let zone = (((longitude + 180.0) / 6.0) as u8).min(59) + 1;
        Self { target: Target::Utm { zone, is_north: latitude >= 0.0 }, source: None, site: None }
    }

    pub(super) fn in_metres_of(system: Projected) -> Self {
        Self { target: Target::Scaled { epsg: system.epsg }, source: Some(system), site: None }
    }

    /// This projection, for a file in the system `source` whose coordinates span `extent`.
    pub(super) fn of_plan(self, source: Option<Projected>, extent: [Corner; 2]) -> Self {
        let projection = Self { source, ..self };
        let [min, max] = extent.map(|at| Point::from(projection.convert(at)));
        let middle = Point::new(0.5 * (min.x + max.x), 0.5 * (min.y + max.y));
        Self { site: Some(Site { middle, radius: middle.distance(max) }), ..projection }
    }

    /// The EPSG code of the UTM zone, or of the system that is scaled to metres.
    pub fn epsg(self) -> u32 {
        match self.target {
            Target::Utm { zone, is_north: true } => 32_600 + u32::from(zone),
            Target::Utm { zone, is_north: false } => 32_700 + u32::from(zone),
            Target::Scaled { epsg } => epsg.into(),
        }
    }

    /// What the file was in, in words, such as `degrees` or `feet`.
    pub fn source(self) -> String {
        match (self.source, self.target) {
            (None, _) => "degrees".into(),
            (Some(system), Target::Utm { .. }) => {
                format!("EPSG:{}, which stretches lengths", system.epsg)
            }
            (Some(system), _) if (system.metres_per_unit - 0.3048).abs() < 1e-4 => "feet".into(),
            (Some(system), _) => format!("units of {} m", system.metres_per_unit),
        }
    }

    /// The easting and northing of a longitude and a latitude, by Krüger's series. It is good to a
    /// millimetre near the zone. For a NaN, a quarter of the globe away, or a system that is only
    /// scaled, the point is not finite, and whatever it is given to refuses it.
    pub fn project(self, [longitude, latitude]: [f64; 2]) -> Point {
        let Target::Utm { zone, is_north } = self.target else {
            return Point::new(f64::NAN, f64::NAN);
        };
        let n = FLATTENING / (2.0 - FLATTENING);
        let scale = 0.9996 * RADIUS / (1.0 + n) * (1.0 + n * n / 4.0);
        let eccentricity = 2.0 * n.sqrt() / (1.0 + n);
        let terms = [
            n / 2.0 - n * n * 2.0 / 3.0 + n * n * n * 5.0 / 16.0,
            n * n * 13.0 / 48.0 - n * n * n * 3.0 / 5.0,
            n * n * n * 61.0 / 240.0,
        ];
        let east = (longitude + 183.0 - 6.0 * f64::from(zone)).to_radians();
        let sin_latitude = sin(latitude.to_radians());
        let t = sinh(atanh(sin_latitude) - eccentricity * atanh(eccentricity * sin_latitude));
        let xi = atan2(t, cos(east));
        let eta = atanh(sin(east) / (1.0 + t * t).sqrt());
        let (x, y) = terms.into_iter().zip([2.0, 4.0, 6.0]).fold((eta, xi), |(x, y), (term, k)| {
            (x + term * cos(k * xi) * sinh(k * eta), y + term * sin(k * xi) * cosh(k * eta))
        });
        Point::new(500_000.0 + scale * x, scale * y + if is_north { 0.0 } else { 1e7 })
    }

    /// Converts a point to the plan's metres. It may be given in those, in the file's own
    /// coordinates, or in degrees if the plan is in UTM. The reading that puts it at the plan is
    /// taken.
    pub fn admit(self, at: Point) -> Point {
        self.place(self.coordinates_of(at.into()), at.into()).into()
    }

    /// Converts the polygons of some well-known text to the plan's metres. Their corners are in the
    /// system that the text's `SRID` names, or else as for [`admit`](Self::admit).
    ///
    /// # Errors
    /// As for [`polygons_from_wkt`](crate::polygons_from_wkt).
    pub fn admit_wkt(self, text: &str) -> Result<Vec<Polygon>> {
        let geometries = Geometries::parse(text)?;
        let named = match geometries.system.as_deref().and_then(Crs::named) {
            Some(Crs::Projected(system)) => Some(system),
            _ => None,
        };
        let is_utm = matches!(self.target, Target::Utm { .. });
        geometries.polygons(|at| {
            let degrees = named.filter(|_| is_utm).and_then(|system| system.in_degrees(at));
            degrees.map_or_else(|| self.admit(at.into()), |degrees| self.project(degrees)).into()
        })
    }

    /// A point of the file in the plan's metres.
    pub(super) fn convert(self, at: Corner) -> Corner {
        match (self.source, self.target) {
            (None, _) => self.project(at).into(),
            (Some(system), Target::Scaled { .. }) => system.in_metres(at),
            (Some(system), Target::Utm { .. }) => {
                system.in_degrees(at).map_or(at, |degrees| self.project(degrees).into())
            }
        }
    }

    pub(crate) fn coordinates_of(self, at: Corner) -> Coordinates {
        // No easting of UTM is as low as 180.
        let is_degrees = matches!(self.target, Target::Utm { .. }) && are_degrees(at);
        let other = if is_degrees { Coordinates::Degrees } else { Coordinates::Metres };
        let (Some(_), Some(site)) = (self.source, self.site) else { return other };
        let distance = |coordinates| site.middle.distance(self.place(coordinates, at).into());
        let is_own = distance(Coordinates::OfFile) <= distance(other).max(site.radius + NEARBY_M);
        if is_own { Coordinates::OfFile } else { other }
    }

    pub(crate) fn place(self, coordinates: Coordinates, at: Corner) -> Corner {
        match coordinates {
            Coordinates::Metres => at,
            Coordinates::Degrees => self.project(at).into(),
            Coordinates::OfFile => self.convert(at),
        }
    }

    pub(crate) fn site(self) -> Option<Site> {
        self.site
    }

    /// The length of the file's unit, if it has one.
    pub(crate) fn metres_per_unit(self) -> Option<f64> {
        self.source.map(|system| system.metres_per_unit)
    }
}

impl PartialEq for Projection {
    fn eq(&self, other: &Self) -> bool {
        self.target == other.target
    }
}

impl Eq for Projection {}

impl fmt::Display for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.target {
            Target::Utm { zone, is_north } => {
                let hemisphere = if is_north { 'N' } else { 'S' };
                write!(f, "UTM zone {zone}{hemisphere} (EPSG:{})", self.epsg())
            }
            Target::Scaled { epsg } => write!(f, "EPSG:{epsg}"),
        }
    }
}
