//! People on a grid who head for its four corners, by a plan and an occupancy layer.
//!
//! They walk one cell a step, so every agent-step is a decision, but for the rest after a diagonal.
//! At usual speeds, about one agent-step in four is.

use std::any::Any;

use crowd_core::ndarray::Array2;
use crowd_core::{Grid, Group, Plan, Polygon, Profile, Raster, Simulation};
use crowd_layers::{Layered, Layers, Spot};
use crowd_mdp::{GridPlan, Planner, Terrain};
use krabmaga::engine::agent::Agent;
use krabmaga::engine::fields::dense_number_grid_2d::DenseNumberGrid2D;
use krabmaga::engine::fields::field::Field;
use krabmaga::engine::location::Int2D;
use krabmaga::engine::schedule::Schedule;
use krabmaga::engine::state::State;

use crate::scenes::rate;
use crate::{Result, medians, pool, timed};

const CELL_SIZE_M: f64 = 0.4;

fn corners(side: usize) -> [[usize; 2]; 4] {
    [[0, 0], [0, side - 1], [side - 1, 0], [side - 1, side - 1]]
}

/// A crowd on `side` × `side` cells, who walk one cell in each step of 0.1 s.
fn crowd(side: usize, count: usize, layers: Layers) -> Result<Simulation> {
    crowd_of(side, count, layers, Profile::new().speed(CELL_SIZE_M / 0.1))
}

fn crowd_of(side: usize, count: usize, layers: Layers, profile: Profile) -> Result<Simulation> {
    let plan = Plan::from_cells(&Grid::new(
        Array2::from_elem((side, side), true),
        [0.0, 0.0],
        CELL_SIZE_M,
    )?)?;
    let mut builder =
        Simulation::builder(plan, Planner::default(), Layered::new(layers).with_time_gap(0.0)?);
    for (corner, square) in corners(side).into_iter().enumerate() {
        let [y, x] = square.map(|index| index as f64 * CELL_SIZE_M);
        builder = builder
            .exit(corner.to_string(), Polygon::rectangle(x, y, x + CELL_SIZE_M, y + CELL_SIZE_M)?);
    }
    let profile = profile.exits((0..4).map(|corner| (corner.to_string(), 1.0)));
    Ok(builder.group(Group::anywhere(count).profile(profile)).build()?)
}

pub fn against_krabmaga() -> Result {
    const SIDE: usize = 724;
    const PEOPLE: usize = 40_000;
    let slope = |spot: Spot<'_>| 0.9 + 0.0005 * spot.position().x;
    let mut one_thread = crowd(SIDE, PEOPLE, Layers::standard())?;
    let mut two_threads = crowd(SIDE, PEOPLE, Layers::standard())?;
    let mut strolling = crowd_of(SIDE, PEOPLE, Layers::standard(), Profile::new())?;
    let mut with_own = crowd(SIDE, PEOPLE, Layers::standard().with("slope", slope))?;
    let (mut hall, mut schedule) = Hall::like(&one_thread, SIDE)?;
    let pools = [pool(1)?, pool(2)?];
    let [one, two, usual, own, theirs] = medians(15, || {
        let ((), seconds) = timed(|| (0..10).for_each(|_| schedule.step(&mut hall)));
        Ok([
            rate(&mut one_thread, &pools[0], 10)?,
            rate(&mut two_threads, &pools[1], 10)?,
            rate(&mut strolling, &pools[1], 10)?,
            rate(&mut with_own, &pools[0], 10)?,
            10.0 * PEOPLE as f64 / seconds,
        ])
    })?;
    for (name, rate) in [
        ("crowd, 1 thread", one),
        ("crowd, 2 threads", two),
        ("2, at usual speeds", usual),
        ("krabmaga", theirs),
    ] {
        println!("{name:<20}{:>6.2} M agent-steps/s{:>6.1} x krabmaga", rate / 1e6, rate / theirs);
    }
    println!(
        "one closure as a layer adds {:.0} ns to an agent-step of {:.0} ns",
        1e9 / own - 1e9 / one,
        1e9 / one
    );
    Ok(())
}

pub fn million() -> Result {
    let (built, seconds) = timed(|| crowd(4096, 1_000_000, Layers::standard()));
    let mut simulation = built?;
    let pools = [pool(1)?, pool(2)?];
    let [one, two] = medians(9, || {
        Ok([rate(&mut simulation, &pools[0], 3)?, rate(&mut simulation, &pools[1], 3)?])
    })?;
    println!(
        "set up in {seconds:.1} s; {:.2} M agent-steps/s on one thread, {:.2} M on two",
        one / 1e6,
        two / 1e6
    );
    Ok(())
}

/// The krabmaga model: the same plans as ours, and a grid of the occupied cells.
struct Hall {
    side: i32,
    distances: Vec<Vec<f32>>,
    occupied: DenseNumberGrid2D<bool>,
}

/// A krabmaga agent that takes the free neighbouring cell nearest to its goal. It does not weigh
/// the people round that cell, keep to a speed or leave, so it does less than ours.
#[derive(Clone)]
struct GridWalker {
    at: Int2D,
    goal: usize,
}

impl Hall {
    fn like(simulation: &Simulation, side: usize) -> Result<(Self, Schedule)> {
        let terrain = Terrain::from_open(Array2::from_elem((side, side), true).view())?;
        let plans = GridPlan::several(&terrain, &corners(side).map(|corner| [corner]))?;
        let flat = |plan: &GridPlan| {
            (0..side * side)
                .map(|cell| plan.distance([cell / side, cell % side]).unwrap_or(0.0) as f32)
                .collect()
        };
        let mut schedule = Schedule::new();
        for agent in simulation.world().people() {
            let at = Int2D {
                x: (agent.point().x / CELL_SIZE_M) as i32,
                y: (agent.point().y / CELL_SIZE_M) as i32,
            };
            schedule.schedule_repeating(
                Box::new(GridWalker { at, goal: agent.id().number() as usize % 4 }),
                0.0,
                0,
            );
        }
        let side = side as i32;
        Ok((
            Self {
                side,
                distances: plans.iter().map(flat).collect(),
                occupied: DenseNumberGrid2D::new(side, side),
            },
            schedule,
        ))
    }
}

impl Agent for GridWalker {
    fn step(&mut self, state: &mut dyn State) {
        let Some(hall) = state.as_any().downcast_ref::<Hall>() else { return };
        let distance = |at: Int2D| hall.distances[self.goal][(at.y * hall.side + at.x) as usize];
        let mut best = self.at;
        for (x, y) in Raster::WAYS {
            let next = Int2D { x: self.at.x + x, y: self.at.y + y };
            let is_inside = (0..hall.side).contains(&next.x) && (0..hall.side).contains(&next.y);
            if is_inside
                && distance(next) < distance(best)
                && hall.occupied.get_value(&next).is_none()
                && hall.occupied.get_value_unbuffered(&next).is_none()
            {
                best = next;
            }
        }
        hall.occupied.set_value_location(true, &best);
        self.at = best;
    }
}

impl State for Hall {
    fn init(&mut self, _: &mut Schedule) {}

    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }

    fn as_any(&self) -> &dyn Any {
        self
    }

    fn as_state_mut(&mut self) -> &mut dyn State {
        self
    }

    fn as_state(&self) -> &dyn State {
        self
    }

    fn reset(&mut self) {}

    fn update(&mut self, _: u64) {
        self.occupied.lazy_update();
    }
}
