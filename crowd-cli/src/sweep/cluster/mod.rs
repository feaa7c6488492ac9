//! Spreads a sweep over MPI ranks.
//!
//! Rank 0 leads, makes runs too, and alone writes. It gives each other rank a job for each of that
//! rank's threads, and another for each that comes back. A rank that cannot work is dismissed, and its
//! jobs go to the others.

mod follower;
mod leader;
mod link;
mod pool;

use std::path::PathBuf;
use std::time::Duration;

use crowd_scenario::Models;
use crowd_scenario::internal::{JobResult, RemoteWorkers};
use leader::Leader;
use link::Link;
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

/// What rank 0 sends to another rank.
#[derive(Serialize, Deserialize)]
enum Request {
    /// The scenario of the runs that follow.
    Case { fingerprint: u64, path: PathBuf, text: String },
    /// Make a run of the last case.
    Run { index: usize, seed: u64 },
    /// Drop the runs in hand, and wait for the end.
    Stop,
    /// The results are written.
    End,
}

/// What another rank sends to rank 0.
#[derive(Serialize, Deserialize)]
enum Reply {
    /// The rank can make so many runs at once.
    Ready { threads: usize },
    /// A run has ended.
    Done(JobResult),
    /// The rank makes no more runs. The cause follows the rank's number in a warning.
    Unable { cause: String },
}

/// How this process takes part.
pub(super) struct RankSettings {
    /// How many runs this process makes at once.
    pub(super) threads: usize,
    /// How long another rank may be silent before it counts as dead.
    pub(super) timeout: Duration,
    /// Whether the launcher says that it has started several processes.
    pub(super) expects_others: bool,
    /// Describes the sweep. Ranks whose descriptions differ are independent sweeps.
    pub(super) sweep: String,
}

/// Calls `lead` on rank 0, and works on the others, which return nothing to print.
///
/// `None` if this process has nobody to share its sweep with.
pub(super) fn join(
    settings: &RankSettings,
    models: &Models,
    lead: impl FnOnce(RemoteWorkers<'_>) -> Result<String, Failure>,
) -> Option<Result<String, Failure>> {
    let mut link = match Link::open(settings) {
        Ok(link) => link?,
        Err(failure) => return Some(Err(failure)),
    };
    if link.rank() > 0 {
        let outcome = follower::work(&mut link, settings.threads, models);
        link.close();
        return Some(outcome.map(|()| String::new()));
    }
    let mut leader = Leader::new(link, settings.threads);
    let report = lead(&mut |next, done| leader.serve(next, done));
    let shares = leader.end();
    Some(report.map(|report| format!("{report}\n{shares}")))
}
