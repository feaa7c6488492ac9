//! The navigation mesh of the plan, kept in step with its doors and obstacles.

use std::sync::OnceLock;

use super::Obstruction;
use crate::{NavMesh, Plan, Region};

/// A mesh that is built when it is first needed, so a simulation without paths never pays for it.
#[derive(Default)]
pub(super) struct Graph {
    mesh: OnceLock<NavMesh>,
    /// The bits of the unannounced obstructions that are taken out of the mesh for now.
    hidden: u64,
}

impl Graph {
    /// The mesh of `bare` with its `obstructions`, less any that are [hidden](Self::hide).
    pub(super) fn mesh(&self, bare: &Plan, obstructions: &[Obstruction]) -> &NavMesh {
        self.mesh.get_or_init(|| {
            let mut mesh = NavMesh::new(bare);
            for shown in obstructions.iter().filter(|own| own.unannounced & self.hidden == 0) {
                mesh.add_obstacle(&bare.ground_taken_by(&shown.region));
            }
            mesh
        })
    }

    /// Takes out the obstructions with the bits in `hidden`, and puts all others back. Returns the
    /// number of edits.
    ///
    /// Each edit is local, and the mesh's answers do not depend on its history. So this gives anybody's
    /// view of the plan without a copy of it.
    pub(super) fn hide(&mut self, bare: &Plan, obstructions: &[Obstruction], hidden: u64) -> usize {
        let changed = std::mem::replace(&mut self.hidden, hidden) ^ hidden;
        let changed = || obstructions.iter().filter(move |own| own.unannounced & changed != 0);
        for own in changed() {
            self.edit(&bare.ground_taken_by(&own.region), own.unannounced & hidden == 0);
        }
        changed().count()
    }

    /// Adds or removes the ground that an obstruction takes, if the mesh has been built.
    pub(super) fn edit(&mut self, ground: &Region, is_added: bool) {
        let Some(mesh) = self.mesh.get_mut() else { return };
        if is_added {
            mesh.add_obstacle(ground);
        } else {
            mesh.remove_obstacle(ground).expect("the obstruction is in the mesh");
        }
    }
}
