//! Discrete events: a DEVS kernel, and crowds in which each person decides in its own time, after
//! Qiu and Hu, "Exploiting Spatial-Temporal Heterogeneity for Agent-based Simulation of Pedestrian
//! Crowd Behavior".
//!
//! | to | take |
//! | --- | --- |
//! | run a [`Simulation`](crowd_core::Simulation) in which most people wait or creep | [`EventClock`] |
//! | walk as Qiu and Hu's pedestrians do, on either clock | [`MoveAvoid`] |
//! | simulate anything by discrete events, with no crowd | [`devs`] |
//! | have those pedestrians as DEVS models | [`pedestrians`] |
//! | compare two clocks | [`fair_time_step`], [`AnalyticPath`], [`Activity`] |
//!
//! ```
//! use crowd_core::{Goal, Group, Plan, Polygon, Profile, Simulation, Vec2};
//! use crowd_des::{EventClock, MoveAvoid};
//! # use crowd_core::{Destination, Navigator, Route};
//! # struct Unused;
//! # impl Navigator for Unused {
//! #     fn route(&self, _: &Destination) -> std::sync::Arc<dyn Route> { unreachable!() }
//! # }
//! # let navigator = Unused;
//!
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 100.0, 20.0)?])?;
//! let eastward = |speed| Profile::new().goal(Goal::Along(Vec2::new(1.0, 0.0))).speed(speed);
//! let mut simulation = Simulation::builder(plan, navigator, MoveAvoid::default())
//!     .clock(EventClock::new(0.1))
//!     .group(Group::at([[1.0, 5.0]]).profile(eastward(1.0)))
//!     .group(Group::at([[1.0, 15.0]]).profile(eastward(0.01)))
//!     .build()?;
//! simulation.run_until(50.0)?;
//! // One decision for each 0.1 m that either has walked.
//! assert_eq!(simulation.world().counts().decisions, 500 + 5);
//! # Ok::<(), crowd_core::Error>(())
//! ```

mod activity;
mod clock;
mod comparison;
pub mod devs;
mod move_avoid;
pub mod pedestrians;

pub use activity::{Activity, Tally};
pub use clock::EventClock;
pub use comparison::{AnalyticPath, fair_space_resolution, fair_time_step};
pub use move_avoid::{MoveAvoid, MoveAvoidParameters};
