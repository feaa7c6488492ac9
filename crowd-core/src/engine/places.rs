//! Carries out the changes to places and walls, and what people learn of them.

use super::Engine;
use crate::ids::RouteId;
use crate::knowledge::Knowledge;
use crate::place::Role;
use crate::systems::blockages::Displacement;
use crate::systems::journeys::StopQueue;
use crate::world::Router;
use crate::{Agent, Backend, EventKind, Place, PlaceId, Result, Stop};

impl Engine {
    /// Adds an open place. A refused one changes nothing.
    pub(crate) fn add_place(&mut self, name: &str, stop: &Stop, role: Role) -> Result<PlaceId> {
        self.world.places.validate_new(name)?;
        let queue = StopQueue::new(stop)?;
        let region = self.world.routes.bare_plan().validate_area(&stop.area)?;
        let id = self.world.add_place(name.to_owned(), role, region);
        self.systems.journeys.add_stop(id, queue);
        Ok(id)
    }

    /// Makes the timed changes that are due, and reports those and the host's.
    pub(super) fn make_timed_changes(&mut self) {
        let blockages = &mut self.systems.blockages;
        let has_changed = blockages.make_due_changes(&self.world);
        if has_changed || self.world.steps() == 0 {
            self.world.walls_will_open = blockages.will_free_ground();
        }
        if has_changed {
            self.apply_blockages();
        }
        self.events.append(&mut self.unreported);
    }

    /// Brings the places, the walls, the routes and everybody's way up to date with the blockages.
    pub(crate) fn apply_blockages(&mut self) {
        let update = self.systems.blockages.take_update();
        let world = &mut self.world;
        if !update.lapsed.is_empty() {
            world
                .knowledge
                .0
                .iter_mut()
                .for_each(|known| *known = known.difference(&update.lapsed));
        }
        let exits_before = exits_that_seem_open(&world.places);
        for place in world.places.iter_mut() {
            place.is_open = !place.is_removed;
            place.unannounced = None;
        }
        for (id, unannounced) in self.systems.blockages.closed_places() {
            let place = &mut world.places[id.index()];
            place.is_open = false;
            place.unannounced = unannounced;
        }
        if exits_that_seem_open(&world.places) != exits_before {
            world.routes.forget_nearest_exit_routes();
        }
        if update.has_new_walls {
            self.rebuild_walls();
        } else {
            Router::new(world).build_lost_routes();
        }
        self.reroute_all();
    }

    /// Renews this step's share of the stale routes, and drops routes that nobody uses.
    pub(super) fn maintain_routes(&mut self) {
        self.evict_routes();
        if self.world.routes.has_backlog() {
            let renewed = self.world.routes.renew_next(&self.world.places);
            self.reroute_those_on(|route| renewed.contains(route));
        }
    }

    /// Drops routes that nobody uses, if that is due. Those who were refused a route then ask again.
    pub(crate) fn evict_routes(&mut self) {
        if self.world.evict_routes() {
            self.reroute_those_on(|route| route == RouteId::REFUSED);
        }
    }

    fn reroute_those_on(&mut self, is_concerned: impl Fn(RouteId) -> bool) {
        for row in 0..self.world.agents.len() {
            if is_concerned(self.world.agents.columns.state[row].route) {
                self.reroute(row);
            }
        }
    }

    /// Has a person learn of some unannounced blockages.
    pub(super) fn inform(&mut self, row: usize, facts: &Knowledge) {
        let known = Agent::new(&self.world, row).known();
        self.world.knowledge.set(self.world.agents.slot(row), known.union(facts));
        self.systems.blockages.note_discovery();
        self.systems.paths.note_discovery(Agent::new(&self.world, row).id());
        self.reroute(row);
    }

    /// Tells the behaviours and the movement if the walls have changed since they were last told.
    pub(crate) fn replan_parts(&mut self, backend: Option<&mut dyn Backend>) {
        if self.replanned_revision == self.world.wall_revision {
            return;
        }
        self.replanned_revision = self.world.wall_revision;
        let plan = self.world.plan();
        self.behaviours.iter_mut().for_each(|behaviour| behaviour.replan(plan));
        match backend {
            Some(backend) => backend.replan(plan, &mut *self.movement),
            None => self.movement.replan(plan),
        }
    }

    fn rebuild_walls(&mut self) {
        // A stride that was begun between the old walls may lead through the new ones.
        (0..self.world.agents.len()).for_each(|row| self.world.halt(row));
        let before = self.world.plan().clone();
        let change = self.world.set_obstructions(self.systems.blockages.obstructions());
        Router::new(&mut self.world).build_lost_routes();
        self.displace(Displacement::new(&self.world, &before, &change.blocked));
        self.systems.paths.note_wall_change(&self.world, &change);
    }

    fn displace(&mut self, displacement: Displacement) {
        for row in displacement.built_over {
            if self.immobilise(row) {
                self.world.counts.built_over += 1;
                self.unreported.push(Agent::new(&self.world, row).event(EventKind::Immobilised));
            }
        }
        for (row, to) in displacement.moves {
            self.world.agents.put(row, to);
            self.world.counts.displaced += 1;
            self.unreported.push(Agent::new(&self.world, row).event(EventKind::Displaced));
        }
    }
}

fn exits_that_seem_open(places: &[Place]) -> Vec<PlaceId> {
    places.iter().filter(|place| place.is_exit() && place.seems_open()).map(Place::id).collect()
}
