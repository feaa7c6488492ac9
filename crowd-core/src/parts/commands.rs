//! Changes that a part asks the engine to make to the whole world.

use crate::{AgentId, Cell};

/// The greatest finite cost of a metre.
const COST_LIMIT: f32 = 1000.0;

/// Takes the changes that a [`Movement`](crate::Movement) asks for at the start of a step.
#[derive(Debug, Default)]
pub struct Commands {
    pub(crate) immobilised: Vec<AgentId>,
    pub(crate) costs: Option<Vec<(Cell, f32)>>,
}

impl Commands {
    /// Stops a person for good, where it stands.
    pub fn immobilise(&mut self, id: AgentId) {
        self.immobilised.push(id);
    }

    /// Replaces the costs that every route allows for. All other cells go back to 1.
    ///
    /// A cell that is listed twice gets the product. A finite cost is cut to between 1 and 1,000,
    /// and NaN counts as 1. Routes avoid a cell of infinite cost altogether.
    pub fn set_costs(&mut self, costs: impl IntoIterator<Item = (Cell, f32)>) {
        let mut costs: Vec<_> = costs.into_iter().filter(|&(_, cost)| cost > 1.0).collect();
        costs.sort_by_key(|&(cell, _)| cell);
        let merged = costs.chunk_by(|a, b| a.0 == b.0).map(|same| {
            let is_shut = same.iter().any(|entry| entry.1.is_infinite());
            (
                same[0].0,
                if is_shut {
                    f32::INFINITY
                } else {
                    same.iter().map(|entry| entry.1).product::<f32>().min(COST_LIMIT)
                },
            )
        });
        self.costs = Some(merged.collect());
    }
}
