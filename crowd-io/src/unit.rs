//! Units of length.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The unit of a file's coordinates. As text it is `m`, `cm`, `mm`, `in`, `ft` or `us-ft`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Metres.
    Metres,
    /// Centimetres.
    Centimetres,
    /// Millimetres.
    Millimetres,
    /// Inches.
    Inches,
    /// Feet.
    Feet,
    /// US survey feet, which are two millionths longer than feet.
    UsSurveyFeet,
}

/// Each unit, its symbol, and how many make a metre, in the order of the enum.
const UNITS: [(Unit, &str, f64); 6] = [
    (Unit::Metres, "m", 1.0),
    (Unit::Centimetres, "cm", 100.0),
    (Unit::Millimetres, "mm", 1000.0),
    (Unit::Inches, "in", 1.0 / 0.0254),
    (Unit::Feet, "ft", 1.0 / 0.3048),
    (Unit::UsSurveyFeet, "us-ft", 3937.0 / 1200.0),
];

impl Unit {
    pub(crate) fn per_metre(self) -> f64 {
        UNITS[self as usize].2
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(UNITS[*self as usize].1)
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let known = UNITS.iter().find(|unit| unit.1.eq_ignore_ascii_case(text.trim()));
        known.map(|unit| unit.0).ok_or_else(|| {
            Error::new("the unit must be m, cm, mm, in or ft, or us-ft for the US survey foot")
        })
    }
}
