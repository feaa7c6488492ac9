//! Layers that come from the plan alone.

use crowd_core::{Local, Plan, Result, Saved, World, check_range};

use crate::stored::{OBSTACLES_KIND, Stored, StoredOpenness};
use crate::{Form, Layer, Spot};

/// A layer that is 1 on walkable ground, and 0 elsewhere.
///
/// Movement never offers a spot behind a wall, so this is needed only to build other layers from.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Obstacles {}

impl Layer for Obstacles {
    fn value(&self, spot: Spot<'_>) -> f32 {
        spot.agent().world().plan().contains(spot.position()).into()
    }

    fn form<'a>(&'a self, plan: &'a Plan) -> Form<'a> {
        Form::from_ground(|at| plan.contains(at).into())
    }

    fn save(&self) -> Result<Saved> {
        Ok(Saved::stateless(OBSTACLES_KIND))
    }
}

/// A layer that keeps people from walls. It rises linearly from a wall to 1 in the open, and is 0
/// inside walls.
#[derive(Clone, Copy, Debug)]
pub struct Openness {
    distance: f32,
    at_wall: f32,
}

/// The default rises from 0.25 at a wall to 1 at a metre from it.
impl Default for Openness {
    fn default() -> Self {
        Self { distance: 1.0, at_wall: 0.25 }
    }
}

impl Openness {
    /// Creates a layer that rises from `at_wall` (0 to 1) to 1 at `distance` (0.01 to 2 m).
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(distance: f32, at_wall: f32) -> Result<Self> {
        Ok(Self {
            distance: check_range("distance", distance, 0.01..=2.0, "m")?,
            at_wall: check_range("at_wall", at_wall, 0.0..=1.0, "")?,
        })
    }

    fn at(&self, plan: &Plan, at: Local) -> f32 {
        plan.cell_for(at).map_or(0.0, |cell| {
            self.at_wall
                + (1.0 - self.at_wall) * (plan.raster().clearance(cell) / self.distance).min(1.0)
        })
    }
}

impl Layer for Openness {
    fn value(&self, spot: Spot<'_>) -> f32 {
        self.at(spot.agent().world().plan(), spot.position())
    }

    fn form<'a>(&'a self, plan: &'a Plan) -> Form<'a> {
        Form::from_ground(|at| self.at(plan, at))
    }

    fn save(&self) -> Result<Saved> {
        StoredOpenness(self.distance, self.at_wall).write()
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        let StoredOpenness(distance, at_wall) = Stored::read(saved)?;
        *self = Self::new(distance, at_wall)?;
        Ok(())
    }
}
