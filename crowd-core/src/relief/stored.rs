//! The frozen form of heights and slopes in a checkpoint.

use serde::{Deserialize, Serialize};

use super::hills::Hills;
use super::{Incline, Relief};
use crate::{Error, Grid, Local, Region, Result, Vec2};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredRelief {
    inclines: Vec<StoredIncline>,
    storeys: Vec<(Region, f32)>,
    hills: Option<Grid<f32>>,
    has_heights: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredIncline {
    region: Region,
    uphill: Vec2,
    up: f32,
    down: f32,
    across: f32,
    foot: Local,
    gradient: f32,
    /// The heights of the lower and the upper end.
    heights: (f32, f32),
}

impl Relief {
    pub(crate) fn store(&self) -> StoredRelief {
        let incline = |own: &Incline| StoredIncline {
            region: own.region.clone(),
            uphill: own.uphill,
            up: own.up,
            down: own.down,
            across: own.across,
            foot: own.foot,
            gradient: own.gradient,
            heights: (own.foot_height, own.head_height),
        };
        StoredRelief {
            inclines: self.inclines.iter().map(incline).collect(),
            storeys: self.storeys.clone(),
            hills: self.hills.as_ref().map(|hills| hills.0.clone()),
            has_heights: self.has_heights,
        }
    }

    pub(crate) fn restore(stored: StoredRelief) -> Result<Self> {
        let incline = |own: StoredIncline| Incline {
            region: own.region,
            uphill: own.uphill,
            up: own.up,
            down: own.down,
            across: own.across,
            foot: own.foot,
            gradient: own.gradient,
            foot_height: own.heights.0,
            head_height: own.heights.1,
        };
        let hills = stored.hills.map(Hills::new).transpose();
        Ok(Self {
            inclines: stored.inclines.into_iter().map(incline).collect(),
            storeys: stored.storeys,
            hills: hills.map_err(|_| Error::damaged("height map"))?,
            has_heights: stored.has_heights,
        })
    }
}
