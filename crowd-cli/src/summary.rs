//! How a run ended: `summary.json`, and the same for people to read.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crowd_core::{Agent, Status};
use crowd_io::{Ending, Verdict};
use crowd_scenario::internal::{NoRouteCauses, people, rounded};
use crowd_scenario::{Outcome, Scenario};
use serde::{Serialize, Serializer};

use crate::figures::Figures;

const FORMAT: u32 = 1;
/// How many of those left inside are listed in the file.
const LISTED: usize = 1000;
/// How many of the immobilised, and of the others inside, are printed.
const SHOWN: usize = 5;

#[derive(Serialize)]
pub(crate) struct Summary {
    format: u32,
    version: &'static str,
    outcome: String,
    warnings: Vec<String>,
    #[serde(skip)]
    shortfalls: Vec<String>,
    seed: u64,
    spawned: u64,
    exited: u64,
    remaining: u64,
    immobilised: u64,
    queued: u64,
    exits: BTreeMap<String, u64>,
    stops: BTreeMap<String, StopCounts>,
    measures: BTreeMap<String, Figures>,
    evacuation_time: Option<f64>,
    simulated_time: f64,
    agent_steps: u64,
    decisions: u64,
    messages: u64,
    setup_seconds: f64,
    step_seconds: f64,
    state_hash: String,
    interrupted: bool,
    left_inside: Vec<LeftInside>,
}

#[derive(Serialize)]
struct LeftInside {
    id: u64,
    x: f64,
    y: f64,
    #[serde(serialize_with = "status_key")]
    status: Status,
    /// Why the person has no route.
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
}

/// Writes a status as a fixed key, since its words for people may change.
fn status_key<S: Serializer>(status: &Status, to: S) -> Result<S::Ok, S::Error> {
    match status {
        Status::NoRoute => to.serialize_str("no_route"),
        other => to.serialize_str(&format!("{other:?}").to_lowercase()),
    }
}

#[derive(Serialize)]
struct StopCounts {
    served: u64,
    queuing: usize,
}

/// The wall time that a run took.
pub(crate) struct Timings {
    pub(crate) setup: Duration,
    pub(crate) stepping: Duration,
}

impl Summary {
    pub(crate) fn new(
        Scenario { simulation, seed, .. }: &Scenario,
        verdict: &Verdict,
        causes: &NoRouteCauses,
        measures: BTreeMap<String, Figures>,
        Timings { setup, stepping }: Timings,
    ) -> Self {
        let world = simulation.world();
        let counts = simulation.world().counts();
        let outcome = Outcome::of(simulation);
        let mut inside: Vec<_> = world.people().collect();
        inside.sort_by_cached_key(|agent| (agent.status() == Status::Immobilised, agent.id()));
        // Where not all are listed, the casualties are the last to be left out.
        let mobile = outcome.remaining as usize;
        let room = LISTED.saturating_sub(outcome.immobilised as usize);
        inside.drain(room.min(mobile)..mobile);
        let exits = world.places().iter().filter(|place| place.is_exit());
        let stops = world.places().iter().filter(|place| !place.is_exit() && !place.is_door());
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            outcome: verdict.ending().to_string(),
            warnings: verdict.warnings().to_vec(),
            shortfalls: verdict.shortfalls(),
            seed: *seed,
            spawned: outcome.spawned,
            exited: outcome.exited,
            remaining: outcome.remaining,
            immobilised: outcome.immobilised,
            queued: counts.queued,
            exits: exits.map(|exit| (exit.name().to_owned(), exit.exited())).collect(),
            stops: stops
                .map(|stop| {
                    (
                        stop.name().to_owned(),
                        StopCounts { served: stop.served(), queuing: stop.queued() },
                    )
                })
                .collect(),
            measures,
            evacuation_time: outcome.evacuation_time,
            simulated_time: outcome.simulated_time,
            agent_steps: counts.agent_steps,
            decisions: counts.decisions,
            messages: counts.messages,
            setup_seconds: rounded(setup.as_secs_f64(), 6),
            step_seconds: rounded(stepping.as_secs_f64(), 6),
            state_hash: format!("{:016x}", outcome.state_hash),
            interrupted: verdict.ending() == Ending::Interrupted,
            left_inside: inside
                .into_iter()
                .take(LISTED)
                .map(|agent| LeftInside::new(agent, causes))
                .collect(),
        }
    }

    /// Prints the first few of the `count` people who have a wanted status.
    fn list(
        &self,
        f: &mut fmt::Formatter<'_>,
        count: u64,
        label: &str,
        is_wanted: impl Fn(Status) -> bool,
    ) -> fmt::Result {
        if count > 0 {
            writeln!(f, "{} {label}:", people(count))?;
        }
        let mut more = count;
        let wanted = self.left_inside.iter().filter(|person| is_wanted(person.status));
        for LeftInside { id, x, y, status, cause } in wanted.take(SHOWN) {
            let cause = cause.as_ref().map(|cause| format!(": {cause}")).unwrap_or_default();
            writeln!(f, "  {id:>7} at ({x:.2}, {y:.2}), {status}{cause}")?;
            more -= 1;
        }
        if more > 0 {
            writeln!(f, "  and {more} more")?;
        }
        Ok(())
    }
}

impl LeftInside {
    fn new(agent: Agent<'_>, causes: &NoRouteCauses) -> Self {
        Self {
            id: agent.id().number(),
            x: rounded(agent.point().x, 4),
            y: rounded(agent.point().y, 4),
            status: agent.status(),
            cause: causes.get(agent.id()).map(str::to_owned),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shortfalls.iter().try_for_each(|sentence| writeln!(f, "{sentence}"))?;
        let exited = people(self.exited);
        match self.evacuation_time {
            Some(time) => writeln!(f, "{exited} left in {time:.1} s.")?,
            None => writeln!(f, "After {:.1} s, {exited} had left.", self.simulated_time)?,
        }
        for (name, count) in &self.exits {
            writeln!(f, "  {count:>7} by {name:?}")?;
        }
        for (name, figures) in &self.measures {
            writeln!(f, "{name:?}: {figures}")?;
        }
        self.list(f, self.immobilised, "immobilised", |status| status == Status::Immobilised)?;
        self.list(f, self.remaining, "still inside", |status| status != Status::Immobilised)?;
        if self.queued > 0 {
            writeln!(f, "{} still waiting for room at a source.", people(self.queued))?;
        }
        match self.warnings.len() {
            0 => Ok(()),
            1 => writeln!(f, "There was 1 warning, which summary.json repeats."),
            count => writeln!(f, "There were {count} warnings, which summary.json repeats."),
        }
    }
}
