//! Opens the editor, on the scenario or plan that is named or else on its own scene.

use crowd_editor::ui::Editor;
use crowd_gpu::Gpu;
use eframe::egui;
use eframe::egui_wgpu::RenderState;

struct Window {
    editor: Editor,
    state: RenderState,
    texture: Option<egui::TextureId>,
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        let Self { editor, state: RenderState { device, renderer, .. }, texture } = self;
        editor.show(ui, &mut |view| {
            let mut renderer = renderer.write();
            let filter = eframe::wgpu::FilterMode::Nearest;
            let id = *texture
                .get_or_insert_with(|| renderer.register_native_texture(device, view, filter));
            renderer.update_egui_texture_from_wgpu_texture(device, view, filter, id);
            id
        });
    }
}

fn main() -> eframe::Result {
    let viewport = egui::ViewportBuilder::default()
        .with_inner_size([1360.0, 820.0])
        .with_min_inner_size([900.0, 560.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native(
        "crowd",
        options,
        Box::new(|creation| {
            let state = creation
                .wgpu_render_state
                .clone()
                .ok_or("the editor needs a GPU, or a software driver")?;
            let mut editor =
                Editor::new(Gpu::with_device(state.device.clone(), state.queue.clone())?);
            std::env::args_os().nth(1).into_iter().for_each(|path| editor.open(path.into()));
            creation.egui_ctx.set_theme(egui::Theme::Light);
            Ok(Box::new(Window { editor, state, texture: None }))
        }),
    )
}
