//! The solvers of a general model.

mod policy_iteration;
mod value_iteration;

pub use policy_iteration::PolicyIteration;
pub use value_iteration::ValueIteration;

use crate::error::require;
use crate::{Model, Result, Solution};

/// Finds the values and policy of a model.
pub trait Solver {
    /// Solves `model`. Not converging is a [`Convergence`](crate::Convergence), not an error.
    fn solve(&self, model: &Model) -> Solution;
}

impl<F: Fn(&Model) -> Solution> Solver for F {
    fn solve(&self, model: &Model) -> Solution {
        self(model)
    }
}

fn check_tolerance(tolerance: f64) -> Result<f64> {
    require(
        tolerance > 0.0 && tolerance.is_finite(),
        "the tolerance",
        tolerance,
        "above 0 and finite",
    )
}
