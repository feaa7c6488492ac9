//! The stock sensors, as a model describes them.

use crowd_core::Point;
use serde::{Deserialize, Serialize};

use super::Area;

/// The sensors of Blyth and Hamilton, and one for walls. Each gives a number and a truth value.
///
/// A sensor that looks for people leaves out the person who asks. A sensor with a radius does not
/// see through walls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum StockSensor {
    /// Reads how many metres farther from a point the action would take the person, and is true
    /// above 0.
    #[non_exhaustive]
    Proximity {
        /// The point.
        to: Target,
    },
    /// Reads the distance, from 0 to 2, between the unit vectors towards a point and along the
    /// action. An action that goes nowhere is along the way that the person would face.
    #[non_exhaustive]
    Orientation {
        /// The point.
        to: Target,
        /// The sensor is true below this distance.
        below: f64,
    },
    /// Reads 1 and true if anybody is in an area. Blyth and Hamilton call this sensor Empty.
    #[doc(alias = "Empty")]
    #[non_exhaustive]
    Occupied {
        /// The area.
        area: Area,
    },
    /// Reads 1 and true if anybody is in a disc round the spot where the action would end.
    #[non_exhaustive]
    OccupiedAhead {
        /// The disc's radius, from 0 to 1,000 m.
        radius: f64,
    },
    /// Reads 1 and true if a wall lies between the person and where the action would end. Blyth and
    /// Hamilton have no walls, and no such sensor.
    #[non_exhaustive]
    Blocked {},
    /// Reads 1 and true while the host has [set](crate::Situations::set_signal) the signal that has
    /// this sensor's name.
    #[non_exhaustive]
    Signal {},
    /// The distance to the nearest other person, in metres.
    #[non_exhaustive]
    Nearest {
        /// The sensor is true below this distance, which is at most `range`.
        below: f64,
        /// What the sensor reads if nobody is nearer, from 0 to 1,000 m.
        range: f64,
    },
    /// The distance to the nearest other person of a type, in metres.
    #[non_exhaustive]
    NearestOfType {
        /// The type's name.
        of: String,
        /// The sensor is true below this distance, which is at most `range`.
        below: f64,
        /// What the sensor reads if nobody is nearer, from 0 to 1,000 m.
        range: f64,
    },
}

impl StockSensor {
    /// Creates the sensor [`Proximity`](Self::Proximity).
    pub fn proximity(to: impl Into<Target>) -> Self {
        Self::Proximity { to: to.into() }
    }

    /// Creates the sensor [`Orientation`](Self::Orientation).
    pub fn orientation(to: impl Into<Target>, below: f64) -> Self {
        Self::Orientation { to: to.into(), below }
    }

    /// Creates the sensor [`Occupied`](Self::Occupied).
    pub fn occupied(area: impl Into<Area>) -> Self {
        Self::Occupied { area: area.into() }
    }

    /// Creates the sensor [`OccupiedAhead`](Self::OccupiedAhead).
    pub fn occupied_ahead(radius: f64) -> Self {
        Self::OccupiedAhead { radius }
    }

    /// Creates the sensor [`Blocked`](Self::Blocked).
    pub fn blocked() -> Self {
        Self::Blocked {}
    }

    /// Creates the sensor [`Signal`](Self::Signal).
    pub fn signal() -> Self {
        Self::Signal {}
    }

    /// Creates the sensor [`Nearest`](Self::Nearest).
    pub fn nearest(below: f64, range: f64) -> Self {
        Self::Nearest { below, range }
    }

    /// Creates the sensor [`NearestOfType`](Self::NearestOfType).
    pub fn nearest_of_type(of: impl Into<String>, below: f64, range: f64) -> Self {
        Self::NearestOfType { of: of.into(), below, range }
    }
}

/// The point that a sensor is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a target must be [x, y] or the name of a situation")]
#[non_exhaustive]
pub enum Target {
    /// A point in the plan's coordinates.
    Point([f64; 2]),
    /// The centre of the area, or the carrier, through which the person is in this situation: the
    /// nearest, if there are several. Outside the situation the sensor reads 0 and false.
    Situation(String),
}

impl From<[f64; 2]> for Target {
    fn from(point: [f64; 2]) -> Self {
        Self::Point(point)
    }
}

impl From<Point> for Target {
    fn from(point: Point) -> Self {
        Self::Point(point.into())
    }
}

impl From<&str> for Target {
    fn from(situation: &str) -> Self {
        Self::Situation(situation.to_owned())
    }
}
