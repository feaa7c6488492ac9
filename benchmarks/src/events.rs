//! The event clock beside the fixed one at equal position error, on 100,000 people and two threads.

use crowd_core::{FixedClock, Group, Profile, Simulation, SimulationBuilder};
use crowd_des::{EventClock, MoveAvoid, fair_space_resolution};
use crowd_fields::Velocity;
use crowd_layers::Layered;

use crate::scenes::Hall;
use crate::stepping::PEOPLE;
use crate::{Result, medians, pool, timed};

const DT: f64 = 0.1;
/// In m/s.
const WALKING: f64 = 1.34;
const CREEPING: f64 = 0.05;
/// In each round, in seconds. It is a creeper's stride, so each round holds one decision of each.
const SPAN: f64 = 2.6;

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

/// Each crowd has a percentage who walk and one who creep. The rest wait, and all are mixed evenly.
fn compare(
    crowds: &[[usize; 2]],
    with_movement: fn(SimulationBuilder) -> SimulationBuilder,
) -> Result {
    let (hall, pool) = (Hall::new(PEOPLE as f64, None)?, pool(2)?);
    let resolution = fair_space_resolution(DT, WALKING)?;
    println!(
        "walk creep  fixed, ms  events, ms     ratio  decisions  greatest lag (of {resolution:.3} m)"
    );
    for &[walk, creep] in crowds {
        let [walking, creeping] = [walk, creep].map(|percent| percent * PEOPLE / 100);
        let filled = || {
            let group = |count, profile: Profile| Group::anywhere(count).profile(profile);
            with_movement(hall.builder())
                .group(group(walking, Profile::new().speed(WALKING)))
                .group(group(creeping, Profile::new().speed(CREEPING)))
                .group(group(PEOPLE - walking - creeping, Profile::new().speed(WALKING).delay(1e6)))
        };
        let mut fixed = filled().clock(FixedClock::new(DT)).build()?;
        let mut events = filled().clock(EventClock::new(resolution)).build()?;
        let round = |simulation: &mut Simulation| -> Result<[f64; 2]> {
            let (end, before) = (simulation.world().time() + SPAN, simulation.world().counts());
            let (outcome, seconds) = timed(|| pool.install(|| simulation.run_until(end)));
            outcome?;
            let decisions = simulation.world().counts().decisions - before.decisions;
            Ok([1e3 * seconds * DT / SPAN, decisions as f64])
        };
        let [slow, quick, decisions] = medians(5, || {
            let ([slow, all], [quick, some]) = (round(&mut fixed)?, round(&mut events)?);
            Ok([slow, quick, 100.0 * some / all])
        })?;
        let lags = events.world().people().map(|one| one.live_position().distance(one.position()));
        println!(
            "{walk:>3}% {creep:>4}%{slow:>11.2}{quick:>12.4}{:>10.1}{decisions:>10.1}%{:>14.3}",
            slow / quick,
            lags.fold(0.0, f32::max)
        );
    }
    Ok(())
}
