//! Value iteration.

use rayon::prelude::*;

use super::{Solver, check_tolerance};
use crate::solution::{STATES_PER_TASK, is_discounted, residual_for};
use crate::{Convergence, Model, Result, Solution};

/// How many sweeps at the start read the weights in single precision, since a sweep is bound by
/// memory. The residual that decides when to stop is always exact.
const SINGLE_PRECISION_SWEEPS: usize = 20;

/// Backs up every state, from values of zero, until they settle.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ValueIteration {
    tolerance: f64,
    limit: usize,
    in_place: bool,
}

impl ValueIteration {
    /// Sweeps the states in order, with each new value in use at once, until no value changes by
    /// `epsilon` or more. This is Table 1 of Banerjee, Abukmail and Kraemer.
    ///
    /// # Errors
    /// Unless `epsilon` is above 0 and finite.
    pub fn in_place(epsilon: f64) -> Result<Self> {
        Ok(Self { tolerance: check_tolerance(epsilon)?, limit: 100_000, in_place: true })
    }

    /// Backs up all states at once, until the error bound is within `tolerance`, or the residual if
    /// there is no bound. The result is the same on any number of threads.
    ///
    /// # Errors
    /// Unless `tolerance` is above 0 and finite.
    pub fn parallel(tolerance: f64) -> Result<Self> {
        Ok(Self { in_place: false, ..Self::in_place(tolerance)? })
    }

    /// Sets the most sweeps to make. Default: 100,000.
    pub fn with_limit(self, sweeps: usize) -> Self {
        Self { limit: sweeps, ..self }
    }

    fn solve_in_place(&self, model: &Model) -> Solution {
        let mut values = vec![0.0; model.states()];
        for sweeps in 1..=self.limit {
            let mut change = 0.0f64;
            for state in 0..values.len() {
                let value = model.best_action(state, &values).map_or(0.0, |best| best.1);
                change = change.max((value - std::mem::replace(&mut values[state], value)).abs());
            }
            if change < self.tolerance {
                return Solution::new(model, values, sweeps, Convergence::Converged);
            }
        }
        Solution::new(model, values, self.limit, Convergence::OutOfIterations)
    }

    fn solve_in_parallel(&self, model: &Model) -> Solution {
        let mut values = vec![0.0; model.states()];
        let mut next = vec![0.0; model.states()];
        let threshold = residual_for(model, self.tolerance);
        let mut last_change = 0.0f64;
        for sweeps in 1..=self.limit {
            let change = if sweeps <= SINGLE_PRECISION_SWEEPS {
                sweep(model, &mut values, &mut next, Model::best_action_in_single_precision)
            } else {
                sweep(model, &mut values, &mut next, Model::best_action)
            };
            // Measuring the residual costs a sweep, so do it only when the trend predicts success.
            if change * (change / last_change).min(1.0) <= threshold {
                let solution = Solution::new(model, values.clone(), sweeps, Convergence::Converged);
                if solution.residual() <= threshold {
                    return solution;
                }
            }
            last_change = change;
        }
        Solution::new(model, values, self.limit, Convergence::OutOfIterations)
    }
}

impl Solver for ValueIteration {
    fn solve(&self, model: &Model) -> Solution {
        if self.in_place { self.solve_in_place(model) } else { self.solve_in_parallel(model) }
    }
}

/// Backs up all states at once, and returns the greatest change that was not shared by all.
fn sweep(
    model: &Model,
    values: &mut Vec<f64>,
    next: &mut Vec<f64>,
    backup: impl Fn(&Model, usize, &[f64]) -> Option<(usize, f64)> + Sync,
) -> f64 {
    let changes =
        next.par_chunks_mut(STATES_PER_TASK).enumerate().with_max_len(2).map(|(chunk, next)| {
            let mut least = f64::MAX;
            let mut most = f64::MIN;
            for (state, value) in (chunk * STATES_PER_TASK..).zip(next) {
                if let Some((_, worth)) = backup(model, state, values) {
                    let change = worth - values[state];
                    *value = worth;
                    least = least.min(change);
                    most = most.max(change);
                }
            }
            (least, most)
        });
    let (least, most) =
        changes.reduce(|| (f64::MAX, f64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    std::mem::swap(values, next);
    let mut shared = 0.0;
    // Where all actions are discounted alike, the part of the change that every state shares will
    // go on as a geometric series (MacQueen 1966), so add it all now.
    if model.is_evenly_discounted() && is_discounted(model) && least <= most {
        shared = least.midpoint(most);
        let rest = shared * model.contraction() / (1.0 - model.contraction());
        let states = values.par_iter_mut().enumerate().with_min_len(4 * STATES_PER_TASK);
        states
            .for_each(|(state, value)| *value += if model.actions(state) > 0 { rest } else { 0.0 });
    }
    (most - shared).max(shared - least).max(0.0)
}
