//! Strategies and laws for property-testing a [`Solver`].
//!
//! ```
//! use crowd_mdp::ValueIteration;
//! use crowd_mdp::testing::{check_solver, smdps};
//! use proptest::prelude::*;
//!
//! proptest!(|(smdp in smdps(8))| {
//!     check_solver(&ValueIteration::parallel(1e-7)?, &smdp, 1e-6)?;
//! });
//! ```
//!
//! The laws work from the [`Mdp`] itself with arithmetic of their own, so they share nothing with
//! the solver. A failure shrinks towards few states, actions and outcomes, and round numbers.

mod exact;
mod laws;
mod strategies;

pub use exact::exact_values;
pub use laws::{Violation, agrees_with_exact, bellman_residual, check_solver, greedy_policy};
pub use strategies::{GridCase, grids, mdps, smdps};

#[cfg(doc)]
use crate::{Mdp, Solver};
