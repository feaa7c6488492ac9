//! The commands by which a system steers people.

use std::ops::Deref;

use super::exit_choice::{ExitChooser, Outcome};
use super::paths::Paths;
use crate::ids::RouteId;
use crate::routing::DoorPass;
use crate::world::Router;
use crate::{Agent, Goal, PlaceId, Status, Vec2, World};

/// A world that can be read, and changed only by these commands. Each takes effect at once.
///
/// The commands keep a person's route and status in step with its goal.
pub(crate) struct Control<'a> {
    world: &'a mut World,
    exits: &'a mut ExitChooser,
    paths: &'a mut Paths,
}

impl<'a> Control<'a> {
    pub(crate) fn new(
        world: &'a mut World,
        exits: &'a mut ExitChooser,
        paths: &'a mut Paths,
    ) -> Self {
        Self { world, exits, paths }
    }

    pub(crate) fn router(&mut self) -> Router<'_> {
        Router::new(self.world)
    }

    pub(crate) fn set_goal(&mut self, row: usize, goal: Goal) {
        self.world.agents.record_mut(row).goal = goal;
        self.pursue_goal(row);
    }

    /// Works out the person's route and status afresh from its goal.
    pub(crate) fn pursue_goal(&mut self, row: usize) {
        let agent = Agent::new(self.world, row);
        if agent.goal().needs_path() {
            self.paths.enlist(agent);
        }
        let detour = agent.detour();
        let (route, has_way) = match detour {
            None => self.find_way(row),
            Some(_) if agent.wants_to_leave() => (RouteId::ANY_EXIT, true),
            Some(_) => (RouteId::NONE, true),
        };
        let record = self.agents.record(row);
        let status = match record.goal {
            _ if self.agents.status(row) == Status::Immobilised => Status::Immobilised,
            Goal::Manual => Status::Manual,
            _ if !self.has_reached(record.wakes_at) => Status::Delayed,
            _ if detour == Some(Vec2::ZERO) => Status::Standing,
            Goal::Stand if detour.is_none() => Status::Standing,
            _ if has_way => Status::Walking,
            _ => Status::NoRoute,
        };
        self.world.agents.columns.state[row].route = route;
        self.set_status(row, status);
        // The route may have changed though the status has not.
        if status == Status::Walking {
            self.world.wake(row);
        }
    }

    /// Gives the person a new route after the ways have changed. Somebody who has arrived stays so.
    pub(crate) fn reroute(&mut self, row: usize) {
        let has_arrived = self.agents.status(row) == Status::Arrived;
        self.pursue_goal(row);
        if has_arrived {
            self.set_status(row, Status::Arrived);
        }
    }

    pub(crate) fn set_status(&mut self, row: usize, status: Status) {
        if std::mem::replace(&mut self.world.agents.columns.state[row].status, status) != status {
            self.world.wake(row);
        }
    }

    /// Gives or ends a door pass. The person's route stays as it is until it is next worked out.
    pub(crate) fn set_door_pass(&mut self, row: usize, pass: Option<DoorPass>) {
        let slot = self.agents.slot(row);
        match pass {
            Some(pass) => self.world.door_passes.insert(slot, pass),
            None => self.world.door_passes.remove(&slot),
        };
    }

    /// Shows the world a number for how far a journey has got, which the state hash covers.
    pub(crate) fn report_progress(&mut self, slot: u32, progress: u64) {
        self.world.journey_progress.set(slot, progress);
    }

    /// Shows the world a stop's counts, which the host reads from its [`Place`](crate::Place).
    pub(crate) fn report_stop(&mut self, stop: PlaceId, queued: usize, served: u64) {
        let place = &mut self.world.places[stop.index()];
        place.queued = queued;
        place.served = served;
    }

    /// Returns the route to take, and whether it leads on from where the person is.
    fn find_way(&mut self, row: usize) -> (RouteId, bool) {
        if let Some(route) = self.route_through_door(row) {
            return (route, true);
        }
        let agent = Agent::new(self, row);
        let at = agent.position();
        let mut goal = agent.goal();
        if agent.wants_to_leave() {
            match self.exits.choose(Router::new(self.world), row) {
                Outcome::Shortest(shortest) => goal = shortest,
                Outcome::Chosen { exit, choices } => {
                    let record = self.world.agents.record_mut(row);
                    record.last_exit = exit;
                    record.exit_choices = choices;
                    return (self.router().onward_route(row, Goal::To(exit)), true);
                }
                Outcome::NoWay => return (RouteId::NONE, false),
            }
        }
        let route = self.router().onward_route(row, goal);
        (route, self.routes.leads_on(route, at))
    }

    /// Returns the route through a door, for somebody who has yet to get through. Ends a pass that
    /// leaves the person with no way, such as one into a dead end.
    fn route_through_door(&mut self, row: usize) -> Option<RouteId> {
        let agent = Agent::new(self, row);
        let mut pass = agent.door_pass()?;
        let at = agent.live_position();
        let goal = agent.goal();
        // The crowd may have pushed the person back.
        pass.is_through &= !pass.side(&self.places).contains(self.plan(), at);
        let bound_for = if pass.is_through { goal } else { Goal::To(pass.door) };
        let applies = matches!(goal, Goal::To(_) | Goal::NearestExit)
            && self.places[pass.door.index()].is_open;
        let route = applies.then(|| self.router().route_with_pass(row, bound_for, pass)).flatten();
        let route = route.filter(|&route| self.routes.leads_on(route, at));
        self.set_door_pass(row, route.map(|_| pass));
        route.filter(|_| !pass.is_through)
    }
}

impl Deref for Control<'_> {
    type Target = World;

    fn deref(&self) -> &World {
        self.world
    }
}
