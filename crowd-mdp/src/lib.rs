//! Solvers for finite Markov and semi-Markov decision processes, and an exact planner for grids.
//!
//! Describe a problem by implementing [`Mdp`] or with [`Model::builder`], and hand the checked
//! [`Model`] to a [`Solver`]:
//!
//! ```
//! use crowd_mdp::{Model, Outcome, Solver, ValueIteration};
//!
//! // From state 0, take a sure 1, or gamble slowly for 5. State 1 has no action, so it is the end.
//! let model = Model::builder(2, 0.9)
//!     .action(0, [Outcome::new(1, 1.0, 1.0)])
//!     .action(0, [Outcome::new(1, 0.1, 5.0), Outcome::new(0, 0.9, 0.0).taking(2.0)])
//!     .build()?;
//! let solution = ValueIteration::parallel(1e-9)?.solve(&model);
//! assert!(solution.has_converged());
//! assert_eq!(solution.policy(), [Some(1), None]);
//! assert!((solution.values()[0] - 0.5 / (1.0 - 0.9 * 0.81)).abs() <= solution.error_bound() + 1e-12);
//! # Ok::<(), crowd_mdp::Error>(())
//! ```
//!
//! For grids, [`Terrain`] is the ground, [`GridMdp`] is its decision process, and [`GridPlan`]
//! solves that exactly and far sooner. [`Planner`] makes such plans for a crowd.
//!
//! The `testing` feature adds a module of strategies and laws for those who write solvers.

mod error;
mod grid;
mod model;
mod process;
mod solution;
mod solvers;
mod square;
#[cfg(feature = "testing")]
pub mod testing;

pub use error::{Error, Result};
pub use grid::{GridMdp, GridPlan, Planner, Terrain, Timing};
pub use model::{Model, ModelBuilder};
/// The version of ndarray that [`Terrain`] takes.
pub use ndarray;
pub use process::{Mdp, Outcome, Table};
pub use solution::{Convergence, Solution};
pub use solvers::{PolicyIteration, Solver, ValueIteration};
pub use square::Square;
