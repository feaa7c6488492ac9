//! The constants of move-avoid.

use crowd_core::{Result, check_range};
use serde::{Deserialize, Serialize};

/// The constants of [`MoveAvoid`](super::MoveAvoid), which checks them. Qiu and Hu give none, so
/// the defaults are ours. They are not fitted to measured people.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MoveAvoidParameters {
    /// How far ahead the ellipse that a person sees reaches: 0.1 to 20 m. Default: 3.
    pub view_length: f32,
    /// The width of the ellipse that a person sees: 0.1 to 20 m. Default: 1.
    pub view_width: f32,
    /// The gap within which a person avoids a body or wall in view: 0.05 to 5 m. Default: 0.3.
    pub minimum_distance: f32,
    /// The angle by which a person turns to avoid something, and then turns further: 5 to 90°.
    /// Default: 20.
    pub turn_angle: f32,
    /// How long a person is held up before it squeezes past those who stand or have farther to go:
    /// 0.1 s or more. Qiu and Hu have infinity, with which people can block each other for good.
    /// Default: 2.
    pub patience: f32,
}

impl Default for MoveAvoidParameters {
    fn default() -> Self {
        Self {
            view_length: 3.0,
            view_width: 1.0,
            minimum_distance: 0.3,
            turn_angle: 20.0,
            patience: 2.0,
        }
    }
}

impl MoveAvoidParameters {
    /// The model as Qiu and Hu have it, in which nobody ever squeezes past.
    pub fn literature() -> Self {
        Self { patience: f32::INFINITY, ..Self::default() }
    }

    pub(super) fn check(&self) -> Result<()> {
        check_range("view_length", self.view_length, 0.1..=20.0, "m")?;
        check_range("view_width", self.view_width, 0.1..=20.0, "m")?;
        check_range("minimum_distance", self.minimum_distance, 0.05..=5.0, "m")?;
        check_range("turn_angle", self.turn_angle, 5.0..=90.0, "degrees")?;
        check_range("patience", self.patience, 0.1..=f32::INFINITY, "s").map(drop)
    }
}
