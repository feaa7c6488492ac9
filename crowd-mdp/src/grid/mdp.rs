//! A grid as a decision process.

use crate::error::check_discount;
use crate::{Mdp, Outcome, Result, Square, Terrain};

/// Walking on a [`Terrain`] to any of some goals, as an MDP or SMDP by its timing.
///
/// Each cell is a state, row by row. Goals and blocked cells are terminal. A cell's actions are to
/// stay, and then its open [steps](Terrain::steps): nine in all on open ground.
///
/// Reaching a goal pays 1 when the step ends, so a cell's value is γ to the power of its distance.
#[derive(Clone, Debug)]
#[must_use]
pub struct GridMdp {
    terrain: Terrain,
    is_goal: Vec<bool>,
    discount: f64,
    pays_on_arrival: bool,
}

impl GridMdp {
    /// The process for these goals and this discount.
    ///
    /// # Errors
    /// If a goal is outside the grid, or the discount is not from 0 to 1.
    pub fn new(
        terrain: &Terrain,
        goals: impl IntoIterator<Item = Square>,
        discount: f64,
    ) -> Result<Self> {
        let mut is_goal = vec![false; terrain.len()];
        for goal in goals {
            is_goal[terrain.index(goal)?] = true;
        }
        Ok(Self {
            terrain: terrain.clone(),
            is_goal,
            discount: check_discount(discount)?,
            pays_on_arrival: true,
        })
    }

    /// Pays the reward when the last step begins, as Banerjee, Abukmail and Kraemer do. That step's
    /// length is then free.
    pub fn paying_at_once(self) -> Self {
        Self { pays_on_arrival: false, ..self }
    }

    /// A cell's state, if it is in the grid.
    pub fn state(&self, square: Square) -> Option<usize> {
        self.terrain.index(square).ok()
    }

    /// The cell that an action leads to, if the state has that action.
    pub fn target(&self, state: usize, action: usize) -> Option<Square> {
        self.moves(state).nth(action).map(|(square, _)| square)
    }

    /// The target and the duration of each of a state's actions.
    fn moves(&self, state: usize) -> impl Iterator<Item = (Square, f64)> {
        let acts = self.is_goal.get(state) == Some(&false) && !self.terrain.is_blocked(state);
        let square = acts.then(|| self.terrain.square(state));
        square
            .into_iter()
            .flat_map(|square| [(square, 1.0)].into_iter().chain(self.terrain.steps(square)))
    }
}

impl Mdp for GridMdp {
    fn states(&self) -> usize {
        self.terrain.len()
    }

    fn discount(&self) -> f64 {
        self.discount
    }

    fn actions(&self, state: usize) -> usize {
        self.moves(state).count()
    }

    fn outcomes(&self, state: usize, action: usize) -> impl IntoIterator<Item = Outcome> {
        self.moves(state).nth(action).and_then(|(square, duration)| {
            let next = self.state(square)?;
            let payment =
                if self.pays_on_arrival { libm::pow(self.discount, duration) } else { 1.0 };
            Some(
                Outcome::new(next, 1.0, if self.is_goal[next] { payment } else { 0.0 })
                    .taking(duration),
            )
        })
    }
}
