//! The result of a search for a path.

use crate::{Bounds, Local, Segment};

/// A way round the walls for one size of body, from [`NavQuery::path`](super::NavQuery::path).
///
/// It is plain geometry, and does not refer to the mesh that it was found on.
#[derive(Clone, Debug, PartialEq)]
pub struct NavPath {
    pub(super) corners: Vec<Local>,
    pub(super) radius: f32,
    pub(super) reaches_target: bool,
}

impl NavPath {
    /// The start, each turn, and the end. A body that goes straight from each to the next keeps its
    /// radius from the walls.
    pub fn corners(&self) -> &[Local] {
        &self.corners
    }

    /// The length along the corners, in metres.
    pub fn length(&self) -> f32 {
        self.legs().map(|leg| f64::from(leg.span().length())).sum::<f64>() as f32
    }

    /// Whether the path ends at the target. If not, the body does not fit there or cannot get
    /// there, and the path ends at the nearest position that it can reach.
    pub fn reaches_target(&self) -> bool {
        self.reaches_target
    }

    /// Whether the body may touch `bounds` on its way. If not, the path is still clear after an
    /// [edit](super::NavMesh::add_obstacle) with those bounds.
    pub fn touches(&self, bounds: Bounds) -> bool {
        let bounds = bounds.grown(self.radius);
        self.legs().any(|leg| leg.enters(bounds))
    }

    fn legs(&self) -> impl Iterator<Item = Segment> {
        self.corners.windows(2).map(|pair| Segment::new(pair[0], pair[1]))
    }
}
