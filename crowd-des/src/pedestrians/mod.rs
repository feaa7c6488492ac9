//! The pedestrian of Qiu and Hu as an atomic DEVS model, in discrete time or by discrete events.
//!
//! These are for study, and for joining pedestrians to other DEVS models. For a large crowd, run
//! [`MoveAvoid`] in a [`Simulation`](crowd_core::Simulation) on the [`EventClock`](crate::EventClock).
//!
//! ```
//! use crowd_core::{Plan, Polygon};
//! use crowd_des::MoveAvoid;
//! use crowd_des::devs::{Network, Simulator};
//! use crowd_des::pedestrians::{Form, Itinerary, Pedestrians};
//!
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?])?;
//! let form = Form::DiscreteEvent { space_resolution: 1.0 };
//! let mut crowd = Pedestrians::new(plan, MoveAvoid::default(), form)?;
//! let mut simulator = Simulator::new(Network::new());
//! let itinerary = Itinerary::new(0.5, [[11.0, 1.0], [11.0, 9.0]]);
//! let number = crowd.add(simulator.network_mut(), [1.0, 1.0], &itinerary)?;
//!
//! simulator.run_until(5.0)?;
//! // It has walked 2.5 m, but its position changes only with each whole metre.
//! assert_eq!(crowd.position(number), Some([3.0, 1.0].into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod discrete_event;
mod discrete_time;
mod environment;
mod itinerary;
mod walker;

use std::fmt;
use std::sync::Arc;

use crowd_core::{Error, Navigator, Plan, Point, Result, Vec2, check_range};
use discrete_event::DiscreteEvent;
use discrete_time::DiscreteTime;
use environment::{Environment, RADIUS};
use itinerary::{Course, RouteCache};
pub use itinerary::{Ending, Itinerary};
use walker::Walker;

use crate::devs::{Input, ModelId, Network, Simulator};
use crate::move_avoid::Action;
use crate::{Activity, MoveAvoid};

/// When a pedestrian decides.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// The pedestrian decides at every step.
    DiscreteTime {
        /// The length of a step, from 0.001 to 1,000 s.
        time_step: f64,
    },
    /// The pedestrian decides when it has walked a set distance, and when a neighbour that has done
    /// so tells it.
    DiscreteEvent {
        /// The distance between decisions, from 0.001 to 100 m.
        space_resolution: f64,
    },
}

/// Adds pedestrians on one plan to one [`Network`], and tells where they are.
///
/// They are numbered from 1, and have a radius of 0.2 m. They look each other up in an environment
/// that they share, so a pedestrian's model must not be removed by anybody but itself.
pub struct Pedestrians {
    environment: Arc<Environment>,
    form: Form,
    routes: Option<RouteCache>,
    /// The coupled model that holds the pedestrians, once there is one.
    parent: Option<ModelId>,
    /// The port at which each pedestrian takes a new itinerary.
    new_courses: Vec<Input<Course>>,
}

impl Pedestrians {
    /// An empty crowd. Its pedestrians head straight for each destination, so a wide obstacle can
    /// trap them.
    ///
    /// # Errors
    /// If the form's number is out of its range.
    pub fn new(plan: Plan, model: MoveAvoid, form: Form) -> Result<Self> {
        match form {
            Form::DiscreteTime { time_step } => {
                check_range("time_step", time_step, 0.001..=1000.0, "s")
            }
            Form::DiscreteEvent { space_resolution } => {
                check_range("space_resolution", space_resolution, 0.001..=100.0, "m")
            }
        }?;
        let environment = Arc::new(Environment::new(plan, model));
        Ok(Self { environment, form, routes: None, parent: None, new_courses: Vec::new() })
    }

    /// Makes later itineraries take the shortest way round obstacles, at the cost of a route for
    /// each destination.
    ///
    /// # Errors
    /// If the navigator cannot work on the plan.
    pub fn with_navigator(self, navigator: impl Navigator) -> Result<Self> {
        Ok(Self {
            routes: Some(RouteCache::new(navigator, &self.environment.plan, RADIUS)?),
            ..self
        })
    }

    /// Counts the pedestrians' decisions and messages in `activity` from now on.
    pub fn count_in(&mut self, activity: Activity) {
        self.environment.registry().activity = Some(activity);
    }

    /// What has been [counted](Self::count_in) so far.
    pub fn activity(&self) -> Option<Activity> {
        self.environment.registry().activity.clone()
    }

    /// Adds a pedestrian, before or during a run, and returns its number. Its model is
    /// `pedestrians/` and that number.
    ///
    /// # Errors
    /// If a point is in a wall or off the plan, the speed is out of range, a round to repeat is
    /// shorter than a centimetre, or the coupled model `pedestrians` has been removed.
    pub fn add(
        &mut self,
        network: &mut Network,
        at: impl Into<Point>,
        itinerary: &Itinerary,
    ) -> Result<u64> {
        let environment = self.environment.clone();
        let index = self.new_courses.len();
        let at = environment.plan.admit(at)?;
        let course = itinerary.validate(&environment.plan, &mut self.routes)?;
        let parent =
            self.parent.map_or_else(|| network.add_coupled(Network::ROOT, "pedestrians"), Ok);
        let parent = *self.parent.insert(parent.map_err(Error::part)?);
        let mut draft = network.add_atomic(parent, (index + 1).to_string()).map_err(Error::part)?;
        let neighbour_moves = draft.input("news");
        let new_courses = draft.input("orders");
        let walker = Walker {
            environment,
            index,
            neighbour_moves,
            new_courses,
            at,
            course,
            action: Action::Stand,
            impatience: 0.0,
        };
        walker.publish(Vec2::ZERO);
        self.new_courses.push(new_courses);
        let started = match self.form {
            Form::DiscreteTime { time_step } => draft.start(DiscreteTime::new(walker, time_step)),
            Form::DiscreteEvent { space_resolution } => {
                let moved = draft.output("moved");
                draft.start(DiscreteEvent::new(walker, moved, space_resolution))
            }
        };
        started.map(|_| index as u64 + 1).map_err(Error::part)
    }

    /// Has a pedestrian take up another itinerary at `time`, in seconds. In discrete time it does so
    /// at its first decision from then on.
    ///
    /// # Errors
    /// If the itinerary is bad, `time` is past, or the pedestrian is unknown or has left.
    pub fn redirect(
        &mut self,
        simulator: &mut Simulator,
        time: f64,
        number: u64,
        itinerary: &Itinerary,
    ) -> Result<()> {
        let index = check_range(
            "the pedestrian's number",
            number as usize,
            1..=self.new_courses.len(),
            "",
        )? - 1;
        let course = itinerary.validate(&self.environment.plan, &mut self.routes)?;
        simulator
            .inject(time, self.new_courses[index], course)
            .map_err(|error| Error::named(format!("pedestrian {number}"), Error::part(error)))
    }

    /// A pedestrian's position as it was last updated, unless it has left.
    pub fn position(&self, number: u64) -> Option<Point> {
        let presence =
            (*self.environment.registry().presences.get((number as usize).checked_sub(1)?)?)?;
        Some(self.environment.plan.to_point(presence.body.at))
    }

    /// How many pedestrians are present.
    pub fn present(&self) -> usize {
        self.environment.registry().presences.iter().flatten().count()
    }
}

impl fmt::Debug for Pedestrians {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Pedestrians");
        fields.field("form", &self.form).field("present", &self.present()).finish_non_exhaustive()
    }
}
