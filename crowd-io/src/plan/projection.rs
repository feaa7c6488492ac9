//! Longitude and latitude as metres.

use std::fmt;

use crowd_core::Point;
use libm::{atan2, atanh, cos, cosh, sin, sinh};

/// WGS 84's equatorial radius in metres, and its flattening.
pub(super) const RADIUS: f64 = 6_378_137.0;
const FLATTENING: f64 = 1.0 / 298.257_223_563;

/// A zone of the Universal Transverse Mercator projection of WGS 84. Within it, lengths are true to 0.1%.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Projection {
    zone: u8,
    is_north: bool,
}

impl Projection {
    /// The zone that holds a longitude and a latitude, in degrees.
    pub fn around([longitude, latitude]: [f64; 2]) -> Self {
        Self { zone: (((longitude + 180.0) / 6.0) as u8).min(59) + 1, is_north: latitude >= 0.0 }
    }

    /// Its EPSG code.
    pub fn epsg(self) -> u32 {
        u32::from(self.zone) + if self.is_north { 32_600 } else { 32_700 }
    }

    /// The easting and northing of a longitude and a latitude, by Krüger's series. It is good to a
    /// millimetre near the zone. For a NaN, or a quarter of the globe away, the point is not finite, and
    /// whatever it is given to refuses it.
    pub fn project(self, [longitude, latitude]: [f64; 2]) -> Point {
        let n = FLATTENING / (2.0 - FLATTENING);
        let (scale, eccentricity) =
            (0.9996 * RADIUS / (1.0 + n) * (1.0 + n * n / 4.0), 2.0 * n.sqrt() / (1.0 + n));
        let terms = [
            n / 2.0 - n * n * 2.0 / 3.0 + n * n * n * 5.0 / 16.0,
            n * n * 13.0 / 48.0 - n * n * n * 3.0 / 5.0,
            n * n * n * 61.0 / 240.0,
        ];
        let (east, rise) = (
            (longitude + 183.0 - 6.0 * f64::from(self.zone)).to_radians(),
            sin(latitude.to_radians()),
        );
        let t = sinh(atanh(rise) - eccentricity * atanh(eccentricity * rise));
        let (xi, eta) = (atan2(t, cos(east)), atanh(sin(east) / (1.0 + t * t).sqrt()));
        let (x, y) = terms.into_iter().zip([2.0, 4.0, 6.0]).fold((eta, xi), |(x, y), (term, k)| {
            (x + term * cos(k * xi) * sinh(k * eta), y + term * sin(k * xi) * cosh(k * eta))
        });
        Point::new(500_000.0 + scale * x, scale * y + if self.is_north { 0.0 } else { 1e7 })
    }

    /// Projects a point that is in degrees, and passes one that is in metres. No easting is as low as 180.
    pub fn admit(self, at: Point) -> Point {
        if are_degrees(at.into()) { self.project(at.into()) } else { at }
    }
}

pub(super) fn are_degrees([x, y]: [f64; 2]) -> bool {
    x.abs() <= 180.0 && y.abs() <= 90.0
}

impl fmt::Display for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "UTM zone {}{} (EPSG:{})",
            self.zone,
            if self.is_north { 'N' } else { 'S' },
            self.epsg()
        )
    }
}
