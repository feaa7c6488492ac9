//! Runs generated scenarios, and checks the engine's guarantees and that everybody gets out or arrives.
//!
//! `CROWD_SEEDS=17..18` picks other seeds than the usual few. `.ci/generated` runs 2,000.

mod errands;
mod narrow_ways;
mod scenario;
mod watch;

use std::error::Error;
use std::ops::Range;
use std::thread;

use crowd_core::{Simulation, World};
use errands::Errands;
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
fn resumed_hash(scenario: &Scenario, mut errands: Option<Errands>) -> crowd_core::Result<u64> {
    let mut step_until = |simulation: &mut Simulation, time| -> crowd_core::Result<()> {
        while !simulation.world().has_reached(time) {
            step(simulation, &mut errands)?;
        }
        Ok(())
    };
    let mut first = scenario.build()?;
    step_until(&mut first, SAVED_AT)?;
    let mut second = scenario.restore(&first.checkpoint()?)?;
    step_until(&mut second, COMPARED_AT)?;
    Ok(second.world().state_hash())
}

fn step(simulation: &mut Simulation, errands: &mut Option<Errands>) -> crowd_core::Result<()> {
    if let Some(errands) = errands {
        errands.act(simulation)?;
    }
    simulation.step()?;
    Ok(())
}

fn check(scenario: &Scenario, has_errands: bool) -> Result<(), Box<dyn Error + Send + Sync>> {
    let mut simulation = scenario.build()?;
    let drawn = has_errands.then(|| Errands::new(scenario, simulation.world())).transpose()?;
    let mut errands = drawn.clone();
    let mut watch = Watch::new(simulation.world(), scenario.people());
    let mut hash = None;
    let is_over = |world: &World| match &drawn {
        Some(errands) => errands.are_done(world),
        None => world.counts().present == 0,
    };
    while hash.is_none() || !is_over(simulation.world()) {
        step(&mut simulation, &mut errands)?;
        watch.check(simulation.world())?;
        if simulation.world().has_reached(COMPARED_AT) {
            hash.get_or_insert_with(|| simulation.world().state_hash());
        }
    }
    if let Some(errands) = errands {
        errands.check_arrivals(simulation.world())?;
    }
    if hash != Some(on_threads(3, || resumed_hash(scenario, drawn))?) {
        return Err("other threads or a checkpoint changed the result".into());
    }
    Ok(())
}

#[test]
fn everybody_gets_out_of_ordinary_scenarios() {
    check_seeds(false);
}

#[test]
fn everybody_reaches_its_point_or_leader_while_crates_come_and_go() {
    check_seeds(true);
}

#[test]
fn on_cells_a_walker_goes_round_a_gathering_that_is_in_its_way() {
    for seed in [457, 674] {
        check(&Scenario::new(seed), true).unwrap();
    }
}

#[test]
fn on_cells_a_path_to_a_point_in_an_obstacle_does_not_double_back() {
    check(&Scenario::new(1678), true).unwrap();
}

fn check_seeds(has_errands: bool) {
    let failure = |seed| {
        let scenario = Scenario::new(seed);
        let error = on_threads(1, || check(&scenario, has_errands)).err()?;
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
