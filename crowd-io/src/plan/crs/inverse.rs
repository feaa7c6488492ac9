//! Longitude and latitude from the projections that stretch lengths.
//!
//! The formulas and their letters are those of Snyder's *Map Projections: A Working Manual*. Datum
//! shifts are left out, since they move a plan and do not change its shape.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use libm::{asin, atan, atan2, atanh, cos, exp, hypot, log, sin, sinh};

use super::Definition;
use crate::plan::corners::Corner;
use crate::plan::projection::{FLATTENING, RADIUS};

/// The rounds of an iteration for a latitude. Each gains over two digits.
const ROUNDS: usize = 7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Inverse {
    shape: Shape,
    ellipsoid: Ellipsoid,
    false_origin: Corner,
    /// The central meridian's longitude, in radians.
    central_meridian: f64,
}

/// Lengths are in equatorial radii, and angles in radians.
#[derive(Clone, Copy, Debug)]
enum Shape {
    Mercator {
        k: f64,
    },
    EquidistantCylinder {
        k: f64,
        lat_0: f64,
    },
    EqualAreaCylinder {
        k: f64,
    },
    /// With `n` at ±1, this is the polar stereographic projection.
    ConformalCone {
        n: f64,
        f: f64,
        rho_0: f64,
    },
    EqualAreaCone {
        n: f64,
        c: f64,
        rho_0: f64,
    },
    EqualAreaAzimuthal {
        beta_0: f64,
        radius: f64,
        d: f64,
    },
    EqualEarth {
        radius: f64,
    },
    Polyconic {
        arc_0: f64,
    },
}

#[derive(Clone, Copy, Debug)]
struct Ellipsoid {
    radius: f64,
    eccentricity: f64,
}

impl Ellipsoid {
    fn new(radius: f64, flattening: f64) -> Self {
        // The formulas divide by the eccentricity, so a sphere gets one too small to matter.
        Self { radius, eccentricity: (flattening * (2.0 - flattening)).sqrt().max(1e-9) }
    }

    /// The radius of a parallel.
    fn m(self, latitude: f64) -> f64 {
        let rise = self.eccentricity * sin(latitude);
        cos(latitude) / (1.0 - rise * rise).sqrt()
    }

    /// The length of a meridian from the equator.
    fn arc(self, latitude: f64) -> f64 {
        let e2 = self.eccentricity * self.eccentricity;
        (1.0 - e2 / 4.0 - 3.0 * e2 * e2 / 64.0) * latitude
            - (3.0 * e2 / 8.0 + 3.0 * e2 * e2 / 32.0) * sin(2.0 * latitude)
            + 15.0 * e2 * e2 / 256.0 * sin(4.0 * latitude)
    }

    /// The isometric latitude.
    fn psi(self, latitude: f64) -> f64 {
        atanh(sin(latitude)) - self.eccentricity * atanh(self.eccentricity * sin(latitude))
    }

    fn latitude_of_psi(self, psi: f64) -> f64 {
        let e = self.eccentricity;
        (0..ROUNDS).fold(0.0, |latitude, _| atan(sinh(psi + e * atanh(e * sin(latitude)))))
    }

    /// The area from the equator to the latitude with this sine, over π.
    fn q(self, sine: f64) -> f64 {
        let e = self.eccentricity;
        (1.0 - e * e) * (sine / (1.0 - e * e * sine * sine) + atanh(e * sine) / e)
    }

    fn latitude_of_q(self, q: f64) -> f64 {
        asin((0..ROUNDS).fold(0.0, |sine, _| sine + (q - self.q(sine)) / self.q(1.0)))
    }
}

impl Shape {
    fn of(definition: Definition, earth: Ellipsoid) -> Option<Self> {
        let angle = |key| definition.number(key).map(f64::to_radians);
        let k_0 = definition.number("k_0").or(definition.number("k")).unwrap_or(1.0);
        let lat_0 = angle("lat_0").unwrap_or(0.0);
        let lat_1 = angle("lat_1").unwrap_or(lat_0);
        let lat_2 = angle("lat_2").filter(|&lat_2| lat_2 != lat_1);
        let lat_ts = angle("lat_ts");
        let k = lat_ts.map_or(k_0, |latitude| earth.m(latitude));
        let m_1 = earth.m(lat_1);
        let authalic_radius = (0.5 * earth.q(1.0)).sqrt();
        Some(match definition.word("proj")? {
            "merc" => Self::Mercator { k },
            "eqc" => Self::EquidistantCylinder { k: lat_ts.map_or(1.0, cos), lat_0 },
            "cea" => Self::EqualAreaCylinder { k },
            "lcc" => {
                let psi_1 = earth.psi(lat_1);
                let n = lat_2.map_or(sin(lat_1), |lat_2| {
                    log(m_1 / earth.m(lat_2)) / (earth.psi(lat_2) - psi_1)
                });
                let f = k_0 * m_1 * exp(n * psi_1) / n;
                Self::ConformalCone { n, f, rho_0: f * exp(-n * earth.psi(lat_0)) }
            }
            "stere" if lat_0.abs() == FRAC_PI_2 => {
                let e = earth.eccentricity;
                let f = match lat_ts.filter(|latitude| latitude.abs() < FRAC_PI_2) {
                    Some(latitude) => k * exp(earth.psi(latitude.abs())),
                    None => 2.0 * k_0 * exp(-e * atanh(e)) / (1.0 - e * e).sqrt(),
                };
                Self::ConformalCone { n: lat_0.signum(), f: f.copysign(lat_0), rho_0: 0.0 }
            }
            "aea" => {
                let q_1 = earth.q(sin(lat_1));
                let n = lat_2.map_or(sin(lat_1), |lat_2| {
                    (m_1 * m_1 - earth.m(lat_2) * earth.m(lat_2)) / (earth.q(sin(lat_2)) - q_1)
                });
                let c = m_1 * m_1 + n * q_1;
                Self::EqualAreaCone { n, c, rho_0: (c - n * earth.q(sin(lat_0))).sqrt() / n }
            }
            "laea" => {
                let beta_0 = asin(earth.q(sin(lat_0)) / earth.q(1.0));
                let is_polar = lat_0.abs() == FRAC_PI_2;
                let d =
                    if is_polar { 1.0 } else { earth.m(lat_0) / (authalic_radius * cos(beta_0)) };
                Self::EqualAreaAzimuthal { beta_0, radius: authalic_radius, d }
            }
            "eqearth" => Self::EqualEarth { radius: authalic_radius },
            "poly" => Self::Polyconic { arc_0: earth.arc(lat_0) },
            _ => return None,
        })
    }

    /// The longitude from the central meridian, and the latitude.
    fn angles(self, [x, y]: Corner, earth: Ellipsoid) -> Corner {
        let on_cone = |n: f64, rho_0: f64| {
            (hypot(x, rho_0 - y).copysign(n), atan2(x * n.signum(), (rho_0 - y) * n.signum()) / n)
        };
        match self {
            Self::Mercator { k } => [x / k, earth.latitude_of_psi(y / k)],
            Self::EquidistantCylinder { k, lat_0 } => [x / k, y + lat_0],
            Self::EqualAreaCylinder { k } => [x / k, earth.latitude_of_q(2.0 * y * k)],
            Self::ConformalCone { n, f, rho_0 } => {
                let (rho, longitude) = on_cone(n, rho_0);
                [longitude, earth.latitude_of_psi(log(f / rho) / n)]
            }
            Self::EqualAreaCone { n, c, rho_0 } => {
                let (rho, longitude) = on_cone(n, rho_0);
                [longitude, earth.latitude_of_q((c - rho * rho * n * n) / n)]
            }
            Self::EqualAreaAzimuthal { beta_0, radius, d } => {
                let [x, y] = [x / d, y * d];
                let rho = hypot(x, y).max(1e-15);
                let c = 2.0 * asin(0.5 * rho / radius);
                let sine = cos(c) * sin(beta_0) + y * sin(c) * cos(beta_0) / rho;
                let across = rho * cos(beta_0) * cos(c) - y * sin(beta_0) * sin(c);
                [atan2(x * sin(c), across), earth.latitude_of_q(sine * earth.q(1.0))]
            }
            Self::Polyconic { arc_0 } => polyconic([x, y + arc_0], earth),
            Self::EqualEarth { radius } => {
                let [longitude, sine] = equal_earth([x / radius, y / radius]);
                [longitude, earth.latitude_of_q(sine * earth.q(1.0))]
            }
        }
    }
}

/// Each parallel is a circle that crosses the central meridian at its true distance from the equator.
fn polyconic([x, y]: Corner, earth: Ellipsoid) -> Corner {
    let curvature = |latitude: f64| sin(latitude) / earth.m(latitude);
    let latitude = (0..3 * ROUNDS).fold(y, |latitude, _| {
        let rise = y - earth.arc(latitude);
        latitude + rise - 0.5 * (x * x + rise * rise) * curvature(latitude)
    });
    let is_on_equator = latitude.abs() < 1e-12;
    [if is_on_equator { x } else { asin(x * curvature(latitude)) / sin(latitude) }, latitude]
}

/// The longitude and the sine of the latitude on a unit sphere, after Šavrič, Patterson and Jenny (2018).
fn equal_earth([x, y]: Corner) -> Corner {
    /// The northing is this polynomial of the angle θ, highest power first.
    const TERMS: [f64; 10] =
        [0.003_796, 0.0, 0.000_893, 0.0, 0.0, 0.0, -0.081_106, 0.0, 1.340_264, 0.0];
    let value_and_slope = |theta: f64| {
        TERMS
            .iter()
            .fold((0.0, 0.0), |(value, slope), term| (value * theta + term, slope * theta + value))
    };
    let theta = (0..ROUNDS).fold(y, |theta, _| {
        let (value, slope) = value_and_slope(theta);
        theta - (value - y) / slope
    });
    let half_root_3 = 0.75_f64.sqrt();
    [half_root_3 * x * value_and_slope(theta).1 / cos(theta), sin(theta) / half_root_3]
}

impl Inverse {
    pub(super) fn of(definition: Definition) -> Option<Self> {
        // The named ellipsoids differ from that of WGS 84 by 0.02% at most.
        let ellipsoid = match (definition.number("a"), definition.number("b")) {
            (Some(a), Some(b)) => Ellipsoid::new(a, 1.0 - b / a),
            _ => Ellipsoid::new(RADIUS, FLATTENING),
        };
        Some(Self {
            shape: Shape::of(definition, ellipsoid)?,
            ellipsoid,
            false_origin: ["x_0", "y_0"].map(|key| definition.number(key).unwrap_or(0.0)),
            central_meridian: definition.number("lon_0").unwrap_or(0.0).to_radians(),
        })
    }

    pub(super) fn is_worldwide(self) -> bool {
        !matches!(
            self.shape,
            Shape::ConformalCone { .. } | Shape::EqualAreaCone { .. } | Shape::Polyconic { .. }
        )
    }

    fn radians(self, metres: Corner) -> Corner {
        let at =
            [0, 1].map(|axis| (metres[axis] - self.false_origin[axis]) / self.ellipsoid.radius);
        self.shape.angles(at, self.ellipsoid)
    }

    pub(super) fn degrees(self, metres: Corner) -> Corner {
        let [longitude, latitude] = self.radians(metres);
        let longitude = longitude + self.central_meridian;
        let wrapped =
            if longitude.abs() > PI { longitude - TAU.copysign(longitude) } else { longitude };
        [wrapped, latitude].map(f64::to_degrees)
    }

    /// The greatest share by which a length at this place is wrong. It is NaN off the globe.
    pub(super) fn stretch(self, metres @ [x, y]: Corner) -> f64 {
        let earth = Ellipsoid::new(RADIUS, FLATTENING);
        let [longitude, latitude] = self.radians(metres);
        let east_radius = RADIUS * earth.m(latitude);
        let rise = earth.eccentricity * sin(latitude);
        let north_radius = RADIUS * (1.0 - earth.eccentricity * earth.eccentricity)
            / libm::pow(1.0 - rise * rise, 1.5);
        // These are the true displacements of one metre along each axis.
        let [[a, b], [c, d]] = [[x + 1.0, y], [x, y + 1.0]].map(|at| {
            let ahead = self.radians(at);
            [sin(ahead[0] - longitude) * east_radius, (ahead[1] - latitude) * north_radius]
        });
        // Their matrix has the singular values `mean ± spread`.
        let mean = 0.5 * hypot(a + d, b - c);
        let spread = 0.5 * hypot(a - d, b + c);
        if latitude.abs() > FRAC_PI_2 { f64::NAN } else { (mean - 1.0).abs() + spread }
    }
}
