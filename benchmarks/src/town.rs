//! A game's town: units at 60 steps a second on one thread, with orders, chases and building.
//!
//! The plans come from the folder that `CROWD_DATA` names. Times are the thread's CPU time.

use std::collections::VecDeque;
use std::path::PathBuf;

use cpu_time::ThreadTime;
use crowd_core::{
    AgentId, FixedClock, Goal, NavScratch, Notice, ObstacleId, Plan, Point, Polygon, Profile,
    Purpose, Simulation, Status, Stream,
};
use crowd_fields::{Eikonal, Velocity};
use crowd_io::PlanReader;

use crate::{Result, pool};

/// A plan, the units on it, and the side of an obstacle in metres.
const SITES: [(&str, usize, f64); 3] = [
    ("maps/Berlin_0_256.map", 2000, 2.0),
    ("maps/Paris_1_512.map", 2000, 2.0),
    ("plans/BUW.wkt", 300, 0.8),
];
/// One unit in this many chases another.
const UNITS_PER_CHASER: usize = 20;
const FRAMES_PER_S: usize = 60;
/// Each unit that is no chaser gets a new point this often on average, in seconds.
const ORDER_INTERVAL_S: usize = 10;
const EDITS_PER_S: usize = 3;
/// When this many obstacles stand, they come and go in turns.
const STANDING_OBSTACLES: usize = 10;
/// The frames of each stage, which lasts 20 s.
const FRAMES: usize = 20 * FRAMES_PER_S;
/// The seconds that everybody is given to arrive once the orders end.
const SETTLING_S: f64 = 1800.0;

pub fn orders_and_building() -> Result {
    let Some(folder) = std::env::var_os("CROWD_DATA").map(PathBuf::from) else {
        println!("skipped: CROWD_DATA is not set");
        return Ok(());
    };
    for (file, units, obstacle_side) in SITES {
        println!("{file}, {units} units");
        let plan = PlanReader::new().read(folder.join(file))?;
        pool(1)?.install(|| measure(Town::new(plan, units, obstacle_side)?))?;
    }
    Ok(())
}

fn measure(mut town: Town) -> Result {
    let [standing, ..] = town.stage(|_, _| Ok(()))?;
    // Once the first searches are over, the crowd only walks, so the median is a walking frame.
    let ordered_at_once = town.stage(Town::order_everybody)?;
    let [walking, ..] = ordered_at_once;
    let with_orders = town.stage(Town::give_orders)?;
    let with_building = town.stage(|town, frame| {
        town.give_orders(frame)?;
        town.build(frame)
    })?;
    for (unit, seconds) in [("standing", standing), ("walking", walking)] {
        let heading = format!("times a {unit} frame, {:.3} ms", seconds * 1e3);
        println!("  {heading:<36}{:>8}{:>8}{:>8}", "median", "99th", "worst");
        for (name, frames) in [
            ("all ordered at once", ordered_at_once),
            ("orders", with_orders),
            ("orders and building", with_building),
        ] {
            let [median, high, worst] = frames.map(|frame| frame / seconds);
            println!("    {name:<34}{median:>8.1}{high:>8.1}{worst:>8.1}");
        }
    }

    let end = town.simulation.world().time();
    while town.still_walking() > 0 && !town.simulation.world().has_reached(end + SETTLING_S) {
        town.simulation.run_ahead(FRAMES_PER_S as u64)?;
    }
    let seconds = town.simulation.world().time() - end;
    println!("  {seconds:.0} s after the last order, {} have not arrived", town.still_walking());
    Ok(())
}

struct Town {
    simulation: Simulation,
    /// The chasers come first.
    units: Vec<AgentId>,
    chasers: usize,
    /// Points all over the streets that are joined to each other.
    spots: Vec<Point>,
    obstacles: VecDeque<ObstacleId>,
    obstacle_side: f64,
    stream: Stream,
}

impl Town {
    fn new(plan: Plan, count: usize, obstacle_side: f64) -> Result<Self> {
        let mut simulation =
            Simulation::builder(plan.clone(), Eikonal::default(), Velocity::default())
                .clock(FixedClock::new(1.0 / FRAMES_PER_S as f64))
                .build()?;
        let mut stream = Stream::new(1, Purpose::new("town"));
        let outlines =
            plan.outlines().into_iter().filter_map(|rings| Polygon::try_from(rings).ok());
        let streets = outlines.max_by(|a, b| a.area().total_cmp(&b.area())).ok_or("no ground")?;
        let home = plan.to_local(streets.interior_point());
        let mut scratch = NavScratch::new();
        let mut query = simulation.world().navmesh().query(0.3, &mut scratch)?;
        let mut draw = || Ok(plan.to_point(query.random_reachable(home, &mut stream)?));
        let spots = (0..5 * count).map(|_| draw()).collect::<Result<Vec<_>>>()?;
        let idle = Profile::new().goal(Goal::Stand);
        let units = spots[..count].iter().map(|&at| simulation.add(at, &idle));
        let units = units.collect::<crowd_core::Result<_>>()?;
        let chasers = count / UNITS_PER_CHASER;
        let obstacles = VecDeque::new();
        Ok(Self { simulation, units, chasers, spots, obstacles, obstacle_side, stream })
    }

    /// Runs a stage, and returns the seconds of its median, 99th percentile and worst frame.
    fn stage(&mut self, host: impl Fn(&mut Self, usize) -> Result) -> Result<[f64; 3]> {
        let mut seconds = Vec::new();
        for frame in 0..FRAMES {
            let started = ThreadTime::now();
            host(self, frame)?;
            self.simulation.step()?;
            seconds.push(started.elapsed().as_secs_f64());
        }
        seconds.sort_by(f64::total_cmp);
        Ok([FRAMES / 2, FRAMES * 99 / 100, FRAMES - 1].map(|rank| seconds[rank]))
    }

    fn any_spot(&mut self) -> Point {
        self.spots[self.stream.below(self.spots.len())]
    }

    fn runners(&self) -> usize {
        self.units.len() - self.chasers
    }

    fn any_runner(&mut self) -> AgentId {
        let runner = self.stream.below(self.runners());
        self.units[self.chasers + runner]
    }

    fn order_everybody(&mut self, frame: usize) -> Result {
        for index in (0..self.units.len()).filter(|_| frame == 0) {
            let is_chaser = index < self.chasers;
            let goal = if is_chaser {
                Goal::Follow(self.any_runner())
            } else {
                Goal::Point(self.any_spot())
            };
            self.simulation.set_goal(self.units[index], goal)?;
        }
        Ok(())
    }

    fn give_orders(&mut self, frame: usize) -> Result {
        for _ in 0..due_in(frame, self.runners() / ORDER_INTERVAL_S) {
            let unit = self.any_runner();
            let goal = Goal::Point(self.any_spot());
            self.simulation.set_goal(unit, goal)?;
        }
        Ok(())
    }

    fn build(&mut self, frame: usize) -> Result {
        for _ in 0..due_in(frame, EDITS_PER_S) {
            if self.obstacles.len() >= STANDING_OBSTACLES
                && let Some(oldest) = self.obstacles.pop_front()
            {
                self.simulation.remove_obstacle(oldest)?;
            } else {
                let Point { x, y } = self.any_spot();
                let half = 0.5 * self.obstacle_side;
                let area = Polygon::rectangle(x - half, y - half, x + half, y + half)?;
                self.obstacles.push_back(self.simulation.add_obstacle(&area, Notice::AtOnce)?);
            }
        }
        Ok(())
    }

    fn still_walking(&self) -> usize {
        self.simulation.world().people().filter(|unit| unit.status() != Status::Arrived).count()
    }
}

/// How many of so many events a second fall in a frame.
fn due_in(frame: usize, per_second: usize) -> usize {
    (frame + 1) * per_second / FRAMES_PER_S - frame * per_second / FRAMES_PER_S
}
