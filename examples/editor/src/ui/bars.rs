//! The bars round the canvas, and the keys.

use crowd_core::{Counts, Vec2};
use eframe::egui::{Button, Color32, Key, Modifiers, Slider, Ui};

use super::Editor;
use super::canvas::{Gesture, TOOLS, Tool};
use super::files::Purpose;
use crate::document::Contents;
use crate::session::Command;

pub(super) const RED: Color32 = Color32::from_rgb(200, 30, 40);
const ORBIT_HINT: &str =
    "Drag to orbit, right-drag to move, scroll to zoom. Click a person to see its goal.";

impl Editor {
    pub(super) fn keys(&mut self, ui: &Ui) {
        if self.files.is_asking() {
            return;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if pressed(Modifiers::COMMAND, Key::S) {
            self.files.request_save();
        } else if pressed(Modifiers::COMMAND, Key::O) {
            self.ask(Purpose::Open);
        }
        if ui.ctx().text_edit_focused() {
            return;
        }
        if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
            || pressed(Modifiers::COMMAND, Key::Y)
        {
            self.document.redo();
        } else if pressed(Modifiers::COMMAND, Key::Z) {
            self.document.undo();
        } else if pressed(Modifiers::NONE, Key::Space) {
            self.is_playing ^= true;
        } else if pressed(Modifiers::NONE, Key::Delete) || pressed(Modifiers::NONE, Key::Backspace)
        {
            self.remove_selected();
        } else if pressed(Modifiers::NONE, Key::Escape) {
            self.tool = Tool::Select;
            self.gesture = Gesture::None;
            self.selected = None;
        }
        if self.view.avatar.is_some() {
            let held = |keys: [Key; 2]| {
                f32::from(ui.input(|input| keys.into_iter().any(|key| input.key_down(key))))
            };
            let way = glam::Vec2::new(
                held([Key::D, Key::ArrowRight]) - held([Key::A, Key::ArrowLeft]),
                held([Key::W, Key::ArrowUp]) - held([Key::S, Key::ArrowDown]),
            );
            let way =
                glam::Vec2::from_angle(self.camera.orbit.map_or(0.0, |orbit| orbit[0])).rotate(way);
            self.session.send(Command::Steer(Vec2::new(way.x, way.y), self.leads));
        }
    }

    pub(super) fn bar(&mut self, ui: &mut Ui) {
        ui.add_space(3.0);
        ui.horizontal_wrapped(|ui| {
            if ui.button("New").clicked() {
                self.commit_typing();
                self.document.replace(Contents::default());
                self.is_playing = false;
                self.selected = None;
                self.tool = TOOLS[1].0;
                self.camera = Default::default();
            }
            if ui.button("Open…").clicked() {
                self.ask(Purpose::Open);
            }
            if ui.button("Trace…").on_hover_text("Lay an image under the drawing").clicked() {
                self.ask(Purpose::Trace);
            }
            if ui.button("Save").clicked() {
                self.files.request_save();
            }
            if ui.button("Save as…").clicked() {
                self.ask(Purpose::Save);
            }
            let [can_undo, can_redo] = self.document.history();
            if ui.add_enabled(can_undo, Button::new("Undo")).clicked() {
                self.document.undo();
            }
            if ui.add_enabled(can_redo, Button::new("Redo")).clicked() {
                self.document.redo();
            }
            ui.separator();
            if ui
                .add(
                    Button::new(if self.is_playing { "Pause" } else { "Run" })
                        .min_size([52.0, 0.0].into()),
                )
                .clicked()
            {
                self.is_playing ^= true;
            }
            if ui.button("Step").clicked() {
                self.is_playing = false;
                self.session.send(Command::Step);
            }
            if ui.button("Restart").clicked() {
                self.loaded_text = None;
            }
            ui.add(
                Slider::new(&mut self.speed, 0.1..=50.0)
                    .logarithmic(true)
                    .max_decimals(1)
                    .suffix("×"),
            );
            ui.separator();
            if ui.selectable_label(self.camera.orbit.is_none(), "Plan").clicked() {
                self.camera.orbit = None;
            }
            if ui.selectable_label(self.camera.orbit.is_some(), "3D").clicked() {
                self.camera.orbit = Some([0.35, 0.75]);
                self.tool = Tool::Select;
            }
            if ui.button("Fit").clicked() {
                self.fit();
            }
        });
        ui.add_space(2.0);
    }

    pub(super) fn tools(&mut self, ui: &mut Ui) {
        ui.add_space(6.0);
        ui.vertical_centered_justified(|ui| {
            for (tool, name, _) in
                TOOLS.into_iter().filter(|own| own.0 != Tool::Scale || self.backdrop.is_shown())
            {
                if ui.selectable_label(self.tool == tool, name).clicked() {
                    self.tool = tool;
                    self.gesture = Gesture::None;
                    self.camera.orbit = self
                        .camera
                        .orbit
                        .filter(|_| !matches!(tool, Tool::Area(_) | Tool::Line | Tool::Scale));
                }
            }
        });
    }

    pub(super) fn status(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            self.run_status(ui);
            ui.separator();
            let name = self.document.path().and_then(|path| path.file_name());
            let name = name.map_or("untitled".into(), |name| name.to_string_lossy());
            let unsaved = if self.document.is_modified() { " (not saved)" } else { "" };
            ui.label(format!("{name}{unsaved}"));
            ui.separator();
            let is_orbiting = self.camera.orbit.is_some() && self.tool == Tool::Select;
            match &self.view.error {
                Some(error) => ui.colored_label(RED, error),
                None if is_orbiting => ui.weak(ORBIT_HINT),
                None => {
                    ui.weak(TOOLS.iter().find(|own| own.0 == self.tool).map_or("", |own| own.2))
                }
            };
        });
    }

    /// Shows what is being loaded, or else how far the run is.
    fn run_status(&self, ui: &mut Ui) {
        let view = &self.view;
        let since = view.loading_since.or(self.files.reading_since());
        let seconds = since.map_or(0.0, |since| since.elapsed().as_secs_f32());
        if seconds > 0.2 {
            let is_reading = self.files.is_reading();
            let task = if is_reading { "Reading the file" } else { "Building walls and routes" };
            ui.spinner();
            ui.label(format!("{task} for {seconds:.0} s"));
        } else if view.crowd.is_some() {
            let Counts { present, exited, immobilised, .. } = view.counts;
            let casualties = if immobilised > 0 {
                format!(", {immobilised} immobilised")
            } else {
                String::new()
            };
            let end = if view.is_over { ". The run is over." } else { "" };
            ui.label(format!(
                "{:.1} s: {present} inside, {exited} out{casualties}{end}",
                view.time
            ));
        } else if !self.document.text().is_empty() {
            ui.colored_label(RED, "It cannot run yet; see Problems.");
        }
    }
}
