//! The paper's pedestrian as an atomic DEVS model, in both of its forms.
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
use itinerary::{Course, Guide};
pub use itinerary::{Ending, Itinerary};
use walker::Walker;

use crate::devs::{Input, ModelId, Network, Simulator};
use crate::move_avoid::Action;
use crate::{Activity, MoveAvoid};

/// When a pedestrian decides.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// At every step.
    DiscreteTime {
        /// From 0.001 to 1,000 s.
        time_step: f64,
    },
    /// When it has walked a set distance, and when a neighbour that has done so tells it.
    DiscreteEvent {
        /// From 0.001 to 100 m.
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
    guide: Option<Guide>,
    /// The coupled model that holds them, once there is one.
    home: Option<ModelId>,
    orders: Vec<Input<Course>>,
}

impl Pedestrians {
    /// Nobody yet. They will head straight for each destination, so a wide obstacle can trap them.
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
        Ok(Self { environment, form, guide: None, home: None, orders: Vec::new() })
    }

    /// Itineraries from now on take the shortest way round obstacles, at the cost of a route for each
    /// destination.
    ///
    /// # Errors
    /// If the navigator cannot work on the plan.
    pub fn with_navigator(self, navigator: impl Navigator) -> Result<Self> {
        Ok(Self { guide: Some(Guide::new(navigator, &self.environment.plan, RADIUS)?), ..self })
    }

    /// Counts their decisions and messages in `activity` from now on.
    pub fn count_in(&mut self, activity: Activity) {
        self.environment.board().activity = Some(activity);
    }

    /// What has been [counted](Self::count_in) so far.
    pub fn activity(&self) -> Option<Activity> {
        self.environment.board().activity.clone()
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
        let (environment, index) = (self.environment.clone(), self.orders.len());
        let (at, course) =
            (environment.plan.admit(at)?, itinerary.admit(&environment.plan, &mut self.guide)?);
        let home = self.home.map_or_else(|| network.add_coupled(Network::ROOT, "pedestrians"), Ok);
        let home = *self.home.insert(home.map_err(Error::part)?);
        let mut draft = network.add_atomic(home, (index + 1).to_string()).map_err(Error::part)?;
        let (news, orders) = (draft.input("news"), draft.input("orders"));
        let walker = Walker {
            environment,
            index,
            news,
            orders,
            at,
            course,
            action: Action::Stand,
            impatience: 0.0,
        };
        walker.show(Vec2::ZERO);
        self.orders.push(orders);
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
        let index =
            check_range("the pedestrian's number", number as usize, 1..=self.orders.len(), "")? - 1;
        let course = itinerary.admit(&self.environment.plan, &mut self.guide)?;
        simulator
            .inject(time, self.orders[index], course)
            .map_err(|error| Error::named(format!("pedestrian {number}"), Error::part(error)))
    }

    /// A pedestrian's position as it was last updated, unless it has left.
    pub fn position(&self, number: u64) -> Option<Point> {
        let notice = (*self.environment.board().notices.get((number as usize).checked_sub(1)?)?)?;
        Some(self.environment.plan.to_point(notice.body.at))
    }

    /// How many are present.
    pub fn present(&self) -> usize {
        self.environment.board().notices.iter().flatten().count()
    }
}

impl fmt::Debug for Pedestrians {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Pedestrians");
        fields.field("form", &self.form).field("present", &self.present()).finish_non_exhaustive()
    }
}
