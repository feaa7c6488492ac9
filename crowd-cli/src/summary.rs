//! How a run ended: `summary.json`, and the same for people to read.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crowd_core::{Agent, Simulation, Status};
use serde::{Serialize, Serializer};

use crate::figures::{Figures, rounded};
use crate::{Outcome, people};

const FORMAT: u32 = 1;
/// How many of those left inside are listed in the file, and on the screen.
const LISTED: usize = 1000;
const SHOWN: usize = 5;

#[derive(Serialize)]
pub(crate) struct Summary {
    format: u32,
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
    pub(crate) interrupted: bool,
    left_inside: Vec<LeftInside>,
}

#[derive(Serialize)]
struct LeftInside {
    id: u64,
    x: f64,
    y: f64,
    #[serde(serialize_with = "status_key")]
    status: Status,
}

/// Not its words for people, which may change.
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

impl Summary {
    pub(crate) fn new(
        simulation: &Simulation,
        measures: BTreeMap<String, Figures>,
        seed: u64,
        setup: Duration,
        stepping: Duration,
    ) -> Self {
        let (world, counts) = (simulation.world(), simulation.world().counts());
        let outcome = Outcome::of(simulation);
        let mut inside: Vec<_> = world.people().collect();
        inside.sort_unstable_by_key(|agent| (agent.status() == Status::Immobilised, agent.id()));
        let exits = world.places().iter().filter(|place| place.is_exit());
        let stops = world.places().iter().filter(|place| !place.is_exit() && !place.is_door());
        Self {
            format: FORMAT,
            seed,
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
            interrupted: false,
            left_inside: inside.into_iter().take(LISTED).map(LeftInside::new).collect(),
        }
    }
}

impl LeftInside {
    fn new(agent: Agent<'_>) -> Self {
        Self {
            id: agent.id().number(),
            x: rounded(agent.point().x, 4),
            y: rounded(agent.point().y, 4),
            status: agent.status(),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.evacuation_time {
            Some(time) => writeln!(f, "{} left in {time:.1} s.", people(self.exited))?,
            None => writeln!(
                f,
                "After {:.1} s, {} of {} had left.",
                self.simulated_time,
                self.exited,
                people(self.spawned)
            )?,
        }
        for (name, count) in &self.exits {
            writeln!(f, "  {count:>7} by {name:?}")?;
        }
        for (name, figures) in &self.measures {
            writeln!(f, "{name:?}: {figures}")?;
        }
        let inside = self.remaining + self.immobilised;
        match self.immobilised {
            0 if inside == 0 => {}
            0 => writeln!(f, "{} still inside:", people(inside))?,
            some => writeln!(f, "{} still inside, {some} of them immobilised:", people(inside))?,
        }
        for LeftInside { id, x, y, status } in self.left_inside.iter().take(SHOWN) {
            writeln!(f, "  {id:>7} at ({x:.2}, {y:.2}), {status}")?;
        }
        if inside > SHOWN as u64 {
            writeln!(f, "  and {} more", inside - SHOWN as u64)?;
        }
        if self.queued > 0 {
            writeln!(f, "{} still waiting for room at a source.", people(self.queued))?;
        }
        Ok(())
    }
}
