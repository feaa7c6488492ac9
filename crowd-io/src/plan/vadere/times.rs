//! Distributions of time, which give both waits and the gaps between arrivals.

use crowd_core::Distribution;

use super::numbers;
use crate::plan::json::Node;
use crate::text::quoted;
use crate::{Error, Result};

/// A distribution in the file.
#[derive(Clone, Copy)]
pub(super) struct Times<'a> {
    pub(super) kind: Kind,
    /// An object, or before format 2.0 a list.
    pub(super) parameters: Node<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Constant,
    Poisson,
    Normal,
    Exponential,
    Uniform,
    Binomial,
    Empirical,
    Single,
    Series,
    Interpolated,
    Mixed,
}

/// Each kind, a word in all of its names, and a parameter that gives it away if it has no name.
const KINDS: [(Kind, &str, &str); 11] = [
    (Kind::Constant, "constant", "updateFrequency"),
    (Kind::Poisson, "poisson", "numberPedsPerSecond"),
    (Kind::Normal, "normal", "sd"),
    (Kind::Exponential, "exponential", "mean"),
    (Kind::Uniform, "uniform", "upper"),
    (Kind::Binomial, "binomial", "trials"),
    (Kind::Empirical, "empirical", "values"),
    (Kind::Single, "single", "spawnTime"),
    (Kind::Series, "timeseries", "intervalLength"),
    (Kind::Interpolated, "linearinterpolation", "xValues"),
    (Kind::Mixed, "mixed", "switchpoints"),
];

impl<'a> Times<'a> {
    /// Reads a distribution. From format 2.4 on it is an object with a `type`. Before, `node` has
    /// the name under `name_key`, and `distributionParameters`.
    pub(super) fn read(node: Node<'a>, name_key: &'a str) -> Result<Self> {
        let parameters = node.get("distributionParameters").or(node);
        let Some(name) = node.get(name_key).or(node.get("type")).given() else {
            let known = KINDS.iter().find(|(.., key)| parameters.get(key).given().is_some());
            return Ok(Self { kind: known.map_or(Kind::Constant, |known| known.0), parameters });
        };
        let name = name.word()?;
        let class = name.rsplit('.').next().unwrap_or_default();
        let (kind, ..) =
            KINDS.iter().find(|(_, word, _)| class.contains(word)).ok_or_else(|| {
                let known = KINDS.map(|(_, word, _)| word).join(", ");
                Error::new(format!("the distribution {} is none of {known}", quoted(class)))
            })?;
        Ok(Self { kind: *kind, parameters })
    }

    /// The parameter with any of these names, or with this index in a list.
    pub(super) fn parameter(self, names: &[&'a str], index: usize) -> Node<'a> {
        let listed = self.parameters.list().ok().and_then(|mut list| list.nth(index));
        let named = names.iter().find_map(|name| self.parameters.get(name).given());
        named.or(listed).unwrap_or(self.parameters.get(names[0]))
    }

    fn number(self, names: &[&'a str], index: usize) -> Result<f64> {
        self.parameter(names, index).number()
    }

    /// The mean of a draw, in seconds.
    pub(super) fn mean(self) -> Result<f64> {
        match self.kind {
            // In spite of its name, `updateFrequency` is in seconds.
            Kind::Constant => {
                let seconds = self.parameter(&["updateFrequency", "timeInterval"], 0);
                Ok(seconds.optional_number()?.unwrap_or(1.0))
            }
            Kind::Poisson => {
                Ok(self.number(&["numberPedsPerSecond", "occurrencesPerSecond"], 0)?.recip())
            }
            Kind::Normal => {
                let (mean, sd) = self.normal()?;
                Ok(truncated_normal(mean, sd, 0.0, f64::MAX).map_or(mean, |(mean, _)| mean))
            }
            Kind::Exponential => self.number(&["mean"], 0),
            Kind::Uniform => Ok(self.number(&["lower"], 0)?.midpoint(self.number(&["upper"], 1)?)),
            Kind::Binomial => Ok(self.number(&["trials"], 0)? * self.number(&["p"], 1)?),
            Kind::Empirical => {
                let values = numbers(self.parameters.get("values").or(self.parameters))?;
                Ok(values.iter().sum::<f64>() / values.len() as f64)
            }
            Kind::Single => self.number(&["spawnTime", "eventTime"], 0),
            Kind::Interpolated => self.number(&["spawnFrequency", "timeInterval"], 0),
            Kind::Series | Kind::Mixed => Err(Error::new(
                "a time series or a mixed distribution is read only as the times of a source",
            )),
        }
    }

    fn normal(self) -> Result<(f64, f64)> {
        Ok((self.number(&["mean"], 0)?, self.number(&["sd"], 1)?))
    }

    /// The engine's form of this distribution, if it has one of this kind.
    pub(super) fn exactly(self) -> Result<Option<Distribution>> {
        Ok(match self.kind {
            Kind::Constant => Some(Distribution::Fixed(self.mean()?)),
            Kind::Normal => {
                self.normal().map(|(mean, sd)| Some(Distribution::Normal { mean, sd }))?
            }
            _ => None,
        })
    }
}

/// The mean and standard deviation of a normal distribution's draws from `least` to `most`.
///
/// `None` if it has no spread, or hardly any draws are in that range.
pub(super) fn truncated_normal(mean: f64, sd: f64, least: f64, most: f64) -> Option<(f64, f64)> {
    // Nothing lies beyond 40 standard deviations, and the products below stay finite.
    let [low, high] = [least, most].map(|end| ((end - mean) / sd).clamp(-40.0, 40.0));
    let density = |z: f64| libm::exp(-0.5 * z * z) / std::f64::consts::TAU.sqrt();
    let below = |z: f64| 0.5 * libm::erfc(-z / std::f64::consts::SQRT_2);
    let share = below(high) - below(low);
    let shift = (density(low) - density(high)) / share;
    let variance = 1.0 + (low * density(low) - high * density(high)) / share - shift * shift;
    (sd > 0.0 && share > 1e-6).then(|| (mean + sd * shift, sd * variance.max(0.0).sqrt()))
}
