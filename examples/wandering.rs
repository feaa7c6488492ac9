//! The scenes of Qiu and Hu's experiments: pedestrians who wander about a hall.

use crowd_core::{Plan, Point, Polygon, Purpose, Stream};
use crowd_des::devs::{Network, Simulator};
use crowd_des::pedestrians::{Ending, Form, Itinerary, Pedestrians};
use crowd_des::{Activity, MoveAvoid, fair_time_step};

use crate::Result;

/// How far the destinations keep from the walls, in metres.
const WALL_MARGIN_M: f64 = 3.0;
const DESTINATIONS_EACH: usize = 20;

/// The two forms of a model at equal position error: discrete events at `space_resolution`, and
/// then discrete time at the matching step for the `fastest` speed.
pub fn both_forms(space_resolution: f64, fastest: f64) -> Result<[Form; 2]> {
    let time_step = fair_time_step(space_resolution, fastest)?;
    Ok([Form::DiscreteEvent { space_resolution }, Form::DiscreteTime { time_step }])
}

/// Pedestrians who each go round their own random destinations, which are the same in either form.
#[derive(Debug)]
pub struct Wanderers {
    /// The hall.
    pub plan: Plan,
    /// The pedestrians.
    pub crowd: Pedestrians,
    /// The DEVS simulator that runs the pedestrians.
    pub simulator: Simulator,
    side: f64,
}

impl Wanderers {
    /// Puts a pedestrian for each of `speeds` in a square hall of `side` metres. Their decisions
    /// are counted in `activity`.
    pub fn new(side: f64, speeds: &[f64], form: Form, activity: Activity) -> Result<Self> {
        let plan = Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, side, side)?], 1.0)?;
        let crowd = Pedestrians::new(plan.clone(), MoveAvoid::default(), form)?;
        let mut wanderers = Self { plan, crowd, simulator: Simulator::new(Network::new()), side };
        wanderers.crowd.count_in(activity);
        for (number, &speed) in (1..).zip(speeds) {
            let start = wanderers.destinations(number).last();
            let round = wanderers.round(number, speed);
            wanderers.crowd.add(
                wanderers.simulator.network_mut(),
                start.unwrap_or_default(),
                &round,
            )?;
        }
        Ok(wanderers)
    }

    /// The itinerary of the pedestrian with this number.
    pub fn round(&self, number: u64, speed: f64) -> Itinerary {
        Itinerary::new(speed, self.destinations(number)).ending(Ending::Repeat)
    }

    fn destinations(&self, number: u64) -> impl Iterator<Item = Point> {
        let mut random = Stream::new(number, Purpose::new("wandering"));
        let mut coordinate =
            move || WALL_MARGIN_M + (self.side - 2.0 * WALL_MARGIN_M) * random.uniform();
        (0..DESTINATIONS_EACH).map(move |_| Point::new(coordinate(), coordinate()))
    }

    /// Runs until `time`, and returns the activity that has been counted.
    pub fn run_until(&mut self, time: f64) -> Result<Activity> {
        self.simulator.run_until(time)?;
        Ok(self.crowd.activity().ok_or("nothing is counted")?)
    }
}
