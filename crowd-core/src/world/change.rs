//! The changes that keep the world's own books: who is present, the places, and the walls.
//!
//! None of them decides anything. The systems decide, and the engine calls these.

use std::sync::Arc;

use super::World;
use crate::agents::Columns;
use crate::place::Role;
use crate::random::hash_word;
use crate::routing::{Obstruction, WallChange};
use crate::target::Target;
use crate::{Agent, Local, PlaceId, Region, Status};

impl World {
    pub(crate) fn add_place(&mut self, name: String, role: Role, region: Region) -> PlaceId {
        let target = Target::on(self.plan(), region);
        self.places.add(name, role, target)
    }

    /// Builds the walls anew. That drops every route, so everybody needs a new one.
    pub(crate) fn set_obstructions(&mut self, obstructions: Vec<Obstruction>) -> WallChange {
        let change = self.routes.set_obstructions(obstructions);
        self.wall_revision += 1;
        for place in self.places.iter_mut() {
            place.target = Arc::new(Target::on(&self.routes.ground.plan, place.region().clone()));
        }
        change
    }

    /// Adds a person who stands still and knows nothing, and returns its row.
    pub(crate) fn add_agent(&mut self, at: Local, radius: f32, speed: f32) -> usize {
        let row = self.agents.push(at, radius, speed);
        self.largest_radius = self.largest_radius.max(radius);
        self.fastest = self.fastest.max(speed);
        self.knowledge.set(self.agents.slot(row), 0);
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
