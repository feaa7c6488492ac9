//! When a run is over.

use super::Engine;
use crate::{Agent, Status};

impl Engine {
    pub(crate) fn is_finished(&self) -> bool {
        let counts = self.world.counts();
        counts.present == counts.immobilised && self.systems.sources.are_exhausted()
    }

    /// Whether nobody is still to come, and nobody goes anywhere unless the host steps in.
    pub(crate) fn is_idle(&self) -> bool {
        let world = &self.world;
        // A behaviour, a timed change or the end of a hazard may yet send somebody on.
        let may_change = !self.behaviours.is_empty()
            || self.systems.blockages.next_change().is_some()
            || world.routes.bars_ground;
        let stays = |agent: Agent<'_>| match agent.status() {
            Status::Manual | Status::Immobilised => true,
            Status::Standing | Status::NoRoute => !may_change,
            Status::Arrived => !may_change && !self.systems.journeys.is_waiting(agent),
            Status::Walking | Status::Delayed | Status::Queuing => false,
        };
        self.systems.sources.are_exhausted()
            && world.people().all(stays)
            && self.systems.paths.are_at_rest(world)
    }

    /// Whether everybody who can move has a way to an exit, and is bound for it.
    pub(crate) fn are_all_leaving(&self) -> bool {
        self.world.people().all(|agent| match agent.status() {
            Status::Immobilised => true,
            Status::Walking | Status::Delayed => agent.wants_to_leave(),
            _ => false,
        })
    }
}
