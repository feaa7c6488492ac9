//! Policy iteration.

use super::{Solver, check_tolerance};
use crate::solution::residual_for;
use crate::{Convergence, Model, Result, Solution};

/// The most sweeps that evaluate one policy. A policy that never ends has no values to converge to.
const EVALUATION_SWEEPS: usize = 1000;

/// Evaluates a policy and makes it greedy, by turns, until that gains nothing more.
///
/// A policy is evaluated by up to 1,000 Gauss–Seidel sweeps, which keeps memory linear.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct PolicyIteration {
    tolerance: f64,
    limit: usize,
}

impl PolicyIteration {
    /// A solver that runs until the error bound is within `tolerance`, or the residual if there is
    /// no bound.
    ///
    /// # Errors
    /// Unless `tolerance` is above 0 and finite.
    pub fn new(tolerance: f64) -> Result<Self> {
        Ok(Self { tolerance: check_tolerance(tolerance)?, limit: 10_000 })
    }

    /// Sets the most policies to evaluate. Default: 10,000.
    pub fn with_limit(self, policies: usize) -> Self {
        Self { limit: policies, ..self }
    }
}

impl Solver for PolicyIteration {
    fn solve(&self, model: &Model) -> Solution {
        let threshold = residual_for(model, self.tolerance);
        let mut solution =
            Solution::new(model, vec![0.0; model.states()], 0, Convergence::OutOfIterations);
        while solution.residual() > threshold && solution.iterations() < self.limit {
            let values =
                evaluate(model, solution.policy(), solution.values().to_vec(), 0.5 * threshold);
            solution = Solution::new(
                model,
                values,
                solution.iterations() + 1,
                Convergence::OutOfIterations,
            );
        }
        if solution.residual() <= threshold { solution.converged() } else { solution }
    }
}

/// Improves `values` towards those of `policy`, until a sweep changes none by more than
/// `threshold`.
fn evaluate(
    model: &Model,
    policy: &[Option<usize>],
    mut values: Vec<f64>,
    threshold: f64,
) -> Vec<f64> {
    for _ in 0..EVALUATION_SWEEPS {
        let mut change = 0.0f64;
        for (state, action) in policy.iter().enumerate() {
            let value = action.map_or(0.0, |action| model.action_value(state, action, &values));
            change = change.max((value - std::mem::replace(&mut values[state], value)).abs());
        }
        if change <= threshold {
            break;
        }
    }
    values
}
