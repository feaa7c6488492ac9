//! Draws the ground, the walls and the people into a texture. All people take one instanced call.

mod camera;
mod pipelines;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable, cast_slice};
pub use camera::Camera;
use crowd_gpu::Gpu;
use crowd_gpu::wgpu::util::{BufferInitDescriptor, DeviceExt};
use crowd_gpu::wgpu::{self, BufferUsages, TextureFormat, TextureUsages, TextureView};
use glam::{DVec2, Mat4, Vec4};
use pipelines::{COLOUR, DEPTH, Pipelines};

use crate::session::{Crowd, Image, Painting, Scenery, View};

/// The uniforms, as `scene.wgsl` declares them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Frame {
    matrix: Mat4,
    eye: Vec4,
    bounds: [f32; 4],
    pixel: f32,
    lag: f32,
    time: f32,
    spare: f32,
}

/// What is on the device of one scenery.
#[derive(Debug)]
struct Stage {
    scenery: Arc<Scenery>,
    ground: TextureView,
    heights: TextureView,
    walls: wgpu::Buffer,
}

/// Draws views. It keeps what it has uploaded for as long as the view has the same.
#[derive(Debug)]
pub struct Renderer {
    gpu: Gpu,
    pipelines: Pipelines,
    frame: wgpu::Buffer,
    targets: Option<[TextureView; 2]>,
    stage: Option<Stage>,
    painting: (Option<Arc<Painting>>, TextureView),
    people: (Arc<Vec<[f32; 4]>>, wgpu::Buffer),
}

fn texture(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    format: TextureFormat,
    bytes: Option<&[u8]>,
) -> TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::TEXTURE_BINDING
            | TextureUsages::RENDER_ATTACHMENT
            | TextureUsages::COPY_SRC,
        view_formats: &[],
    };
    let texture = match bytes {
        Some(bytes) => gpu.device().create_texture_with_data(
            gpu.queue(),
            &descriptor,
            Default::default(),
            bytes,
        ),
        None => gpu.device().create_texture(&descriptor),
    };
    texture.create_view(&Default::default())
}

fn colours(gpu: &Gpu, image: Option<&Image>) -> TextureView {
    let (size, texels) =
        image.map_or(([1, 1], &[[255; 4]][..]), |image| (image.size, &image.texels));
    texture(gpu, size, COLOUR, Some(texels.as_flattened()))
}

fn buffer(gpu: &Gpu, contents: &[u8], usage: BufferUsages) -> wgpu::Buffer {
    gpu.device().create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents,
        usage: usage | BufferUsages::COPY_DST,
    })
}

impl Renderer {
    /// Makes a renderer on the device that a GPU backend's people are on.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(gpu.device()),
            frame: buffer(gpu, &[0; size_of::<Frame>()], BufferUsages::UNIFORM),
            targets: None,
            stage: None,
            painting: (None, colours(gpu, None)),
            people: (Arc::default(), buffer(gpu, &[0; 32], BufferUsages::VERTEX)),
        }
    }

    fn upload(&mut self, view: &View) {
        let gpu = &self.gpu;
        if self.stage.as_ref().map(|stage| Arc::as_ptr(&stage.scenery))
            != view.scenery.as_ref().map(Arc::as_ptr)
        {
            self.stage = view.scenery.clone().map(|scenery| {
                // On hills they are cut into pieces, to follow the ground.
                let longest = scenery.bounds.size().x / scenery.heights.size[0] as f32;
                let walls =
                    scenery.plan.walls().iter().map(|wall| wall.segment()).flat_map(|own| {
                        let pieces = (own.span().length() / longest).ceil();
                        let at = move |piece: u32| own.start + own.span() * (piece as f32 / pieces);
                        (0..pieces as u32).map(move |piece| {
                            [at(piece).x, at(piece).y, at(piece + 1).x, at(piece + 1).y]
                        })
                    });
                let most = gpu.device().limits().max_buffer_size as usize / 16;
                Stage {
                    ground: colours(gpu, Some(&scenery.ground)),
                    heights: texture(
                        gpu,
                        scenery.heights.size,
                        TextureFormat::R32Float,
                        Some(cast_slice(&scenery.heights.texels)),
                    ),
                    walls: buffer(
                        gpu,
                        cast_slice(&Vec::from_iter(walls.take(most))),
                        BufferUsages::VERTEX,
                    ),
                    scenery,
                }
            });
        }
        if self.painting.0.as_ref().map(Arc::as_ptr) != view.painting.as_ref().map(Arc::as_ptr) {
            self.painting =
                (view.painting.clone(), colours(gpu, view.painting.as_ref().map(|own| &own.image)));
        }
        if let Some(Crowd::Copied(rows)) = &view.crowd
            && !Arc::ptr_eq(rows, &self.people.0)
        {
            let bytes: &[u8] = cast_slice(rows);
            if bytes.len() as u64 > self.people.1.size() {
                self.people.1 = buffer(gpu, bytes, BufferUsages::VERTEX);
            } else {
                gpu.queue().write_buffer(&self.people.1, 0, bytes);
            }
            self.people.0 = rows.clone();
        }
    }

    /// Draws `view`, with so many texels for each of the camera's pixels.
    pub fn draw(&mut self, view: &View, camera: &Camera, density: f32) -> TextureView {
        self.upload(view);
        let size =
            (camera.size * density).to_array().map(|length| (length.round() as u32).clamp(1, 8192));
        let fits = |targets: &[TextureView; 2]| {
            [targets[0].texture().width(), targets[0].texture().height()] == size
        };
        let targets = self.targets.take().filter(fits).unwrap_or_else(|| {
            [COLOUR, DEPTH].map(|format| texture(&self.gpu, size, format, None))
        });
        let sky = wgpu::Color { r: 0.816, g: 0.827, b: 0.847, a: 1.0 };
        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &targets[0],
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(sky),
                    store: wgpu::StoreOp::Store,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &targets[1],
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Discard,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        if let Some(stage) = &self.stage {
            self.record(&mut pass, stage, view, camera);
        }
        drop(pass);
        self.gpu.queue().submit([encoder.finish()]);
        self.targets.insert(targets)[0].clone()
    }

    fn record(&self, pass: &mut wgpu::RenderPass<'_>, stage: &Stage, view: &View, camera: &Camera) {
        let Scenery { plan, bounds, heights, .. } = &*stage.scenery;
        let is_solid = camera.orbit.is_some();
        let target =
            (camera.target - DVec2::from(<[f64; 2]>::from(plan.origin()))).as_vec2().extend(0.0);
        let frame = Frame {
            matrix: camera.matrix() * Mat4::from_translation(-target),
            eye: (camera.eye() + target).extend(
                camera.pixel()
                    / (camera.eye().z - camera.height).hypot(camera.eye().truncate().length()),
            ),
            bounds: [bounds.min.x, bounds.min.y, bounds.size().x, bounds.size().y],
            pixel: camera.pixel(),
            lag: view.lag,
            time: (view.time % 1000.0) as f32 - view.lag,
            spare: 0.0,
        };
        self.gpu.queue().write_buffer(&self.frame, 0, bytemuck::bytes_of(&frame));
        pass.set_bind_group(
            0,
            &self.pipelines.bind(
                self.gpu.device(),
                &self.frame,
                [&stage.ground, &self.painting.1, &stage.heights],
            ),
            &[],
        );
        let [ground, walls, people] = &self.pipelines.views[usize::from(is_solid)];
        // The second instance is the walls' top.
        pass.set_pipeline(ground);
        pass.draw(0..6 * heights.size[0] * heights.size[1], 0..1 + u32::from(is_solid));
        pass.set_pipeline(walls);
        pass.set_vertex_buffer(0, stage.walls.slice(..));
        pass.draw(0..4, 0..(stage.walls.size() / 16) as u32);

        let (buffer, offsets, rows) = match &view.crowd {
            Some(Crowd::OnDevice(buffer, offsets, rows)) => (buffer, *offsets, *rows),
            Some(Crowd::Copied(rows)) => {
                (&self.people.1, [0, 8 * rows.len() as u64], rows.len() as u32 / 2)
            }
            None => return,
        };
        pass.set_pipeline(people);
        pass.set_vertex_buffer(0, buffer.slice(offsets[0]..));
        pass.set_vertex_buffer(1, buffer.slice(offsets[1]..));
        pass.draw(0..4, 0..rows);
    }
}
