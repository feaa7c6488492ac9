//! The engine's section of a checkpoint, in the version that is written today.

use serde::{Deserialize, Serialize};

use crate::agents::DataRegistry;
use crate::engine::{DynBehaviour, StoredProgress};
use crate::systems::StoredSystems;
use crate::world::{Detours, StoredWorld, Stride};
use crate::{Clock, Result, SavedData};

pub(super) const KIND: &str = "crowd-core/engine";
/// A change that `#[serde(default)]` cannot bridge takes a new version, and a step in `migrate`.
pub(super) const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredEngine {
    pub(super) world: StoredWorld,
    pub(super) systems: StoredSystems,
    pub(super) progress: StoredProgress,
    pub(super) group_sizes: Vec<usize>,
    /// Whether a backend's next step is one that the engine begins.
    pub(super) is_called: bool,
}

/// Collects the types of attached data that the engine, the host and the parts can keep.
pub(super) fn data_registry(
    of_host: &[SavedData],
    clock: &dyn Clock,
    behaviours: &[Box<dyn DynBehaviour>],
) -> Result<DataRegistry> {
    let of_engine = [
        SavedData::of::<Detours>("crowd-core/detours"),
        SavedData::of::<Stride>("crowd-core/stride"),
    ];
    let of_parts = behaviours.iter().filter_map(|own| own.saved_data()).chain(clock.saved_data());
    DataRegistry::new(of_engine.into_iter().chain(of_host.iter().cloned()).chain(of_parts))
}
