//! Tendencies, and the sensor effects that make them up.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{names, stored};

/// A tendency that makes some actions more or less likely, by what sensors read.
///
/// It gives each action the value 1 / (1 + e^(−αv)), where v is −1/α plus its effects.
///
/// ```
/// use crowd_situations::{Effect, EffectKind, Inclination, Model, StockSensor};
///
/// // The farther an action would take somebody from the stage, the less likely it is.
/// let effect = Effect::new("stage", EffectKind::InverseNumeric, 2.0);
/// let model = Model::new()
///     .sensor("stage", StockSensor::proximity([10.0, 20.0]))
///     .inclination(Inclination::new("see the show").effect(effect));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::Inclination", into = "stored::Inclination")]
#[must_use]
pub struct Inclination {
    pub(crate) name: String,
    pub(crate) alpha: f64,
    pub(crate) types: Option<Vec<String>>,
    pub(crate) effects: Vec<Effect>,
}

impl Inclination {
    /// Creates an inclination with no effects yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), alpha: 1.0, types: None, effects: Vec::new() }
    }

    /// Sets the sigmoid's steepness α, from 10⁻⁶ to 10⁶. Default: 1.
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Limits the inclination to these types. Default: all.
    pub fn only_for(self, types: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { types: Some(names(types)), ..self }
    }

    /// Adds an effect.
    pub fn effect(mut self, effect: Effect) -> Self {
        self.effects.push(effect);
        self
    }
}

/// One term of an [`Inclination`]: what a sensor's reading adds to the v of some actions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::Effect", into = "stored::Effect")]
#[must_use]
pub struct Effect {
    pub(crate) sensor: String,
    pub(crate) kind: EffectKind,
    pub(crate) magnitude: f64,
    pub(crate) actions: Option<Vec<String>>,
    pub(crate) by_type: BTreeMap<String, f64>,
}

impl Effect {
    /// Creates an effect on every action, with any finite magnitude.
    pub fn new(sensor: impl Into<String>, kind: EffectKind, magnitude: f64) -> Self {
        Self { sensor: sensor.into(), kind, magnitude, actions: None, by_type: BTreeMap::new() }
    }

    /// Limits the effect to these actions.
    pub fn on(self, actions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { actions: Some(names(actions)), ..self }
    }

    /// Gives the effect another magnitude for one type.
    pub fn for_type(mut self, agent_type: impl Into<String>, magnitude: f64) -> Self {
        self.by_type.insert(agent_type.into(), magnitude);
        self
    }
}

/// How an [`Effect`] uses its sensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EffectKind {
    /// Adds the magnitude times the number.
    DirectNumeric,
    /// Subtracts the magnitude times the number.
    InverseNumeric,
    /// Adds the magnitude if the sensor is true.
    DirectBoolean,
    /// Subtracts the magnitude if the sensor is true.
    InverseBoolean,
}

impl EffectKind {
    pub(crate) fn is_boolean(self) -> bool {
        matches!(self, Self::DirectBoolean | Self::InverseBoolean)
    }

    pub(crate) fn sign(self) -> f64 {
        if matches!(self, Self::DirectNumeric | Self::DirectBoolean) { 1.0 } else { -1.0 }
    }
}
