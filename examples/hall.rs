//! The hall of Banerjee, Abukmail and Kraemer: 500 people leave by six doors for the four corners
//! of 137 × 137 cells, under an MDP plan, an SMDP plan, and then with a fire.
//!
//! Give a folder to save a picture of each run's tracks.

use std::collections::HashSet;
use std::error::Error;
use std::path::{Path, PathBuf};

use crowd_core::ndarray::Array2;
use crowd_core::{
    AgentId, Counts, Event, Grid, Group, Observer, Plan, Polygon, Profile, Simulation, World,
};
use crowd_io::Tracks;
use crowd_layers::{Hazard, Layered, Layers};
use crowd_mdp::{Planner, Timing};

const CELL_SIZE_M: f64 = 0.5;
/// The rows, and also the columns, of the hall's walls.
const WALL_INDICES: [usize; 2] = [24, 112];
/// The middle row of each door. The west and east walls each have three, five cells wide.
const DOOR_ROWS: [usize; 3] = [38, 68, 98];
/// The cells that a door has on either side of its middle row.
const DOOR_HALF_WIDTH: usize = 2;

/// A rectangle whose edges are given in cells.
fn rectangle_of_cells(
    left: usize,
    bottom: usize,
    right: usize,
    top: usize,
) -> crowd_core::Result<Polygon> {
    let [left, bottom, right, top] =
        [left, bottom, right, top].map(|cells| cells as f64 * CELL_SIZE_M);
    Polygon::rectangle(left, bottom, right, top)
}

fn plan() -> crowd_core::Result<Plan> {
    let is_wall = |row: usize, column: usize| {
        let is_door = DOOR_ROWS.iter().any(|door| door.abs_diff(row) <= DOOR_HALF_WIDTH);
        let within = |index: usize| (WALL_INDICES[0]..=WALL_INDICES[1]).contains(&index);
        within(row)
            && within(column)
            && (WALL_INDICES.contains(&row) || WALL_INDICES.contains(&column) && !is_door)
    };
    Plan::from_cells(&Grid::new(
        Array2::from_shape_fn((137, 137), |(row, column)| !is_wall(row, column)),
        [0.0, 0.0],
        CELL_SIZE_M,
    )?)
}

/// Collects the people who have stood in one of the two middle doors.
#[derive(Default)]
struct MiddleDoors(HashSet<AgentId>);

impl Observer for MiddleDoors {
    fn observe(&mut self, world: &World, _: &[Event]) {
        for agent in world.people() {
            let [column, row] =
                [agent.point().x, agent.point().y].map(|metres| (metres / CELL_SIZE_M) as usize);
            if WALL_INDICES.contains(&column) && row.abs_diff(DOOR_ROWS[1]) <= DOOR_HALF_WIDTH {
                self.0.insert(agent.id());
            }
        }
    }
}

/// Empties the hall, and returns how many people took a middle door, and the final counts.
fn run(
    name: &str,
    timing: Timing,
    layers: Layers,
    pictures: Option<&Path>,
) -> Result<(usize, Counts), Box<dyn Error>> {
    let plan = plan()?;
    let corners = [("SW", 0, 0), ("SE", 134, 0), ("NW", 0, 134), ("NE", 134, 134)];
    let mut builder = Simulation::builder(
        plan.clone(),
        Planner::new(timing),
        Layered::new(layers).with_time_gap(0.0)?,
    )
    .seed(1);
    for (corner, left, bottom) in corners {
        builder = builder.exit(corner, rectangle_of_cells(left, bottom, left + 3, bottom + 3)?);
    }
    let any_corner = Profile::new().exits(corners.map(|(corner, ..)| (corner, 1.0)));
    let hall = rectangle_of_cells(
        WALL_INDICES[0] + 1,
        WALL_INDICES[0] + 1,
        WALL_INDICES[1],
        WALL_INDICES[1],
    )?;
    let mut simulation = builder.group(Group::within(hall, 500).profile(any_corner)).build()?;
    simulation.add_observer(MiddleDoors::default());
    simulation.add_observer(Tracks::new(&plan, 10.0)?);
    simulation.run_until(600.0)?;
    assert!(simulation.is_finished());

    if let (Some(folder), Some(tracks)) = (pictures, simulation.observer::<Tracks>()) {
        tracks.save(simulation.world(), folder.join(format!("hall-{name}.png")))?;
    }
    let middle = simulation.observer::<MiddleDoors>().map_or(0, |MiddleDoors(people)| people.len());
    let counts = simulation.world().counts();
    let time = simulation.world().time();
    println!(
        "{name:>5}: {} out in {time:.1} s, {middle} by the middle doors; {} immobilised",
        counts.exited, counts.immobilised
    );
    Ok((middle, counts))
}

fn compare(pictures: Option<&Path>) -> Result<(), Box<dyn Error>> {
    let (by_mdp, _) = run("mdp", Timing::Mdp, Layers::standard(), pictures)?;
    let (by_smdp, _) = run("smdp", Timing::Smdp, Layers::standard(), pictures)?;
    assert!(by_smdp > by_mdp);

    // As in the paper, the outer radius is four times the inner, and the intensity is 1.
    for (name, timing) in [("mdp-fire", Timing::Mdp), ("smdp-fire", Timing::Smdp)] {
        let fire =
            Hazard::new([68.5 * CELL_SIZE_M; 2], 3.0, 12.0, 1.0)?.during(2.0..f64::INFINITY)?;
        let (_, counts) = run(name, timing, Layers::standard().with("fire", fire), pictures)?;
        assert!(counts.immobilised > 0 && counts.exited + counts.immobilised == 500);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    compare(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result<(), Box<dyn Error>> {
    compare(None)
}
