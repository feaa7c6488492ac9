//! Moves and removes places, and brings all that refers to them up to date.

use super::Engine;
use crate::ids::RouteId;
use crate::systems::blockages::BlockageId;
use crate::target::Target;
use crate::{Agent, EventKind, Goal, Notice, Place, PlaceId, Region, Status};

impl Engine {
    /// Gives a new area to a place that has not been removed.
    pub(crate) fn move_place(&mut self, id: PlaceId, region: Region) {
        let astray = self.drop_ways_to(id);
        let target = self.world.routes.target(region);
        self.world.places.relocate(id, target);

        let place = &self.world.places[id.index()];
        let blockages = &mut self.systems.blockages;
        if let Ok(blockage) = BlockageId::of(place) {
            blockages.move_timed_changes(blockage, place.region());
            if place.is_exit() {
                return self.apply_blockages();
            } else if blockages.unblock(blockage) {
                blockages.block(blockage, place.region(), Notice::AtOnce);
                self.apply_blockages();
            }
        }
        for row in 0..self.world.agents.len() {
            let agent = Agent::new(&self.world, row);
            if agent.goal() == Goal::To(id) || self.systems.journeys.next_stop(agent) == Some(id) {
                self.follow_place(row, id);
            }
        }
        astray.into_iter().for_each(|row| self.reroute(row));
    }

    /// Removes a place that has not been removed yet.
    pub(crate) fn remove_place(&mut self, id: PlaceId) {
        let place = &self.world.places[id.index()];
        let is_exit = place.is_exit();
        let mut has_lost_opening = false;
        if let Ok(blockage) = BlockageId::of(place) {
            // A closed door opens first, so that nobody leaves out a stop behind it as cut off.
            if self.systems.blockages.unblock(blockage) && !is_exit {
                self.apply_blockages();
            }
            self.systems.blockages.cancel_timed_changes(blockage);
            let will_open = self.systems.blockages.will_free_ground();
            has_lost_opening = self.world.walls_will_open && !will_open;
            self.world.walls_will_open = will_open;
        }

        let concerned = self.report_removal(id);
        let astray = self.drop_ways_to(id);
        self.world.places.remove(id);
        let fallback = if is_exit { Goal::NearestExit } else { Goal::Stand };
        for source in &mut self.systems.sources.list {
            source.profile.drop_goal(Goal::To(id), fallback);
        }
        for row in concerned {
            let (journeys, mut crowd) = self.journeys();
            journeys.leave_out(&mut crowd, row, id, fallback);
            if Agent::new(&crowd, row).goal() == Goal::To(id) {
                crowd.set_goal(row, fallback);
            }
        }
        if is_exit {
            self.apply_blockages();
        } else if has_lost_opening {
            // Those who wait for a way to a stop now wait in vain.
            self.reroute_all();
        } else {
            astray.into_iter().for_each(|row| self.reroute(row));
        }
    }

    /// Gives an event to those whom a place's removal concerns, and returns their rows.
    fn report_removal(&mut self, id: PlaceId) -> Vec<usize> {
        let is_concerned = |agent: &Agent<'_>| {
            agent.goal() == Goal::To(id)
                || agent.chosen_exit() == Some(id) && agent.wants_to_leave()
                || self.systems.journeys.will_lead_to(*agent, id)
        };
        let rows = Vec::from_iter(self.world.people().filter(is_concerned).map(|own| own.row()));
        let event = |&row| Agent::new(&self.world, row).event(EventKind::PlaceRemoved(id));
        self.unreported.extend(rows.iter().map(event));
        rows
    }

    /// Drops the routes to and through a place, and ends the passes through it. Returns the rows of
    /// those who have lost either, and so need new routes.
    fn drop_ways_to(&mut self, id: PlaceId) -> Vec<usize> {
        let world = &mut self.world;
        let states = &mut world.agents.columns.state;
        let mut astray =
            Vec::from_iter((0..states.len()).filter(|&row| states[row].route != RouteId::NONE));
        let held = states.iter_mut().map(|state| &mut state.route);
        world.routes.forget_place(&world.places[id.index()], held);
        astray.retain(|&row| states[row].route == RouteId::NONE);
        world.door_passes.retain(|&slot, pass| {
            if pass.door == id {
                astray.extend(world.agents.row_of_slot(slot));
            }
            pass.door != id
        });
        astray.sort_unstable();
        astray.dedup();
        astray
    }

    /// Sends somebody who is bound for a place on to its new area. An arrival stands only within that.
    fn follow_place(&mut self, row: usize, id: PlaceId) {
        let (journeys, mut crowd) = self.journeys();
        let agent = Agent::new(&crowd, row);
        let has_arrived = agent.status() == Status::Arrived || journeys.is_waiting(agent);
        if has_arrived && !is_at(agent, &crowd.places[id.index()]) {
            journeys.call_again(&mut crowd, row);
            crowd.set_goal(row, Goal::To(id));
        }
        journeys.reroute(&mut crowd, row);
    }
}

/// Whether the person's body touches the place.
fn is_at(agent: Agent<'_>, place: &Place) -> bool {
    let world = agent.world();
    let touch = Target::touch(agent.radius(), world.hop());
    place.target.distance_within(world.plan(), agent.live_position(), touch).is_some()
}
