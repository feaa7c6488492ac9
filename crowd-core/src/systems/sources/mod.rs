//! Lets in the people who arrive during the run.

mod schedule;
mod source;
mod state;
mod stored;
#[cfg(test)]
mod tests;

pub use source::Source;
pub(crate) use state::{SourceState, TRIES};
pub(crate) use stored::StoredSources;

use crate::agents::AGENT_LIMIT;
use crate::population::NewAgent;
use crate::routing::RouteRequest;
use crate::world::Router;
use crate::{Error, Local, Result};

/// All the sources, and the people for whom they have found room.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub(crate) list: Vec<SourceState>,
    /// The commands to add people, each with its position. The engine carries them out and clears them.
    pub(crate) entering: Vec<(Local, NewAgent)>,
}

impl Sources {
    /// Finds room for those who are due by `time`, where it will be free `dt` seconds from now.
    ///
    /// A source lets its people in in order, so one who finds no room holds up those behind.
    pub(crate) fn release_due(&mut self, mut router: Router<'_>, time: f64, dt: f32) {
        for source in &mut self.list {
            while source.queued(time) > 0
                && router.agents().len() + self.entering.len() < AGENT_LIMIT
            {
                let person = source.next_person(&router, 0);
                let route = router.route(RouteRequest::of_newcomer(person.goal, person.radius));
                let room = source.find_room(&router, person.radius, route, dt, &self.entering);
                let Some(at) = room else { break };
                self.entering.push((at, person));
                source.entered += 1;
            }
        }
    }

    /// How many people are due by `time` and have not entered.
    pub(crate) fn queued(&self, time: f64) -> u64 {
        self.list.iter().map(|source| source.queued(time)).fold(0, u64::saturating_add)
    }

    /// Whether nobody is still to come.
    pub(crate) fn are_exhausted(&self) -> bool {
        self.list.iter().all(SourceState::is_exhausted)
    }

    /// Replaces a source's rates from `now` on.
    pub(crate) fn set_rate(&mut self, index: usize, now: f64, per_minute: f64) -> Result<()> {
        let expected = format!("below {}", self.list.len());
        let unknown =
            Error::Parameter { name: "the source's index", value: index as f64, expected };
        self.list.get_mut(index).ok_or(unknown)?.schedule.change_now(now, per_minute)
    }
}
