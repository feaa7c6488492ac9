//! The scenes of Qiu and Hu's experiments: pedestrians who wander about a hall.

use crowd_core::{Plan, Point, Polygon, Purpose, Stream};
use crowd_des::devs::{Network, Simulator};
use crowd_des::pedestrians::{Ending, Form, Itinerary, Pedestrians};
use crowd_des::{Activity, MoveAvoid, fair_time_step};

use crate::Result;

/// Discrete events at this resolution, and then discrete time at the step that is fair.
pub fn both_forms(space_resolution: f64, fastest: f64) -> Result<[Form; 2]> {
    let time_step = fair_time_step(space_resolution, fastest)?;
    Ok([Form::DiscreteEvent { space_resolution }, Form::DiscreteTime { time_step }])
}

/// Each goes round its own random destinations, which are the same in either form.
#[derive(Debug)]
pub struct Wanderers {
    /// The hall.
    pub plan: Plan,
    /// The pedestrians.
    pub crowd: Pedestrians,
    /// What runs them.
    pub simulator: Simulator,
    side: f64,
}

impl Wanderers {
    /// One for each of `speeds`, in a square hall. They are counted in `activity`.
    pub fn new(side: f64, speeds: &[f64], form: Form, activity: Activity) -> Result<Self> {
        let plan = Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, side, side)?], 1.0)?;
        let crowd = Pedestrians::new(plan.clone(), MoveAvoid::default(), form)?;
        let mut own = Self { plan, crowd, simulator: Simulator::new(Network::new()), side };
        own.crowd.count_in(activity);
        for (number, &speed) in (1..).zip(speeds) {
            let (start, round) = (own.points(number).last(), own.round(number, speed));
            own.crowd.add(own.simulator.network_mut(), start.unwrap_or_default(), &round)?;
        }
        Ok(own)
    }

    /// The itinerary of the pedestrian with this number.
    pub fn round(&self, number: u64, speed: f64) -> Itinerary {
        Itinerary::new(speed, self.points(number)).ending(Ending::Repeat)
    }

    fn points(&self, number: u64) -> impl Iterator<Item = Point> {
        let mut random = Stream::new(number, Purpose::new("wandering"));
        let mut within = move || 3.0 + (self.side - 6.0) * random.uniform();
        (0..20).map(move |_| Point::new(within(), within()))
    }

    /// Runs until `time`, and gives all that has been counted.
    pub fn run_until(&mut self, time: f64) -> Result<Activity> {
        self.simulator.run_until(time)?;
        Ok(self.crowd.activity().ok_or("nothing is counted")?)
    }
}
