//! The frozen form of a checked journey in a checkpoint.

use serde::{Deserialize, Serialize};

use super::{Leg, Legs};
use crate::saved::ensure;
use crate::{PlaceId, Result, World};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredLegs(Vec<StoredLeg>);

#[derive(Serialize, Deserialize)]
enum StoredLeg {
    End,
    Visit { stops: Vec<PlaceId>, next: usize },
    Branch { totals: Vec<f64>, next: Vec<usize> },
}

impl StoredLegs {
    pub(crate) fn new(legs: &[Leg]) -> Self {
        let store = |leg: &Leg| match leg {
            Leg::End => StoredLeg::End,
            Leg::Visit { stops, next } => StoredLeg::Visit { stops: stops.clone(), next: *next },
            Leg::Branch { totals, next } => {
                StoredLeg::Branch { totals: totals.clone(), next: next.clone() }
            }
        };
        Self(legs.iter().map(store).collect())
    }

    /// Rebuilds the legs, if each leads to earlier ones, and to stops that `world` has or once had.
    pub(crate) fn restore(self, world: &World) -> Result<Legs> {
        let is_stop = |&id: &PlaceId| {
            world
                .places()
                .get(id.index())
                .is_some_and(|latest| id <= latest.id && !latest.is_exit())
        };
        let is_valid = |(index, leg): (usize, &StoredLeg)| match leg {
            StoredLeg::End => true,
            StoredLeg::Visit { stops, next } => {
                *next < index && !stops.is_empty() && stops.iter().all(is_stop)
            }
            StoredLeg::Branch { totals, next } => {
                !next.is_empty()
                    && totals.len() == next.len()
                    && next.iter().all(|&next| next < index)
            }
        };
        ensure(!self.0.is_empty() && self.0.iter().enumerate().all(is_valid), "journeys")?;
        let restore = |leg| match leg {
            StoredLeg::End => Leg::End,
            StoredLeg::Visit { stops, next } => Leg::Visit { stops, next },
            StoredLeg::Branch { totals, next } => Leg::Branch { totals, next },
        };
        Ok(self.0.into_iter().map(restore).collect())
    }
}
