//! What a sweep gives.

use crowd_core::Simulation;
use crowd_io::Ending;
use serde::{Deserialize, Serialize};

use super::Statistics;
use crate::VERSION;
use crate::numbers::rounded;

/// The runs of a [`Sweep`](super::Sweep).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ensemble {
    /// The keys that were varied.
    pub keys: Vec<String>,
    /// One case for each combination of the keys' values.
    pub cases: Vec<Case>,
    /// How many runs an earlier sweep had made.
    pub reused: usize,
    /// How many runs were not made, since the sweep was stopped.
    pub missing: usize,
    /// The remarks and warnings of the first case that loads, and then one of each further kind.
    pub remarks: Vec<crate::Fault>,
}

/// The runs with one combination of values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// The case's value for each of the ensemble's keys.
    pub values: Vec<String>,
    /// The case's runs, in the order of their seeds.
    pub runs: Vec<Run>,
}

/// One run of a sweep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The run's seed.
    pub seed: u64,
    /// How the run ended, or why it failed.
    pub outcome: Result<Outcome, String>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// When the last person left, in seconds. `None` if anybody who can walk remains, or is still to
    /// come. A run with casualties may have one, so look at its [`ending`](Self::ending) first.
    pub evacuation_time: Option<f64>,
    /// When the run stopped, in simulated seconds.
    pub simulated_time: f64,
    /// How many people came in: the sum of `exited`, `remaining` and `immobilised`.
    pub spawned: u64,
    /// How many people left.
    pub exited: u64,
    /// How many people were inside and could still walk.
    pub remaining: u64,
    /// How many people were inside and could no longer walk.
    pub immobilised: u64,
    /// The final [`state_hash`](crowd_core::World::state_hash).
    pub state_hash: u64,
    /// The remarks and warnings of the run's scenario, and of what befell people as it ran.
    #[serde(default)]
    pub warnings: Vec<String>,
}

impl Outcome {
    /// Whether the run emptied, had casualties or was unfinished.
    pub fn ending(&self) -> Ending {
        Ending::new(self.immobilised, self.evacuation_time.is_some())
    }

    /// Reads the outcome off a simulation that has stopped. It has no warnings yet.
    #[doc(hidden)]
    pub fn of(simulation: &Simulation) -> Self {
        let world = simulation.world();
        let counts = simulation.world().counts();
        let last_exit = rounded(world.last_exit_time().unwrap_or(0.0), 6);
        Self {
            evacuation_time: simulation.is_finished().then_some(last_exit),
            simulated_time: rounded(world.time(), 6),
            spawned: counts.spawned,
            exited: counts.exited,
            remaining: counts.present - counts.immobilised,
            immobilised: counts.immobilised,
            state_hash: world.state_hash(),
            warnings: Vec::new(),
        }
    }
}

impl Case {
    /// The evacuation time of each run that did not fail, also of those with casualties.
    pub fn times(&self) -> impl Iterator<Item = Option<f64>> {
        self.outcomes().map(|outcome| outcome.evacuation_time)
    }

    /// How many runs ended in this way.
    pub fn count(&self, ending: Ending) -> usize {
        self.outcomes().filter(|outcome| outcome.ending() == ending).count()
    }

    /// The statistics of the times in which the case's runs emptied. `None` if none did.
    pub fn statistics(&self) -> Option<Statistics> {
        Statistics::of(self.times_to_empty())
    }

    pub(super) fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.runs.iter().filter_map(|run| run.outcome.as_ref().ok())
    }

    /// The time in which each run emptied. A run with casualties has none: its own would be the shorter, the more were caught.
    pub(super) fn times_to_empty(&self) -> impl Iterator<Item = Option<f64>> {
        self.outcomes().map(|own| own.evacuation_time.filter(|_| own.ending() == Ending::Emptied))
    }
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
fn as_text(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
        && !cell.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}

impl Ensemble {
    /// How many runs failed.
    pub fn failed(&self) -> usize {
        self.cases.iter().flat_map(|case| &case.runs).filter(|run| run.outcome.is_err()).count()
    }

    /// Writes a row of CSV for each run, case by case.
    pub fn to_csv(&self) -> String {
        const COLUMNS: [&str; 11] = [
            "evacuation_time",
            "simulated_time",
            "spawned",
            "exited",
            "remaining",
            "immobilised",
            "state_hash",
            "error",
            "outcome",
            "warnings",
            "version",
        ];
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut write = |first: String, values: &[String], rest: [String; COLUMNS.len()]| {
            // The rows are equally long, and memory takes them all.
            _ = writer.write_record(
                [first].into_iter().chain(values.iter().map(|value| as_text(value))).chain(rest),
            );
        };
        write("seed".into(), &self.keys, COLUMNS.map(String::from));
        for (case, run) in
            self.cases.iter().flat_map(|case| case.runs.iter().map(move |run| (case, run)))
        {
            let mut cells = <[String; COLUMNS.len()]>::default();
            match &run.outcome {
                Ok(own) => {
                    cells[0] = own.evacuation_time.map(|time| time.to_string()).unwrap_or_default();
                    cells[1] = own.simulated_time.to_string();
                    cells[2..6].clone_from_slice(
                        &[own.spawned, own.exited, own.remaining, own.immobilised]
                            .map(|count| count.to_string()),
                    );
                    cells[6] = format!("{:016x}", own.state_hash);
                    cells[8] = own.ending().to_string();
                    cells[9] = as_text(&own.warnings.join(" | ").replace('\n', " "));
                }
                Err(cause) => cells[7] = as_text(cause),
            }
            cells[10] = VERSION.into();
            write(run.seed.to_string(), &case.values, cells);
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}
