//! Format 1 of a model, as model files and checkpoints hold it.
//!
//! These types are frozen: their fields' names are the keys in users' files. Each has the name of the
//! public type that it stands for, since serde's errors show that name. The public enums have no
//! twins here, because their names are public and so cannot change either.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Area, EffectKind, Motion, StockSensor};

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Model {
    format: Format,
    #[serde(rename = "action")]
    actions: Vec<super::Action>,
    #[serde(rename = "type")]
    types: Vec<super::AgentType>,
    sensors: BTreeMap<String, StockSensor>,
    #[serde(rename = "inclination")]
    inclinations: Vec<super::Inclination>,
    #[serde(rename = "situation")]
    situations: Vec<super::Situation>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Action {
    name: String,
    #[serde(default)]
    motion: Motion,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    speed: Option<f64>,
    #[serde(default)]
    turn: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pick_up: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    put_down: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Transition {
    from: String,
    action: String,
    to: String,
    #[serde(default = "one")]
    weight: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AgentType {
    name: String,
    states: Vec<String>,
    actions: Vec<String>,
    #[serde(default)]
    transitions: Vec<super::Transition>,
    #[serde(default)]
    inclinations: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Situation {
    name: String,
    #[serde(default)]
    areas: Vec<Area>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reach: Option<f64>,
    #[serde(default)]
    transitions: Vec<super::Transition>,
    #[serde(default)]
    inclinations: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sensors: Option<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Inclination {
    name: String,
    #[serde(default = "one")]
    alpha: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    types: Option<Vec<String>>,
    effects: Vec<super::Effect>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Effect {
    sensor: String,
    kind: EffectKind,
    magnitude: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    actions: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    by_type: BTreeMap<String, f64>,
}

/// The shape of an [`Area`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "an area must be [x_min, y_min, x_max, y_max], { outline, holes } or { centre, radius }"
)]
pub(super) enum Shape {
    Rectangle([f64; 4]),
    Polygon {
        outline: Vec<[f64; 2]>,
        #[serde(default)]
        holes: Vec<Vec<[f64; 2]>>,
    },
    Disc {
        centre: [f64; 2],
        radius: f64,
    },
}

/// The key `format`, which refuses any version but this one.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
struct Format;

impl From<Format> for u64 {
    fn from(_: Format) -> Self {
        super::Model::FORMAT
    }
}

impl TryFrom<u64> for Format {
    type Error = String;

    fn try_from(format: u64) -> Result<Self, String> {
        let known = super::Model::FORMAT;
        (format == known).then_some(Self).ok_or_else(|| {
            format!("the model has format {format}, but this version of crowd reads format {known}")
        })
    }
}

fn one() -> f64 {
    1.0
}

impl From<super::Model> for Model {
    fn from(live: super::Model) -> Self {
        Self {
            format: Format,
            actions: live.actions,
            types: live.types,
            sensors: live.sensors,
            inclinations: live.inclinations,
            situations: live.situations,
        }
    }
}

impl From<Model> for super::Model {
    fn from(stored: Model) -> Self {
        Self {
            actions: stored.actions,
            types: stored.types,
            sensors: stored.sensors,
            inclinations: stored.inclinations,
            situations: stored.situations,
        }
    }
}

impl From<super::Action> for Action {
    fn from(live: super::Action) -> Self {
        Self {
            name: live.name,
            motion: live.motion,
            duration: live.duration,
            speed: live.speed,
            turn: live.turn,
            pick_up: live.pick_up,
            put_down: live.put_down,
        }
    }
}

impl From<Action> for super::Action {
    fn from(stored: Action) -> Self {
        Self {
            name: stored.name,
            motion: stored.motion,
            duration: stored.duration,
            speed: stored.speed,
            turn: stored.turn,
            pick_up: stored.pick_up,
            put_down: stored.put_down,
        }
    }
}

impl From<super::Transition> for Transition {
    fn from(live: super::Transition) -> Self {
        Self {
            from: live.from,
            action: live.action,
            to: live.to,
            weight: live.weight,
            types: live.types,
        }
    }
}

impl From<Transition> for super::Transition {
    fn from(stored: Transition) -> Self {
        Self {
            from: stored.from,
            action: stored.action,
            to: stored.to,
            weight: stored.weight,
            types: stored.types,
        }
    }
}

impl From<super::AgentType> for AgentType {
    fn from(live: super::AgentType) -> Self {
        Self {
            name: live.name,
            states: live.states,
            actions: live.actions,
            transitions: live.transitions,
            inclinations: live.inclinations,
        }
    }
}

impl From<AgentType> for super::AgentType {
    fn from(stored: AgentType) -> Self {
        Self {
            name: stored.name,
            states: stored.states,
            actions: stored.actions,
            transitions: stored.transitions,
            inclinations: stored.inclinations,
        }
    }
}

impl From<super::Situation> for Situation {
    fn from(live: super::Situation) -> Self {
        Self {
            name: live.name,
            areas: live.areas,
            reach: live.reach,
            transitions: live.transitions,
            inclinations: live.inclinations,
            sensors: live.sensors,
        }
    }
}

impl From<Situation> for super::Situation {
    fn from(stored: Situation) -> Self {
        Self {
            name: stored.name,
            areas: stored.areas,
            reach: stored.reach,
            transitions: stored.transitions,
            inclinations: stored.inclinations,
            sensors: stored.sensors,
        }
    }
}

impl From<super::Inclination> for Inclination {
    fn from(live: super::Inclination) -> Self {
        Self { name: live.name, alpha: live.alpha, types: live.types, effects: live.effects }
    }
}

impl From<Inclination> for super::Inclination {
    fn from(stored: Inclination) -> Self {
        Self {
            name: stored.name,
            alpha: stored.alpha,
            types: stored.types,
            effects: stored.effects,
        }
    }
}

impl From<super::Effect> for Effect {
    fn from(live: super::Effect) -> Self {
        Self {
            sensor: live.sensor,
            kind: live.kind,
            magnitude: live.magnitude,
            actions: live.actions,
            by_type: live.by_type,
        }
    }
}

impl From<Effect> for super::Effect {
    fn from(stored: Effect) -> Self {
        Self {
            sensor: stored.sensor,
            kind: stored.kind,
            magnitude: stored.magnitude,
            actions: stored.actions,
            by_type: stored.by_type,
        }
    }
}
