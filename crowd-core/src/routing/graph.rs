//! The navigation mesh of the plan, which local edits turn into that of any view.
//!
//! A mesh's answers do not depend on its edits, so it does not matter which view it showed last.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::obstruction::{Shapes, missing_from};
use crate::navmesh::Mesh;
use crate::{NavMesh, Plan};

/// A mesh, and the obstructions that are in it.
#[derive(Clone)]
struct EditedMesh {
    mesh: NavMesh,
    shapes: Shapes,
}

impl EditedMesh {
    /// Edits the mesh to have these obstructions. A mesh that has another owner is copied first.
    fn show(self: &mut Arc<Self>, shapes: &Shapes) {
        if self.shapes == *shapes {
            return;
        }
        let own = Arc::make_mut(self);
        for gone in missing_from(shapes, &own.shapes) {
            own.mesh.remove_obstacle(&gone.ground).expect("the obstruction is in the mesh");
        }
        for new in missing_from(&own.shapes, shapes) {
            own.mesh.add_obstacle(&new.ground);
        }
        own.shapes = shapes.clone();
    }
}

/// The one mesh that all views take their triangles from. It is built when it is first needed.
///
/// Nothing that runs under its lock may use rayon, which could hand the thread a task that waits for it.
#[derive(Default)]
pub(super) struct SharedMesh(Mutex<Option<Arc<EditedMesh>>>);

impl SharedMesh {
    /// The triangles of `bare` with these obstructions.
    pub(super) fn snapshot(&self, bare: &Plan, shapes: &Shapes) -> Mesh {
        self.read(bare, shapes, |edited| edited.mesh.snapshot())
    }

    fn read<T>(&self, bare: &Plan, shapes: &Shapes, read: impl FnOnce(&Arc<EditedMesh>) -> T) -> T {
        let build = || Arc::new(EditedMesh { mesh: NavMesh::new(bare), shapes: Shapes::default() });
        let mut slot = self.lock();
        let edited = slot.get_or_insert_with(build);
        edited.show(shapes);
        read(edited)
    }

    fn lock(&self) -> MutexGuard<'_, Option<Arc<EditedMesh>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The mesh that paths are searched on, and that the host borrows.
///
/// It is the [`SharedMesh`] itself until that has to show another view, and a copy from then on.
#[derive(Default)]
pub(super) struct Graph {
    edited: OnceLock<Arc<EditedMesh>>,
    shapes: Shapes,
}

impl Graph {
    pub(super) fn mesh(&self, bare: &Plan, shared: &SharedMesh) -> &NavMesh {
        &self.edited.get_or_init(|| shared.read(bare, &self.shapes, Arc::clone)).mesh
    }

    /// Has the mesh show these obstructions. Returns the number of edits, even if it is yet to be built.
    pub(super) fn show(&mut self, shapes: &Shapes, shared: &SharedMesh) -> usize {
        if Arc::ptr_eq(&self.shapes, shapes) {
            return 0;
        }
        let old = std::mem::replace(&mut self.shapes, shapes.clone());
        if let Some(edited) = self.edited.get_mut() {
            // While the shared mesh lets go, the edit needs no copy.
            let mut slot = shared.lock();
            let was_shared = slot.take_if(|other| Arc::ptr_eq(other, edited)).is_some();
            edited.show(shapes);
            if was_shared {
                *slot = Some(edited.clone());
            }
        }
        missing_from(&old, shapes).count() + missing_from(shapes, &old).count()
    }
}
