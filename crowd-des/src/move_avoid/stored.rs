//! Move-avoid as a checkpoint holds it. These names are frozen, since users' files have
//! them. A new field needs a serde default that keeps the old behaviour.

use serde::{Deserialize, Serialize};

use super::MoveAvoidParameters;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredParameters {
    view_length: f32,
    view_width: f32,
    minimum_distance: f32,
    turn_angle: f32,
    patience: f32,
}

impl From<MoveAvoidParameters> for StoredParameters {
    fn from(parameters: MoveAvoidParameters) -> Self {
        Self {
            view_length: parameters.view_length,
            view_width: parameters.view_width,
            minimum_distance: parameters.minimum_distance,
            turn_angle: parameters.turn_angle,
            patience: parameters.patience,
        }
    }
}

impl From<StoredParameters> for MoveAvoidParameters {
    fn from(stored: StoredParameters) -> Self {
        Self {
            view_length: stored.view_length,
            view_width: stored.view_width,
            minimum_distance: stored.minimum_distance,
            turn_angle: stored.turn_angle,
            patience: stored.patience,
        }
    }
}
