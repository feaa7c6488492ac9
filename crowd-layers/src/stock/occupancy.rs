//! The layer that keeps people apart.

use crowd_core::{Result, check_range};

use crate::{Around, Layer, Spot};

/// 0 where somebody else stands, and otherwise 0.5ᵏ, with k others on the eight spots around.
///
/// A person does not count itself.
#[derive(Clone, Copy, Debug)]
pub struct Occupancy {
    /// By k.
    powers: [f32; 9],
}

impl Default for Occupancy {
    fn default() -> Self {
        Self::with_factor(0.5)
    }
}

impl Occupancy {
    /// With another factor for each neighbour, from 0.01 to 1.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn new(factor: f32) -> Result<Self> {
        check_range("factor", factor, 0.01..=1.0, "").map(Self::with_factor)
    }

    fn with_factor(factor: f32) -> Self {
        Self { powers: std::array::from_fn(|k| (0..k).map(|_| factor).product()) }
    }
}

impl Layer for Occupancy {
    #[inline]
    fn value(&self, spot: Spot<'_>) -> f32 {
        if spot.is_taken() { 0.0 } else { self.powers[spot.people_around().min(8)] }
    }

    fn apply(&self, around: &Around<'_>, scores: &mut [f32; 9]) {
        for (index, score) in scores.iter_mut().enumerate() {
            *score *= match &around.company {
                Some(company) => {
                    self.powers[usize::from(company.around[index].min(8))]
                        * f32::from(!company.taken >> index & 1)
                }
                None => self.value(around.spot(index)),
            };
        }
    }
}
