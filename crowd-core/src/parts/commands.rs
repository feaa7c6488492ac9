//! Changes that a part asks the engine to make to the whole world.

use crate::{AgentId, Cell};

/// The greatest finite cost of a metre.
const COST_LIMIT: f32 = 1000.0;

/// Takes the changes that a [`Movement`](crate::Movement) asks for at the start of a step.
#[derive(Debug, Default)]
pub struct Commands {
    pub(crate) immobilised: Vec<AgentId>,
    pub(crate) costs: Option<Vec<(Cell, f32)>>,
    pub(crate) loyalty: Option<f32>,
}

impl Commands {
    /// Stops a person for good, where it stands.
    pub fn immobilise(&mut self, id: AgentId) {
        self.immobilised.push(id);
    }

    /// Keeps people from dithering between exits as costs change. From 0, the default, to 0.5.
    ///
    /// Somebody who heads for the nearest exit then keeps to the one that it has chosen, until
    /// another is cheaper by about this share. Each change of mind makes the next harder. It takes a
    /// route for each exit, and so has no effect with more than 16 open ones.
    pub fn set_loyalty(&mut self, share: f32) {
        self.loyalty = Some(if share > 0.0 { share.min(0.5) } else { 0.0 });
    }

    /// Replaces the costs that every route allows for. They multiply those of slopes.
    ///
    /// A cell that is listed twice gets the product. A finite cost is cut to between 1 and 1,000,
    /// before and after that, and NaN counts as 1. Routes avoid a cell of infinite cost altogether.
    pub fn set_costs(&mut self, costs: impl IntoIterator<Item = (Cell, f32)>) {
        self.costs = Some(costs.into_iter().collect());
    }
}

/// One cost for each cell that has any above 1, in order.
pub(crate) fn merged_costs(costs: impl Iterator<Item = (Cell, f32)>) -> Vec<(Cell, f32)> {
    let mut costs: Vec<_> = costs.filter(|&(_, cost)| cost > 1.0).collect();
    costs.sort_by_key(|&(cell, _)| cell);
    let product = |same: &[(Cell, f32)]| {
        let is_shut = same.iter().any(|entry| entry.1.is_infinite());
        let product: f32 = same.iter().map(|entry| entry.1).product();
        (same[0].0, if is_shut { f32::INFINITY } else { product.min(COST_LIMIT) })
    };
    costs.chunk_by(|a, b| a.0 == b.0).map(product).collect()
}
