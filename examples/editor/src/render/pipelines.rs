//! The render pipelines, and their one group of bindings.

use crowd_gpu::wgpu::{
    self, BindingResource, BindingType, Device, PrimitiveTopology, TextureFormat,
};

pub(super) const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;

#[derive(Debug)]
pub(super) struct Pipelines {
    layout: wgpu::BindGroupLayout,
    sampler: wgpu::Sampler,
    /// The pipelines for the plan and for the 3D view: the ground's, the walls' and the people's.
    pub(super) views: [[wgpu::RenderPipeline; 3]; 2],
}

impl Pipelines {
    pub(super) fn new(device: &Device) -> Self {
        let image = |filterable| BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let types = [
            uniform,
            BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            image(true),
            image(true),
            image(false),
        ];
        let entries =
            Vec::from_iter((0..).zip(types).map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
                ty,
                count: None,
            }));
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        });
        let shared = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&layout)],
            ..Default::default()
        });
        let source = wgpu::ShaderSource::Wgsl(
            concat!(include_str!("scene.wgsl"), include_str!("people.wgsl")).into(),
        );
        let module =
            &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let attributes =
            [wgpu::vertex_attr_array![0 => Float32x4], wgpu::vertex_attr_array![1 => Float32x2]];
        let columns = attributes.each_ref().map(|attributes| {
            Some(wgpu::VertexBufferLayout {
                array_stride: 16,
                step_mode: wgpu::VertexStepMode::Instance,
                attributes,
            })
        });

        // The ground reads no column, the walls one, and the people two.
        let pipeline = |name: &str, buffers: usize, is_solid: bool| {
            device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(name),
                layout: Some(&shared),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some(&format!("place_{name}")),
                    compilation_options: Default::default(),
                    buffers: &columns[..buffers],
                },
                primitive: wgpu::PrimitiveState {
                    topology: if buffers == 0 {
                        PrimitiveTopology::TriangleList
                    } else {
                        PrimitiveTopology::TriangleStrip
                    },
                    ..Default::default()
                },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(is_solid),
                    depth_compare: Some(if is_solid {
                        wgpu::CompareFunction::Less
                    } else {
                        wgpu::CompareFunction::Always
                    }),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: Default::default(),
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(&format!("paint_{name}")),
                    compilation_options: Default::default(),
                    targets: &[Some(wgpu::ColorTargetState {
                        format: COLOUR,
                        blend: (!is_solid && buffers > 0)
                            .then_some(wgpu::BlendState::ALPHA_BLENDING),
                        write_mask: wgpu::ColorWrites::ALL,
                    })],
                }),
                multiview_mask: None,
                cache: None,
            })
        };
        let views = [(["ground", "line", "disc"], false), (["ground", "wall", "figure"], true)];
        let filter = wgpu::FilterMode::Linear;
        Self {
            views: views.map(|(names, is_solid)| {
                [0, 1, 2].map(|index| pipeline(names[index], index, is_solid))
            }),
            sampler: device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: filter,
                min_filter: filter,
                ..Default::default()
            }),
            layout,
        }
    }

    pub(super) fn bind(
        &self,
        device: &Device,
        frame: &wgpu::Buffer,
        images: [&wgpu::TextureView; 3],
    ) -> wgpu::BindGroup {
        let resources = [frame.as_entire_binding(), BindingResource::Sampler(&self.sampler)]
            .into_iter()
            .chain(images.map(BindingResource::TextureView));
        let entries = Vec::from_iter(
            (0..)
                .zip(resources)
                .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }),
        );
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.layout,
            entries: &entries,
        })
    }
}
