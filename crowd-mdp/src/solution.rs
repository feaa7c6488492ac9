//! What a solver gives back.

use rayon::prelude::*;

use crate::Model;

/// How a solver ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convergence {
    /// The solver met its tolerance.
    Converged,
    /// The solver reached its limit of iterations first. The solution is as far as it got.
    OutOfIterations,
}

/// Values and a policy, with a measure of how good they are.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    values: Vec<f64>,
    policy: Vec<Option<usize>>,
    residual: f64,
    error_bound: f64,
    iterations: usize,
    convergence: Convergence,
}

/// The fewest states that are worth handing to another thread.
pub(crate) const STATES_PER_TASK: usize = 2048;

impl Solution {
    /// Makes a solution from each state's value. One more backup gives the greedy policy, residual
    /// and error bound.
    ///
    /// # Panics
    /// If there is not one value for each state.
    pub fn new(
        model: &Model,
        values: Vec<f64>,
        iterations: usize,
        convergence: Convergence,
    ) -> Self {
        assert_eq!(values.len(), model.states(), "a solution needs one value for each state");
        let mut policy = vec![None; values.len()];
        let changes = policy.par_iter_mut().enumerate().with_min_len(STATES_PER_TASK).map(
            |(state, action)| {
                let best = model.best_action(state, &values);
                *action = best.map(|best| best.0);
                (best.map_or(0.0, |best| best.1) - values[state]).abs()
            },
        );
        // `f64::max` would drop a NaN, and a solution with one must not count as converged.
        let residual = changes
            .map(|change| if change.is_nan() { f64::INFINITY } else { change })
            .reduce(|| 0.0, f64::max);
        Self {
            values,
            policy,
            residual,
            error_bound: error_bound(model, residual),
            iterations,
            convergence,
        }
    }

    /// Replaces the greedy policy with the solver's own.
    #[must_use]
    pub fn with_policy(self, policy: Vec<Option<usize>>) -> Self {
        Self { policy, ..self }
    }

    pub(crate) fn converged(self) -> Self {
        Self { convergence: Convergence::Converged, ..self }
    }

    /// Each state's value.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each state's action, or `None` for a terminal one.
    pub fn policy(&self) -> &[Option<usize>] {
        &self.policy
    }

    /// The most that one more backup would change any value.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// A bound on how far any value is from the true one, apart from rounding. It is infinite if
    /// the model's [contraction](Model::contraction) is 1.
    pub fn error_bound(&self) -> f64 {
        self.error_bound
    }

    /// How many iterations the solver made.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// How the solver ended.
    pub fn convergence(&self) -> Convergence {
        self.convergence
    }

    /// Whether the convergence is [`Convergence::Converged`].
    pub fn has_converged(&self) -> bool {
        self.convergence == Convergence::Converged
    }
}

fn error_bound(model: &Model, residual: f64) -> f64 {
    if is_discounted(model) { residual / (1.0 - model.contraction()) } else { f64::INFINITY }
}

pub(crate) fn is_discounted(model: &Model) -> bool {
    model.contraction() < 1.0 - 1e-12
}

/// The largest residual that meets `tolerance`. The tolerance applies to the error bound, or to the
/// residual itself where there is no bound.
pub(crate) fn residual_for(model: &Model, tolerance: f64) -> f64 {
    if is_discounted(model) { tolerance * (1.0 - model.contraction()) } else { tolerance }
}
