//! What `crowd-gpu` shares with this crate, so that no constant is written twice. It is not part of
//! the stable API.

use crowd_core::Purpose;

pub use crate::layered::Trails;
use crate::layered::{self, PATIENCE, READY};
use crate::spot::SPACING;
use crate::steered::LEAST_RATIO;
use crate::{PathPlan, arithmetic};

/// The streams that break ties between spots, and contests for a cell.
pub const PURPOSES: [Purpose; 2] = [layered::TIES, layered::CONTESTS];

/// Scalars and vectors, by the names that the shaders use.
pub fn constants() -> Vec<(&'static str, Vec<f32>)> {
    vec![
        ("READY", vec![READY]),
        ("PATIENCE", vec![PATIENCE as f32]),
        ("SPACING", vec![SPACING]),
        ("LEAST_RATIO", vec![LEAST_RATIO]),
        ("ROUTE_DOUBLINGS", vec![PathPlan::default().doublings()]),
        ("HALVING", arithmetic::HALVING.to_vec()),
    ]
}
