//! Builds a simulation with any of the stock movements.

use crowd_core::{Plan, Polygon, Simulation, SimulationBuilder};
use crowd_des::{EventClock, MoveAvoid};
use crowd_fields::{Eikonal, SocialForce, Velocity};
use crowd_layers::{Layered, Layers, Steered};
use crowd_mdp::Planner;

pub(crate) const MOVEMENTS: [&str; 7] = [
    "velocity",
    "social force",
    "layered",
    "move-avoid",
    "velocity on events",
    "move-avoid on events",
    "layered on events",
];

pub(crate) fn rectangle(x_min: f64, y_min: f64, x_max: f64, y_max: f64) -> Polygon {
    Polygon::rectangle(x_min, y_min, x_max, y_max).unwrap()
}

/// With the navigator that suits the movement, and whatever `add` adds to its layers.
pub(crate) fn moving(
    movement: &str,
    plan: Plan,
    add: impl FnOnce(Layers) -> Layers,
) -> SimulationBuilder {
    if let Some(movement) = movement.strip_suffix(" on events") {
        return moving(movement, plan, add).clock(EventClock::default());
    }
    match movement {
        "move-avoid" => Simulation::builder(
            plan,
            Eikonal::default(),
            Steered::new(MoveAvoid::default(), add(Layers::empty())),
        ),
        "velocity" => Simulation::builder(
            plan,
            Eikonal::default(),
            Steered::new(Velocity::default(), add(Layers::empty())),
        ),
        "social force" => Simulation::builder(
            plan,
            Eikonal::default(),
            Steered::new(SocialForce::default(), add(Layers::empty())),
        ),
        _ => Simulation::builder(plan, Planner::default(), Layered::new(add(Layers::standard()))),
    }
}
