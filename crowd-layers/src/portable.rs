//! What `crowd-gpu` shares with this crate, so that no constant is written twice. It is not part of
//! the stable API.

use crowd_core::Purpose;

pub use crate::layered::Trails;
use crate::layered::{self, HOP_CREDIT, IMPATIENT_ONE_IN};
use crate::spot::SPOT_SPACING_M;
use crate::steered::LEAST_RATIO;
use crate::{PathPlan, arithmetic};

/// The purposes of the random streams that break ties between spots and decide contests for a cell.
pub const PURPOSES: [Purpose; 2] = [layered::TIES, layered::CONTESTS];

/// The scalar and vector constants of layered movement, under the names that the shaders use.
pub fn constants() -> Vec<(&'static str, Vec<f32>)> {
    vec![
        ("HOP_CREDIT", vec![HOP_CREDIT]),
        ("IMPATIENT_ONE_IN", vec![IMPATIENT_ONE_IN as f32]),
        ("SPACING", vec![SPOT_SPACING_M]),
        ("LEAST_RATIO", vec![LEAST_RATIO]),
        ("ROUTE_DOUBLINGS", vec![PathPlan::default().doublings()]),
        ("EXP2_COEFFICIENTS", arithmetic::EXP2_COEFFICIENTS.to_vec()),
    ]
}
