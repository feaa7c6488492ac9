//! Spreads a sweep over MPI ranks.
//!
//! Rank 0 leads, makes runs too, and alone writes. Each other rank sends what it has done, and gets its
//! next job or its leave in reply.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Helpers;
use super::job::{Done, Job, Worker, fingerprints};
use crate::{Failure, ScenarioFile, interrupt};

/// A job's index, seed and fingerprint, and its scenario's path and text.
type Order = (usize, u64, u64, PathBuf, String);

/// MPI's own wait would spin on a core.
const PAUSE: Duration = Duration::from_micros(300);

fn send(world: &SimpleCommunicator, rank: i32, message: &impl Serialize) {
    world.process_at_rank(rank).send(&serde_json::to_vec(message).unwrap_or_default()[..]);
}

/// Any message that has come, with its sender. One that makes no sense is `None`.
fn receive<T: DeserializeOwned>(world: &SimpleCommunicator) -> Option<(i32, Option<T>)> {
    // Open MPI may first need a look to take the message in.
    let probe = || world.any_process().immediate_matched_probe();
    let (bytes, status) =
        mpi::point_to_point::MatchedReceiveVec::matched_receive_vec::<u8>(probe().or_else(probe)?);
    Some((status.source_rank(), serde_json::from_slice(&bytes).ok().flatten()))
}

/// On rank 0 it calls `lead`. On the others it works until it is dismissed, and returns nothing to print.
pub(super) fn join(
    lead: impl FnOnce(Helpers<'_>) -> Result<String, Failure>,
) -> Result<String, Failure> {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled)
        .ok_or_else(|| Failure::other("MPI has been started already"))?;
    let world = universe.world();
    if world.size() == 1 {
        return Err(Failure::other(
            "several ranks were started, but MPI sees one; use the launcher of the library that crowd was built with",
        ));
    }
    if world.rank() > 0 {
        work(&world);
        return Ok(String::new());
    }
    let (mut at_work, mut made) = (world.size() - 1, 0);
    let mut serve = |next: &dyn Fn() -> Option<Job>, done: &mut Vec<Done>| {
        while let Some((rank, outcome)) = receive::<Done>(&world) {
            made += usize::from(outcome.is_some());
            done.extend(outcome);
            let order = next().map(|Job { index, seed, fingerprint, file }| {
                (
                    index,
                    seed,
                    fingerprint,
                    file.path().to_string_lossy().into_owned(),
                    file.text().to_owned(),
                )
            });
            at_work -= i32::from(order.is_none());
            send(&world, rank, &order);
        }
        at_work > 0
    };
    let report = lead(&mut serve);
    // The lead may have failed before it dismissed them.
    while serve(&|| None, &mut Vec::new()) {
        std::thread::sleep(PAUSE);
    }
    Ok(format!("Ranks 1 to {} made {made} of the runs.\n{}", world.size() - 1, report?))
}

fn work(world: &SimpleCommunicator) {
    let (worker, mut shared, mut checked) = (Worker::new(), None, HashMap::new());
    let mut done: Option<Done> = None;
    interrupt::catch();
    loop {
        send(world, 0, &done);
        let order = loop {
            match receive::<Order>(world) {
                Some((_, order)) => break order,
                None => std::thread::sleep(PAUSE),
            }
        };
        let Some((index, seed, fingerprint, path, text)) = order else { return };
        let file =
            shared.get_or_insert_with(|| ScenarioFile::new(path, "").caching()).with_text(text);
        let is_same = *checked
            .entry(fingerprint)
            .or_insert_with(|| fingerprints(std::slice::from_ref(&file)) == [fingerprint]);
        done = match &worker {
            Ok(worker) if is_same => {
                worker.run(&Job { index, seed, fingerprint, file }, &interrupt::is_asked)
            }
            Ok(_) => Some((
                index,
                Err(format!("rank {} has other files or another version of crowd", world.rank())),
            )),
            Err(error) => Some((index, Err(error.to_string()))),
        };
    }
}
