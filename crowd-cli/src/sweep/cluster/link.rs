//! Carries messages between rank 0 and the others, and notices a rank that falls silent.
//!
//! MPI has no timeouts, and a call that involves a dead rank may never return. So one thread makes all
//! of MPI's calls, and the process never waits for that thread without a limit.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use mpi::Threading;
use mpi::point_to_point::MatchedReceiveVec;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::RankSettings;
use crate::failure::Failure;

/// How long the thread sleeps between polls. MPI's own wait would spin on a core.
const PAUSE: Duration = Duration::from_millis(1);
/// How often a rank sends an empty message, to show that it lives.
const HEARTBEAT: Duration = Duration::from_millis(500);
/// The most that one gap between polls adds to a silence. A longer gap means that this process was
/// busy or suspended, which says nothing about the others.
const LONGEST_GAP: Duration = Duration::from_secs(1);

/// The rank that a message is for or from, and its bytes.
type Message = (usize, Vec<u8>);

/// What MPI says of this process once it has started.
struct RankInfo {
    rank: usize,
    size: usize,
    is_one_sweep: bool,
}

pub(super) struct Link {
    info: RankInfo,
    outbox: Sender<Message>,
    /// The messages that have come. It is disconnected once MPI has been finalised.
    inbox: Receiver<Message>,
    timeout: Duration,
    /// For how long this rank has listened in all.
    listened: Duration,
    last_poll: Instant,
    /// How far into `listened` each rank was last heard.
    last_heard: Vec<Duration>,
}

impl Link {
    /// Starts MPI. `None` if there is no other rank, or the ranks were given different sweeps.
    pub(super) fn open(settings: &RankSettings) -> Result<Option<Self>, Failure> {
        let (outbox, outgoing) = mpsc::channel();
        let (incoming, inbox) = mpsc::channel();
        let (info_sender, info) = mpsc::channel();
        let sweep = settings.sweep.clone();
        let run = move || {
            let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
                return;
            };
            let world = universe.world();
            let rank = world.rank() as usize;
            let size = world.size() as usize;
            _ = info_sender.send(RankInfo {
                rank,
                size,
                is_one_sweep: do_all_agree(&world, &sweep),
            });
            relay(&world, &outgoing, &incoming);
            drop(universe);
        };
        std::thread::Builder::new().spawn(run).map_err(Failure::other)?;
        let info: RankInfo = info.recv().map_err(|_| Failure::other("MPI could not be started"))?;
        let link = Self {
            outbox,
            inbox,
            timeout: settings.timeout,
            listened: Duration::ZERO,
            last_poll: Instant::now(),
            last_heard: vec![Duration::ZERO; info.size],
            info,
        };
        let is_alone = link.size() == 1;
        if !is_alone && link.info.is_one_sweep {
            return Ok(Some(link));
        }
        link.close();
        if is_alone && settings.expects_others {
            return Err(Failure::other(
                "several ranks were started, but MPI sees one; use the launcher of the library that crowd was built with, or give --no-mpi if the sweeps are independent",
            ));
        }
        Ok(None)
    }

    pub(super) fn rank(&self) -> usize {
        self.info.rank
    }

    pub(super) fn size(&self) -> usize {
        self.info.size
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Sends a message without waiting. Messages to one rank arrive in order.
    pub(super) fn send(&self, rank: usize, message: &impl Serialize) {
        // If the thread has ended, the silence shows it.
        _ = self.outbox.send((rank, serde_json::to_vec(message).unwrap_or_default()));
    }

    /// The next message, with its sender. One that makes no sense is `None`.
    pub(super) fn receive<T: DeserializeOwned>(
        &mut self,
        timeout: Duration,
    ) -> Option<(usize, Option<T>)> {
        let now = Instant::now();
        self.listened += (now - self.last_poll).min(LONGEST_GAP);
        self.last_poll = now;
        loop {
            let (rank, bytes) = self.inbox.recv_timeout(timeout).ok()?;
            self.last_heard[rank] = self.listened;
            if !bytes.is_empty() {
                return Some((rank, serde_json::from_slice(&bytes).ok()));
            }
        }
    }

    /// Whether nothing has come from a rank for the whole timeout.
    pub(super) fn is_silent(&self, rank: usize) -> bool {
        self.listened - self.last_heard[rank] > self.timeout
    }

    /// Sends what is left, and finalises MPI. That needs every rank, so it gives up if one is dead.
    pub(super) fn close(self) {
        let has_lost_one = peers(self.rank(), self.size()).any(|rank| self.is_silent(rank));
        // The launcher ends all when one gives up, so rank 0, which has the report, is the first to.
        let timeout = match self.rank() {
            _ if has_lost_one => LONGEST_GAP,
            0 => self.timeout,
            _ => 2 * self.timeout,
        };
        let started = Instant::now();
        drop(self.outbox);
        while self.inbox.recv_timeout(timeout.saturating_sub(started.elapsed())).is_ok() {}
    }
}

/// The ranks that `rank` exchanges messages with.
fn peers(rank: usize, size: usize) -> Range<usize> {
    if rank == 0 { 1..size } else { 0..1 }
}

/// Whether every rank has called it with the same text.
fn do_all_agree(world: &SimpleCommunicator, text: &str) -> bool {
    // This is FNV-1a. The standard hasher may differ between builds.
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let own = text.bytes().fold(0xcbf2_9ce4_8422_2325, mix);
    let mut all = vec![0_u64; world.size() as usize];
    world.all_gather_into(&own, &mut all[..]);
    all.iter().all(|&hash| hash == own)
}

/// Passes messages both ways, until `outgoing` is closed and all have been sent.
fn relay(world: &SimpleCommunicator, outgoing: &Receiver<Message>, incoming: &Sender<Message>) {
    let mut sends = Sends { world, kept: HashSet::new(), pending: Vec::new() };
    let mut last_beat = Instant::now();
    loop {
        // Open MPI may first need a poll to take a message in.
        let probe = || world.any_process().immediate_matched_probe();
        while let Some(message) = probe().or_else(probe) {
            let (bytes, status) = message.matched_receive_vec::<u8>();
            _ = incoming.send((status.source_rank() as usize, bytes));
        }
        sends.drop_completed();
        match outgoing.recv_timeout(PAUSE) {
            Ok((rank, bytes)) => sends.start(rank, bytes),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) if sends.pending.is_empty() => return,
            Err(RecvTimeoutError::Disconnected) => {
                std::thread::sleep(PAUSE);
                continue;
            }
        }
        if last_beat.elapsed() > HEARTBEAT {
            last_beat = Instant::now();
            for rank in peers(world.rank() as usize, world.size() as usize) {
                if sends.pending.iter().all(|(other, _)| *other != rank) {
                    sends.start(rank, Vec::new());
                }
            }
        }
    }
}

/// The messages that are on their way.
struct Sends<'a> {
    world: &'a SimpleCommunicator,
    /// The bytes of every message sent. They live for good, since a send to a dead rank never gives
    /// them back. Equal messages share theirs, which leaves each case's text and a little for each run.
    kept: HashSet<&'static [u8]>,
    pending: Vec<(usize, Request<'static, [u8]>)>,
}

impl Sends<'_> {
    fn start(&mut self, rank: usize, bytes: Vec<u8>) {
        let process = self.world.process_at_rank(rank as i32);
        if rank == 0 {
            // The sender has nobody else to serve, so it may wait.
            return process.send(&bytes[..]);
        }
        let known = self.kept.get(&bytes[..]).copied();
        let bytes = known.unwrap_or_else(|| Box::leak(bytes.into_boxed_slice()));
        self.kept.insert(bytes);
        self.pending.push((rank, process.immediate_send(StaticScope, bytes)));
    }

    fn drop_completed(&mut self) {
        let tested = self.pending.drain(..).map(|(rank, request)| (rank, request.test()));
        self.pending = tested.filter_map(|(rank, tested)| Some((rank, tested.err()?))).collect();
    }
}
