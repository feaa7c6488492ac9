//! The paper's sensors, as they are stored.

use crowd_core::Point;
use serde::{Deserialize, Serialize};

use super::Area;

/// The paper's sensors, and one for walls. Each gives a number and a truth value.
///
/// Those that look for people leave out the one who asks. Those with a radius do not see through walls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum StockSensor {
    /// How many metres farther from a point the action would take the person. True if any.
    #[non_exhaustive]
    Proximity {
        /// The point.
        to: Target,
    },
    /// The distance, from 0 to 2, between the unit vectors towards a point and along the action. One
    /// that goes nowhere is along the way that the person would face.
    #[non_exhaustive]
    Orientation {
        /// The point.
        to: Target,
        /// It is true below this.
        below: f64,
    },
    /// 1 and true if anybody is in an area. The paper calls this sensor Empty.
    #[doc(alias = "Empty")]
    #[non_exhaustive]
    Occupied {
        /// The area.
        area: Area,
    },
    /// The same for a disc round the spot where the action would end.
    #[non_exhaustive]
    OccupiedAhead {
        /// From 0 to 1,000 m.
        radius: f64,
    },
    /// 1 and true if a wall lies between the person and where the action would end. The paper has no walls, and no such sensor.
    #[non_exhaustive]
    Blocked {},
    /// 1 and true while the host has [set](crate::Situations::set_signal) the signal that has this
    /// sensor's name.
    #[non_exhaustive]
    Signal {},
    /// The distance to the nearest other person, in metres.
    #[non_exhaustive]
    Nearest {
        /// It is true below this, which is at most `range`.
        below: f64,
        /// What it reads if nobody is nearer, from 0 to 1,000 m.
        range: f64,
    },
    /// The distance to the nearest other person of a type, in metres.
    #[non_exhaustive]
    NearestOfType {
        /// The type's name.
        of: String,
        /// It is true below this, which is at most `range`.
        below: f64,
        /// What it reads if nobody is nearer, from 0 to 1,000 m.
        range: f64,
    },
}

impl StockSensor {
    /// See [`Proximity`](Self::Proximity).
    pub fn proximity(to: impl Into<Target>) -> Self {
        Self::Proximity { to: to.into() }
    }

    /// See [`Orientation`](Self::Orientation).
    pub fn orientation(to: impl Into<Target>, below: f64) -> Self {
        Self::Orientation { to: to.into(), below }
    }

    /// See [`Occupied`](Self::Occupied).
    pub fn occupied(area: impl Into<Area>) -> Self {
        Self::Occupied { area: area.into() }
    }

    /// See [`OccupiedAhead`](Self::OccupiedAhead).
    pub fn occupied_ahead(radius: f64) -> Self {
        Self::OccupiedAhead { radius }
    }

    /// See [`Blocked`](Self::Blocked).
    pub fn blocked() -> Self {
        Self::Blocked {}
    }

    /// See [`Signal`](Self::Signal).
    pub fn signal() -> Self {
        Self::Signal {}
    }

    /// See [`Nearest`](Self::Nearest).
    pub fn nearest(below: f64, range: f64) -> Self {
        Self::Nearest { below, range }
    }

    /// See [`NearestOfType`](Self::NearestOfType).
    pub fn nearest_of_type(of: impl Into<String>, below: f64, range: f64) -> Self {
        Self::NearestOfType { of: of.into(), below, range }
    }
}

/// The point that a sensor is about.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a target must be [x, y] or the name of a situation")]
#[non_exhaustive]
pub enum Target {
    /// In the plan's coordinates.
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
