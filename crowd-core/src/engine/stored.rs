//! The frozen form of what a checkpoint keeps of the engine itself.

use serde::{Deserialize, Serialize};

use super::Engine;
use crate::{AgentId, Event, EventKind, Local, PlaceId};

/// Where the engine stands between two steps.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredProgress {
    /// The events that the next step reports.
    pub(crate) unreported: Vec<StoredEvent>,
    /// The revision of the walls that the parts have been told of.
    pub(crate) replanned_revision: u64,
    /// On an event clock, how many of those who decide next are up to date.
    pub(crate) fallen_due: usize,
    pub(crate) is_sorted: bool,
}

/// An event's time, person, position and kind.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredEvent(f64, AgentId, Local, StoredKind);

/// The kinds of event that can happen between steps.
#[derive(Serialize, Deserialize)]
enum StoredKind {
    Entered,
    Arrived(PlaceId),
    FoundClosed(PlaceId),
    Immobilised,
    Displaced,
    PlaceRemoved(PlaceId),
}

impl StoredEvent {
    pub(crate) fn immobilised(time: f64, agent: AgentId, at: Local) -> Self {
        Self(time, agent, at, StoredKind::Immobilised)
    }

    fn new(event: &Event) -> Option<Self> {
        let kind = match event.kind {
            EventKind::Entered => StoredKind::Entered,
            EventKind::Arrived(place) => StoredKind::Arrived(place),
            EventKind::FoundClosed(place) => StoredKind::FoundClosed(place),
            EventKind::Immobilised => StoredKind::Immobilised,
            EventKind::Displaced => StoredKind::Displaced,
            EventKind::PlaceRemoved(place) => StoredKind::PlaceRemoved(place),
            _ => return None,
        };
        Some(Self(event.time, event.agent, event.at, kind))
    }

    /// `None` if the event names a place that is not among the first `places`.
    fn restore(self, places: usize) -> Option<Event> {
        let Self(time, agent, at, kind) = self;
        let existing = |place: PlaceId| (place.index() < places).then_some(place);
        let kind = match kind {
            StoredKind::Entered => EventKind::Entered,
            StoredKind::Arrived(place) => EventKind::Arrived(existing(place)?),
            StoredKind::FoundClosed(place) => EventKind::FoundClosed(existing(place)?),
            StoredKind::Immobilised => EventKind::Immobilised,
            StoredKind::Displaced => EventKind::Displaced,
            StoredKind::PlaceRemoved(place) => EventKind::PlaceRemoved(existing(place)?),
        };
        Some(Event { time, agent, at, kind })
    }
}

impl Engine {
    pub(crate) fn store_progress(&self) -> StoredProgress {
        let at_start = self.events.iter().filter(|_| self.has_start_events);
        StoredProgress {
            unreported: at_start.chain(&self.unreported).filter_map(StoredEvent::new).collect(),
            replanned_revision: self.replanned_revision,
            fallen_due: self.scratch.fallen_due,
            is_sorted: self.world.agents.is_sorted(),
        }
    }

    pub(crate) fn restore_progress(&mut self, stored: StoredProgress) {
        let places = self.world.places.len();
        self.unreported =
            stored.unreported.into_iter().filter_map(|own| own.restore(places)).collect();
        self.replanned_revision = stored.replanned_revision;
        self.scratch.fallen_due = stored.fallen_due;
        if stored.is_sorted {
            self.sort_spatially();
        }
    }
}
