//! Ensembles: a scenario's runs with many seeds and values.

mod ensemble;
pub(crate) mod job;
mod journal;
pub mod report;
mod statistics;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

pub use ensemble::{Case, Ensemble, Outcome, Run};
use job::{Job, JobResult, Worker};
use journal::{JOURNAL, Journal};
pub use statistics::Statistics;

use crate::lock::{FolderLock, LOCK_FILE};
use crate::overwrite::{check_not_input, check_not_output};
use crate::{Fault, Faults, ScenarioFile};

const TABLE: &str = "runs.csv";
const REPORT: &str = "report.html";
const CASE_LIMIT: u64 = 10_000;
const RUN_LIMIT: u64 = 1_000_000;

/// Why a sweep as a whole failed. A run that fails is only a row.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SweepError {
    /// The sweep is past a limit, would overwrite one of its inputs, or the scenario loads with none of the values.
    #[error(transparent)]
    Faults(#[from] Faults),
    /// A file could not be read or written, or a thread could not start.
    #[error("{cause}")]
    #[non_exhaustive]
    System {
        /// What failed, and why.
        cause: String,
    },
}

impl SweepError {
    fn system(cause: impl ToString) -> Self {
        Self::System { cause: cause.to_string() }
    }

    fn in_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self::system(format!("{}: {cause}", path.display()))
    }
}

/// Runs a scenario with each of some seeds, for each combination of some values. Each plan and its
/// fields are built once.
///
/// ```
/// use crowd_scenario::{ScenarioFile, Sweep};
///
/// let text = r#"
///     plan.wkt = "POLYGON ((0 0, 10 0, 10 4, 0 4, 0 0))"
///     exit = [{ area = [9, 0, 10, 4] }]
///     group = [{ count = 20 }]
/// "#;
/// let ensemble = Sweep::new(ScenarioFile::new("room.toml", text), 10).vary("group.speed", ["0.8", "1.6"]).run()?;
/// let [slow, fast] = [0, 1].map(|case| ensemble.cases[case].statistics().unwrap());
/// assert!(fast.mean < slow.mean);
/// # Ok::<(), crowd_scenario::SweepError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    file: ScenarioFile,
    seeds: u64,
    axes: Vec<(String, Vec<String>)>,
    threads: usize,
    folder: Option<PathBuf>,
}

/// Hands jobs to workers in other processes, and collects their results.
///
/// It is called often, with a source of the jobs that are left, and returns whether any worker is still busy.
pub type RemoteWorkers<'a> =
    &'a mut dyn FnMut(&dyn Fn() -> Option<Job>, &mut Vec<JobResult>) -> bool;

impl Sweep {
    /// Starts a sweep with so many seeds, counted up from the scenario's own.
    pub fn new(file: ScenarioFile, seeds: u64) -> Self {
        Self { file, seeds, axes: Vec::new(), threads: 0, folder: None }
    }

    /// Tries each of `values` for a key, as [`ScenarioFile::set`] takes them. The key that is given
    /// last changes fastest.
    pub fn vary(
        mut self,
        key: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.axes.push((key.into(), values.into_iter().map(Into::into).collect()));
        self
    }

    /// Sets how many runs are made at once, each on one thread. Default, and with 0: one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Writes `runs.csv` and `report.html` to a folder, and notes there each run that ends. A later
    /// sweep does not repeat those, unless the scenario, one of its files or this crate has changed.
    /// A change to the code of your own [models](crate::Models) is not noticed, so use a new folder then.
    pub fn keep_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Makes the runs: at most a million, in at most 10,000 cases.
    ///
    /// # Errors
    /// If they are none or too many, a key is `seed` or is given twice, no case loads, a thread cannot start,
    /// or the folder cannot be written, is in use, or holds an input under the name of a result.
    pub fn run(&self) -> Result<Ensemble, SweepError> {
        self.run_with(&AtomicBool::new(false), |_, _| {})
    }

    /// Makes the runs, or those that have ended when `stop` is set. `progress` is told how many of
    /// how many have ended.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with(
        &self,
        stop: &AtomicBool,
        progress: impl FnMut(usize, usize),
    ) -> Result<Ensemble, SweepError> {
        self.run_with_remote(stop, progress, &mut |_, _| false)
    }

    /// Lists each case's values and scenario.
    fn cases(&self) -> Result<Vec<(Vec<String>, ScenarioFile)>, Faults> {
        let refuse =
            |cause: String| Err(Faults::new(format!("{}: {cause}", self.file.path().display())));
        let count = self
            .axes
            .iter()
            .fold(1, |count: u64, (_, values)| count.saturating_mul(values.len() as u64));
        if count > CASE_LIMIT || !(1..=RUN_LIMIT).contains(&count.saturating_mul(self.seeds)) {
            return refuse(format!(
                "a sweep has up to {CASE_LIMIT} cases and from 1 to {RUN_LIMIT} runs, not {count} cases of {} seeds",
                self.seeds
            ));
        }
        let mut cases = vec![(Vec::new(), self.file.clone().caching())];
        for (index, (key, values)) in self.axes.iter().enumerate() {
            if key == "seed" || self.axes[..index].iter().any(|earlier| earlier.0 == *key) {
                return refuse(format!("{key:?} is swept twice"));
            }
            let each = cases.iter().flat_map(|(before, file)| {
                values.iter().map(move |value| {
                    Ok((
                        [&before[..], std::slice::from_ref(value)].concat(),
                        file.clone().set(key, value)?,
                    ))
                })
            });
            cases = each.collect::<Result<_, Faults>>()?;
        }
        Ok(cases)
    }

    /// Makes the runs as [`run_with`](Self::run_with) does, and shares them with other processes.
    #[doc(hidden)]
    pub fn run_with_remote(
        &self,
        stop: &AtomicBool,
        mut progress: impl FnMut(usize, usize),
        remote: RemoteWorkers<'_>,
    ) -> Result<Ensemble, SweepError> {
        let (values, files): (Vec<_>, Vec<_>) = self.cases()?.into_iter().unzip();
        self.folder.iter().try_for_each(|folder| check_outputs(folder, &files))?;
        let mut remarks = first_remarks(&files)?;
        let lock = self.folder.as_deref().map(FolderLock::take).transpose();
        let lock = lock.map_err(SweepError::system)?;
        remarks.extend(lock.iter().flat_map(|lock| &lock.warning).map(Fault::new));
        let mut journal = self.folder.as_deref().map(Journal::open).transpose()?;
        let fingerprints = job::fingerprints(&files);
        let first_seed = self.file.effective_seed();
        let seeds = self.seeds as usize;
        let key = |index: usize| {
            (fingerprints[index / seeds], first_seed.wrapping_add((index % seeds) as u64))
        };
        let job = |index: usize| {
            let (fingerprint, seed) = key(index);
            Job { index, seed, fingerprint, file: files[index / seeds].clone() }
        };

        let mut outcomes = vec![None; files.len() * seeds];
        if let Some(journal) = &mut journal {
            for (index, outcome) in outcomes.iter_mut().enumerate() {
                let find_warnings = || {
                    let job = Some(job(index)).filter(|_| !stop.load(Ordering::Relaxed))?;
                    Some(job.file.seed(job.seed).load().ok()?.messages())
                };
                *outcome = journal.get(key(index), find_warnings)?.map(Ok);
            }
        }
        let left = Vec::from_iter((0..outcomes.len()).filter(|&index| outcomes[index].is_none()));
        let all = outcomes.len();
        let reused = outcomes.len() - left.len();
        let mut ended = reused;
        progress(ended, all);
        self.distribute(left.into_iter().map(job), stop, remote, |(index, outcome)| {
            ended += 1;
            progress(ended, all);
            let outcome = outcomes[index].insert(outcome).as_ref().ok();
            journal
                .as_mut()
                .zip(outcome)
                .map_or(Ok(()), |(journal, outcome)| journal.add(key(index), outcome))
        })?;

        let mut runs = (0..)
            .zip(outcomes)
            .map(|(index, outcome)| Some(Run { seed: key(index).1, outcome: outcome? }));
        let cases = values
            .into_iter()
            .map(|values| Case { values, runs: runs.by_ref().take(seeds).flatten().collect() })
            .collect();
        let keys = self.axes.iter().map(|(key, _)| key.clone()).collect();
        let mut ensemble = Ensemble { keys, cases, reused, missing: all - ended, remarks };
        let further = report::warnings(&ensemble, &ensemble.remarks);
        ensemble.remarks.extend(further.into_iter().map(Fault::new));
        if let Some(folder) = &self.folder {
            let system = |error: crowd_io::Error| SweepError::system(error);
            crowd_io::write_whole(folder.join(TABLE), ensemble.to_csv()).map_err(system)?;
            report::save(&ensemble, self.file.path(), &folder.join(REPORT)).map_err(system)?;
        }
        Ok(ensemble)
    }

    /// Gives each job to whoever falls free, and each outcome to `keep`, on this thread.
    fn distribute(
        &self,
        jobs: impl ExactSizeIterator<Item = Job> + Send,
        stop: &AtomicBool,
        remote: RemoteWorkers<'_>,
        mut keep: impl FnMut(JobResult) -> Result<(), SweepError>,
    ) -> Result<(), SweepError> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let count = if self.threads == 0 { cores } else { self.threads }.min(jobs.len());
        let workers: Vec<_> = (0..count).map(|_| Worker::new()).collect::<Result<_, _>>()?;
        let jobs = Mutex::new(jobs);
        let has_failed = AtomicBool::new(false);
        let mut kept = Ok(());
        let is_over = || stop.load(Ordering::Relaxed) || has_failed.load(Ordering::Relaxed);
        let next =
            || jobs.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| !is_over());
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            for (worker, sender) in workers.iter().zip(std::iter::repeat_n(sender, count)) {
                let started = std::thread::Builder::new().spawn_scoped(scope, move || {
                    std::iter::from_fn(next)
                        .filter_map(|job| worker.run(&job, &is_over))
                        .try_for_each(|done| sender.send(done))
                });
                if let Err(cause) = started {
                    kept = Err(SweepError::system(cause));
                    has_failed.store(true, Ordering::Relaxed);
                }
            }
            let mut done = Vec::new();
            let mut is_busy = true;
            while is_busy {
                is_busy = remote(&next, &mut done);
                let pause = Duration::from_millis(if is_busy { 1 } else { 1000 });
                match receiver.recv_timeout(pause) {
                    Err(mpsc::RecvTimeoutError::Disconnected) if is_busy => {
                        std::thread::sleep(pause)
                    }
                    Err(mpsc::RecvTimeoutError::Disconnected) => {}
                    other => {
                        done.extend(other);
                        is_busy = true;
                    }
                }
                for one in done.drain(..) {
                    kept = std::mem::replace(&mut kept, Ok(())).and_then(|()| keep(one));
                    has_failed.store(kept.is_err(), Ordering::Relaxed);
                }
            }
        });
        kept
    }
}

/// Checks that no result in `folder` would replace an input of any case, or the journal.
fn check_outputs(folder: &Path, cases: &[ScenarioFile]) -> Result<(), Faults> {
    let inputs =
        Vec::from_iter(BTreeSet::from_iter(cases.iter().flat_map(ScenarioFile::all_files)));
    let outputs = [JOURNAL, TABLE, REPORT, LOCK_FILE].map(|name| folder.join(name));
    let [journal, others @ ..] = &outputs;
    check_not_input("--out", &outputs, &inputs)
        .and_then(|()| check_not_output("--out", journal, others))
        .map_err(Faults::new)
}

/// Returns the remarks and warnings of the first case that loads, or else the first case's faults.
fn first_remarks(files: &[ScenarioFile]) -> Result<Vec<Fault>, Faults> {
    let mut first_faults = None;
    for file in files {
        match file.load() {
            Ok(scenario) => return Ok([scenario.remarks, scenario.warnings].concat()),
            Err(faults) => _ = first_faults.get_or_insert(faults),
        }
    }
    first_faults.map_or(Ok(Vec::new()), Err)
}
