//! The frozen forms of a source's area and profile in a checkpoint.

use serde::{Deserialize, Serialize};

use super::{SpawnArea, ValidProfile};
use crate::agents::InitialValue;
use crate::distribution::{DELAY, RADIUS, SPEED, StoredDistribution};
use crate::journey::StoredLegs;
use crate::saved::ensure;
use crate::{Bounds, Error, Goal, Region, Result, World};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredArea {
    region: Option<Region>,
    patches: Vec<Bounds>,
    totals: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredProfile {
    speed: StoredDistribution,
    radius: StoredDistribution,
    delay: StoredDistribution,
    goals: Vec<Goal>,
    totals: Vec<f64>,
    legs: Option<StoredLegs>,
}

impl StoredArea {
    pub(crate) fn new(area: &SpawnArea) -> Self {
        let SpawnArea { region, patches, totals } = area.clone();
        Self { region, patches, totals }
    }

    pub(crate) fn restore(self, world: &World) -> Result<SpawnArea> {
        let Self { region, patches, totals } = self;
        // Patches are the raster's tiles, which may reach past the plan.
        let bounds = world.plan().bounds().grown(20.0 * world.plan().cell_size());
        let is_valid = !patches.is_empty()
            && patches.len() == totals.len()
            && patches.iter().all(|patch| bounds.contains(patch.min) && bounds.contains(patch.max));
        ensure(is_valid, "sources")?;
        Ok(SpawnArea { region, patches, totals })
    }
}

impl StoredProfile {
    /// Stores all but the profile's attached data, which needs its types' own forms.
    pub(crate) fn new(profile: &ValidProfile) -> Self {
        Self {
            speed: profile.speed.store(),
            radius: profile.radius.store(),
            delay: profile.delay.store(),
            goals: profile.goals.clone(),
            totals: profile.totals.clone(),
            legs: profile.legs.as_deref().map(StoredLegs::new),
        }
    }

    pub(crate) fn restore(self, world: &World, data: Vec<InitialValue>) -> Result<ValidProfile> {
        let has_goals = !self.goals.is_empty()
            && self.goals.len() == self.totals.len()
            && self.goals.iter().all(|&goal| world.validate_goal(goal).is_ok());
        ensure(has_goals, "sources")?;
        let damaged = || Error::damaged("sources");
        Ok(ValidProfile {
            speed: SPEED.restore(self.speed).ok_or_else(damaged)?,
            radius: RADIUS.restore(self.radius).ok_or_else(damaged)?,
            delay: DELAY.restore(self.delay).ok_or_else(damaged)?,
            goals: self.goals,
            totals: self.totals,
            legs: self.legs.map(|legs| legs.restore(world)).transpose()?,
            data: data.into(),
        })
    }
}
