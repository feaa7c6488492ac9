//! The social force model as a checkpoint holds it. These names are frozen, since users' files have
//! them. A new field needs a serde default that keeps the old behaviour.

use serde::{Deserialize, Serialize};

use super::SocialForceParameters;
use crate::fields::Collision;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredParameters {
    mass: f32,
    relaxation_time: f32,
    repulsion: f32,
    repulsion_range: f32,
    rear_weight: f32,
    stiffness: f32,
    friction: f32,
    navigation_weight: f32,
    collision_weight: f32,
    collision: Collision,
    steering: f32,
    view_distance: f32,
    view_angle: f32,
    fidget: f32,
    walls_hold_back: bool,
    /// The first release had none.
    #[serde(default)]
    patience: Option<f32>,
    /// The first release had none.
    #[serde(default)]
    footing: f32,
}

impl From<SocialForceParameters> for StoredParameters {
    fn from(parameters: SocialForceParameters) -> Self {
        Self {
            mass: parameters.mass,
            relaxation_time: parameters.relaxation_time,
            repulsion: parameters.repulsion,
            repulsion_range: parameters.repulsion_range,
            rear_weight: parameters.rear_weight,
            stiffness: parameters.stiffness,
            friction: parameters.friction,
            navigation_weight: parameters.navigation_weight,
            collision_weight: parameters.collision_weight,
            collision: parameters.collision,
            steering: parameters.steering,
            view_distance: parameters.view_distance,
            view_angle: parameters.view_angle,
            fidget: parameters.fidget,
            walls_hold_back: parameters.walls_hold_back,
            patience: parameters.patience,
            footing: parameters.footing,
        }
    }
}

impl From<StoredParameters> for SocialForceParameters {
    fn from(stored: StoredParameters) -> Self {
        Self {
            mass: stored.mass,
            relaxation_time: stored.relaxation_time,
            repulsion: stored.repulsion,
            repulsion_range: stored.repulsion_range,
            rear_weight: stored.rear_weight,
            stiffness: stored.stiffness,
            friction: stored.friction,
            navigation_weight: stored.navigation_weight,
            collision_weight: stored.collision_weight,
            collision: stored.collision,
            steering: stored.steering,
            view_distance: stored.view_distance,
            view_angle: stored.view_angle,
            fidget: stored.fidget,
            walls_hold_back: stored.walls_hold_back,
            patience: stored.patience,
            footing: stored.footing,
        }
    }
}
