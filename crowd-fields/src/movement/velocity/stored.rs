//! The velocity model as a checkpoint holds it. These names are frozen, since users' files have
//! them. A new field needs a serde default that keeps the old behaviour.

use serde::{Deserialize, Serialize};

use super::VelocityParameters;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredParameters {
    time_gap: f32,
    passing_speed: f32,
    staggering: f32,
    crowd_speed: f32,
    creep: f32,
    wall_margin: f32,
    keep_right: f32,
    patience: f32,
    squeeze: f32,
}

impl From<VelocityParameters> for StoredParameters {
    fn from(parameters: VelocityParameters) -> Self {
        Self {
            time_gap: parameters.time_gap,
            passing_speed: parameters.passing_speed,
            staggering: parameters.staggering,
            crowd_speed: parameters.crowd_speed,
            creep: parameters.creep,
            wall_margin: parameters.wall_margin,
            keep_right: parameters.keep_right,
            patience: parameters.patience,
            squeeze: parameters.squeeze,
        }
    }
}

impl From<StoredParameters> for VelocityParameters {
    fn from(stored: StoredParameters) -> Self {
        Self {
            time_gap: stored.time_gap,
            passing_speed: stored.passing_speed,
            staggering: stored.staggering,
            crowd_speed: stored.crowd_speed,
            creep: stored.creep,
            wall_margin: stored.wall_margin,
            keep_right: stored.keep_right,
            patience: stored.patience,
            squeeze: stored.squeeze,
        }
    }
}
