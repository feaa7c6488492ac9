//! The social force model's constants.

use crowd_core::{Result, check_range};
use serde::{Deserialize, Serialize};

use crate::fields::Collision;

/// The constants of [`SocialForce`](super::SocialForce), which checks them.
///
/// m, A, B, k and κ default to those of Helbing, Farkas and Vicsek (2000). τ, λ and the steering are
/// fitted to measured flows, as far as the model allows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SocialForceParameters {
    /// m, a person's mass: 10 to 500 kg. Default: 80.
    pub mass: f32,
    /// τ, how soon a person takes up its desired velocity: 0.05 to 10 s. Default: 0.22.
    pub relaxation_time: f32,
    /// A, the social force between bodies that just touch: 0 to 100,000 N. Default: 2,000.
    pub repulsion: f32,
    /// B, the distance over which the social force falls by a factor of e: 0.01 to 1 m. Default:
    /// 0.08.
    pub repulsion_range: f32,
    /// λ, the weight of the social force from somebody straight behind, against 1 straight ahead:
    /// 0 to 1. Default: 0.2.
    pub rear_weight: f32,
    /// k, the body force for each metre of overlap: 0 to 10⁷ kg/s². Default: 120,000.
    pub stiffness: f32,
    /// κ, the sliding friction: 0 to 10⁷ kg/(m·s). Default: 240,000.
    pub friction: f32,
    /// The weight of the navigation force, m v₀ e / τ: 0 to 10. Default: 1.
    pub navigation_weight: f32,
    /// The weight of the collision field's force: 0 to 10. Default: 1.
    pub collision_weight: f32,
    /// The collision field.
    pub collision: Collision,
    /// How hard a person veers from somebody in view, for each m/s at which it closes on them:
    /// 0 to 10,000 kg/s. Default: 450.
    pub steering: f32,
    /// How far a person looks: 0.1 to 10 m. Default: 1.35, about the social force's cut-off.
    /// Looking farther costs time.
    pub view_distance: f32,
    /// The whole angle of a person's view: 0 to 180 degrees. Default: 90.
    pub view_angle: f32,
    /// The greatest random force with which a person who is stuck works itself loose:
    /// 0 to 10,000 N. Default: 300.
    pub fidget: f32,
    /// Whether the walls' repulsion acts in full, so that the posts of a door can stop a slow walker
    /// for good. If not, it never acts against a person's heading, and is at most half the driving
    /// force plus the push from other people. Default: false.
    pub walls_hold_back: bool,
    /// How long people who stand or come the other way must hold a person up before it squeezes
    /// past in full: 1 to 60 s. With none, they can block each other for good. Default: 10, or none
    /// in stored parameters that lack it.
    #[serde(default)]
    pub patience: Option<f32>,
    /// The force that somebody who stands withstands without giving ground: 0 to 10,000 N.
    /// Default: 120, or 0 in stored parameters that lack it.
    #[serde(default)]
    pub footing: f32,
}

impl Default for SocialForceParameters {
    fn default() -> Self {
        Self {
            collision_weight: 1.0,
            relaxation_time: 0.22,
            rear_weight: 0.2,
            steering: 450.0,
            fidget: 300.0,
            walls_hold_back: false,
            patience: Some(10.0),
            footing: 120.0,
            ..Self::literature()
        }
    }
}

impl SocialForceParameters {
    /// The constants for people who press on less, so that a 1 m door passes no more than the IMO's
    /// 1.33 a second.
    pub fn regulatory() -> Self {
        Self { relaxation_time: 0.55, rear_weight: 0.1, steering: 250.0, ..Self::default() }
    }

    /// The model of Helbing, Farkas and Vicsek (2000) alone: τ = 0.5 s, equal forces from all
    /// sides, walls that hold people back, and no collision field, steering, fidgeting,
    /// squeezing or footing.
    pub fn literature() -> Self {
        Self {
            mass: 80.0,
            relaxation_time: 0.5,
            repulsion: 2000.0,
            repulsion_range: 0.08,
            rear_weight: 1.0,
            stiffness: 1.2e5,
            friction: 2.4e5,
            navigation_weight: 1.0,
            collision_weight: 0.0,
            collision: Collision::default(),
            steering: 0.0,
            view_distance: 1.35,
            view_angle: 90.0,
            fidget: 0.0,
            walls_hold_back: true,
            patience: None,
            footing: 0.0,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let ranges = [
            ("mass", self.mass, 10.0..=500.0, "kg"),
            ("relaxation_time", self.relaxation_time, 0.05..=10.0, "s"),
            ("repulsion", self.repulsion, 0.0..=1e5, "N"),
            ("repulsion_range", self.repulsion_range, 0.01..=1.0, "m"),
            ("rear_weight", self.rear_weight, 0.0..=1.0, ""),
            ("stiffness", self.stiffness, 0.0..=1e7, "kg/s²"),
            ("friction", self.friction, 0.0..=1e7, "kg/(m·s)"),
            ("navigation_weight", self.navigation_weight, 0.0..=10.0, ""),
            ("collision_weight", self.collision_weight, 0.0..=10.0, ""),
            ("steering", self.steering, 0.0..=1e4, "kg/s"),
            ("view_distance", self.view_distance, 0.1..=10.0, "m"),
            ("view_angle", self.view_angle, 0.0..=180.0, "degrees"),
            ("fidget", self.fidget, 0.0..=1e4, "N"),
            ("patience", self.patience.unwrap_or(1.0), 1.0..=60.0, "s"),
            ("footing", self.footing, 0.0..=1e4, "N"),
        ];
        ranges.into_iter().try_for_each(|(name, value, range, unit)| {
            check_range(name, value, range, unit).map(drop)
        })
    }
}
