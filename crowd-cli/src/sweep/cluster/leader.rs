//! How rank 0 shares out the jobs, and takes them back from a rank that cannot make them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use crowd_scenario::internal::{Job, JobResult};

use super::link::Link;
use super::pool::WorkerPool;
use super::{Reply, Request};
use crate::failure::log;
use crate::interrupt;

/// How many ranks a warning lists by number.
const LISTED: usize = 8;

/// What rank 0 knows of a rank that is at work.
#[derive(Default)]
struct Rank {
    /// How many more jobs the rank can take.
    room: usize,
    jobs: Vec<Job>,
    /// The fingerprint of the last case that it was sent.
    case: Option<u64>,
}

/// A job that a rank did not bring to a result.
struct Retry {
    job: Job,
    /// The rank on which it failed, and the error. That rank's thread gets no other job meanwhile.
    failure: Option<(usize, String)>,
}

pub(super) struct Leader {
    link: Link,
    ranks: BTreeMap<usize, Rank>,
    /// The ranks that were dismissed, by cause.
    dismissed: BTreeMap<String, Vec<usize>>,
    /// The jobs that dismissed ranks held.
    returned: VecDeque<Job>,
    /// The failures that may be the fault of a rank, such as one that has no GPU. Rank 0 tries them.
    unconfirmed: VecDeque<Retry>,
    /// The fingerprints of the cases that have failed on rank 0 too, whose failures are believed.
    failing: BTreeSet<u64>,
    /// The workers for retries. The sweep's own end when its queue is empty.
    pool: WorkerPool,
    retrying: Vec<Retry>,
    is_queue_empty: bool,
    /// How many runs the other ranks have made.
    made: usize,
}

impl Leader {
    pub(super) fn new(link: Link, threads: usize) -> Self {
        Self {
            ranks: (1..link.size()).map(|rank| (rank, Rank::default())).collect(),
            link,
            dismissed: BTreeMap::new(),
            returned: VecDeque::new(),
            unconfirmed: VecDeque::new(),
            failing: BTreeSet::new(),
            pool: WorkerPool::new(threads),
            retrying: Vec::new(),
            is_queue_empty: false,
            made: 0,
        }
    }

    /// Collects what has ended and hands out jobs. Returns whether it must be called again.
    pub(super) fn serve(
        &mut self,
        next: &dyn Fn() -> Option<Job>,
        done: &mut Vec<JobResult>,
    ) -> bool {
        self.collect_replies(done);
        self.collect_retries(done);
        if interrupt::is_asked() {
            return false;
        }
        self.dismiss_silent();
        self.hand_out(next);
        self.start_retries(done);
        let is_needed = |rank: &Rank| !rank.jobs.is_empty() || !self.is_queue_empty;
        let retries = self.returned.len() + self.unconfirmed.len() + self.retrying.len();
        retries > 0 || self.ranks.values().any(is_needed)
    }

    /// Lets every rank go, and warns of those that were dismissed. Returns a line for the report.
    pub(super) fn end(self) -> String {
        let size = self.link.size();
        (1..size).for_each(|rank| self.link.send(rank, &Request::End));
        // A scheduler's signal reaches some ranks before rank 0, which is no fault of theirs.
        if !interrupt::is_asked() {
            for (cause, ranks) in self.dismissed {
                log("warning", &format!("{} {cause}, so other ranks took over", list(ranks)));
            }
        }
        self.link.close();
        format!("Ranks 1 to {} made {} of the runs.", size - 1, self.made)
    }

    fn collect_replies(&mut self, done: &mut Vec<JobResult>) {
        while let Some((number, reply)) = self.link.receive::<Reply>(Duration::ZERO) {
            // What a dismissed rank still sends is dropped, since others have its jobs.
            let Some(rank) = self.ranks.get_mut(&number) else { continue };
            match reply {
                Some(Reply::Ready { threads }) => rank.room = threads,
                Some(Reply::Done((index, outcome))) => {
                    let Some(place) = rank.jobs.iter().position(|job| job.index == index) else {
                        continue;
                    };
                    let job = rank.jobs.swap_remove(place);
                    match outcome {
                        Ok(_) => self.accept(number, (index, outcome), done),
                        Err(error) => {
                            self.unconfirmed
                                .push_back(Retry { job, failure: Some((number, error)) });
                        }
                    }
                }
                Some(Reply::Unable { cause }) => self.dismiss(number, cause),
                None => self.dismiss(number, "ran another version of crowd".into()),
            }
        }
    }

    fn accept(&mut self, number: usize, run: JobResult, done: &mut Vec<JobResult>) {
        self.ranks.entry(number).and_modify(|rank| rank.room += 1);
        self.made += 1;
        done.push(run);
    }

    fn collect_retries(&mut self, done: &mut Vec<JobResult>) {
        while let Some(run) = self.pool.take_result() {
            let place = self.retrying.iter().position(|retry| retry.job.index == run.0);
            match place.map(|place| self.retrying.swap_remove(place)) {
                Some(Retry { job, failure: Some((number, _)) }) if run.1.is_err() => {
                    self.failing.insert(job.fingerprint);
                    self.accept(number, run, done);
                }
                Some(Retry { failure: Some((number, error)), .. }) => {
                    self.dismiss(number, format!("failed a run that rank 0 could make ({error})"));
                    done.push(run);
                }
                _ => done.push(run),
            }
        }
    }

    fn dismiss(&mut self, number: usize, cause: String) {
        if let Some(rank) = self.ranks.remove(&number) {
            self.returned.extend(rank.jobs);
            self.dismissed.entry(cause).or_default().push(number);
            self.link.send(number, &Request::Stop);
        }
    }

    fn dismiss_silent(&mut self) {
        let is_silent = |&number: &usize| self.link.is_silent(number);
        for number in Vec::from_iter(self.ranks.keys().copied().filter(is_silent)) {
            let seconds = self.link.timeout().as_secs();
            self.dismiss(number, format!("gave no sign of life for {seconds} s"));
        }
    }

    fn hand_out(&mut self, next: &dyn Fn() -> Option<Job>) {
        for (&number, rank) in &mut self.ranks {
            while rank.room > 0 {
                let Some(job) = self.returned.pop_front().or_else(next) else {
                    self.is_queue_empty = true;
                    return;
                };
                let Job { index, seed, fingerprint, ref file } = job;
                if rank.case.replace(fingerprint) != Some(fingerprint) {
                    let path = file.path().to_string_lossy().into_owned().into();
                    let text = file.text().to_owned();
                    self.link.send(number, &Request::Case { fingerprint, path, text });
                }
                self.link.send(number, &Request::Run { index, seed });
                rank.room -= 1;
                rank.jobs.push(job);
            }
        }
    }

    fn start_retries(&mut self, done: &mut Vec<JobResult>) {
        for retry in std::mem::take(&mut self.unconfirmed) {
            match retry.failure {
                Some((number, error)) if self.failing.contains(&retry.job.fingerprint) => {
                    self.accept(number, (retry.job.index, Err(error)), done);
                }
                _ => self.unconfirmed.push_back(retry),
            }
        }
        while self.pool.has_room() {
            let returned = || Some(Retry { job: self.returned.pop_front()?, failure: None });
            let Some(retry) = self.unconfirmed.pop_front().or_else(returned) else { return };
            match self.pool.start(&retry.job) {
                Ok(()) => self.retrying.push(retry),
                Err(error) => done.push((retry.job.index, Err(error))),
            }
        }
    }
}

/// Words a list of ranks: "rank 2", or "ranks 2, 5".
fn list(mut ranks: Vec<usize>) -> String {
    ranks.sort_unstable();
    let numbers = Vec::from_iter(ranks.iter().take(LISTED).map(usize::to_string)).join(", ");
    match ranks.len() {
        1 => format!("rank {numbers}"),
        ..=LISTED => format!("ranks {numbers}"),
        count => format!("ranks {numbers} and {} more", count - LISTED),
    }
}
