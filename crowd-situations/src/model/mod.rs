//! A model as it is written, with names and unchecked.

mod action;
mod area;
mod graphs;
mod inclination;
mod sensor;
mod stored;

use std::collections::BTreeMap;

pub use action::{Action, Motion};
pub use area::Area;
pub use graphs::{AgentType, Situation, Transition};
pub use inclination::{Effect, EffectKind, Inclination};
pub use sensor::{StockSensor, Target};
use serde::{Deserialize, Serialize};

/// A whole behaviour model: actions, types, sensors, inclinations and situations, which refer to
/// one another by name.
///
/// Build it here or load it with serde. [`Situations::new`](crate::Situations::new) checks it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::Model", into = "stored::Model")]
#[must_use]
pub struct Model {
    pub(crate) actions: Vec<Action>,
    pub(crate) types: Vec<AgentType>,
    pub(crate) sensors: BTreeMap<String, StockSensor>,
    pub(crate) inclinations: Vec<Inclination>,
    pub(crate) situations: Vec<Situation>,
}

impl Model {
    /// The version of the stored form, which is its key `format`.
    pub const FORMAT: u64 = 1;

    /// An empty model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an action.
    pub fn action(mut self, action: Action) -> Self {
        self.actions.push(action);
        self
    }

    /// Adds a type of agent.
    pub fn agent_type(mut self, agent_type: AgentType) -> Self {
        self.types.push(agent_type);
        self
    }

    /// Sets the stock sensor of this name. Give sensors of your own to the
    /// [`SituationsBuilder`](crate::SituationsBuilder).
    pub fn sensor(mut self, name: impl Into<String>, sensor: StockSensor) -> Self {
        self.sensors.insert(name.into(), sensor);
        self
    }

    /// Adds an inclination.
    pub fn inclination(mut self, inclination: Inclination) -> Self {
        self.inclinations.push(inclination);
        self
    }

    /// Adds a situation.
    pub fn situation(mut self, situation: Situation) -> Self {
        self.situations.push(situation);
        self
    }
}

fn names(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}
