//! Crowds that walk by the product of layers, after Banerjee, Abukmail and Kraemer.
//!
//! A [`Layer`] gives each spot of ground a value from 0 to 1. A person looks at its own cell and
//! the eight around it, and takes the one where the product of all [`Layers`] is greatest.
//!
//! ```
//! use crowd_core::{Group, Plan, Polygon, Simulation};
//! use crowd_layers::{Layered, Layers, Spot};
//! use crowd_mdp::Planner;
//!
//! let wet_floor = |spot: Spot<'_>| if spot.point().y < 3.0 { 0.1 } else { 1.0 };
//! let layers = Layers::standard().with("wet floor", wet_floor);
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?])?;
//! let mut simulation = Simulation::builder(plan, Planner::default(), Layered::new(layers))
//!     .exit("east", Polygon::rectangle(19.0, 0.0, 20.0, 10.0)?)
//!     .group(Group::anywhere(100))
//!     .build()?;
//! simulation.run_until(120.0)?;
//! assert!(simulation.is_finished());
//! # Ok::<(), crowd_core::Error>(())
//! ```
//!
//! [`Layered`] moves people from cell to cell. [`Steered`] lets the same layers steer a model that
//! moves in continuous space.

mod arithmetic;
mod combinators;
mod effects;
mod form;
mod layer;
mod layered;
#[doc(hidden)]
pub mod portable;
mod spot;
mod stack;
mod steered;
mod stock;
mod stored;

pub use combinators::{Combined, Mapped};
pub use effects::Effects;
pub use form::{Form, Ground};
pub use layer::Layer;
pub use layered::Layered;
pub use spot::{Choosers, Scores, Spot};
pub use stack::Layers;
pub use steered::Steered;
pub use stock::{Congestion, Hazard, Obstacles, Occupancy, Openness, Painted, PathPlan};
