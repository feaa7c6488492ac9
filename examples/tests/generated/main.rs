//! Runs generated scenarios, and checks the engine's guarantees and that everybody gets out.
//!
//! `CROWD_SEEDS=17..18` picks other seeds than the usual few. `.ci/generated` runs 2,000.

mod narrow_ways;
mod scenario;
mod watch;

use std::error::Error;
use std::ops::Range;
use std::thread;

use crowd_core::Simulation;
use rayon::ThreadPoolBuilder;
use scenario::{COMBINATIONS, Scenario};
use watch::Watch;

/// The time at which a run is saved, and compared with another, in seconds.
const SAVED_AT: f64 = 4.0;
/// The time at which the run that was saved and resumed is compared again, in seconds.
const COMPARED_AT: f64 = 12.0;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("CROWD_SEEDS") else { return 0..COMBINATIONS };
    let ends = text.split_once("..").map(|(start, end)| (start.parse(), end.parse()));
    let Some((Ok(start), Ok(end))) = ends else {
        panic!("CROWD_SEEDS is {text:?}, but must be a range such as 0..100")
    };
    start..end
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// The hash of a run that is resumed from a checkpoint on the way.
fn resumed_hash(scenario: &Scenario) -> crowd_core::Result<u64> {
    let mut first = scenario.build()?;
    step_until(&mut first, SAVED_AT)?;
    let mut second = scenario.restore(&first.checkpoint()?)?;
    step_until(&mut second, COMPARED_AT)?;
    Ok(second.world().state_hash())
}

fn step_until(simulation: &mut Simulation, time: f64) -> crowd_core::Result<()> {
    while !simulation.world().has_reached(time) {
        simulation.step()?;
    }
    Ok(())
}

fn check(scenario: &Scenario) -> Result<(), Box<dyn Error + Send + Sync>> {
    let mut simulation = scenario.build()?;
    let mut watch = Watch::new(simulation.world(), scenario.people());
    let mut hash = None;
    while hash.is_none() || simulation.world().counts().present > 0 {
        simulation.step()?;
        watch.check(simulation.world())?;
        if simulation.world().has_reached(COMPARED_AT) {
            hash.get_or_insert_with(|| simulation.world().state_hash());
        }
    }
    if hash != Some(on_threads(3, || resumed_hash(scenario))?) {
        return Err("other threads or a checkpoint changed the result".into());
    }
    Ok(())
}

#[test]
fn everybody_gets_out_of_ordinary_scenarios() {
    let failure = |seed| {
        let scenario = Scenario::new(seed);
        let error = on_threads(1, || check(&scenario)).err()?;
        Some(format!("seed {seed}: {error}\n  {scenario:?}"))
    };
    // These are plain threads, since a pool's would take up another seed whenever they waited.
    let workers = thread::available_parallelism().map_or(1, usize::from);
    let failures = thread::scope(|scope| {
        let share = |worker| seeds().skip(worker).step_by(workers).filter_map(failure);
        let shares = (0..workers).map(share);
        let threads = Vec::from_iter(shares.map(|share| scope.spawn(|| Vec::from_iter(share))));
        Vec::from_iter(threads.into_iter().flat_map(|thread| thread.join().unwrap()))
    });
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}
