//! What every solution must satisfy.

use super::exact::{action_value, best_action, exact_values};
use crate::{Mdp, Model, Solution, Solver};

/// The slack that each law allows for rounding in its own sums.
const ROUNDING: f64 = 1e-9;

/// A law that a solution breaks, and where. `?` turns it into a proptest failure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{law}: {detail}")]
#[non_exhaustive]
pub struct Violation {
    /// The law's name.
    pub law: &'static str,
    /// The state and the numbers.
    pub detail: String,
}

pub(super) fn checked_model(mdp: &impl Mdp) -> Result<Model, Violation> {
    Model::new(mdp).map_err(|error| Violation { law: "a sound model", detail: error.to_string() })
}

pub(super) fn require(
    holds: bool,
    law: &'static str,
    detail: impl FnOnce() -> String,
) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(Violation { law, detail: detail() }) }
}

fn check_shape(mdp: &impl Mdp, solution: &Solution) -> Result<(), Violation> {
    let states = mdp.states();
    let values = solution.values().len();
    let actions = solution.policy().len();
    require(values == states && actions == states, "shape", || {
        format!(
            "there are {states} states, but {values} values and {actions} entries in the policy"
        )
    })
}

/// Checks that one more backup changes no value by more than `tolerance`, or than the solution says
/// it would.
///
/// # Errors
/// At the first state that breaks this.
pub fn bellman_residual(
    mdp: &impl Mdp,
    solution: &Solution,
    tolerance: f64,
) -> Result<(), Violation> {
    check_shape(mdp, solution)?;
    solution.values().iter().enumerate().try_for_each(|(state, value)| {
        let backed_up = best_action(mdp, state, solution.values()).map_or(0.0, |(_, value)| value);
        let holds = (backed_up - value).abs() <= tolerance.min(solution.residual()) + ROUNDING;
        require(holds, "Bellman residual", || {
            format!("state {state} has {value}, and a backup gives {backed_up}")
        })
    })
}

/// Checks that each state's action is within `tolerance` of the best for the solution's own values,
/// and that only terminal states have none.
///
/// # Errors
/// At the first state that breaks this.
pub fn greedy_policy(mdp: &impl Mdp, solution: &Solution, tolerance: f64) -> Result<(), Violation> {
    check_shape(mdp, solution)?;
    solution.policy().iter().enumerate().try_for_each(|(state, &action)| {
        let best = best_action(mdp, state, solution.values());
        let holds = match (action, best) {
            (Some(action), Some((_, most))) => {
                action < mdp.actions(state)
                    && action_value(mdp, state, action, solution.values())
                        >= most - tolerance - ROUNDING
            }
            (action, best) => action.is_none() && best.is_none(),
        };
        require(holds, "greedy policy", || {
            format!(
                "state {state} takes {action:?}, but the best action and its worth are {best:?}"
            )
        })
    })
}

/// Checks that each value is within `tolerance` of the [exact](exact_values) one, and within the
/// error bound.
///
/// # Errors
/// At the first state that breaks this, or if there are no exact values.
pub fn agrees_with_exact(
    mdp: &impl Mdp,
    solution: &Solution,
    tolerance: f64,
) -> Result<(), Violation> {
    check_shape(mdp, solution)?;
    solution.values().iter().zip(exact_values(mdp)?).enumerate().try_for_each(
        |(state, (value, exact))| {
            let holds = (value - exact).abs() <= tolerance.min(solution.error_bound()) + ROUNDING;
            require(holds, "agreement with an exact solve", || {
                format!("state {state} has {value}, but is worth {exact}")
            })
        },
    )
}

/// Solves `mdp`, and checks that the solver converges and that all three laws hold.
///
/// # Errors
/// At the first law that is broken, or if `mdp` is not valid.
pub fn check_solver(solver: &impl Solver, mdp: &impl Mdp, tolerance: f64) -> Result<(), Violation> {
    let solution = solver.solve(&checked_model(mdp)?);
    require(solution.has_converged(), "convergence", || {
        format!(
            "it gave up after {} iterations, at a residual of {}",
            solution.iterations(),
            solution.residual()
        )
    })?;
    bellman_residual(mdp, &solution, tolerance)?;
    greedy_policy(mdp, &solution, tolerance)?;
    agrees_with_exact(mdp, &solution, tolerance)
}
