//! Random processes and grids.
//!
//! Each is drawn as nested lists of small whole numbers that are valid whatever their lengths, so
//! that shrinking can drop any part without drawing the rest again.

use ndarray::Array2;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{GridMdp, Outcome, Result, Square, Table, Terrain, Timing};

/// MDPs of 1 to `most_states` states. Some are terminal, rewards are from −10 to 10, and the
/// discount is from 0 to 0.99.
pub fn mdps(most_states: usize) -> impl Strategy<Value = Table> {
    tables(most_states, &[1.0])
}

/// SMDPs that are like [`mdps`], but with outcomes that take from 0.25 to 5 units of time.
pub fn smdps(most_states: usize) -> impl Strategy<Value = Table> {
    tables(most_states, &[1.0, 2.0, 0.5, std::f64::consts::SQRT_2, 5.0, 0.25])
}

fn tables(most_states: usize, durations: &'static [f64]) -> impl Strategy<Value = Table> {
    let most_states = most_states.max(1);
    let outcome = (0..most_states, 1..=4u8, -10..=10i8, select(durations));
    let states = vec(vec(vec(outcome, 1..=3), 0..=4), 1..=most_states);
    (states, select(&[0.5, 0.9, 0.0, 0.95, 0.99][..])).prop_map(|(states, discount)| {
        let action = |outcomes: &Vec<(usize, u8, i8, f64)>| {
            let total: u8 = outcomes.iter().map(|outcome| outcome.1).sum();
            let outcome = |&(next, odds, reward, duration): &(usize, u8, i8, f64)| {
                Outcome::new(next % states.len(), f64::from(odds) / f64::from(total), reward.into())
                    .taking(duration)
            };
            outcomes.iter().map(outcome).collect()
        };
        Table {
            discount,
            actions: states.iter().map(|actions| actions.iter().map(action).collect()).collect(),
        }
    })
}

/// A grid with its goals.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GridCase {
    /// Each cell's cost.
    pub costs: Array2<f32>,
    /// One to three goal cells, which may be blocked or the same.
    pub goals: Vec<Square>,
    /// How long a diagonal takes.
    pub timing: Timing,
    /// Whether corners may be cut.
    pub cuts_corners: bool,
}

impl GridCase {
    /// Makes the grid's terrain.
    ///
    /// # Errors
    /// Only if the costs were changed to bad ones.
    pub fn terrain(&self) -> Result<Terrain> {
        let terrain = Terrain::new(self.costs.view())?.with_timing(self.timing);
        Ok(if self.cuts_corners { terrain.cutting_corners() } else { terrain })
    }

    /// Makes the decision process of walking to the goals.
    ///
    /// # Errors
    /// As for [`GridMdp::new`].
    pub fn mdp(&self, discount: f64) -> Result<GridMdp> {
        GridMdp::new(&self.terrain()?, self.goals.iter().copied(), discount)
    }
}

/// Grids of up to `most_side` rows and columns, with about a quarter of the cells blocked and a
/// quarter costly.
pub fn grids(most_side: usize) -> impl Strategy<Value = GridCase> {
    let side = most_side.max(1);
    let cost = select(&[1.0, 1.0, 1.0, 1.0, f32::INFINITY, f32::INFINITY, 1.5, 4.0][..]);
    let rows = vec(vec(cost, side), 1..=side);
    let goals = vec((0..side, 0..side), 1..=3);
    (1..=side, rows, goals, select(&[Timing::Smdp, Timing::Mdp][..]), any::<bool>()).prop_map(
        |(columns, rows, goals, timing, cuts_corners)| GridCase {
            costs: Array2::from_shape_fn((rows.len(), columns), |(row, column)| rows[row][column]),
            goals: goals
                .into_iter()
                .map(|(row, column)| [row % rows.len(), column % columns])
                .collect(),
            timing,
            cuts_corners,
        },
    )
}
