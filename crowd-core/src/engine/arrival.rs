//! Finds who has reached the end of its route, and deals with them.

use super::Engine;
use crate::agents::State;
use crate::ids::RouteId;
use crate::target::WALL_MARGIN_M;
use crate::{Agent, Bounds, Event, EventKind, Local, Place, PlaceId, Segment, Status, World};

impl Engine {
    /// Deals with somebody whose `step` was [marked](mark_arrivals) as reaching its goal.
    pub(super) fn end_route(&mut self, row: usize, step: Segment) {
        let world = &self.world;
        let state = world.agents.columns.state[row];
        if let Some(place) = world.places().iter().find(|own| reaches(world, state, step, own)) {
            self.arrive(row, place.id, step.start);
        }
    }

    /// Deals with somebody whose route has ended at a place, with a step that began at `from`.
    pub(super) fn arrive(&mut self, row: usize, id: PlaceId, from: Local) {
        let place = &self.world.places[id.index()];
        if !place.is_exit() {
            let (journeys, mut crowd) = self.journeys();
            let is_news = journeys.check_in(&mut crowd, row, from);
            let has_arrived = is_news || journeys.is_waiting(Agent::new(&crowd, row));
            crowd.set_status(row, if has_arrived { Status::Arrived } else { Status::Queuing });
            if is_news {
                self.report(row, EventKind::Arrived(id));
            }
        } else if place.is_open {
            let event = Agent::new(&self.world, row).event(EventKind::Exited(id));
            self.events.push(Event { at: place.target.nearest_to(event.at), ..event });
            self.world.remove_by_exit(row, id);
        } else {
            self.inform(row, &place.unannounced.into_iter().collect());
            self.report(row, EventKind::FoundClosed(id));
        }
    }
}

/// Marks those whose steps reach their goals, and returns whether there are any.
///
/// `parts` gives each person's step and state. All steps lie within `swept`.
pub(super) fn mark_arrivals<T>(
    world: &World,
    swept: Bounds,
    people: &mut [T],
    parts: impl Fn(usize, &mut T) -> (Segment, &mut State),
) -> bool {
    // Routes round radii up, by less than the wall margin.
    let margin = world.largest_radius() + 2.0 * WALL_MARGIN_M + world.hop();
    let mut any = false;
    for place in world.places() {
        let near = place.region().bounds().grown(margin);
        if !near.overlaps(swept) {
            continue;
        }
        for (index, person) in people.iter_mut().enumerate() {
            let (step, state) = parts(index, person);
            if near.overlaps(step.bounds()) && reaches(world, *state, step, place) {
                state.arriving = true;
                any = true;
            }
        }
    }
    any
}

/// Whether `step` takes somebody in `state` to `place`, and that ends its route.
fn reaches(world: &World, state: State, step: Segment, place: &Place) -> bool {
    let radius = || match world.routes.get(state.route) {
        Some(entry) => entry.key.ends_at(place).then_some(entry.key.radius),
        None => (state.route == RouteId::ANY_EXIT && place.is_exit() && place.is_open)
            .then(|| world.largest_radius()),
    };
    matches!(state.status, Status::Walking | Status::NoRoute)
        && radius().is_some_and(|radius| {
            place.target.is_reached(world.plan(), step, radius, world.is_cellular())
        })
}
