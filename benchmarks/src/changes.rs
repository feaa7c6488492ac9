//! What changes of the walls and a range of radii cost, in whole runs with their set-up.
//!
//! Times are the CPU time of one thread.

use cpu_time::ThreadTime;
use crowd_core::{Change, Distribution, Group, Notice, Plan, Polygon, Profile, Simulation};
use crowd_fields::{Eikonal, Velocity};

use crate::{Result, medians, pool};

const PEOPLE: usize = 6000;
const CHANGES: usize = 20;
/// The seconds between changes. All of them come while most people are still on the site.
const CHANGE_INTERVAL_S: f64 = 3.0;
/// The site has this many blocks of 12 × 10 m along x and y, with streets of 8 m between them.
const BLOCKS: [usize; 2] = [7, 5];

#[derive(Clone, Copy)]
enum Variant {
    Plain,
    Changes(Notice),
    Radii,
}

pub fn site() -> Result {
    let variants = [
        Variant::Plain,
        Variant::Changes(Notice::AtOnce),
        Variant::Changes(Notice::OnArrival),
        Variant::Radii,
    ];
    let pool = pool(1)?;
    let [plain, announced, unannounced, radii] = medians(3, || {
        let mut seconds = [0.0; 4];
        for (seconds, variant) in seconds.iter_mut().zip(variants) {
            *seconds = pool.install(|| run(variant))?;
        }
        let [plain, announced, unannounced, radii] = seconds;
        Ok([plain, announced / plain, unannounced / plain, radii / plain])
    })?;
    println!("with no change and one radius, a run takes {plain:.2} s");
    println!("{CHANGES} changes: {announced:.2} times, and unannounced {unannounced:.2} times");
    println!("radii from 0.15 to 0.3 m: {radii:.2} times");
    Ok(())
}

/// Sets the site up, empties it, and returns the seconds that both took.
fn run(variant: Variant) -> Result<f64> {
    let started = ThreadTime::now();
    let corner = |block: usize| {
        [14.0 + 20.0 * (block % BLOCKS[0]) as f64, 9.0 + 18.0 * (block / BLOCKS[0]) as f64]
    };
    let block = |[x, y]: [f64; 2]| Polygon::rectangle(x, y, x + 12.0, y + 10.0);
    let blocks = (0..BLOCKS[0] * BLOCKS[1]).map(corner).map(block);
    let blocks = blocks.collect::<crowd_core::Result<Vec<_>>>()?;
    let plan = Plan::with_obstacles([Polygon::rectangle(0.0, 0.0, 160.0, 100.0)?], blocks, 0.1)?;
    let profile = match variant {
        Variant::Radii => Profile::new().radius(Distribution::Uniform { min: 0.15, max: 0.3 }),
        _ => Profile::new(),
    };
    let mut builder = Simulation::builder(plan, Eikonal::default(), Velocity::default())
        .exit("west", Polygon::rectangle(0.0, 46.0, 1.0, 54.0)?)
        .exit("east", Polygon::rectangle(159.0, 46.0, 160.0, 54.0)?)
        .exit("south", Polygon::rectangle(76.0, 0.0, 84.0, 1.0)?)
        .exit("north", Polygon::rectangle(76.0, 99.0, 84.0, 100.0)?)
        .group(Group::anywhere(PEOPLE).profile(profile));
    if let Variant::Changes(notice) = variant {
        for index in 0..CHANGES {
            // Each bars half of the street east of a block.
            let [x, y] = corner(index * 8 % (BLOCKS[0] * BLOCKS[1]));
            let barrier = Polygon::rectangle(x + 12.0, y + 4.0, x + 16.0, y + 5.0)?;
            let time = CHANGE_INTERVAL_S * (index + 1) as f64;
            builder = builder.change(time, Change::obstacle(barrier, notice));
        }
    }
    let mut simulation = builder.build()?;
    simulation.run_until(1000.0)?;
    match simulation.world().agents().len() {
        0 => Ok(started.elapsed().as_secs_f64()),
        left => Err(format!("{left} people never left the site").into()),
    }
}
