//! The velocity model's adjustable constants.

use crowd_core::{Result, check_range};
use serde::{Deserialize, Serialize};

/// The constants of [`Velocity`](super::Velocity), which checks them.
///
/// The default is [`measured`](Self::measured). Both sets are fitted for a radius of 0.2 m and the
/// default [`Eikonal`](crate::Eikonal).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VelocityParameters {
    /// T, the time gap that a person keeps to one straight ahead: 0.1 to 3 s. Measured: 0.66.
    /// Regulatory: 1.45.
    pub time_gap: f32,
    /// S, the speed at which a person brushes past somebody who is going its way but has stopped: 0
    /// to 2 m/s. Measured: 0.35. Regulatory: 0.
    pub passing_speed: f32,
    /// λ, how much of the speed of somebody ahead and to one side a person adds to its own: 0 to 3.
    /// Measured: 1.15. Regulatory: 1.3.
    pub staggering: f32,
    /// C, which limits the speed to C / ρ² with ρ people a square metre ahead: 0.1 to 100 m/s.
    /// Measured: 2.25. Regulatory: 3.2.
    pub crowd_speed: f32,
    /// The speed at which a person shuffles on when it touches the one ahead: 0.01 to 0.5 m/s.
    /// Measured: 0.06. Regulatory: 0.04.
    pub creep: f32,
    /// The gap that a person likes between its body and a wall: 0 to 0.5 m. Measured: 0.05.
    /// Regulatory: 0.28.
    pub wall_margin: f32,
    /// How far to its left a person takes somebody oncoming to be, so that it passes on the right:
    /// −0.5 to 0.5 m. Negative keeps left. Both: 0.05.
    pub keep_right: f32,
    /// How long a person must be held up by people who stand or come the other way before it
    /// squeezes past in full: 0.5 to 10 s. Both: 3.
    pub patience: f32,
    /// The share of its radius that a wholly impatient person gives up by turning sideways: 0 to
    /// 0.8. Both: 0.5.
    pub squeeze: f32,
}

impl Default for VelocityParameters {
    fn default() -> Self {
        Self::measured()
    }
}

impl VelocityParameters {
    /// The constants that are fitted to the bottleneck, corridor and single-file experiments of
    /// Forschungszentrum Jülich.
    pub fn measured() -> Self {
        Self {
            time_gap: 0.66,
            passing_speed: 0.35,
            staggering: 1.15,
            crowd_speed: 2.25,
            creep: 0.06,
            wall_margin: 0.05,
            keep_right: 0.05,
            patience: 3.0,
            squeeze: 0.5,
        }
    }

    /// The constants that are fitted to Weidmann's curve, and to the IMO's limit of 1.33 people a
    /// second through a 1 m door.
    pub fn regulatory() -> Self {
        Self {
            time_gap: 1.45,
            passing_speed: 0.0,
            staggering: 1.3,
            crowd_speed: 3.2,
            creep: 0.04,
            wall_margin: 0.28,
            ..Self::measured()
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let ranges = [
            ("time_gap", self.time_gap, 0.1..=3.0, "s"),
            ("passing_speed", self.passing_speed, 0.0..=2.0, "m/s"),
            ("staggering", self.staggering, 0.0..=3.0, ""),
            ("crowd_speed", self.crowd_speed, 0.1..=100.0, "m/s"),
            ("creep", self.creep, 0.01..=0.5, "m/s"),
            ("wall_margin", self.wall_margin, 0.0..=0.5, "m"),
            ("keep_right", self.keep_right, -0.5..=0.5, "m"),
            ("patience", self.patience, 0.5..=10.0, "s"),
            ("squeeze", self.squeeze, 0.0..=0.8, ""),
        ];
        ranges.into_iter().try_for_each(|(name, value, range, unit)| {
            check_range(name, value, range, unit).map(drop)
        })
    }
}
