//! Compiles each shader once for a device, and binds buffers to it.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use wgpu::{BindGroup, BindGroupLayout, Buffer, ComputePipeline, ShaderModule};

use crate::source::private;
use crate::{Gpu, Result};

/// The distance between the entries of a [`Slot::Entry`]: the greatest alignment that a device may ask.
pub(crate) const ENTRY_BYTES: u64 = 256;

/// What a shader has at one binding.
#[derive(Clone, Copy)]
pub(crate) enum Slot {
    /// One of a uniform buffer's entries, which each dispatch chooses.
    Entry,
    Uniform,
    Read,
    Write,
}

/// By source: the module, and the pipelines of its entry points.
type Compiled = HashMap<String, (ShaderModule, HashMap<&'static str, ComputePipeline>)>;

#[derive(Default)]
pub(crate) struct Kernels(Mutex<Compiled>);

impl Gpu {
    pub(crate) fn module(&self, source: &str) -> Result<ShaderModule> {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let descriptor = wgpu::ShaderModuleDescriptor { label: Some("crowd"), source };
        self.checked(|| Ok(self.device().create_shader_module(descriptor)))
    }

    /// One source always goes with the same slots.
    pub(crate) fn kernel(
        &self,
        source: &str,
        entry: &'static str,
        slots: &[Slot],
    ) -> Result<ComputePipeline> {
        let mut compiled = self.kernels.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pipeline) = compiled.get(source).and_then(|known| known.1.get(entry)) {
            return Ok(pipeline.clone());
        }
        let known = compiled.get(source).map(|known| Ok(known.0.clone()));
        let module = known.unwrap_or_else(|| self.module(source))?;
        let pipeline = self.checked(|| {
            let layout = self.device().create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                bind_group_layouts: &[Some(&self.layout(slots))],
                ..Default::default()
            });
            Ok(self.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(&private(entry)),
                compilation_options: Default::default(),
                cache: None,
            }))
        })?;
        let known = compiled.entry(source.to_owned()).or_insert((module, HashMap::new()));
        known.1.insert(entry, pipeline.clone());
        Ok(pipeline)
    }

    fn layout(&self, slots: &[Slot]) -> BindGroupLayout {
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
        self.device()
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
    }

    pub(crate) fn bind<const N: usize>(
        &self,
        slots: &[Slot; N],
        buffers: [&Buffer; N],
    ) -> BindGroup {
        let entries = (0..).zip(slots).zip(buffers).map(|((binding, slot), buffer)| {
            let size = wgpu::BufferSize::new(ENTRY_BYTES).filter(|_| matches!(slot, Slot::Entry));
            let resource =
                wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size });
            wgpu::BindGroupEntry { binding, resource }
        });
        self.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout(slots),
            entries: &Vec::from_iter(entries),
        })
    }

    /// Fills a [`Slot::Entry`]'s buffer from its start. Returns the number of bytes.
    pub(crate) fn write_entries<T: bytemuck::Pod>(&self, buffer: &Buffer, entries: &[T]) -> u64 {
        let mut bytes = vec![0; entries.len() * ENTRY_BYTES as usize];
        for (bytes, entry) in bytes.chunks_mut(ENTRY_BYTES as usize).zip(entries) {
            bytes[..size_of::<T>()].copy_from_slice(bytemuck::bytes_of(entry));
        }
        self.write(buffer, 0, &bytes)
    }
}
