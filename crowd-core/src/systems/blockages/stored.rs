//! The frozen form of blockages in a checkpoint.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::timetable::TimedChange;
use super::{Blockage, BlockageId, Blockages, Notice, Update};
use crate::knowledge::Fact;
use crate::routing::Obstruction;
use crate::saved::{COUNT_LIMIT, ensure};
use crate::{ObstacleId, PlaceId, Region, Result, World};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredBlockages {
    pub(crate) list: Vec<StoredBlockage>,
    pub(crate) timetable: Vec<StoredTimedChange>,
    pub(crate) obstacles_added: u64,
    pub(crate) is_any_discovered: bool,
    pub(crate) next_telling: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredBlockage {
    what: StoredId,
    /// The ground that the blockage takes.
    blocks: Option<Region>,
    /// The blockage's bit in people's knowledge, or 0 if it is announced.
    secret: u64,
    /// The index of the word that `secret` is a bit of.
    #[serde(default)]
    word: u16,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTimedChange {
    time: f64,
    what: StoredId,
    /// The area and the notice if the change blocks, and nothing if it opens.
    shuts: Option<(Region, Notice)>,
    is_ending: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum StoredId {
    Exit(PlaceId),
    Door(PlaceId),
    Obstacle(ObstacleId),
}

impl From<BlockageId> for StoredId {
    fn from(id: BlockageId) -> Self {
        match id {
            BlockageId::Exit(place) => Self::Exit(place),
            BlockageId::Door(place) => Self::Door(place),
            BlockageId::Obstacle(obstacle) => Self::Obstacle(obstacle),
        }
    }
}

impl From<StoredId> for BlockageId {
    fn from(id: StoredId) -> Self {
        match id {
            StoredId::Exit(place) => Self::Exit(place),
            StoredId::Door(place) => Self::Door(place),
            StoredId::Obstacle(obstacle) => Self::Obstacle(obstacle),
        }
    }
}

impl StoredBlockage {
    fn fact(&self) -> Option<Fact> {
        Fact::from_bit(self.word, self.secret)
    }

    /// The blockage's number in people's knowledge, if it closes `place` unannounced.
    pub(crate) fn fact_of(&self, place: PlaceId) -> Option<Fact> {
        self.fact().filter(|_| BlockageId::from(self.what).place() == Some(place))
    }
}

impl StoredBlockages {
    /// The ground that the blockages take, which the world needs before any system is restored.
    pub(crate) fn obstructions(&self) -> Vec<Obstruction> {
        let obstruction = |own: &StoredBlockage| {
            Some(Obstruction { region: own.blocks.clone()?, unannounced: own.fact() })
        };
        self.list.iter().filter_map(obstruction).collect()
    }
}

impl Blockages {
    pub(crate) fn store(&self) -> StoredBlockages {
        let blockage = |own: &Blockage| StoredBlockage {
            what: own.id.into(),
            blocks: own.region.clone(),
            secret: own.unannounced.map_or(0, Fact::bit),
            word: own.unannounced.map_or(0, |fact| fact.word() as u16),
        };
        let change = |own: &TimedChange| StoredTimedChange {
            time: own.time,
            what: own.id.into(),
            shuts: own.blocks.clone(),
            is_ending: own.is_ending,
        };
        StoredBlockages {
            list: self.list.iter().map(blockage).collect(),
            timetable: self.timetable.iter().map(change).collect(),
            obstacles_added: self.obstacles_added,
            is_any_discovered: self.is_any_discovered,
            next_telling: self.next_telling,
        }
    }

    pub(crate) fn restore(stored: StoredBlockages, world: &World) -> Result<Self> {
        ensure(stored.list.iter().all(|own| own.secret.count_ones() <= 1), "closures")?;
        let blockage = |own: StoredBlockage| Blockage {
            id: own.what.into(),
            unannounced: own.fact(),
            region: own.blocks,
        };
        let change = |own: StoredTimedChange| TimedChange {
            time: own.time,
            id: own.what.into(),
            blocks: own.shuts,
            is_ending: own.is_ending,
        };
        let blockages = Self {
            list: stored.list.into_iter().map(blockage).collect(),
            timetable: stored.timetable.into_iter().map(change).collect(),
            obstacles_added: stored.obstacles_added,
            is_any_discovered: stored.is_any_discovered,
            next_telling: stored.next_telling,
            pending: Update::default(),
        };
        blockages.check(world)?;
        Ok(blockages)
    }

    fn check(&self, world: &World) -> Result<()> {
        let exists = |id: BlockageId| id.place().is_none_or(|id| id.index() < world.places().len());
        let is_valid = self.list.iter().all(|own| exists(own.id))
            && BTreeSet::from_iter(self.facts()).len() == self.facts().count()
            && self.obstacles_added < COUNT_LIMIT;
        ensure(is_valid, "closures")?;
        ensure(self.timetable.iter().all(|change| exists(change.id)), "timed changes")
    }
}
