//! Exits and doors that close, obstacles that appear, and who knows of them.

mod discovery;
mod displacement;
mod spacing;
mod stored;
#[cfg(test)]
mod tests;
mod timetable;

pub(crate) use displacement::Displacement;
use serde::{Deserialize, Serialize};
pub(crate) use stored::{StoredBlockage, StoredBlockages, StoredTimedChange};
pub use timetable::Change;
use timetable::TimedChange;

use crate::knowledge::{Fact, Knowledge};
use crate::place::Role;
use crate::routing::Obstruction;
use crate::{Error, ObstacleId, Place, PlaceId, Plan, Region, Result};

/// How people learn that an exit or door has closed, or that an obstacle has appeared.
///
/// Everybody knows at once when an exit or door opens, or an obstacle goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Notice {
    /// Everybody knows at once.
    #[default]
    AtOnce,
    /// Each person finds out for itself: on reaching the exit, or within a metre of the door or
    /// obstacle. Somebody who is left with no way tells those next to it.
    ///
    /// Any number of closures can be unannounced. People who have found the same doors and obstacles
    /// share their routes. If those routes come to over 1 GB, somebody who needs one more is led round
    /// every obstacle, which [`Counts::routes_refused`](crate::Counts::routes_refused) counts.
    OnArrival,
}

/// Names something that can be in people's way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockageId {
    Exit(PlaceId),
    Door(PlaceId),
    Obstacle(ObstacleId),
}

impl BlockageId {
    /// The blockage that closing `place` makes.
    pub(crate) fn of(place: &Place) -> Result<Self> {
        match place.role {
            Role::Exit => Ok(Self::Exit(place.id)),
            Role::Door => Ok(Self::Door(place.id)),
            Role::Stop => Err(Error::CannotClose { name: place.name.clone() }),
        }
    }

    pub(crate) fn place(self) -> Option<PlaceId> {
        match self {
            Self::Exit(id) | Self::Door(id) => Some(id),
            Self::Obstacle(_) => None,
        }
    }

    /// Whether the blockage is a wall while it lasts. A closed exit only lets nobody out.
    fn takes_ground(self) -> bool {
        !matches!(self, Self::Exit(_))
    }
}

#[derive(Clone, Debug)]
struct Blockage {
    id: BlockageId,
    /// The ground that the blockage takes, if it takes any.
    region: Option<Region>,
    /// The blockage's number in people's knowledge, unless everybody knows of it.
    unannounced: Option<Fact>,
}

/// What the engine must do to the world after blockages have come or gone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Update {
    /// Whether the walls, or anybody's view of them, must be built anew.
    pub(crate) has_new_walls: bool,
    /// The facts that everybody must forget, since their numbers will be used again.
    pub(crate) lapsed: Knowledge,
}

/// All that is blocked now, and all that will be.
#[derive(Debug, Default)]
pub(crate) struct Blockages {
    /// The present blockages, oldest first.
    list: Vec<Blockage>,
    /// The changes that are still to come, the next one last.
    timetable: Vec<TimedChange>,
    obstacles_added: u64,
    /// Whether anybody has found a blockage, since the last time that none was unannounced.
    is_any_discovered: bool,
    /// The earliest time at which people next tell each other what they know.
    next_telling: f64,
    /// Changes take effect together, since rebuilding the walls is costly.
    pending: Update,
}

impl Blockages {
    pub(crate) fn new_obstacle(&mut self) -> ObstacleId {
        self.obstacles_added += 1;
        ObstacleId(self.obstacles_added)
    }

    /// Blocks something, or announces what is blocked already. Returns whether that changes anything.
    pub(crate) fn block(&mut self, id: BlockageId, region: &Region, notice: Notice) -> bool {
        if let Some(index) = self.position(id) {
            return notice == Notice::AtOnce && self.announce(index);
        }
        let unannounced = (notice == Notice::OnArrival)
            .then(|| self.facts().collect::<Knowledge>().first_missing());
        self.pending.has_new_walls |= id.takes_ground();
        let region = id.takes_ground().then(|| region.clone());
        self.list.push(Blockage { id, region, unannounced });
        true
    }

    /// Opens or removes something. Returns whether it was blocked.
    pub(crate) fn unblock(&mut self, id: BlockageId) -> bool {
        let Some(index) = self.position(id) else { return false };
        self.announce(index);
        self.pending.has_new_walls |= self.list.remove(index).region.is_some();
        true
    }

    /// Takes what the changes since the last call ask of the engine.
    pub(crate) fn take_update(&mut self) -> Update {
        std::mem::take(&mut self.pending)
    }

    /// The exits and doors that are closed, each with its fact if that is unannounced.
    pub(crate) fn closed_places(&self) -> impl Iterator<Item = (PlaceId, Option<Fact>)> {
        self.list.iter().filter_map(|own| Some((own.id.place()?, own.unannounced)))
    }

    /// The ground that the closed doors and the obstacles take.
    pub(crate) fn obstructions(&self) -> Vec<Obstruction> {
        let obstruction = |own: &Blockage| {
            Some(Obstruction { region: own.region.clone()?, unannounced: own.unannounced })
        };
        self.list.iter().filter_map(obstruction).collect()
    }

    /// Cuts out of `bare` those of the present blockages that the timetable will not end.
    pub(crate) fn lasting_plan(&self, bare: &Plan) -> Plan {
        let lasting = self.list.iter().filter(|own| !self.will_open(own.id));
        bare.without(&Vec::from_iter(lasting.filter_map(|own| own.region.as_ref())))
    }

    fn position(&self, id: BlockageId) -> Option<usize> {
        self.list.iter().position(|blockage| blockage.id == id)
    }

    /// The facts of the unannounced blockages.
    fn facts(&self) -> impl Iterator<Item = Fact> {
        self.list.iter().filter_map(|blockage| blockage.unannounced)
    }

    /// Makes a blockage known to all, and frees its fact. Returns whether it was unannounced.
    fn announce(&mut self, index: usize) -> bool {
        let blockage = &mut self.list[index];
        let Some(fact) = blockage.unannounced.take() else { return false };
        self.pending.has_new_walls |= blockage.region.is_some();
        self.pending.lapsed.insert(fact);
        let has_unannounced = self.facts().next().is_some();
        self.is_any_discovered &= has_unannounced;
        true
    }
}
