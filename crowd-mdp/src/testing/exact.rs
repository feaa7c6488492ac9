//! A small, slow, exact solver to compare others with.

use super::laws::{Violation, checked_model, require};
use crate::Mdp;

/// An action's value, straight from the definition.
pub(super) fn action_value(mdp: &impl Mdp, state: usize, action: usize, values: &[f64]) -> f64 {
    let outcomes = mdp.outcomes(state, action).into_iter();
    outcomes
        .map(|outcome| {
            outcome.probability
                * (outcome.reward + mdp.discount().powf(outcome.duration) * values[outcome.next])
        })
        .sum()
}

/// A state's best action and that action's value.
pub(super) fn best_action(mdp: &impl Mdp, state: usize, values: &[f64]) -> Option<(usize, f64)> {
    (0..mdp.actions(state))
        .map(|action| (action, action_value(mdp, state, action, values)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// The true values, by policy iteration with Gaussian elimination. Its time is cubic in the states.
///
/// # Errors
/// If the process is not valid, or its [contraction](crate::Model::contraction) is not below 1, as
/// a discount of 1 can make it.
pub fn exact_values(mdp: &impl Mdp) -> Result<Vec<f64>, Violation> {
    require(checked_model(mdp)?.contraction() < 1.0, "an exact solve", || {
        "it needs a discount below 1; the fault is not the solver's".to_owned()
    })?;
    let mut policy = vec![0; mdp.states()];
    loop {
        let values = policy_values(mdp, &policy);
        let mut improved = false;
        for (state, action) in policy.iter_mut().enumerate() {
            if let Some((better, value)) = best_action(mdp, state, &values)
                && better != *action
                && value > values[state] + 1e-12 * (1.0 + values[state].abs())
            {
                *action = better;
                improved = true;
            }
        }
        if !improved {
            return Ok(values);
        }
    }
}

/// Solves (I − W) v = r. The matrix is diagonally dominant, so it needs no pivoting.
fn policy_values(mdp: &impl Mdp, policy: &[usize]) -> Vec<f64> {
    let states = policy.len();
    let mut rows = vec![vec![0.0; states + 1]; states];
    for (state, row) in rows.iter_mut().enumerate() {
        row[state] = 1.0;
        for outcome in (mdp.actions(state) > 0)
            .then(|| mdp.outcomes(state, policy[state]))
            .into_iter()
            .flatten()
        {
            row[outcome.next] -= outcome.probability * mdp.discount().powf(outcome.duration);
            row[states] += outcome.probability * outcome.reward;
        }
    }
    for state in 0..states {
        let pivot: Vec<_> = rows[state].iter().map(|entry| entry / rows[state][state]).collect();
        for row in &mut rows {
            let factor = row[state];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[state] = pivot;
    }
    rows.into_iter().map(|row| row[states]).collect()
}
