//! Compiles shaders into compute pipelines, and binds buffers to them.
//!
//! wgpu reports a failure to the device's current error scope, so call these within one.

use std::collections::HashMap;

use wgpu::{BindGroup, BindGroupLayout, Buffer, ComputePipeline, Device, ShaderModule};

use crate::source::private;

/// The stride of a [`Slot::Entry`]'s entries, which is the greatest alignment that a device may ask
/// for.
pub(crate) const ENTRY_BYTES: u64 = 256;

/// What a shader has at one binding.
#[derive(Clone, Copy)]
pub(crate) enum Slot {
    /// One entry of a uniform buffer, which each dispatch chooses by a dynamic offset.
    Entry,
    Uniform,
    Read,
    Write,
}

/// A compiled source: its module, and the pipelines of the entry points that have been asked for.
pub(crate) struct Compiled {
    pub(crate) module: ShaderModule,
    pub(crate) pipelines: HashMap<&'static str, ComputePipeline>,
}

pub(crate) fn module(device: &Device, source: &str) -> ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(source.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some("crowd"), source })
}

/// Creates the pipeline for an entry point, which is named without its private prefix.
pub(crate) fn pipeline(
    device: &Device,
    module: &ShaderModule,
    entry: &str,
    slots: &[Slot],
) -> ComputePipeline {
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&layout(device, slots))],
        ..Default::default()
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some(entry),
        layout: Some(&layout),
        module,
        entry_point: Some(&private(entry)),
        compilation_options: Default::default(),
        cache: None,
    })
}

fn layout(device: &Device, slots: &[Slot]) -> BindGroupLayout {
    let entry = |(binding, slot): (u32, &Slot)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty: match slot {
                Slot::Entry | Slot::Uniform => wgpu::BufferBindingType::Uniform,
                Slot::Read => wgpu::BufferBindingType::Storage { read_only: true },
                Slot::Write => wgpu::BufferBindingType::Storage { read_only: false },
            },
            has_dynamic_offset: matches!(slot, Slot::Entry),
            min_binding_size: None,
        },
        count: None,
    };
    let entries = &Vec::from_iter((0..).zip(slots).map(entry));
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

/// Binds one buffer to each slot, in order.
pub(crate) fn bind<const N: usize>(
    device: &Device,
    slots: &[Slot; N],
    buffers: [&Buffer; N],
) -> BindGroup {
    let entries = (0..).zip(slots).zip(buffers).map(|((binding, slot), buffer)| {
        let size = wgpu::BufferSize::new(ENTRY_BYTES).filter(|_| matches!(slot, Slot::Entry));
        let resource =
            wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size });
        wgpu::BindGroupEntry { binding, resource }
    });
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &layout(device, slots),
        entries: &Vec::from_iter(entries),
    })
}
