//! Finds who has reached the end of its route, and deals with them.

use super::Engine;
use crate::agents::State;
use crate::ids::RouteId;
use crate::target::WALL_MARGIN_M;
use crate::{Agent, Bounds, Event, EventKind, Local, Place, PlaceId, Segment, Status, World};

/// Up to this many places, it is quickest to test each against a whole batch. With more, each
/// person looks up the end of its own route.
const SCANNED_PLACE_LIMIT: usize = 32;

impl Engine {
    /// Deals with somebody whose `step` was [marked](mark_arrivals) as reaching its goal.
    pub(super) fn end_route(&mut self, row: usize, step: Segment) {
        let world = &self.world;
        let state = world.agents.columns.state[row];
        let place = match sole_end(world, state) {
            Some(place) => Some(place).filter(|place| reaches(world, state, step, place)),
            None => exit_reached(world, state, step),
        };
        if let Some(place) = place {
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
    if world.places().len() > SCANNED_PLACE_LIMIT {
        return mark_by_routes(world, swept, people, parts);
    }
    let margin = arrival_margin(world);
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

/// Does what [`mark_arrivals`] does, in a time that does not grow with the number of places.
fn mark_by_routes<T>(
    world: &World,
    swept: Bounds,
    people: &mut [T],
    parts: impl Fn(usize, &mut T) -> (Segment, &mut State),
) -> bool {
    let margin = arrival_margin(world);
    let is_any_exit_near = world.exits_in(swept.grown(margin)).next().is_some();
    let mut any = false;
    for (index, person) in people.iter_mut().enumerate() {
        let (step, state) = parts(index, person);
        let has_arrived = match sole_end(world, *state) {
            Some(place) => {
                place.region().bounds().grown(margin).overlaps(step.bounds())
                    && reaches(world, *state, step, place)
            }
            None => is_any_exit_near && exit_reached(world, *state, step).is_some(),
        };
        state.arriving |= has_arrived;
        any |= has_arrived;
    }
    any
}

/// How far from a place anybody can be who arrives there, in metres.
fn arrival_margin(world: &World) -> f32 {
    // Routes round radii up, by less than the wall margin.
    world.largest_radius() + 2.0 * WALL_MARGIN_M + world.hop()
}

/// The place that the route of somebody in `state` leads to. Without one, only an exit can end its walk.
#[inline]
fn sole_end(world: &World, state: State) -> Option<&Place> {
    world.place_by_id(world.routes.get(state.route)?.key.place?)
}

/// The exit at which `step` ends the route of somebody in `state`. Of several, it is the first that was added.
fn exit_reached(world: &World, state: State, step: Segment) -> Option<&Place> {
    if state.route == RouteId::NONE {
        return None;
    }
    let near = world.exits_in(step.bounds().grown(arrival_margin(world)));
    near.filter(|exit| reaches(world, state, step, exit)).min_by_key(|exit| exit.id.index())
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
