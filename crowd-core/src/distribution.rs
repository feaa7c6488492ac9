//! Quantities that differ from person to person.

use serde::{Deserialize, Serialize};

use crate::{Result, Stream, check_range};

/// A number, or the distribution that each person draws it from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Distribution {
    /// The same for everybody.
    Fixed(f64),
    /// Normal, cut off at three standard deviations and at the ends of the quantity's range.
    Normal {
        /// The mean before cutting.
        mean: f64,
        /// The standard deviation before cutting.
        sd: f64,
    },
    /// Uniform between two values.
    Uniform {
        /// The least value.
        min: f64,
        /// The greatest value.
        max: f64,
    },
}

impl From<f64> for Distribution {
    fn from(value: f64) -> Self {
        Self::Fixed(value)
    }
}

/// The name, range and unit of something that differs from person to person.
pub(crate) struct Quantity {
    name: &'static str,
    least: f64,
    most: f64,
    unit: &'static str,
}

pub(crate) const SPEED: Quantity = Quantity { name: "speed", least: 0.0, most: 20.0, unit: "m/s" };
pub(crate) const RADIUS: Quantity = Quantity { name: "radius", least: 0.05, most: 1.0, unit: "m" };
pub(crate) const DELAY: Quantity = Quantity { name: "delay", least: 0.0, most: 1e9, unit: "s" };
pub(crate) const WAIT: Quantity = Quantity { name: "wait", ..DELAY };

impl Quantity {
    pub(crate) fn check(&self, value: f64) -> Result<f64> {
        check_range(self.name, value, self.least..=self.most, self.unit)
    }

    /// Rebuilds a distribution of this quantity from a checkpoint. `None` if it is damaged.
    pub(crate) fn restore(&self, stored: StoredDistribution) -> Option<BoundedDistribution> {
        let bounded = self.validate(stored.value).ok()?;
        (bounded.least == stored.least && bounded.most == stored.most).then_some(bounded)
    }

    /// Checks a distribution against the range, and cuts its tails to fit.
    pub(crate) fn validate(&self, value: Distribution) -> Result<BoundedDistribution> {
        let (least, most) = match value {
            Distribution::Fixed(value) => (self.check(value)?, value),
            Distribution::Normal { mean, sd } => {
                self.check(mean)?;
                let unit = format!("{} as its sd", self.unit);
                check_range(self.name, sd, 0.0..=self.most - self.least, &unit)?;
                ((mean - 3.0 * sd).max(self.least), (mean + 3.0 * sd).min(self.most))
            }
            Distribution::Uniform { min, max } => {
                let unit = format!("{} as its max", self.unit);
                (self.check(min)?, check_range(self.name, max, min..=self.most, &unit)?)
            }
        };
        Ok(BoundedDistribution { value, least, most })
    }
}

/// A checked [`Distribution`], and the range that its draws fall in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BoundedDistribution {
    value: Distribution,
    pub(crate) least: f64,
    pub(crate) most: f64,
}

/// The stored form of a [`BoundedDistribution`]. It is frozen.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct StoredDistribution {
    value: Distribution,
    least: f64,
    most: f64,
}

impl BoundedDistribution {
    pub(crate) fn store(&self) -> StoredDistribution {
        StoredDistribution { value: self.value, least: self.least, most: self.most }
    }

    pub(crate) fn draw(&self, mut stream: Stream) -> f64 {
        match self.value {
            Distribution::Fixed(value) => value,
            Distribution::Uniform { min, max } => min + (max - min) * stream.uniform(),
            Distribution::Normal { mean, sd } => loop {
                let drawn = mean + sd * stream.normal();
                if (self.least..=self.most).contains(&drawn) {
                    return drawn;
                }
            },
        }
    }
}
