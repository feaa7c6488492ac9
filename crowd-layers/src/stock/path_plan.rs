//! The layer that leads each person to its goal.

use std::f32::consts::SQRT_2;

use crowd_core::{Goal, Result, check_range};

use crate::spot::offset;
use crate::{Around, Layer, Spot};

/// The values of the plan for each person's own goal: γ to the power of the distance in cells.
///
/// Only ratios between spots matter, so the best of the nine is taken as 1, and no distance is too
/// far. Distances come from the simulation's navigator. Where costs make them fall faster than on
/// plain ground, they are scaled back, so that the balance with other layers is the same everywhere.
#[derive(Clone, Copy, Debug)]
pub struct PathPlan {
    doublings: f32,
    /// Added to a diagonal spot's distance, in cells.
    diagonal_charge: f32,
}

/// γ = 0.1: a cell of progress is worth a little over three neighbours in the occupancy layer.
impl Default for PathPlan {
    fn default() -> Self {
        Self { doublings: std::f32::consts::LOG2_10, diagonal_charge: 0.1 }
    }
}

impl PathPlan {
    /// With γ from 0.0001 to 1. The smaller it is, the more progress outweighs other layers. Above
    /// about 0.5, people keep their distance and queues stall.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn new(discount: f32) -> Result<Self> {
        Ok(Self {
            doublings: -libm::log2f(check_range("the discount", discount, 1e-4..=1.0, "")?),
            ..Self::default()
        })
    }

    /// The paper's own form, in which a diagonal is as good as a straight step that gains as much.
    /// People then zigzag towards a wide goal. By default a diagonal is charged a tenth of a cell.
    #[must_use]
    pub fn with_free_diagonals(self) -> Self {
        Self { diagonal_charge: 0.0, ..self }
    }

    /// How many times a cell of progress doubles the value.
    pub(crate) fn doublings(self) -> f32 {
        self.doublings
    }

    #[inline]
    fn values(self, around: &Around<'_>) -> [f32; 9] {
        let mut distances = distances(around);
        for corner in [0, 2, 6, 8] {
            distances[corner] += self.diagonal_charge * around.spacing();
        }
        let least = distances
            .iter()
            .fold(f32::MAX, |least, &distance| if distance < least { distance } else { least });
        let gain = if distances[4].is_finite() { distances[4] - least } else { 0.0 };
        let per_metre = self.doublings / around.spacing().max(gain / SQRT_2);
        distances.map(|distance| {
            let value = halve(((distance - least) * per_metre).min(60.0));
            if distance.is_finite() { value } else { 0.0 }
        })
    }
}

/// Each spot's distance from the goal, give or take a constant.
#[inline]
fn distances(around: &Around<'_>) -> [f32; 9] {
    let (agent, spacing) = (around.agent(), around.spacing());
    match agent.route() {
        Some(route) => route.distances_around(around.centre(), spacing).unwrap_or_else(|| {
            std::array::from_fn(|index| {
                route.distance(around.spot(index).position()).unwrap_or(f32::INFINITY)
            })
        }),
        None => match agent.goal() {
            Goal::Along(direction) => {
                std::array::from_fn(|index| -offset(index).dot(direction) * spacing)
            }
            _ => [0.0; 9],
        },
    }
}

/// 2⁻ˣ for x from 0 to 60, within 0.02%, in operations that can be vectorised.
#[inline]
fn halve(x: f32) -> f32 {
    // Adding this leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let shifted = ROUNDER - x;
    let fraction = (ROUNDER - shifted) - x;
    let power = 1.0 + fraction * (0.693_283 + fraction * (0.242_211 + fraction * 0.055_009));
    f32::from_bits(power.to_bits().wrapping_add(shifted.to_bits() << 23))
}

impl Layer for PathPlan {
    fn value(&self, spot: Spot<'_>) -> f32 {
        self.values(spot.around)[spot.index]
    }

    fn apply(&self, around: &Around<'_>, scores: &mut [f32; 9]) {
        scores.iter_mut().zip(self.values(around)).for_each(|(score, value)| *score *= value);
    }
}
