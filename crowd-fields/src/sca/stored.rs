//! The rules and their agents as a checkpoint holds them. These names and orders are frozen, since
//! users' files have them.
//!
//! The ids, such as [`Site`], are stored as their bare numbers.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::spread::Emission;
use super::{AgentTypeId, Member, Site, Value, Waypoints};

/// The interval, the time at which the next step is due, the count of steps, the count of agent
/// types, and the fields.
pub(super) type StoredRules = (f64, f64, u64, usize, StoredFields);

/// How many sources there have been, and each field's name and emissions.
pub(super) type StoredFields = (u64, Vec<(String, Vec<StoredEmission>)>);

#[derive(Serialize, Deserialize)]
pub(super) struct StoredEmission {
    key: u64,
    site: u32,
    value: StoredValue,
}

#[derive(Serialize, Deserialize)]
struct StoredValue {
    intensity: f32,
    payload: u32,
}

impl From<Emission> for StoredEmission {
    fn from(Emission { key, site, value }: Emission) -> Self {
        let Value { intensity, payload } = value;
        Self { key, site: site.0, value: StoredValue { intensity, payload } }
    }
}

impl From<StoredEmission> for Emission {
    fn from(StoredEmission { key, site, value }: StoredEmission) -> Self {
        Self { key, site: Site(site), value: Value::new(value.intensity, value.payload) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Member")]
struct StoredMember<S> {
    agent_type: AgentTypeId,
    state: S,
}

impl<S: Serialize> Serialize for Member<S> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        StoredMember { agent_type: self.agent_type, state: &self.state }.serialize(serializer)
    }
}

impl<'de, S: Deserialize<'de>> Deserialize<'de> for Member<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredMember::deserialize(deserializer)?;
        Ok(Self::new(stored.agent_type, stored.state))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Waypoints")]
struct StoredWaypoints {
    payloads: Arc<[u32]>,
    visited: usize,
}

impl Serialize for Waypoints {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        let stored = StoredWaypoints { payloads: self.payloads.clone(), visited: self.visited };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Waypoints {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredWaypoints::deserialize(deserializer)?;
        Ok(Self { payloads: stored.payloads, visited: stored.visited })
    }
}
