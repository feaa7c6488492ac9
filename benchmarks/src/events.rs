//! The event clock beside the fixed one at equal position error, on 100,000 people and two threads.

use crowd_core::{FixedClock, Group, Profile, Simulation, SimulationBuilder};
use crowd_des::{EventClock, MoveAvoid, fair_space_resolution};
use crowd_fields::Velocity;
use crowd_layers::Layered;

use crate::scenes::Hall;
use crate::stepping::PEOPLE;
use crate::{Result, medians, pool, timed};

const DT_S: f64 = 0.1;
const WALKING_M_PER_S: f64 = 1.34;
const CREEPING_M_PER_S: f64 = 0.05;
/// The simulated time of a round. It is the time between a slow walker's decisions, so each round
/// holds one decision of each.
const ROUND_S: f64 = 2.6;

pub fn velocity() -> Result {
    let crowds = [[0, 0], [1, 0], [5, 0], [5, 47], [5, 95], [10, 45], [15, 42], [20, 40], [100, 0]];
    compare(&crowds, |builder| builder.movement(Velocity::default()))
}

pub fn others() -> Result {
    println!("move-avoid");
    compare(&[[5, 47], [10, 45], [15, 42]], |builder| builder.movement(MoveAvoid::default()))?;
    println!("layered");
    compare(&[[1, 49], [3, 48], [5, 47]], |builder| builder.movement(Layered::default()))
}

/// Compares the clocks on each of `crowds`, which is the percentage who walk and the percentage who
/// creep. The rest wait, and all are mixed evenly.
fn compare(
    crowds: &[[usize; 2]],
    with_movement: fn(SimulationBuilder) -> SimulationBuilder,
) -> Result {
    let hall = Hall::new(PEOPLE as f64, None)?;
    let pool = pool(2)?;
    let resolution = fair_space_resolution(DT_S, WALKING_M_PER_S)?;
    println!(
        "walk creep  fixed, ms  events, ms     ratio  decisions  greatest lag (of {resolution:.3} m)"
    );
    for &[walk, creep] in crowds {
        let [walking, creeping] = [walk, creep].map(|percent| percent * PEOPLE / 100);
        let filled = || {
            let group = |count, profile: Profile| Group::anywhere(count).profile(profile);
            with_movement(hall.builder())
                .group(group(walking, Profile::new().speed(WALKING_M_PER_S)))
                .group(group(creeping, Profile::new().speed(CREEPING_M_PER_S)))
                .group(group(
                    PEOPLE - walking - creeping,
                    Profile::new().speed(WALKING_M_PER_S).delay(1e6),
                ))
        };
        let mut fixed = filled().clock(FixedClock::new(DT_S)).build()?;
        let mut events = filled().clock(EventClock::new(resolution)).build()?;
        let round = |simulation: &mut Simulation| -> Result<[f64; 2]> {
            let end = simulation.world().time() + ROUND_S;
            let before = simulation.world().counts();
            let (outcome, seconds) = timed(|| pool.install(|| simulation.run_until(end)));
            outcome?;
            let decisions = simulation.world().counts().decisions - before.decisions;
            Ok([1e3 * seconds * DT_S / ROUND_S, decisions as f64])
        };
        let [fixed_ms, events_ms, decisions] = medians(5, || {
            let [fixed_ms, all] = round(&mut fixed)?;
            let [events_ms, some] = round(&mut events)?;
            Ok([fixed_ms, events_ms, 100.0 * some / all])
        })?;
        let lags =
            events.world().people().map(|agent| agent.live_position().distance(agent.position()));
        println!(
            "{walk:>3}% {creep:>4}%{fixed_ms:>11.2}{events_ms:>12.4}{:>10.1}{decisions:>10.1}%{:>14.3}",
            fixed_ms / events_ms,
            lags.fold(0.0, f32::max)
        );
    }
    Ok(())
}
