//! Keeps people to the exit that they have chosen, while costs change.

use super::World;
use crate::routes::RouteId;
use crate::{Agent, Goal, PlaceId, Purpose};

/// With more open exits than this, a route to each would cost too much.
const EXIT_LIMIT: usize = 16;
/// Each change of mind multiplies by this what the next exit may cost at most.
const RELUCTANCE: f32 = 0.55;

const LOYALTIES: Purpose = Purpose::new("crowd-core/loyalty");

impl World {
    /// The route to the person's chosen exit, which it changes if another is much cheaper. `None` if
    /// people have no loyalty, or it has no way.
    pub(super) fn loyal_route(&mut self, row: usize) -> Option<RouteId> {
        let is_open_exit = |world: &Self, index: usize| {
            world.places[index].is_exit() && world.places[index].seems_open
        };
        if self.loyalty == 0.0
            || !(2..=EXIT_LIMIT).contains(
                &(0..self.places.len()).filter(|&index| is_open_exit(self, index)).count(),
            )
        {
            return None;
        }
        let (agent, known, (own, choices)) =
            (Agent::new(self, row), self.known_in(row), self.agents.record(row).choice);
        // Loyalties differ, so that a crowd does not turn all at once.
        let margin = 2.0 * self.loyalty * agent.random(LOYALTIES).uniform() as f32;
        let discount = (1..choices).fold(1.0 - margin, |discount, _| discount * RELUCTANCE);
        let (at, radius, mut best) =
            (agent.position(), agent.radius(), None::<(f32, u16, RouteId)>);
        for index in 0..self.places.len() {
            if is_open_exit(self, index) {
                let route = self.route_for(Goal::To(PlaceId(index as u32)), radius, known);
                let Some(distance) =
                    self.routes.get(route).and_then(|entry| entry.route.distance(at))
                else {
                    continue;
                };
                let cost = distance
                    * if choices > 0 && usize::from(own) == index { discount } else { 1.0 };
                best = best.filter(|best| best.0 <= cost).or(Some((cost, index as u16, route)));
            }
        }
        let (_, exit, route) = best?;
        self.agents.record_mut(row).choice =
            (exit, choices.saturating_add(u8::from(choices == 0 || exit != own)));
        Some(route)
    }
}
