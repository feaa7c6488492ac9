//! 100,000 people under the social force model at dt 0.01, all contenders from the same start.

use crowd_core::{Point, Polygon, World};
use rustsim_crowd::social_force::{Params, neighbor_cutoff, step_scratch, step_scratch_simd};
use rustsim_crowd::{Pedestrian, Scratch};
use serde_json::json;

use crate::python::Peer;
use crate::scenes::{Hall, rate};
use crate::{Result, medians, pool, timed};

pub const PEOPLE: usize = 100_000;
const DT_S: f64 = 0.01;

pub fn hall() -> Result {
    compare(&Hall::new(PEOPLE as f64, None)?)
}

pub fn jam() -> Result {
    compare(&Hall::new(PEOPLE as f64 / 4.0, None)?)
}

/// Measures a hall of pillars, where nearly everybody has a wall within reach and no two routes are
/// alike.
pub fn pillars() -> Result {
    let mut simulation = Hall::new(PEOPLE as f64, Some(5))?.filled(PEOPLE)?;
    let pools = [pool(1)?, pool(2)?];
    let [one, two] = medians(9, || {
        Ok([rate(&mut simulation, &pools[0], 10)?, rate(&mut simulation, &pools[1], 20)?])
    })?;
    println!("crowd: {:.2} M agent-steps/s on one thread, {:.2} M on two", one / 1e6, two / 1e6);
    Ok(())
}

fn compare(hall: &Hall) -> Result {
    let mut one_thread = hall.filled(PEOPLE)?;
    let mut two_threads = hall.filled(PEOPLE)?;
    let pools = [pool(1)?, pool(2)?];
    let mut jupedsim = jupedsim(hall, one_thread.world(), "social force", DT_S)?;
    let mut plain = Rustsim::new(hall, one_thread.world());
    let mut simd = Rustsim::new(hall, one_thread.world());
    let [one, two, jupedsim, plain, simd] = medians(15, || {
        Ok([
            rate(&mut one_thread, &pools[0], 40)?,
            rate(&mut two_threads, &pools[1], 40)?,
            jupedsim.measure(1)?,
            plain.rate(false),
            simd.rate(true),
        ])
    })?;
    println!("{:<28}{:>16}{:>12}{:>12}", "", "M agent-steps/s", "x JuPedSim", "x rustsim");
    let rows = [
        ("crowd, 1 thread", one),
        ("crowd, 2 threads", two),
        ("JuPedSim", jupedsim),
        ("rustsim-crowd", plain),
        ("rustsim-crowd with SIMD", simd),
    ];
    for (name, rate) in rows {
        println!(
            "{name:<28}{:>16.2}{:>12.1}{:>12.1}",
            rate / 1e6,
            rate / jupedsim,
            rate / plain.max(simd)
        );
    }
    Ok(())
}

/// Starts JuPedSim on the same hall, with the people of `world`.
pub fn jupedsim(hall: &Hall, world: &World, model: &str, dt: f64) -> Result<Peer> {
    let corners =
        |polygon: &Polygon| polygon.outline().iter().map(|at| [at.x, at.y]).collect::<Vec<_>>();
    let people: Vec<_> = world
        .people()
        .map(|agent| [agent.point().x, agent.point().y, agent.speed().into()])
        .collect();
    // The radius is a little smaller than ours, because JuPedSim refuses a body that touches a wall.
    let scene = json!({ "ground": corners(&hall.ground), "exit": corners(&hall.exit), "people": people, "radius": 0.198, "dt": dt, "model": model });
    Peer::start("jupedsim_steps.py", &scene)
}

/// The same people in rustsim-crowd, which is given no walls and does no routing.
struct Rustsim {
    people: Vec<Pedestrian>,
    scratch: Scratch,
}

impl Rustsim {
    fn new(hall: &Hall, world: &World) -> Self {
        let goal: Point = hall.exit.outline()[0];
        let people = world.people().map(|agent| {
            Pedestrian::new(
                agent.point().into(),
                [0.0; 2],
                agent.radius().into(),
                agent.speed().into(),
                goal.into(),
            )
        });
        let cell_size = rustsim_crowd::recommended_cell_size(neighbor_cutoff(&Params::default()));
        Self { people: people.collect(), scratch: Scratch::with_capacity(PEOPLE, cell_size) }
    }

    fn rate(&mut self, simd: bool) -> f64 {
        const STEPS: usize = 4;
        let step = if simd { step_scratch_simd } else { step_scratch };
        let ((), seconds) = timed(|| {
            (0..STEPS).for_each(|_| {
                step(&mut self.people, &[], &Params::default(), DT_S, &mut self.scratch)
            })
        });
        (STEPS * self.people.len()) as f64 / seconds
    }
}
