//! The errors of models, grids and parameters.

use crate::square::Square;

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a model, a grid or a parameter was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum Error {
    /// A number is out of its range, or is not a number.
    #[error("{name} is {value}, but must be {expected}")]
    #[non_exhaustive]
    Parameter { name: &'static str, value: f64, expected: &'static str },

    /// One of an action's outcomes is bad, or their probabilities do not sum to one.
    #[error("state {state}, action {action}: {name} is {value}, but must be {expected}")]
    #[non_exhaustive]
    Action { state: usize, action: usize, name: &'static str, value: f64, expected: &'static str },

    /// A cell's cost is out of range.
    #[error("the cost of row {}, column {} is {cost}, but must be from 1 to 1000, or infinite", .square[0], .square[1])]
    #[non_exhaustive]
    Cost { square: Square, cost: f32 },

    /// A cell is outside the grid.
    #[error("row {}, column {} is outside the grid", .square[0], .square[1])]
    #[non_exhaustive]
    OffGrid { square: Square },
}

/// Returns `value` if `is_valid`, and otherwise an error that names it.
pub(crate) fn require(
    is_valid: bool,
    name: &'static str,
    value: f64,
    expected: &'static str,
) -> Result<f64> {
    if is_valid { Ok(value) } else { Err(Error::Parameter { name, value, expected }) }
}

pub(crate) fn check_discount(discount: f64) -> Result<f64> {
    require((0.0..=1.0).contains(&discount), "the discount", discount, "from 0 to 1")
}
