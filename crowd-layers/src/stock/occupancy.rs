//! The layer that keeps people apart.

use crowd_core::{Plan, Result, Saved, World, check_range};

use crate::arithmetic::{exp2_negative, vectorised};
use crate::layer::apply_one_by_one;
use crate::stored::{Stored, StoredOccupancy};
use crate::{Choosers, Form, Layer, Scores, Spot};

/// The layer that keeps people apart: 0 where somebody else stands, and otherwise 0.5ᵏ, with k
/// others on the eight spots around.
///
/// A person does not count itself.
#[derive(Clone, Copy, Debug)]
pub struct Occupancy {
    /// How many times a neighbour halves the value.
    halvings: f32,
}

impl Default for Occupancy {
    fn default() -> Self {
        Self { halvings: 1.0 }
    }
}

impl Occupancy {
    /// Creates the layer with a factor for each neighbour from 0.01 to 1, in place of 0.5.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn new(factor: f32) -> Result<Self> {
        Ok(Self { halvings: -libm::log2f(check_range("factor", factor, 0.01..=1.0, "")?) })
    }
}

impl Layer for Occupancy {
    fn value(&self, spot: Spot<'_>) -> f32 {
        if spot.is_taken() {
            0.0
        } else {
            exp2_negative(self.halvings * spot.people_around().min(8) as f32)
        }
    }

    fn form<'a>(&'a self, _: &'a Plan) -> Form<'a> {
        Form::Occupancy { halvings: self.halvings }
    }

    fn apply(&self, choosers: &Choosers<'_>, scores: &mut Scores) {
        let Some(cells) = &choosers.on_cells else {
            return apply_one_by_one(self, choosers, scores);
        };
        vectorised(
            #[inline(always)]
            || {
                for (spot, scores) in scores.0.iter_mut().enumerate() {
                    for (person, score) in scores.iter_mut().enumerate() {
                        let value = exp2_negative(
                            self.halvings * cells.people_around(person, spot) as i32 as f32,
                        );
                        *score *= if cells.taken[person] >> spot & 1 == 0 { value } else { 0.0 };
                    }
                }
            },
        );
    }

    fn save(&self) -> Result<Saved> {
        StoredOccupancy(self.halvings).write()
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        let StoredOccupancy(halvings) = Stored::read(saved)?;
        self.halvings = check_range("the saved halvings", halvings, 0.0..=7.0, "")?;
        Ok(())
    }
}
