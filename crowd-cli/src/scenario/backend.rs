//! The `backend` key.

use super::Addition;
use super::document::{Item, Table};

/// `None` for the CPU. With the GPU may come a note.
pub(super) fn read(model: &Table<'_>) -> Option<(Addition, Option<String>)> {
    model.get("backend").filter(|item| item.choice(&["cpu", "gpu"]) == Some("gpu")).and_then(gpu)
}

#[cfg(feature = "gpu")]
fn gpu(item: Item<'_>) -> Option<(Addition, Option<String>)> {
    let backend = item.check(crowd_gpu::GpuBackend::new())?;
    let device = backend.gpu().device().adapter_info();
    let note = (device.device_type == crowd_gpu::wgpu::DeviceType::Cpu).then(|| {
        format!("the GPU is {}, a software driver; the CPU backend is faster", device.name)
    });
    Some((Box::new(|builder| builder.backend(backend)), note))
}

#[cfg(not(feature = "gpu"))]
fn gpu(item: Item<'_>) -> Option<(Addition, Option<String>)> {
    item.fault("this build of crowd has no GPU backend; build it with `--features gpu`")
}
