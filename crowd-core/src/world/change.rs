//! The changes that keep the world's own books: who is present, the places, and the walls.
//!
//! None of them decides anything. The systems decide, and the engine calls these.

use super::World;
use crate::agents::Columns;
use crate::knowledge::Knowledge;
use crate::place::Role;
use crate::random::hash_word;
use crate::routing::{Obstruction, RouteSet, WallChange};
use crate::{Agent, Local, PlaceId, Region, Status};

impl World {
    pub(crate) fn add_place(&mut self, name: String, role: Role, region: Region) -> PlaceId {
        self.places.add(name, role, self.routes.target(region))
    }

    /// Builds the walls anew. Routes may end or get new ids, so everybody must ask for its route again.
    pub(crate) fn set_obstructions(&mut self, obstructions: Vec<Obstruction>) -> WallChange {
        self.wall_revision += 1;
        let in_use = self.routes_in_use();
        self.routes.set_obstructions(&mut self.places, obstructions, &in_use)
    }

    /// Drops routes that nobody is on, if that is due, and returns whether it was. It may end any
    /// route id that is not a person's.
    pub(crate) fn evict_routes(&mut self) -> bool {
        let is_due = self.routes.is_eviction_due(self.time);
        if is_due {
            let in_use = self.routes_in_use();
            self.routes.evict(&self.places, &in_use);
        }
        is_due
    }

    fn routes_in_use(&self) -> RouteSet {
        self.agents.columns.state.iter().map(|state| state.route).collect()
    }

    /// Adds a person who stands still and knows nothing, and returns its row.
    pub(crate) fn add_agent(&mut self, at: Local, radius: f32, speed: f32) -> usize {
        let row = self.agents.push(at, radius, speed);
        self.largest_radius = self.largest_radius.max(radius);
        self.fastest = self.fastest.max(speed);
        self.knowledge.set(self.agents.slot(row), Knowledge::default());
        row
    }

    /// Takes out a person who has reached an exit. The last row takes its place.
    pub(crate) fn remove_by_exit(&mut self, row: usize, exit: PlaceId) {
        let words = [Agent::new(self, row).id().number(), exit.index() as u64, self.time.to_bits()];
        self.exit_hash = self.exit_hash.wrapping_add(words.into_iter().fold(0, hash_word));
        self.last_exit_time = Some(self.time);
        self.places[exit.index()].exited += 1;
        self.counts.exited += 1;
        self.door_passes.remove(&self.agents.slot(row));
        self.agents.swap_remove(row);
    }

    /// Takes out a person for the host. The last row takes its place.
    pub(crate) fn remove_for_host(&mut self, row: usize) {
        self.counts.immobilised -= u64::from(self.agents.status(row) == Status::Immobilised);
        self.counts.removed += 1;
        self.agents.swap_remove(row);
    }

    /// Puts the rows back in spatial order, for neighbours within `reach` metres.
    pub(crate) fn sort_spatially(&mut self, spare: &mut Columns, reach: f32) {
        let bounds = self.plan().bounds();
        self.agents.sort_spatially(spare, bounds, reach);
    }
}
