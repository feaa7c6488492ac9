//! Value iteration.

use rayon::prelude::*;

use super::{Solver, check_tolerance};
use crate::solution::{TASK, is_discounted, residual_for};
use crate::{Model, Result, Solution, Status};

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

    /// The most sweeps to make. Default: 100,000.
    pub fn limit(self, sweeps: usize) -> Self {
        Self { limit: sweeps, ..self }
    }

    /// Returns whether it has converged.
    fn sweep_in_place(&self, model: &Model, values: &mut [f64]) -> bool {
        let mut change = 0.0f64;
        for state in 0..values.len() {
            let value = model.best_action(state, values).map_or(0.0, |best| best.1);
            change = change.max((value - std::mem::replace(&mut values[state], value)).abs());
        }
        change < self.tolerance
    }

    /// Returns whether it has converged.
    fn sweep_in_parallel(&self, model: &Model, values: &mut Vec<f64>, next: &mut Vec<f64>) -> bool {
        let chunks = next.par_chunks_mut(TASK).enumerate().map(|(chunk, next)| {
            let (mut least, mut most) = (f64::MAX, f64::MIN);
            for (state, value) in (chunk * TASK..).zip(next) {
                if let Some((_, worth)) = model.best_action(state, values) {
                    *value = worth;
                    (least, most) =
                        (least.min(worth - values[state]), most.max(worth - values[state]));
                }
            }
            (least, most)
        });
        let (mut least, mut most) =
            chunks.reduce(|| (f64::MAX, f64::MIN), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        std::mem::swap(values, next);
        let contraction = model.contraction();
        // Where all actions are discounted alike, the part of the change that every state shares
        // will go on as a geometric series (MacQueen 1966), so add it all now.
        if model.is_evenly_discounted() && is_discounted(model) && least <= most {
            let shared = least.midpoint(most);
            let rest = shared * contraction / (1.0 - contraction);
            values
                .iter_mut()
                .enumerate()
                .filter(|(state, _)| model.actions(*state) > 0)
                .for_each(|(_, value)| *value += rest);
            (least, most) = (least - shared, most - shared);
        }
        contraction * most.max(-least).max(0.0) <= residual_for(model, self.tolerance)
    }
}

impl Solver for ValueIteration {
    fn solve(&self, model: &Model) -> Solution {
        let mut values = vec![0.0; model.states()];
        let mut next = if self.in_place { Vec::new() } else { values.clone() };
        for sweeps in 1..=self.limit {
            let has_converged = if self.in_place {
                self.sweep_in_place(model, &mut values)
            } else {
                self.sweep_in_parallel(model, &mut values, &mut next)
            };
            if has_converged {
                return Solution::new(model, values, sweeps, Status::Converged);
            }
        }
        Solution::new(model, values, self.limit, Status::OutOfIterations)
    }
}
