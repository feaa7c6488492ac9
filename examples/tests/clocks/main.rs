//! The event clock, with parts from every crate.

mod against_fixed;
mod economy;
mod giving_way;
mod guarantees;
mod move_avoid;
#[path = "../movements/mod.rs"]
mod movements;

use crowd_core::*;
use movements::{MOVEMENTS, moving, rectangle};

/// The movements that run on both clocks, and a user's rule.
fn on_either_clock() -> impl Iterator<Item = &'static str> {
    MOVEMENTS.into_iter().filter_map(|name| name.strip_suffix(" on events")).chain(["rule"])
}

/// A steering rule as a user writes one.
struct Polite;

impl Movement for Polite {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let away: Vec2 =
            walker.neighbours(0.6).map(|other| (walker.position() - other.position()).unit()).sum();
        (walker.desired_velocity() + away.capped(1.0) * 0.4).capped(walker.speed())
    }
}

fn builder(movement: &str, plan: Plan) -> SimulationBuilder {
    match movement {
        "rule" => moving("velocity", plan, |layers| layers).movement(Polite),
        _ => moving(movement, plan, |layers| layers),
    }
}

/// 40 m by 20 m, with the exit along its east wall.
fn hall(movement: &str) -> SimulationBuilder {
    let plan = Plan::with_cell_size([rectangle(0.0, 0.0, 40.0, 20.0)], 0.25).unwrap();
    builder(movement, plan).exit("east", rectangle(39.0, 0.0, 40.0, 20.0))
}

/// 100 people in a room of 10 m by 8 m, who leave by a passage 1.2 m wide.
fn door(movement: &str, seed: u64) -> SimulationBuilder {
    let parts = [
        rectangle(0.0, 0.0, 10.0, 8.0),
        rectangle(10.0, 3.6, 12.0, 4.8),
        rectangle(12.0, 0.0, 15.0, 8.0),
    ];
    builder(movement, Plan::new(parts).unwrap())
        .seed(seed)
        .exit("out", rectangle(14.0, 0.0, 15.0, 8.0))
        .group(Group::within(rectangle(0.0, 0.0, 9.0, 8.0), 100))
}

fn one_at(x: f64, y: f64, speed: f64) -> Group {
    Group::at([[x, y]]).profile(Profile::new().speed(speed))
}

fn numbered(simulation: &Simulation, number: u64) -> Agent<'_> {
    simulation.world().people().find(|agent| agent.id().number() == number).unwrap()
}

fn time_to_empty(builder: SimulationBuilder) -> f64 {
    let mut simulation = builder.build().unwrap();
    simulation.run_until(1000.0).unwrap();
    assert!(simulation.is_finished(), "{:?}", simulation.world().people().collect::<Vec<_>>());
    simulation.world().time()
}
