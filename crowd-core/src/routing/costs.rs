//! The costs of cells, by which routes avoid slopes, hazards and jams.

use crate::Cell;

/// The greatest finite cost of a metre.
const COST_LIMIT: f32 = 1000.0;

/// Gives one cost for each cell that has any above 1, in the order of the cells. A cell's costs multiply.
pub(super) fn merged_costs(costs: impl Iterator<Item = (Cell, f32)>) -> Vec<(Cell, f32)> {
    let mut costs: Vec<_> = costs.filter(|&(_, cost)| cost > 1.0).collect();
    costs.sort_by_key(|&(cell, _)| cell);
    let product = |same: &[(Cell, f32)]| {
        let is_barred = same.iter().any(|entry| entry.1.is_infinite());
        let product: f32 = same.iter().map(|entry| entry.1).product();
        (same[0].0, if is_barred { f32::INFINITY } else { product.min(COST_LIMIT) })
    };
    costs.chunk_by(|a, b| a.0 == b.0).map(product).collect()
}
