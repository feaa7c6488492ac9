//! The ids of people, places, obstacles and routes.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Names one person for as long as it is present. It never comes to name another.
///
/// Ids are ordered by [`number`](Self::number), and are displayed as that number. An id has a meaning
/// only in the simulation that gave it, and in those restored from that simulation's later checkpoints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "StoredAgentId", into = "StoredAgentId")]
pub struct AgentId {
    pub(crate) number: u64,
    pub(crate) slot: u32,
}

impl AgentId {
    pub(crate) const NOBODY: Self = Self { number: u64::MAX, slot: u32::MAX };

    /// The person's serial number: 1 for the simulation's first person, 2 for its second, and so on.
    #[inline]
    pub fn number(self) -> u64 {
        self.number
    }
}

impl fmt::Display for AgentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

/// The stored form of an [`AgentId`]. It is frozen.
#[derive(Serialize, Deserialize)]
#[serde(rename = "AgentId")]
struct StoredAgentId {
    number: u64,
    slot: u32,
}

impl From<AgentId> for StoredAgentId {
    fn from(id: AgentId) -> Self {
        Self { number: id.number, slot: id.slot }
    }
}

impl From<StoredAgentId> for AgentId {
    fn from(stored: StoredAgentId) -> Self {
        Self { number: stored.number, slot: stored.slot }
    }
}

/// Names an exit, door or stop of one simulation, until that is
/// [removed](crate::Simulation::remove_place). It never comes to name another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PlaceId(pub(crate) u32);

impl PlaceId {
    /// The number of indices. An id holds its index in its low bits, and above those its generation,
    /// which counts the places that had the index before.
    pub(crate) const INDICES: u32 = 1 << 20;

    /// The place's index in [`World::places`](crate::World::places).
    ///
    /// A new place may take the index of a removed stop. To look up an id that may be stale, use
    /// [`World::place_by_id`](crate::World::place_by_id).
    #[inline]
    pub fn index(self) -> usize {
        (self.0 % Self::INDICES) as usize
    }

    /// The id of the next place with this index, unless the generations have run out.
    pub(crate) fn successor(self) -> Option<Self> {
        self.0.checked_add(Self::INDICES).map(Self)
    }
}

/// Names an obstacle that was [added](crate::Simulation::add_obstacle). It never comes to name another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ObstacleId(pub(crate) u64);

/// Names a route in the route store, until that route is dropped. It may then come to name another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RouteId(pub(crate) u16);

impl RouteId {
    /// Stands for no route.
    pub(crate) const NONE: Self = Self(u16::MAX);
    /// Stands for no route, for a person who leaves by any open exit that it walks into.
    pub(crate) const ANY_EXIT: Self = Self(u16::MAX - 1);
    /// Stands for no route, for a person who needs one while every id is taken.
    pub(crate) const REFUSED: Self = Self(u16::MAX - 2);
    /// How many routes can have ids at one time.
    pub(crate) const LIMIT: usize = Self::REFUSED.0 as usize;

    /// The route's index in the store, unless the id stands for no route.
    pub(crate) fn index(self) -> Option<usize> {
        (self < Self::REFUSED).then_some(self.0.into())
    }
}
