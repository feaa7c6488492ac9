//! Finds the routes that particular people need.

use std::ops::Deref;

use super::World;
use crate::ids::RouteId;
use crate::knowledge::Knowledge;
use crate::routing::{DoorPass, RouteRequest};
use crate::{Agent, Goal, NavMesh, PlaceId, Plan};

/// A world that can be read and asked for routes, but not otherwise changed.
///
/// A route is built when it is first asked for, which is why asking takes `&mut self`.
#[derive(Debug)]
pub(crate) struct Router<'a>(&'a mut World);

impl<'a> Router<'a> {
    pub(crate) fn new(world: &'a mut World) -> Self {
        Self(world)
    }

    pub(crate) fn route(&mut self, request: RouteRequest) -> RouteId {
        self.0.routes.find(&self.0.places, request)
    }

    /// Builds the routes for many requests at once, in parallel.
    pub(crate) fn build_routes(&mut self, requests: impl IntoIterator<Item = RouteRequest>) {
        self.0.routes.build_all(&self.0.places, requests);
    }

    /// Builds in parallel the routes of those whose routes have just been dropped.
    pub(crate) fn build_lost_routes(&mut self) {
        let has_lost_route = |agent: &Agent<'_>| {
            let route = self.agents.columns.state[agent.row()].route;
            route.index().is_some() && self.routes.get(route).is_none()
        };
        let losers = self.people().filter(has_lost_route);
        self.build_routes(Vec::from_iter(losers.map(|agent| agent.route_request(agent.goal()))));
    }

    /// The person's shortest route to a goal, by what it knows.
    pub(crate) fn shortest_route(&mut self, row: usize, goal: Goal) -> RouteId {
        let route = self.route(Agent::new(self, row).route_request(goal));
        self.renew_if_cut_off(row, route);
        route
    }

    /// The person's route to a goal, which does not lead back through a door that it has just passed.
    pub(crate) fn onward_route(&mut self, row: usize, goal: Goal) -> RouteId {
        let pass = Agent::new(self, row).door_pass().filter(|pass| pass.is_through);
        let onward = pass.and_then(|pass| self.route_with_pass(row, goal, pass));
        onward.unwrap_or_else(|| self.shortest_route(row, goal))
    }

    /// The person's route that heeds a door pass. `None` if the goal needs none, or there are too many.
    pub(crate) fn route_with_pass(
        &mut self,
        row: usize,
        goal: Goal,
        pass: DoorPass,
    ) -> Option<RouteId> {
        let request = Agent::new(self, row).route_request(goal);
        let route = self.0.routes.find_with_pass(&self.0.places, request, pass)?;
        self.renew_if_cut_off(row, route);
        Some(route)
    }

    fn renew_if_cut_off(&mut self, row: usize, route: RouteId) {
        let at = self.agents.columns.position(row);
        self.0.routes.renew_if_cut_off(&self.0.places, route, at);
    }

    /// The plan as it seems to somebody who knows of the unannounced obstructions in `known`.
    pub(crate) fn perceived_plan(&mut self, known: Knowledge) -> &Plan {
        self.0.routes.perceived_plan(known)
    }

    /// Edits the mesh into how it seems to somebody who knows of the unannounced obstructions in
    /// `known`, and also returns the number of edits. [`reveal_navmesh`](Self::reveal_navmesh) must follow.
    pub(crate) fn perceived_navmesh(&mut self, known: Knowledge) -> (&NavMesh, usize) {
        let edits = self.0.routes.show_in_navmesh(known);
        (self.navmesh(), edits)
    }

    /// Puts every obstruction back into the mesh, as parts and the host expect it.
    pub(crate) fn reveal_navmesh(&mut self) {
        self.0.routes.reveal_navmesh();
    }

    /// How far the person has to go to `place`, by its onward route.
    pub(crate) fn distance_to(&mut self, row: usize, place: PlaceId) -> Option<f32> {
        let route = self.onward_route(row, Goal::To(place));
        self.routes.get(route)?.route.distance(self.agents.columns.position(row))
    }
}

impl Deref for Router<'_> {
    type Target = World;

    fn deref(&self) -> &World {
        self.0
    }
}
