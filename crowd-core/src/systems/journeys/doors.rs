//! Takes people through the doors that their journeys name, and keeps them from turning back.

use super::Journeys;
use crate::routing::DoorPass;
use crate::systems::Control;
use crate::world::Router;
use crate::{Agent, Local, PlaceId, Segment, Status, World};

/// The pass of somebody who has come to `stop` from `from`, if that is a door which leads anywhere.
pub(super) fn pass_through(world: &World, stop: PlaceId, from: Local) -> Option<DoorPass> {
    let sides = world.places()[stop.index()].sides_on(world.routes.bare_plan());
    let distances = sides.iter().map(|side| side.distance(world.plan(), from));
    let (_, nearest) = distances.zip(0..u8::MAX).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(DoorPass { door: stop, from: nearest, is_through: false })
}

impl Journeys {
    /// Gives their next routes to those who have got through a door, or have been pushed back.
    pub(super) fn see_through_doors(&mut self, crowd: &mut Control<'_>) {
        let mut rows = std::mem::take(&mut self.rows);
        let needs_new_route = |(&slot, &pass): (&u32, &DoorPass)| {
            let agent = Agent::new(crowd, crowd.agents().row_of_slot(slot)?);
            let has_crossed = if pass.is_through {
                pass.side(crowd.places()).contains(crowd.plan(), agent.live_position())
            } else {
                is_beyond(agent, pass)
            };
            (has_crossed || agent.status() == Status::NoRoute).then_some(agent.row())
        };
        rows.extend(crowd.door_passes.iter().filter_map(needs_new_route));
        for row in rows.drain(..) {
            let agent = Agent::new(crowd, row);
            if let Some(pass) = agent.door_pass()
                && !pass.is_through
                && is_beyond(agent, pass)
            {
                let is_needed = would_turn_back(crowd.router(), row, pass);
                let pass = DoorPass { is_through: true, ..pass };
                crowd.set_door_pass(row, is_needed.then_some(pass));
            }
            self.reroute(crowd, row);
        }
        self.rows = rows;
    }
}

/// Whether the person has reached a side of the door other than the one that it came from.
fn is_beyond(agent: Agent<'_>, pass: DoorPass) -> bool {
    let world = agent.world();
    let at = agent.live_position();
    let radius = world.routes.rounded_radius(agent.radius());
    let beyond = &pass.side(world.places()).beyond;
    beyond.is_reached(world.plan(), Segment::new(at, at), radius, world.is_cellular())
}

/// Whether the shortest way to the person's goal may lead back through the door. Most ways do not,
/// and so need no route of their own.
fn would_turn_back(mut router: Router<'_>, row: usize, pass: DoorPass) -> bool {
    let agent = Agent::new(&router, row);
    let at = agent.live_position();
    let route = router.shortest_route(row, agent.goal());
    let Some(entry) = router.routes.get(route) else { return false };
    let Some(to_go) = entry.route.distance(at) else { return false };
    let side = pass.side(router.places());
    let centres = side.cells.iter().map(|&cell| router.routes.bare_plan().raster().centre(cell));
    !side.contains(router.plan(), at)
        && centres.filter_map(|centre| entry.route.distance(centre)).any(|rest| rest < to_go)
}
