//! Layers, and crowds that walk by them.

mod hazards;
mod steering;
mod stored;
mod values;
mod walking;

use std::collections::HashSet;

use crowd_core::ndarray::Array2;
use crowd_core::*;
use crowd_layers::*;
use crowd_mdp::Planner;

/// A plan of 0.5 m cells from a drawing in which `#` is a wall.
fn drawn(rows: &[&str]) -> Plan {
    mapped(rows[0].len(), rows.len(), |column, row| {
        rows[rows.len() - 1 - row].as_bytes()[column] != b'#'
    })
}

fn mapped(columns: usize, rows: usize, is_open: impl Fn(usize, usize) -> bool) -> Plan {
    let open = Array2::from_shape_fn((rows, columns), |(row, column)| is_open(column, row));
    Plan::from_cells(&Grid::new(open, [0.0, 0.0], 0.5).unwrap()).unwrap()
}

fn centre(column: usize, row: usize) -> [f64; 2] {
    [column, row].map(|index| 0.5 * index as f64 + 0.25)
}

/// The cells from the first column and row up to, but not including, the second.
fn cells(left: usize, bottom: usize, right: usize, top: usize) -> Polygon {
    let [left, bottom, right, top] = [left, bottom, right, top].map(|cells| 0.5 * cells as f64);
    Polygon::rectangle(left, bottom, right, top).unwrap()
}

fn on(plan: Plan, layers: Layers) -> SimulationBuilder {
    Simulation::builder(plan, Planner::default(), Layered::new(layers))
}

fn person(column: usize, row: usize, profile: Profile) -> Group {
    Group::at([centre(column, row)]).profile(profile)
}

fn layers(simulation: &mut Simulation) -> &mut Layers {
    simulation.movement_mut::<Layered>().unwrap().layers_mut()
}

/// Runs to the end, and checks at every step that each person has a cell's centre to itself.
#[track_caller]
fn emptied(builder: SimulationBuilder, within: f64) -> Simulation {
    let mut simulation = builder.build().unwrap();
    while !simulation.is_finished() {
        let (raster, mut taken) = (simulation.world().plan().raster(), HashSet::new());
        for agent in simulation.world().people() {
            let cell = raster.cell_at(agent.position()).unwrap();
            assert!(
                raster.is_open(cell)
                    && raster.centre(cell) == agent.position()
                    && taken.insert(cell),
                "{agent:?}"
            );
            assert!(simulation.world().time() < within, "{agent:?} is still inside");
        }
        simulation.step().unwrap();
    }
    simulation
}
