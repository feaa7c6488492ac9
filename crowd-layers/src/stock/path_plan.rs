//! The layer that leads each person to its goal.

use std::f32::consts::SQRT_2;

use crowd_core::{Plan, Result, Saved, World, check_range};

use crate::arithmetic::{exp2_negative, greater, lesser, vectorised};
use crate::spot::{LANES, OWN, offset};
use crate::stored::{Stored, StoredPathPlan};
use crate::{Choosers, Form, Layer, Scores, Spot};

/// The layer that leads each person to its own goal. Its value is γ to the power of the distance to
/// that goal, in cells.
///
/// Only ratios between spots matter, so the best of the nine is taken as 1, and no distance is too
/// far. Distances come from the simulation's navigator. Where costs make them fall faster than on
/// plain ground, they are scaled back, so that the balance with other layers is the same everywhere.
#[derive(Clone, Copy, Debug)]
pub struct PathPlan {
    /// How many times a cell of progress doubles the value: −log₂ γ.
    doublings: f32,
    /// What is added to a diagonal spot's distance, in cells.
    diagonal_charge: f32,
}

/// The default has γ = 0.1, so a cell of progress is worth a little over three neighbours in the
/// occupancy layer.
impl Default for PathPlan {
    fn default() -> Self {
        Self { doublings: std::f32::consts::LOG2_10, diagonal_charge: 0.1 }
    }
}

impl PathPlan {
    /// Creates the layer with a discount γ from 0.0001 to 1. The smaller γ is, the more progress
    /// outweighs other layers. Above about 0.5, people keep their distance and queues stall.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn new(discount: f32) -> Result<Self> {
        Ok(Self {
            doublings: -libm::log2f(check_range("the discount", discount, 1e-4..=1.0, "")?),
            ..Self::default()
        })
    }

    /// Makes a diagonal as good as a straight step that gains as much, as in Banerjee et al. People
    /// then zigzag towards a wide goal. By default a diagonal is charged a tenth of a cell.
    #[must_use]
    pub fn with_free_diagonals(self) -> Self {
        Self { diagonal_charge: 0.0, ..self }
    }

    /// How many times a cell of progress doubles the value.
    pub(crate) fn doublings(self) -> f32 {
        self.doublings
    }

    /// Multiplies the scores of `N` people, given their spots' distances in cells.
    #[inline(always)]
    fn weigh<const N: usize>(self, distances: &mut [[f32; N]; 9], scores: &mut [[f32; N]; 9]) {
        for corner in [0, 2, 6, 8] {
            distances[corner].iter_mut().for_each(|distance| *distance += self.diagonal_charge);
        }
        let mut least = [f32::MAX; N];
        let mut per_cell = [0.0; N];
        for distances in &*distances {
            (0..N).for_each(|person| least[person] = lesser(distances[person], least[person]));
        }
        for person in 0..N {
            let own = distances[OWN][person];
            let gain = if own < f32::INFINITY { own - least[person] } else { 0.0 };
            // On plain ground no step gains more than √2 cells. A larger gain comes from costs.
            per_cell[person] = self.doublings / greater(gain / SQRT_2, 1.0);
        }
        for (scores, distances) in scores.iter_mut().zip(&*distances) {
            for person in 0..N {
                // `exp2_negative` takes exponents up to 60, which is as good as 0 already.
                let value = exp2_negative(lesser(
                    (distances[person] - least[person]) * per_cell[person],
                    60.0,
                ));
                scores[person] *= if distances[person] < f32::INFINITY { value } else { 0.0 };
            }
        }
    }
}

/// The distances from the goal of the spots round `own`, in cells, give or take a constant.
fn distances(own: Spot<'_>) -> [f32; 9] {
    let agent = own.agent();
    let spacing = own.choosers.spacing();
    let direction = agent.direction();
    let is_walled_off = |index: usize| match &own.choosers.on_cells {
        Some(cells) => cells.reach[own.person] >> index & 1 == 0,
        None => {
            !agent.world().plan().sees(agent.position(), agent.position() + offset(index) * spacing)
        }
    };
    std::array::from_fn(|index| match (agent.route(), direction) {
        _ if is_walled_off(index) => f32::INFINITY,
        (Some(route), _) => route
            .distance(own.choosers.spot(own.person, index).position())
            .map_or(f32::INFINITY, |metres| metres / spacing),
        (None, Some(direction)) => -offset(index).dot(direction),
        (None, _) => 0.0,
    })
}

/// The 3 × 3 entries of a person's route table round its cell, and a cell's length in the table's
/// units. `None` if the route has no table.
#[inline]
fn table_rows<'a>(own: Spot<'a>, [column, row]: [u32; 2]) -> Option<([&'a [u32; 3]; 3], f32)> {
    let (units, per_cell) = own.agent().route()?.table()?;
    let columns = own.agent().world().plan().raster().dimensions().0;
    // At the table's edge this reads other cells, for spots that are out of reach anyway.
    let middle = (row as usize * columns + column as usize).checked_sub(1)?;
    let three = |first: usize| units.get(first..)?.first_chunk();
    let below = if row == 0 { middle } else { middle.checked_sub(columns)? };
    let above = if middle + 1 + columns < units.len() { middle + columns } else { middle };
    Some(([three(below)?, three(middle)?, three(above)?], per_cell as f32))
}

impl Layer for PathPlan {
    fn value(&self, spot: Spot<'_>) -> f32 {
        let mut values = [[1.0]; 9];
        self.weigh(&mut distances(spot).map(|distance| [distance]), &mut values);
        values[spot.index][0]
    }

    fn form<'a>(&'a self, _: &'a Plan) -> Form<'a> {
        Form::PathPlan { doublings: self.doublings, diagonal_charge: self.diagonal_charge }
    }

    fn apply(&self, choosers: &Choosers<'_>, scores: &mut Scores) {
        const NOTHING: [&[u32; 3]; 3] = [&[0; 3]; 3];
        let mut table_entries = [NOTHING; LANES];
        let mut per_cell = [1.0; LANES];
        let mut without_table = 0u64;
        for person in 0..choosers.len() {
            match choosers
                .on_cells
                .as_ref()
                .and_then(|cells| table_rows(choosers.spot(person, OWN), cells.coordinates[person]))
            {
                Some(found) => (table_entries[person], per_cell[person]) = found,
                None => without_table |= 1 << person,
            }
        }
        // These reads often miss the cache. In loops of their own, the misses overlap.
        let mut units = [[0; LANES]; 9];
        for (person, [below, own, above]) in table_entries.into_iter().enumerate() {
            units[1][person] = below[1];
            units[4][person] = own[1];
            units[7][person] = above[1];
        }
        for (person, [below, own, above]) in table_entries.into_iter().enumerate() {
            units[0][person] = below[0];
            units[3][person] = own[0];
            units[6][person] = above[0];
            units[2][person] = below[2];
            units[5][person] = own[2];
            units[8][person] = above[2];
        }
        vectorised(
            #[inline(always)]
            || {
                let mut cells = [[0.0; LANES]; 9];
                let per_unit = per_cell.map(f32::recip);
                let reach = choosers.on_cells.as_ref().map_or(&[0; LANES], |cells| &cells.reach);
                for (spot, (cells, around)) in cells.iter_mut().zip(&units).enumerate() {
                    for person in 0..LANES {
                        let farther = around[person].wrapping_sub(units[OWN][person]) as i32 as f32
                            * per_unit[person];
                        let has_no_way =
                            (around[person] == u32::MAX) | (reach[person] >> spot & 1 == 0);
                        cells[person] = if has_no_way { f32::INFINITY } else { farther };
                    }
                }
                while without_table != 0 {
                    let person = without_table.trailing_zeros() as usize;
                    cells
                        .iter_mut()
                        .zip(distances(choosers.spot(person, OWN)))
                        .for_each(|(cells, distance)| cells[person] = distance);
                    without_table &= without_table - 1;
                }
                self.weigh(&mut cells, &mut scores.0);
            },
        );
    }

    fn save(&self) -> Result<Saved> {
        StoredPathPlan(self.doublings, self.diagonal_charge).write()
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        let StoredPathPlan(doublings, charge) = Stored::read(saved)?;
        self.doublings = check_range("the saved doublings", doublings, 0.0..=14.0, "")?;
        self.diagonal_charge = check_range("the saved charge", charge, 0.0..=1.0, "")?;
        Ok(())
    }
}
