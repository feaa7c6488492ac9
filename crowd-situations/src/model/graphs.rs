//! Types and situations, and the transitions that they hold.

use serde::{Deserialize, Serialize};

use super::{Area, names, stored};

/// An action that leads from one state to another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::Transition", into = "stored::Transition")]
#[must_use]
pub struct Transition {
    pub(crate) from: String,
    pub(crate) action: String,
    pub(crate) to: String,
    pub(crate) weight: f64,
    pub(crate) types: Option<Vec<String>>,
}

impl Transition {
    /// Creates a transition with a weight from 0 to 10⁹. The weights from a state need not sum to
    /// 1. If several graphs have the same transition, its weights add up.
    pub fn new(
        from: impl Into<String>,
        action: impl Into<String>,
        to: impl Into<String>,
        weight: f64,
    ) -> Self {
        Self { from: from.into(), action: action.into(), to: to.into(), weight, types: None }
    }

    /// Limits a situation's transition to these types. Default: all types that have its states and
    /// its action.
    pub fn only_for(self, types: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { types: Some(names(types)), ..self }
    }
}

/// The prototype of a kind of person: all that it can ever be and do, and its default graph.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::AgentType", into = "stored::AgentType")]
#[must_use]
pub struct AgentType {
    pub(crate) name: String,
    pub(crate) states: Vec<String>,
    pub(crate) actions: Vec<String>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) inclinations: Vec<String>,
}

impl AgentType {
    /// Creates a type with all of its states and actions. A situation gives it no others.
    pub fn new(
        name: impl Into<String>,
        states: impl IntoIterator<Item = impl Into<String>>,
        actions: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            name: name.into(),
            states: names(states),
            actions: names(actions),
            transitions: Vec::new(),
            inclinations: Vec::new(),
        }
    }

    /// Adds a transition to the type's default graph. People start at random in a state that this
    /// graph leaves, or in any state if the graph is empty.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// Gives the type an inclination wherever it is, with the sensors that the inclination reads.
    pub fn inclination(mut self, name: impl Into<String>) -> Self {
        self.inclinations.push(name.into());
        self
    }
}

/// Transitions, inclinations and sensors that apply to the people in some areas, or near somebody
/// who carries the situation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "stored::Situation", into = "stored::Situation")]
#[must_use]
pub struct Situation {
    pub(crate) name: String,
    pub(crate) areas: Vec<Area>,
    pub(crate) reach: Option<f64>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) inclinations: Vec<String>,
    pub(crate) sensors: Option<Vec<String>>,
}

impl Situation {
    /// Creates a situation that holds nowhere yet, and adds nothing.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            areas: Vec::new(),
            reach: None,
            transitions: Vec::new(),
            inclinations: Vec::new(),
            sensors: None,
        }
    }

    /// Adds an area in which the situation holds from the start.
    pub fn area(mut self, area: impl Into<Area>) -> Self {
        self.areas.push(area.into());
        self
    }

    /// Lets people carry the situation. It then holds for the carrier, and for the people in the
    /// carrier's sight within this distance, from 0 to 100 m. A model has at most 64 such
    /// situations.
    pub fn reach(self, metres: f64) -> Self {
        Self { reach: Some(metres), ..self }
    }

    /// Adds a transition to the situation's subgraph.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// Adds an inclination. One that several situations give counts once.
    pub fn inclination(mut self, name: impl Into<String>) -> Self {
        self.inclinations.push(name.into());
        self
    }

    /// Sets the sensors that the situation gives people. Default: those that its inclinations read.
    /// An effect acts only on somebody who has its sensor.
    pub fn sensors(self, sensors: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sensors: Some(names(sensors)), ..self }
    }
}
