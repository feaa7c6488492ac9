//! Random choice by weight.

use crate::{Error, Result, check_range};

/// Checks some weights and returns their running sums. `name` is what an error calls them.
pub(crate) fn running_totals(
    name: &'static str,
    weights: impl Iterator<Item = f64>,
) -> Result<Vec<f64>> {
    let (mut totals, mut total) = (Vec::new(), 0.0);
    for weight in weights {
        total += check_range(name, weight, 0.0..=1e9, "as a weight")?;
        totals.push(total);
    }
    if total == 0.0 {
        return Err(Error::Parameter { name, value: 0.0, expected: "above 0 in sum".into() });
    }
    Ok(totals)
}

/// The index at which `totals`, the running sums of some weights, pass this share of the whole.
pub(crate) fn by_weight(totals: &[f64], share: f64) -> usize {
    let drawn = share * totals.last().copied().unwrap_or(0.0);
    totals.partition_point(|&total| total <= drawn).min(totals.len().saturating_sub(1))
}
