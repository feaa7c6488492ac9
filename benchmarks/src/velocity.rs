//! 100,000 people under the velocity model at its default step, beside JuPedSim's collision-free speed model.

use crowd_core::{FixedClock, Group, Simulation};
use crowd_fields::Velocity;

use crate::scenes::{Hall, rate};
use crate::stepping::{PEOPLE, jupedsim};
use crate::{Result, medians, pool};

const DT_S: f64 = 0.1;
/// The steps in each round. With many more, our crowd would pack round the exit while JuPedSim's
/// has hardly moved.
const STEPS: usize = 5;

pub fn hall() -> Result {
    compare(&Hall::new(PEOPLE as f64, None)?)
}

pub fn jam() -> Result {
    compare(&Hall::new(PEOPLE as f64 / 4.0, None)?)
}

pub fn pillars() -> Result {
    let mut simulation = filled(&Hall::new(PEOPLE as f64, Some(5))?)?;
    let pools = [pool(1)?, pool(2)?];
    let [one, two] = medians(9, || {
        Ok([rate(&mut simulation, &pools[0], STEPS)?, rate(&mut simulation, &pools[1], STEPS)?])
    })?;
    report(&[("crowd, 1 thread", one), ("crowd, 2 threads", two)], None);
    Ok(())
}

fn filled(hall: &Hall) -> Result<Simulation> {
    Ok(hall
        .builder()
        .movement(Velocity::default())
        .clock(FixedClock::new(DT_S))
        .group(Group::anywhere(PEOPLE))
        .build()?)
}

fn compare(hall: &Hall) -> Result {
    let mut one_thread = filled(hall)?;
    let mut two_threads = filled(hall)?;
    let pools = [pool(1)?, pool(2)?];
    let mut jupedsim = jupedsim(hall, one_thread.world(), "collision-free speed", DT_S)?;
    let [one, two, theirs] = medians(15, || {
        Ok([
            rate(&mut one_thread, &pools[0], STEPS)?,
            rate(&mut two_threads, &pools[1], STEPS)?,
            jupedsim.measure(1)?,
        ])
    })?;
    report(
        &[("crowd, 1 thread", one), ("crowd, 2 threads", two), ("JuPedSim", theirs)],
        Some(theirs),
    );
    Ok(())
}

fn report(rates: &[(&str, f64)], peer: Option<f64>) {
    println!("{:<20}{:>16}{:>12}{:>12}", "", "M agent-steps/s", "x real time", "x JuPedSim");
    for (name, rate) in rates {
        let ratio = peer.map_or(String::new(), |peer| format!("{:.1}", rate / peer));
        println!("{name:<20}{:>16.2}{:>12.1}{ratio:>12}", rate / 1e6, rate * DT_S / PEOPLE as f64);
    }
}
