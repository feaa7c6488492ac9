//! Takes people along their journeys: from stop to stop, through queues and through doors.

mod doors;
mod queue;
mod stop_queue;
mod stored;
#[cfg(test)]
mod tests;
mod travel;
mod waiting;

pub(crate) use stop_queue::StopQueue;
pub(crate) use stored::{StoredJourneys, StoredStop, StoredTraveller};

use super::Control;
use crate::journey::{Leg, Legs};
use crate::{Agent, Event, Goal, PlaceId, World};

/// The seconds between looks at the queues. People shuffle forward no more often than this.
const LOOK_INTERVAL_S: f64 = 0.1;

/// How far everybody's journey has got, and who is at each stop.
#[derive(Debug, Default)]
pub(crate) struct Journeys {
    /// By slot. It is only as long as it needs to be.
    travellers: Vec<Option<Traveller>>,
    /// By place. Exits and doors have one too, since a journey may name a door.
    stops: Vec<StopQueue>,
    /// The stops that anybody is bound for or waits in, by their indices. A step looks at no others.
    busy_stops: Vec<PlaceId>,
    next_look: f64,
    /// Scratch space, so that a step allocates nothing.
    rows: Vec<usize>,
}

/// Somebody on a journey.
#[derive(Clone, Debug)]
struct Traveller {
    legs: Legs,
    /// The index of the visit that the person is making.
    leg: usize,
    stop: PlaceId,
    stage: Stage,
    /// The person's goal once the journey is over.
    last_goal: Goal,
}

/// How far a visit to a stop has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    /// The person is on its way to a stop that has a capacity.
    Approaching,
    /// The person is in the queue, with a ticket of this number.
    Queued(u64),
    /// The person is free to go in.
    Called,
    /// The person is in the stop, until its wait is over.
    Waiting,
}

impl Traveller {
    /// A number that changes as the journey goes on, for the state hash.
    fn progress(&self) -> u64 {
        match self.stage {
            Stage::Queued(ticket) => ticket << 32 | self.leg as u64,
            _ => self.leg as u64,
        }
    }
}

impl Journeys {
    /// Adds the queue of the place that was added last, which may have a removed stop's index.
    pub(crate) fn add_stop(&mut self, id: PlaceId, stop: StopQueue) {
        match self.stops.get_mut(id.index()) {
            Some(removed) => *removed = stop,
            None => self.stops.push(stop),
        }
        // With room for every stop, the list never allocates in a step.
        self.busy_stops.reserve(self.stops.len() - self.busy_stops.len());
    }

    /// Whether anybody is on a journey, or still bound by a door that its journey named.
    pub(crate) fn is_in_use(&self, world: &World) -> bool {
        !self.busy_stops.is_empty() || !world.door_passes.is_empty()
    }

    /// The person's goal once its journey is over, and the legs of that journey.
    pub(crate) fn itinerary(&self, agent: Agent<'_>) -> (Goal, &[Leg]) {
        self.traveller(agent).map_or((agent.goal(), &[]), |own| (own.last_goal, &own.legs))
    }

    /// The stop that the person's journey leads to now.
    pub(crate) fn next_stop(&self, agent: Agent<'_>) -> Option<PlaceId> {
        self.traveller(agent).map(|own| own.stop)
    }

    /// Whether the person is in a stop, and waits there.
    pub(crate) fn is_waiting(&self, agent: Agent<'_>) -> bool {
        self.traveller(agent).is_some_and(|own| own.stage == Stage::Waiting)
    }

    /// Sends on those whose wait is over, moves the queues up, and sees people through doors.
    pub(crate) fn run(&mut self, crowd: &mut Control<'_>, events: &mut Vec<Event>) {
        if self.travellers.is_empty() {
            return;
        }
        let is_time_to_look = crowd.has_reached(self.next_look);
        if is_time_to_look {
            self.next_look = crowd.time() + LOOK_INTERVAL_S;
        }
        // The list changes on the way, as people are sent on.
        let mut next_index = 0;
        while let Some(&stop) = self.busy_stops.get(self.busy_stops_before(next_index)) {
            next_index = stop.index() + 1;
            self.end_waits(crowd, stop, events);
            self.call_in(crowd, stop);
            if is_time_to_look {
                self.order_queue(crowd, stop);
                self.make_room(crowd, stop);
            }
        }
        self.see_through_doors(crowd);
    }

    /// How many of the busy stops have a lower index than this.
    fn busy_stops_before(&self, index: usize) -> usize {
        self.busy_stops.partition_point(|stop| stop.index() < index)
    }

    /// Counts one more person as bound for a stop.
    fn expect(&mut self, stop: PlaceId) {
        self.stops[stop.index()].expected += 1;
        if self.stops[stop.index()].expected == 1 {
            self.busy_stops.insert(self.busy_stops_before(stop.index()), stop);
        }
    }

    /// Counts one person fewer as bound for a stop.
    fn cease_to_expect(&mut self, stop: PlaceId) {
        self.stops[stop.index()].expected -= 1;
        if self.stops[stop.index()].expected == 0 {
            self.busy_stops.remove(self.busy_stops_before(stop.index()));
        }
    }

    fn traveller(&self, agent: Agent<'_>) -> Option<&Traveller> {
        self.travellers.get(agent.world().agents().slot(agent.row()) as usize)?.as_ref()
    }

    /// The person's stage, if its journey leads to `stop` now.
    fn stage_at(&self, stop: PlaceId, agent: Agent<'_>) -> Option<Stage> {
        self.traveller(agent).filter(|own| own.stop == stop).map(|own| own.stage)
    }
}
