//! Loads scenarios one at a time, and skips those that a later one has replaced.

use std::thread::JoinHandle;
use std::time::Instant;

use crowd_scenario::{Faults, Scenario, ScenarioFile};

use super::Scenery;

/// The scenario, and its scenery. A scenario that is at fault may still have a plan.
pub(super) type Loaded = (Result<Scenario, Faults>, Option<Scenery>);

#[derive(Default)]
pub(super) struct Loader {
    /// How many loads have been asked for.
    asked: u64,
    next: Option<ScenarioFile>,
    running: Option<(u64, JoinHandle<Loaded>)>,
    pub(super) since: Option<Instant>,
}

impl Loader {
    pub(super) fn ask(&mut self, file: ScenarioFile) {
        self.asked += 1;
        self.next = Some(file);
        self.since.get_or_insert_with(Instant::now);
    }

    /// Returns the number of a load that has just ended, and its result unless it panicked.
    pub(super) fn poll(&mut self) -> Option<(u64, Option<Loaded>)> {
        let ended = self
            .running
            .take_if(|(_, thread)| thread.is_finished())
            .map(|(number, thread)| (number, thread.join().ok()));
        if self.running.is_none() {
            self.running =
                self.next.take().map(|file| (self.asked, std::thread::spawn(move || load(&file))));
            self.since = self.since.filter(|_| self.running.is_some());
        }
        ended
    }
}

fn load(file: &ScenarioFile) -> Loaded {
    let scenario = file.load();
    let scenery = match &scenario {
        Ok(scenario) => Some(Scenery::of(scenario)),
        Err(_) => file.plan().map(|(plan, projection)| Scenery::level(plan, projection)),
    };
    (scenario, scenery)
}
