//! The engine of the `crowd` simulator: floor plans, people, and the traits that models plug into.
//!
//! A [`Simulation`] is assembled from parts, each of which answers one question:
//!
//! | question | trait |
//! | --- | --- |
//! | What do I want? | [`Behaviour`] |
//! | Which exit do I take? | [`ExitChoice`] |
//! | Which way is it? | [`Navigator`] |
//! | How do I step? | [`Movement`] |
//! | When do I decide? | [`Clock`] |
//! | Who is watching? | [`Observer`] |
//!
//! It also has [`Journey`]s with queues, doors and obstacles that [`Change`], [`Slope`]s,
//! [measurements](measure) and [`Checkpoint`]s. A [`Backend`] can make the steps elsewhere, such as on a GPU.
//!
//! This crate names no model: `crowd-fields` has ready ones. Here are the smallest that work.
//!
//! ```
//! use std::sync::Arc;
//! use crowd_core::*;
//!
//! struct Beeline;
//! struct Towards(Destination);
//!
//! impl Navigator for Beeline {
//!     fn route(&self, destination: &Destination) -> Arc<dyn Route> {
//!         Arc::new(Towards(destination.clone()))
//!     }
//! }
//!
//! impl Route for Towards {
//!     fn direction(&self, at: Local) -> Option<Vec2> {
//!         Some(self.0.offset_from(at).unit())
//!     }
//!     fn distance(&self, at: Local) -> Option<f32> {
//!         Some(self.0.offset_from(at).length())
//!     }
//! }
//!
//! struct Ghost;
//!
//! impl Movement for Ghost {
//!     fn velocity(&self, walker: Walker<'_>) -> Vec2 {
//!         walker.desired_velocity()
//!     }
//! }
//!
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 20.0, 10.0)?])?;
//! let mut simulation = Simulation::builder(plan, Beeline, Ghost)
//!     .exit("east", Polygon::rectangle(19.0, 4.0, 20.0, 6.0)?)
//!     .group(Group::anywhere(50))
//!     .build()?;
//! simulation.run_until(60.0)?;
//! assert_eq!(simulation.world().counts().exited, 50);
//! # Ok::<(), Error>(())
//! ```
//!
//! Whatever the parts do, nobody passes through a wall, nobody is lost, no position becomes NaN,
//! and one seed gives one result on any number of threads.
//!
//! Units are metres and seconds, with y up. The host gives positions as [`Point`]s, in the plan's
//! own coordinates. Parts compute with [`Local`] ones.

// The modules stand in layers. A module imports only from its own layer and those above it, and never
// in a loop. `.ci/layers.py` reads this list and checks that.

// Layer: basics
mod distribution;
mod error;
mod event;
mod geometry;
mod goal;
mod grid;
mod ids;
mod knowledge;
mod random;
mod saved;
mod time;
mod vector;
mod weights;

// Layer: plan
mod door;
mod navmesh;
mod place;
mod plan;
mod relief;
mod target;

// Layer: agents
mod agents;

// Layer: routing
mod routing;

// Layer: world
mod frames;
mod parts;
mod world;

// Layer: systems
mod journey;
mod population;
mod systems;

// Layer: engine
pub mod backend;
mod engine;

// Layer: front
mod audit;
mod builder;
mod checkpoint;
pub mod measure;
mod simulation;

pub use agents::{AgentData, Agents, SavedData, Strips};
#[doc(inline)]
pub use backend::Backend;
pub use builder::SimulationBuilder;
pub use checkpoint::{Checkpoint, Restorer};
pub use distribution::Distribution;
pub use engine::{Clock, Engine, FixedClock};
pub use error::{Error, Problem, Result, Subject, check_range};
pub use event::{Event, EventKind};
pub use frames::{Frame, Frames};
pub use geometry::{Bounds, Polygon, Region, Segment};
pub use goal::{Goal, Status};
pub use grid::Grid;
pub use ids::{AgentId, ObstacleId, PlaceId};
pub use journey::{Journey, Stop};
pub use navmesh::{NavMesh, NavPath, NavQuery, NavScratch, RayHit};
/// The version of ndarray that [`Grid`] takes and lends.
pub use ndarray;
pub use parts::{
    Batch, Behaviour, Commands, Due, Evacuee, ExitChoice, Movement, Moves, Observer, Orders, Walker,
};
pub use place::Place;
pub use plan::{Cell, FieldCache, Passage, Plan, Raster, Side, Wall};
pub use population::{Group, Profile};
pub use random::{Purpose, Stream};
pub use relief::Slope;
pub use routing::{Destination, Navigator, Route};
pub use saved::Saved;
pub use simulation::Simulation;
pub use systems::blockages::{Change, Notice};
pub use systems::exit_choice::{SecondChoice, StockExitChoice};
pub use systems::sources::Source;
pub use vector::{Local, Point, Vec2};
pub use world::{Agent, Counts, Decision, World};
