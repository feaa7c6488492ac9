//! One run of a sweep.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use crowd_io::Verdict;

use super::{Outcome, SweepError};
use crate::file::ScenarioFile;
use crate::no_route::NoRouteCauses;
use crate::pacer::Pacer;

/// One run that is to be made.
#[derive(Clone, Debug)]
pub struct Job {
    /// The run's position in the sweep.
    pub index: usize,
    /// The seed that it runs with.
    pub seed: u64,
    /// The [fingerprint](fingerprints) of its scenario.
    pub fingerprint: u64,
    /// The scenario, with its case's values set.
    pub file: ScenarioFile,
}

/// A job's index, and what came of it.
pub type JobResult = (usize, Result<Outcome, String>);

/// A pool of one thread, so that runs do not wait for each other.
#[derive(Debug)]
pub struct Worker(rayon::ThreadPool);

impl Worker {
    /// Starts the thread.
    pub fn new() -> Result<Self, SweepError> {
        rayon::ThreadPoolBuilder::new().num_threads(1).build().map(Self).map_err(SweepError::system)
    }

    /// Makes a run. Returns `None` if it was stopped.
    pub fn run(&self, job: &Job, is_stopped: &(impl Fn() -> bool + Sync)) -> Option<JobResult> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.0.install(|| run(job, is_stopped))));
        Some((job.index, outcome.unwrap_or_else(|_| Err("it panicked".into())).transpose()?))
    }
}

fn run(job: &Job, is_stopped: impl Fn() -> bool) -> Result<Option<Outcome>, String> {
    let mut scenario = job
        .file
        .clone()
        .seed(job.seed)
        .load()
        .map_err(|faults| faults.to_string().replace('\n', "; "))?;
    let simulation = &mut scenario.simulation;
    let mut pacer = Pacer::until(scenario.duration);
    while !pacer.is_done(simulation) {
        if is_stopped() {
            return Ok(None);
        }
        pacer.advance(simulation).map_err(|error| error.to_string())?;
    }
    let verdict = Verdict::of(&scenario.simulation)
        .with_warnings(NoRouteCauses::of(&scenario.simulation).warnings())
        .with_warnings(scenario.messages());
    Ok(Some(Outcome { warnings: verdict.warnings().to_vec(), ..Outcome::of(&scenario.simulation) }))
}

/// Hashes, for each scenario, all that its result follows from but for the seed.
pub fn fingerprints(files: &[ScenarioFile]) -> Vec<u64> {
    fn hash(value: impl Hash) -> u64 {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        hasher.finish()
    }
    let of_file = |path: &Path| {
        let mut bytes = Vec::new();
        // A file that is longer, or cannot be read, fails its runs.
        _ = std::fs::File::open(path).and_then(|file| file.take(1 << 28).read_to_end(&mut bytes));
        hash(bytes)
    };
    let mut known = HashMap::new();
    let of_scenario = |file: &ScenarioFile| {
        let inputs = file
            .inputs()
            .into_iter()
            .map(|path| *known.entry(path).or_insert_with_key(|path| of_file(path)));
        hash((env!("CARGO_PKG_VERSION"), file.text(), Vec::from_iter(inputs)))
    };
    files.iter().map(of_scenario).collect()
}
