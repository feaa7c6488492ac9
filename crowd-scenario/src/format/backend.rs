//! The `backend` key.

use super::Addition;
use super::Options;
use crate::document::{Item, Table};

/// Reads the backend, with a remark if it is a software driver. `None` stands for the CPU.
pub(super) fn read(model: &Table<'_>, options: &Options) -> Option<(Addition, Option<String>)> {
    model
        .get("backend")
        .filter(|item| item.choice(&["cpu", "gpu"]) == Some("gpu"))
        .and_then(|item| gpu(item, options))
}

#[cfg(feature = "gpu")]
fn gpu(item: Item<'_>, options: &Options) -> Option<(Addition, Option<String>)> {
    let backend = item.check(
        options.gpu.as_ref().map_or_else(crowd_gpu::GpuBackend::new, crowd_gpu::GpuBackend::on),
    )?;
    let device = backend.gpu().device().adapter_info();
    let note = (device.device_type == crowd_gpu::wgpu::DeviceType::Cpu).then(|| {
        format!("the GPU is {}, a software driver; the CPU backend is faster", device.name)
    });
    Some((Box::new(|builder| builder.backend(backend)), note))
}

#[cfg(not(feature = "gpu"))]
fn gpu(item: Item<'_>, _: &Options) -> Option<(Addition, Option<String>)> {
    item.fault("this build of crowd has no GPU backend; build it with `--features gpu`")
}
