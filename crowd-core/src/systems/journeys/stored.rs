//! The frozen form of journeys and queues in a checkpoint.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::stop_queue::Waiter;
use super::{Journeys, Stage, StopQueue, Traveller};
use crate::distribution::{StoredDistribution, WAIT};
use crate::journey::{Legs, StoredLegs};
use crate::saved::{COUNT_LIMIT, ensure};
use crate::systems::Control;
use crate::{AgentId, Error, Goal, Local, PlaceId, Result, World};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredJourneys {
    /// Each journey is here once, however many people are on it.
    pub(crate) journeys: Vec<StoredLegs>,
    /// By slot.
    pub(crate) travellers: Vec<Option<StoredTraveller>>,
    /// By place.
    pub(crate) stops: Vec<StoredStop>,
    pub(crate) next_look: f64,
}

/// The index of a person's journey, its leg, stop and stage, and its last goal.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredTraveller(usize, usize, PlaceId, StoredStage, Goal);

#[derive(Serialize, Deserialize)]
enum StoredStage {
    Approaching,
    Queued(u64),
    Called,
    Waiting,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredStop {
    wait: StoredDistribution,
    capacity: Option<usize>,
    expected: usize,
    tickets: u64,
    queue: Vec<AgentId>,
    called: usize,
    last_call: f64,
    waiting: Vec<StoredWaiter>,
    served: u64,
}

#[derive(Serialize, Deserialize)]
struct StoredWaiter {
    id: AgentId,
    until: f64,
    stroll: Option<(Local, f64)>,
}

impl StoredTraveller {
    fn new(own: &Traveller, journey: usize) -> Self {
        let stage = match own.stage {
            Stage::Approaching => StoredStage::Approaching,
            Stage::Queued(ticket) => StoredStage::Queued(ticket),
            Stage::Called => StoredStage::Called,
            Stage::Waiting => StoredStage::Waiting,
        };
        Self(journey, own.leg, own.stop, stage, own.last_goal)
    }

    /// `None` if the traveller does not fit its journey or the world.
    fn restore(self, journeys: &[Legs], world: &World) -> Option<Traveller> {
        let Self(journey, leg, stop, stage, last_goal) = self;
        let legs = journeys.get(journey)?.clone();
        let stage = match stage {
            StoredStage::Approaching => Stage::Approaching,
            StoredStage::Queued(ticket) => Stage::Queued(ticket),
            StoredStage::Called => Stage::Called,
            StoredStage::Waiting => Stage::Waiting,
        };
        let fits = legs.get(leg)?.stops().contains(&stop)
            && world.place_by_id(stop).is_some()
            && world.validate_goal(last_goal).is_ok();
        fits.then_some(Traveller { legs, leg, stop, stage, last_goal })
    }
}

impl StoredStop {
    fn new(stop: &StopQueue) -> Self {
        let waiter =
            |own: &Waiter| StoredWaiter { id: own.id, until: own.until, stroll: own.stroll };
        Self {
            wait: stop.wait.store(),
            capacity: stop.capacity,
            expected: stop.expected,
            tickets: stop.tickets,
            queue: stop.queue.iter().copied().collect(),
            called: stop.called,
            last_call: stop.last_call,
            waiting: stop.waiting.iter().map(waiter).collect(),
            served: stop.served,
        }
    }

    fn restore(self) -> Result<StopQueue> {
        ensure(self.capacity != Some(0) && self.tickets.max(self.served) < COUNT_LIMIT, "stops")?;
        let waiter =
            |own: StoredWaiter| Waiter { id: own.id, until: own.until, stroll: own.stroll };
        Ok(StopQueue {
            wait: WAIT.restore(self.wait).ok_or_else(|| Error::damaged("stops"))?,
            capacity: self.capacity,
            expected: self.expected,
            tickets: self.tickets,
            queue: self.queue.into(),
            called: self.called,
            last_call: self.last_call,
            waiting: self.waiting.into_iter().map(waiter).collect(),
            served: self.served,
        })
    }
}

impl Journeys {
    pub(crate) fn store(&self) -> StoredJourneys {
        let mut journeys = Vec::new();
        let mut index_by_address = HashMap::new();
        let mut store = |own: &Traveller| {
            let journey = *index_by_address.entry(own.legs.as_ptr()).or_insert_with(|| {
                journeys.push(StoredLegs::new(&own.legs));
                journeys.len() - 1
            });
            StoredTraveller::new(own, journey)
        };
        let travellers = self.travellers.iter().map(|own| own.as_ref().map(&mut store)).collect();
        let stops = self.stops.iter().map(StoredStop::new).collect();
        StoredJourneys { journeys, travellers, stops, next_look: self.next_look }
    }

    /// Rebuilds the journeys in a world that has its people and places, and reports them to it.
    pub(crate) fn restore(stored: StoredJourneys, crowd: &mut Control<'_>) -> Result<Self> {
        let journeys = stored.journeys.into_iter().map(|legs| legs.restore(crowd));
        let journeys = journeys.collect::<Result<Vec<_>>>()?;
        let mut travellers = Vec::new();
        for (slot, own) in (0..).zip(stored.travellers) {
            let restore = |own: StoredTraveller| {
                let own =
                    own.restore(&journeys, crowd).filter(|_| crowd.agents.slots.is_taken(slot));
                own.ok_or_else(|| Error::damaged("travellers"))
            };
            let traveller = own.map(restore).transpose()?;
            crowd.report_progress(slot, traveller.as_ref().map_or(0, Traveller::progress));
            travellers.push(traveller);
        }
        let stops = stored.stops.into_iter().map(StoredStop::restore).collect::<Result<_>>()?;
        let mut restored =
            Self { travellers, stops, next_look: stored.next_look, ..Self::default() };
        ensure(restored.stops_match_travellers(crowd), "stops")?;
        restored.busy_stops.reserve(restored.stops.len());
        for (index, stop) in restored.stops.iter().enumerate() {
            let id = crowd.places[index].id;
            restored.busy_stops.extend((stop.expected > 0).then_some(id));
            crowd.report_stop(id, stop.queue.len(), stop.served);
        }
        Ok(restored)
    }

    /// Whether each stop's lists and counts are those of the people who head for it.
    fn stops_match_travellers(&self, world: &World) -> bool {
        if self.stops.len() != world.places().len() {
            return false;
        }
        let mut visitors = vec![Vec::new(); self.stops.len()];
        for (slot, own) in (0..).zip(&self.travellers) {
            if let Some(own) = own {
                visitors[own.stop.index()].push((world.agents.slots.id(slot), own.stage));
            }
        }
        let sorted = |mut ids: Vec<AgentId>| {
            ids.sort_unstable();
            ids
        };
        self.stops.iter().zip(visitors).all(|(stop, visitors)| {
            let at = |is_at: fn(Stage) -> bool| {
                sorted(visitors.iter().filter(|own| is_at(own.1)).map(|own| own.0).collect())
            };
            let queued = sorted(stop.queue.iter().copied().collect());
            let waiting = sorted(stop.waiting.iter().map(|waiter| waiter.id).collect());
            stop.expected == visitors.len()
                && queued == at(|stage| matches!(stage, Stage::Queued(_)))
                && stop.called == at(|stage| stage == Stage::Called).len()
                && waiting == at(|stage| stage == Stage::Waiting)
        })
    }
}
