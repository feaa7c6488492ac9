//! What each person does next, after Blyth and Hamilton's CrowdMixer.
//!
//! A person of an [`AgentType`] goes from state to state by [`Action`]s, which it draws from a graph
//! of [`Transition`]s. Each [`Situation`] that it is in adds a subgraph, and [`Inclination`]s that shift
//! the probabilities by what its [`Sensor`]s read. A [`Model`] names them all, and [`Situations`] runs
//! it as a [`Behaviour`](crowd_core::Behaviour), with any movement or [alone](Situations::alone).
//!
//! ```
//! use crowd_core::{Group, Plan, Polygon, Profile};
//! use crowd_situations::*;
//!
//! let pupil = AgentType::new("pupil", ["standing", "sitting"], ["step", "turn", "sit down", "stand up"])
//!     .transition(Transition::new("standing", "step", "standing", 0.7))
//!     .transition(Transition::new("standing", "turn", "standing", 0.3));
//! let classroom = Situation::new("classroom")
//!     .area([0.0, 0.0, 5.0, 10.0])
//!     .transition(Transition::new("standing", "sit down", "sitting", 1.0))
//!     .transition(Transition::new("sitting", "stand up", "standing", 1.0));
//! let situations = Situations::new(
//!     Model::new()
//!         .action(Action::new("step").motion(Motion::Step([0.5, 0.0])))
//!         .action(Action::new("turn").turn(90.0))
//!         .action(Action::new("sit down").duration(2.0))
//!         .action(Action::new("stand up"))
//!         .agent_type(pupil)
//!         .situation(classroom),
//! )?;
//!
//! let pupils = Group::anywhere(20).profile(Profile::new().with(situations.mind("pupil")?));
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 10.0, 10.0)?])?;
//! let mut simulation = situations.alone(plan).group(pupils).build()?;
//! simulation.run_until(60.0)?;
//!
//! let situations = simulation.behaviour::<Situations>().unwrap();
//! for doing in simulation.world().people().filter_map(|agent| situations.doing(agent)) {
//!     println!("{} is {:.0}% done", doing.action, 100.0 * doing.progress);
//! }
//! # Ok::<(), crowd_core::Error>(())
//! ```

mod alone;
mod areas;
mod behaviour;
mod checkpoint;
mod compose;
mod error;
mod explanation;
mod graph;
mod inspect;
mod mind;
mod model;
mod perception;
mod rules;
mod sensors;
mod situations;
mod stored;

pub use areas::AreaId;
pub use compose::Compose;
pub use error::{Error, Result};
pub use explanation::{Choice, EffectShare, Explanation, Influence};
pub use graph::{Edge, Graph};
pub use mind::{Doing, Mind};
pub use model::{
    Action, AgentType, Area, Effect, EffectKind, Inclination, Model, Motion, Situation,
    StockSensor, Target, Transition,
};
pub use sensors::{Probe, Readings, Sensor};
pub use situations::{Situations, SituationsBuilder};
