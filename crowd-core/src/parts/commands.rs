//! Changes that a part asks the engine to make to the whole world.

use crate::{AgentId, Cell};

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

    /// Keeps people from dithering between exits as costs change. `share` is from 0, the default, to 0.5.
    ///
    /// Under the [stock rule](crate::StockExitChoice), somebody who heads for the nearest exit then
    /// keeps to the one that it has chosen, until another is cheaper by about this share. Each change
    /// of mind makes the next harder. That takes a route for each exit, and so it has no effect with
    /// more than 16 open ones.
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
