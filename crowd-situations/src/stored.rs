//! The forms in which a run's state is stored in a checkpoint. The model has its own.
//!
//! These are frozen, since users' files hold them: a struct's field names are the format, and so is
//! the order of a tuple struct's fields. To store more, add a version and keep reading the old one.

use std::collections::BTreeMap;

use crowd_core::{Polygon, Saved};
use serde::{Deserialize, Serialize};

use crate::Model;

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredSituations(
    /// The model, with the situations that were added during the run.
    pub(crate) Model,
    pub(crate) StoredAreas,
    /// The signal sensors, by name.
    pub(crate) Vec<(String, StoredSignal)>,
    /// The host's own sensors, by name.
    pub(crate) Vec<(String, Saved)>,
    /// Whether the host has its own rule of composition.
    pub(crate) bool,
);

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredAreas {
    /// The areas by id.
    pub(crate) laid: BTreeMap<u64, StoredArea>,
    /// The last id that was given out.
    pub(crate) issued: u64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredArea {
    pub(crate) situation: u16,
    pub(crate) outline: Polygon,
    /// Where the host has moved the area's centre to.
    pub(crate) centre: Option<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredSignal {
    pub(crate) is_set: bool,
    pub(crate) spells: Vec<StoredInterval>,
}

/// An interval of simulated seconds.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredInterval {
    pub(crate) start: f64,
    pub(crate) end: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Mind")]
pub(crate) struct StoredMind {
    pub(crate) agent_type: Option<u16>,
    pub(crate) state: Option<u16>,
    pub(crate) act: Option<StoredAction>,
    pub(crate) facing: [f32; 2],
    pub(crate) carried: u64,
    pub(crate) decisions: u32,
    pub(crate) own_speed: Option<f32>,
}

/// An action under way.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Act")]
pub(crate) struct StoredAction {
    pub(crate) action: u16,
    pub(crate) from: u16,
    pub(crate) is_way_back: bool,
    pub(crate) origin: [f32; 2],
    pub(crate) started: f64,
}
