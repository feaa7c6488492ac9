//! The `backend` key.

use super::Addition;
use super::document::{Item, Table};

/// `None` for the CPU.
pub(super) fn read(model: &Table<'_>) -> Option<Addition> {
    model.get("backend").filter(|item| item.choice(&["cpu", "gpu"]) == Some("gpu")).and_then(gpu)
}

#[cfg(feature = "gpu")]
fn gpu(item: Item<'_>) -> Option<Addition> {
    let backend = item.check(crowd_gpu::GpuBackend::new())?;
    Some(Box::new(|builder| builder.backend(backend)))
}

#[cfg(not(feature = "gpu"))]
fn gpu(item: Item<'_>) -> Option<Addition> {
    item.fault("this build of crowd has no GPU backend; build it with `--features gpu`")
}
