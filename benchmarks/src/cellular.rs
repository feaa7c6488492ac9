//! Situated cellular agents beside a plain version that floods from every source into maps.

#[path = "../../crowd-fields/tests/scenes/herd.rs"]
mod herd;

use crowd_fields::sca::Automaton;
use herd::Herd;

use crate::{Result, medians, pool, timed};

/// Makes one step, and returns its milliseconds and the percentage of agents who moved.
fn step(automaton: &mut Automaton<()>, pool: &rayon::ThreadPool) -> Result<[f64; 2]> {
    let before = Vec::from_iter(automaton.occupants().map(|agent| agent.site));
    let (outcome, seconds) = timed(|| pool.install(|| automaton.step()));
    outcome?;
    let moved =
        automaton.occupants().zip(&before).filter(|(agent, site)| agent.site != **site).count();
    Ok([1e3 * seconds, 100.0 * moved as f64 / before.len() as f64])
}

pub fn against_maps() -> Result {
    let one_thread = pool(1)?;
    let two_threads = pool(2)?;
    println!("100,000 emitters on a million sites, ms a step");
    println!("walls   plain  one thread  ratio  two threads  ratio  moving");
    for walls in [0.0, 0.002, 0.1] {
        let mut herd = Herd::new(1000, walls);
        let (mut automaton, _) = herd.automaton()?;
        let [plain, serial, parallel, moving] = medians(5, || {
            let [serial, moving] = step(&mut automaton, &one_thread)?;
            let [parallel, _] = step(&mut automaton, &two_threads)?;
            Ok([1e3 * timed(|| herd.step()).1, serial, parallel, moving])
        })?;
        let ratios = [plain / serial, plain / parallel];
        println!(
            "{:>4}%{plain:>8.0}{serial:>12.1}{:>7.1}{parallel:>13.1}{:>7.1}{moving:>7.0}%",
            100.0 * walls,
            ratios[0],
            ratios[1]
        );
    }

    const SIDES: [usize; 4] = [250, 500, 1000, 2000];
    let mut all = SIDES
        .iter()
        .map(|&side| Ok(Herd::new(side, 0.0).automaton()?))
        .collect::<Result<Vec<_>>>()?;
    let times: [f64; 4] = medians(7, || {
        let times = all.iter_mut().map(|(automaton, _)| Ok(step(automaton, &one_thread)?[0]));
        Ok(times.collect::<Result<Vec<_>>>()?.as_slice().try_into()?)
    })?;
    for (agents, time) in SIDES.map(|side| side * side / 10).into_iter().zip(times) {
        println!("{agents:>7} emitters: {:.0} ns each, on one thread", 1e6 * time / agents as f64);
    }
    Ok(())
}
