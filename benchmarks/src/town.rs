//! A game's town: 2,000 units at 60 steps a second on one thread, with orders, chases and building.
//!
//! The map comes from the folder that `CROWD_DATA` names. Times are the thread's CPU time.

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

const UNITS: usize = 2000;
const CHASERS: usize = 100;
const FRAMES_PER_S: usize = 60;
const ORDERS_PER_S: usize = 190;
const EDITS_PER_S: usize = 3;
/// When this many obstacles stand, they come and go in turns.
const STANDING_OBSTACLES: usize = 10;
/// The frames of each stage, which lasts 20 s.
const FRAMES: usize = 20 * FRAMES_PER_S;
/// The seconds that everybody is given to arrive once the orders end.
const SETTLING_S: f64 = 900.0;

pub fn berlin() -> Result {
    let Some(folder) = std::env::var_os("CROWD_DATA").map(PathBuf::from) else {
        println!("skipped: CROWD_DATA is not set");
        return Ok(());
    };
    let plan = PlanReader::new().read(folder.join("maps/Berlin_0_256.map"))?;
    pool(1)?.install(|| measure(plan))
}

fn measure(plan: Plan) -> Result {
    let mut town = Town::new(plan)?;
    let [quiet, ..] = town.stage(|_, _| Ok(()))?;
    println!("{:<24}{:>12}{:>12}{:>12}", "times a quiet frame", "median", "99th", "worst");
    let print = |name: &str, [median, high, worst]: [f64; 3]| {
        println!("{name:<24}{:>12.1}{:>12.1}{:>12.1}", median / quiet, high / quiet, worst / quiet);
    };
    print("all ordered at once", town.stage(Town::order_everybody)?);
    print("orders", town.stage(Town::give_orders)?);
    let with_building = town.stage(|town, frame| {
        town.give_orders(frame)?;
        town.build(frame)
    });
    print("orders and building", with_building?);
    println!("a quiet frame, in which everybody stands, takes {:.2} ms", quiet * 1e3);

    let end = town.simulation.world().time();
    while town.still_walking() > 0 && !town.simulation.world().has_reached(end + SETTLING_S) {
        town.simulation.run_ahead(FRAMES_PER_S as u64)?;
    }
    let seconds = town.simulation.world().time() - end;
    println!("{seconds:.0} s after the last order, {} have not arrived", town.still_walking());
    Ok(())
}

struct Town {
    simulation: Simulation,
    /// The chasers come first.
    units: Vec<AgentId>,
    /// Points all over the streets that are joined to each other.
    spots: Vec<Point>,
    obstacles: VecDeque<ObstacleId>,
    stream: Stream,
}

impl Town {
    fn new(plan: Plan) -> Result<Self> {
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
        let spots = (0..5 * UNITS).map(|_| draw()).collect::<Result<Vec<_>>>()?;
        let idle = Profile::new().goal(Goal::Stand);
        let units = spots[..UNITS].iter().map(|&at| simulation.add(at, &idle));
        let units = units.collect::<crowd_core::Result<_>>()?;
        Ok(Self { simulation, units, spots, obstacles: VecDeque::new(), stream })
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

    fn any_runner(&mut self) -> AgentId {
        self.units[CHASERS + self.stream.below(UNITS - CHASERS)]
    }

    fn order_everybody(&mut self, frame: usize) -> Result {
        for index in (0..UNITS).filter(|_| frame == 0) {
            let is_chaser = index < CHASERS;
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
        for _ in 0..due_in(frame, ORDERS_PER_S) {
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
                let area = Polygon::rectangle(x - 1.0, y - 1.0, x + 1.0, y + 1.0)?;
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
