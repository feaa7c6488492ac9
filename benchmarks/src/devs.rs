//! The DEVS kernel beside xdevs on DEVStone, and beside nexosim on timers. All have one thread, and
//! building the models is not timed.

#[path = "../../crowd-des/tests/scenes/devstone.rs"]
mod devstone;

use std::time::Duration;

use crowd_des::devs::{Atomic, Context, Inputs, Network, Simulator};
use devstone::{Kind, devstone};
use nexosim::model::{Model, schedulable};
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};
use xdevs::simulation::RootCoordinator;

use crate::{Result, medians, timed};

/// DEVStone's width and depth.
const SIZE: usize = 200;
const TIMERS: u64 = 10_000;
/// The simulated time for which the timers run.
const SPAN: Duration = Duration::from_secs(30);

pub fn against_xdevs() -> Result {
    println!("{:<6}{:>14}{:>14}{:>10}", "", "crowd, M/s", "xdevs, M/s", "ratio");
    for kind in [Kind::Li, Kind::Hi, Kind::Ho] {
        let [ours, theirs] = medians(9, || {
            let mut simulator = devstone(kind, SIZE, SIZE)?;
            let (outcome, ours) = timed(|| simulator.run_until(f64::INFINITY));
            outcome?;
            let create = match kind {
                Kind::Li => xdevs::devstone::li::LI::create,
                Kind::Hi => xdevs::devstone::hi::HI::create,
                Kind::Ho => xdevs::devstone::ho::HO::create,
            };
            let mut peer = RootCoordinator::new(create(SIZE, SIZE, 0, 0));
            let ((), theirs) = timed(|| peer.simulate(f64::INFINITY));
            // DEVStone counts a confluent transition as an internal and an external one.
            let counts = simulator.transitions();
            let transitions = (counts.internal + counts.external + 2 * counts.confluent) as f64;
            Ok([ours, theirs].map(|seconds| transitions / seconds / 1e6))
        })?;
        println!("{:<6}{ours:>14.1}{theirs:>14.1}{:>10.1}", format!("{kind:?}"), ours / theirs);
    }
    Ok(())
}

/// A timer's period, from 0.5 to 1.5 s. The factor is a prime, so no two timers have the same.
fn period(timer: u64) -> Duration {
    Duration::from_micros(500_000 + timer * 7919 % 1_000_000)
}

struct Timer(f64);

impl Atomic for Timer {
    fn time_advance(&self) -> f64 {
        self.0
    }

    fn internal(&mut self, _: &mut Context<'_>) {}

    fn external(&mut self, _: f64, _: Inputs<'_>, _: &mut Context<'_>) {}
}

#[derive(Serialize, Deserialize)]
struct PeerTimer(Duration);

#[Model]
impl PeerTimer {
    #[nexosim(init)]
    async fn init(&mut self, context: &nexosim::model::Context<Self>) {
        self.ring((), context);
    }

    #[nexosim(schedulable)]
    fn ring(&mut self, _: (), context: &nexosim::model::Context<Self>) {
        let scheduled = context.schedule_event(self.0, schedulable!(Self::ring), ());
        scheduled.expect("a period is positive");
    }
}

/// Runs the timers among `idle` passive models, and returns the number of events and the seconds
/// that they took.
fn our_timers(idle: u64) -> Result<(f64, f64)> {
    let mut network = Network::new();
    for timer in 0..TIMERS {
        network.add_atomic(Network::ROOT, "timer")?.start(Timer(period(timer).as_secs_f64()))?;
        for _ in 0..idle / TIMERS {
            network.add_atomic(Network::ROOT, "idle")?.start(Timer(f64::INFINITY))?;
        }
    }
    let mut simulator = Simulator::new(network);
    let (outcome, seconds) = timed(|| simulator.run_until(SPAN.as_secs_f64()));
    outcome?;
    Ok((simulator.transitions().internal as f64, seconds))
}

pub fn against_nexosim() -> Result {
    let [ours, among_idle, theirs] = medians(5, || {
        let (events, ours) = our_timers(0)?;
        let (_, among_idle) = our_timers(1_000_000)?;
        let add = |bench: SimInit, timer| {
            bench.add_model(PeerTimer(period(timer)), Mailbox::new(), &format!("timer {timer}"))
        };
        let mut peer = (0..TIMERS)
            .fold(SimInit::with_num_threads(1), add)
            .init(MonotonicTime::EPOCH)
            .map_err(|error| error.to_string())?;
        let (outcome, theirs) = timed(|| peer.step_until(SPAN));
        outcome.map_err(|error| error.to_string())?;
        Ok([ours, among_idle, theirs].map(|seconds| events / seconds / 1e6))
    })?;
    println!("M events/s: crowd {ours:.2}, nexosim {theirs:.2}; ratio {:.1}", ours / theirs);
    println!("crowd among a million passive models: {among_idle:.2}");
    Ok(())
}
