//! A copy of a mesh that has further obstacles of its own.

use super::NavMesh;
use super::lattice::Span;
use crate::Region;

/// A mesh with the obstacles of an original, and others that the original lacks.
#[derive(Debug)]
pub(crate) struct OverlayMesh {
    mesh: NavMesh,
    /// The outlines of the original's obstacles that the copy has, in order and each once.
    mirrored: Vec<Vec<Span>>,
}

impl OverlayMesh {
    pub(crate) fn new(original: &NavMesh) -> Self {
        let mut mesh = original.clone();
        // A second obstacle with the same outline blocks nothing more.
        for (outline, copies) in &original.obstacles {
            (1..copies.len()).for_each(|_| _ = mesh.remove_outline(outline));
        }
        Self { mesh, mirrored: original.obstacles.keys().cloned().collect() }
    }

    pub(crate) fn add_obstacle(&mut self, region: &Region) {
        self.mesh.add_obstacle(region);
    }

    /// Takes away an obstacle that was added to the copy.
    pub(crate) fn remove_obstacle(&mut self, region: &Region) {
        self.mesh.remove_obstacle(region).expect("the obstacle was added");
    }

    /// Repeats the edits that `original` has had since the last call, and returns the copy.
    pub(crate) fn mirror(&mut self, original: &NavMesh) -> &NavMesh {
        if self.mirrored.iter().eq(original.obstacles.keys()) {
            return &self.mesh;
        }
        for gone in self.mirrored.iter().filter(|&own| !original.obstacles.contains_key(own)) {
            self.mesh.remove_outline(gone);
        }
        let is_new = |outline: &&Vec<Span>| self.mirrored.binary_search(outline).is_err();
        for outline in original.obstacles.keys().filter(is_new) {
            self.mesh.add_outline(outline.clone());
        }
        self.mirrored = original.obstacles.keys().cloned().collect();
        &self.mesh
    }
}
