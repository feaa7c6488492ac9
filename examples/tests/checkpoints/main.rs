//! A resumed run ends as an unbroken one does.

mod damage;
mod exit_choice;
#[path = "../movements/mod.rs"]
mod movements;
mod parts;
mod released;
mod stock;

use crowd_core::*;
use crowd_des::{EventClock, MoveAvoid};
use crowd_fields::{Eikonal, SocialForce, Velocity};
use crowd_layers::{Congestion, Hazard, Layered, Layers, Steered};
use crowd_mdp::Planner;
use movements::{MOVEMENTS, moving, rectangle};

fn hall() -> Plan {
    Plan::new([rectangle(0.0, 0.0, 12.0, 8.0)]).unwrap()
}

/// Two rooms with a queue, a source, a stair, a fire, and a door and an exit that close unannounced.
fn busy(movement: &str, people: usize) -> Result<Simulation> {
    let rooms = [rectangle(0.0, 0.0, 8.0, 8.0), rectangle(8.4, 0.0, 14.0, 8.0)];
    let plan =
        Plan::new(rooms.into_iter().chain([0.8, 5.6].map(|y| rectangle(8.0, y, 8.4, y + 1.2))))?;
    let fire = Hazard::new([4.2, 6.6], 0.7, 2.0, 1.0)?.during(2.0..9.0)?;
    let late = Profile::new().delay(Distribution::Uniform { min: 0.0, max: 8.0 });
    let customer =
        Profile::new().via(Journey::new().stop("desk")).exits([("north", 1.0), ("south", 2.0)]);
    moving(movement, plan, |layers| layers.with("fire", fire).with("jams", Congestion::default()))
        .seed(7)
        .exit("north", rectangle(13.2, 6.0, 14.0, 8.0))
        .exit("south", rectangle(13.2, 0.0, 14.0, 2.0))
        .door("door", rectangle(8.0, 0.8, 8.4, 2.0))
        .stop("desk", Stop::new(rectangle(4.0, 0.0, 5.2, 1.2)).wait(1.5).capacity(1))
        .slope(Slope::stair(rectangle(10.0, 0.0, 12.0, 8.0), [10.0, 4.0, 0.0], [12.0, 4.0, 1.0])?)
        .change(3.0, Change::close("door", Notice::OnArrival).until(11.0))
        .change(6.0, Change::close("north", Notice::OnArrival).until(14.0))
        .change(5.0, Change::obstacle(rectangle(4.0, 6.4, 4.4, 6.8), Notice::AtOnce).until(12.0))
        .group(Group::within(rectangle(0.0, 0.0, 8.0, 8.0), people).profile(late))
        .source(Source::new(rectangle(0.0, 2.0, 1.2, 4.0), 60.0).stop(10.0).profile(customer))
        .build()
}

/// With the defaults of the parts that `moving` takes.
fn restore(movement: &str, checkpoint: &Checkpoint) -> Result<Simulation> {
    fn steered(checkpoint: &Checkpoint, movement: impl Movement) -> Restorer<'_> {
        Simulation::restore(checkpoint, Eikonal::default(), Steered::new(movement, Layers::empty()))
    }
    let restorer = match movement.trim_end_matches(" on events") {
        "velocity" => steered(checkpoint, Velocity::default()),
        "social force" => steered(checkpoint, SocialForce::default()),
        "move-avoid" => steered(checkpoint, MoveAvoid::default()),
        _ => Simulation::restore(checkpoint, Planner::default(), Layered::default()),
    };
    if movement.ends_with("events") { restorer.clock(EventClock::new(5.0)) } else { restorer }
        .build()
}

/// Runs one simulation straight through, and another that is saved and restored at each of `times`.
fn assert_resumes(
    what: &str,
    times: &[f64],
    start: impl Fn() -> Result<Simulation>,
    restore: impl Fn(&Checkpoint) -> Result<Simulation>,
) -> Result<Simulation> {
    let (mut unbroken, mut broken) = (start()?, start()?);
    let state = |own: &Simulation| (own.world().state_hash(), own.world().counts());
    for &time in times {
        unbroken.run_until(time)?;
        broken.run_until(time)?;
        assert_eq!(state(&broken), state(&unbroken), "{what}, by {time} s");
        broken = restore(&Checkpoint::from_bytes(&broken.checkpoint()?.to_bytes()?)?)?;
        assert_eq!(state(&broken), state(&unbroken), "{what}, restored at {time} s");
    }
    Ok(broken)
}
