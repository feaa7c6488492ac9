//! Checks the ids, names and goals that users give against the world.

use super::World;
use crate::{Error, Goal, Place, PlaceId, Result, Vec2, check_range};

/// Returns a direction as a unit vector, or as zero if it has no length.
pub(crate) fn validate_direction(direction: Vec2) -> Result<Vec2> {
    check_range("a direction's length", direction.length(), 0.0..=1e9, "")?;
    Ok(direction.unit())
}

impl World {
    pub(crate) fn validate_place(&self, id: PlaceId) -> Result<&Place> {
        self.place_by_id(id).ok_or_else(|| match self.places.get(id.index()) {
            Some(latest) if id <= latest.id => Error::RemovedPlace { id },
            _ => Error::UnknownPlace { name: format!("#{}", id.0) },
        })
    }

    pub(crate) fn validate_name(&self, name: &str) -> Result<&Place> {
        self.place(name).ok_or_else(|| Error::UnknownPlace { name: name.to_owned() })
    }

    /// Returns `goal` as it is kept, if it makes sense in this world.
    pub(crate) fn validate_goal(&self, goal: Goal) -> Result<Goal> {
        match goal {
            Goal::To(id) => self.validate_place(id).map(|_| goal),
            Goal::Along(direction) => validate_direction(direction).map(Goal::Along),
            Goal::Point(at) => at.checked().map(Goal::Point),
            // Somebody who has gone can still be followed, by standing.
            Goal::Follow(id) if id.number() > self.counts().spawned => {
                Err(Error::UnknownAgent { id })
            }
            _ => Ok(goal),
        }
    }
}
