//! The frozen form of the route store in a checkpoint. Routes are built anew from their keys.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::costs::merged_costs;
use super::perception::PERCEIVED_PLAN_LIMIT;
use super::{DoorPass, RouteKey, Routes};
use crate::ids::RouteId;
use crate::saved::ensure;
use crate::{Cell, Error, Place, PlaceId, Plan, Result};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredRoutes {
    costs: Vec<(Cell, f32)>,
    /// For each perceived plan, the bits of the obstructions that it lacks.
    beliefs: Vec<u64>,
    keys: Vec<StoredKey>,
}

#[derive(Serialize, Deserialize)]
struct StoredKey {
    place: Option<PlaceId>,
    radius: f32,
    unknown: u64,
    #[serde(default)]
    pass: Option<StoredDoorPass>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct StoredDoorPass {
    door: PlaceId,
    from: u8,
    is_through: bool,
}

impl From<DoorPass> for StoredDoorPass {
    fn from(pass: DoorPass) -> Self {
        Self { door: pass.door, from: pass.from, is_through: pass.is_through }
    }
}

impl StoredDoorPass {
    /// Checks the pass against its door. That also finds the door's sides, which a live pass needs.
    pub(crate) fn restore(self, places: &[Place], bare: &Plan) -> Result<DoorPass> {
        let door = places.get(self.door.index());
        let has_side = door.is_some_and(|door| usize::from(self.from) < door.sides_on(bare).len());
        ensure(has_side, "ways through doors")?;
        Ok(DoorPass { door: self.door, from: self.from, is_through: self.is_through })
    }
}

impl StoredKey {
    fn new(key: RouteKey) -> Self {
        let pass = key.pass.map(StoredDoorPass::from);
        Self { place: key.place, radius: key.radius, unknown: key.unknown, pass }
    }

    fn restore(self, places: &[Place], bare: &Plan) -> Result<RouteKey> {
        let has_place = self.place.is_none_or(|id| id.index() < places.len());
        ensure(has_place && (0.0..=1.0).contains(&self.radius), "routes")?;
        let pass = self.pass.map(|pass| pass.restore(places, bare)).transpose()?;
        Ok(RouteKey { place: self.place, radius: self.radius, unknown: self.unknown, pass })
    }
}

impl Routes {
    pub(crate) fn store(&self) -> StoredRoutes {
        StoredRoutes {
            costs: self.ground.costs.to_vec(),
            beliefs: self.perception.plans.iter().map(|&(lacks, _)| lacks).collect(),
            keys: self.entries.iter().map(|entry| StoredKey::new(entry.key)).collect(),
        }
    }

    /// Rebuilds the saved routes in order, so that ids stay valid. The store must be empty, and have
    /// its obstructions.
    pub(crate) fn restore(&mut self, stored: StoredRoutes, places: &[Place]) -> Result<()> {
        let StoredRoutes { costs, beliefs, keys } = stored;
        let cells = self.ground.plan.raster().len();
        // The plan of those who know nothing comes on top of the limit.
        let is_valid = costs.iter().all(|(cell, _)| cell.index() < cells)
            && costs == merged_costs(costs.iter().copied())
            && beliefs.len() <= PERCEIVED_PLAN_LIMIT + 1
            && keys.len() < RouteId::ANY_EXIT.0.into();
        ensure(is_valid, "routes")?;
        let keys = keys.into_iter().map(|key| key.restore(places, self.bare_plan()));
        let keys = keys.collect::<Result<Vec<_>, Error>>()?;

        self.replace_costs(costs);
        let perceived = |lacks| (lacks, self.perception.build_plan(lacks, &self.ground.plan));
        self.perception.plans = beliefs.into_iter().map(perceived).collect();
        self.entries = keys.into_par_iter().map(|key| self.build(places, key)).collect();
        Ok(())
    }
}
