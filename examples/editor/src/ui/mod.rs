//! The window's contents.

mod backdrop;
mod bars;
mod canvas;
mod files;
mod inspector;
mod marks;
mod settings;

use std::path::PathBuf;
use std::time::Duration;

use backdrop::Backdrop;
use canvas::{Gesture, Tool};
use crowd_gpu::{Gpu, wgpu};
use eframe::egui::{self, Panel, Ui};
use files::Files;
use glam::DVec2;

use crate::document::{Contents, Document, Kind, ShapeId};
use crate::render::{Camera, Renderer};
use crate::session::{Command, Overlay, Session, View};

/// Makes a texture known to whatever draws the interface.
pub type Register<'a> = &'a mut dyn FnMut(&wgpu::TextureView) -> egui::TextureId;

/// The whole editor.
#[derive(Debug)]
pub struct Editor {
    /// What is being edited.
    pub document: Document,
    /// What the simulation last showed.
    pub view: View,
    /// Where the canvas looks.
    pub camera: Camera,
    gpu: Gpu,
    session: Session,
    renderer: Renderer,
    /// The text that the simulation was last given.
    loaded_text: Option<String>,
    loads_requested: u64,
    /// The cause of each fault or warning, with the shape that it is about.
    problems: Vec<(Option<ShapeId>, String)>,
    /// The number of the load that the problems are from.
    problems_load: u64,
    is_playing: bool,
    speed: f64,
    overlay: Overlay,
    tool: Tool,
    gesture: Gesture,
    selected: Option<ShapeId>,
    /// Whether people follow the avatar.
    leads: bool,
    /// Whether the camera is to show the whole plan, once that has loaded.
    needs_fit: bool,
    backdrop: Backdrop,
    files: Files,
    /// The shape and key whose field is being typed in, and its text.
    typing: Option<(ShapeId, &'static str, String)>,
}

impl Editor {
    /// Opens the editor on the bundled scene, which starts to run.
    pub fn new(gpu: Gpu) -> Self {
        Self {
            document: Document::new(Contents::bundled()),
            view: View::default(),
            camera: Camera::default(),
            session: Session::default(),
            renderer: Renderer::new(&gpu),
            gpu,
            loaded_text: None,
            loads_requested: 0,
            problems: Vec::new(),
            problems_load: 0,
            is_playing: true,
            speed: 1.0,
            overlay: Overlay::None,
            tool: Tool::Select,
            gesture: Gesture::None,
            selected: None,
            leads: false,
            needs_fit: true,
            backdrop: Backdrop::default(),
            files: Files::default(),
            typing: None,
        }
    }

    /// Starts to read a scenario or a plan. If that fails, the drawing stays.
    pub fn open(&mut self, path: PathBuf) {
        self.files.start_reading(path);
    }

    /// Whether the view is that of the document as it is now.
    pub fn is_settled(&self) -> bool {
        self.view.loads == self.loads_requested
            && self.loaded_text.as_deref() == Some(self.document.text())
            && !self.files.is_reading()
    }

    /// Lays out one frame.
    pub fn show(&mut self, ui: &mut Ui, register: Register<'_>) {
        let before = std::mem::replace(&mut self.view, self.session.view());
        // A click that has found a person was not meant for the shape under it.
        let number = |view: &View| Some(view.person.as_ref()?.1.first()?.1.clone());
        if self.view.person.is_some() && number(&self.view) != number(&before) {
            self.selected = None;
        }
        let sent = (self.is_playing, self.speed, self.overlay.clone());
        self.take_loaded();
        self.keys(ui);
        Panel::top("bar").show(ui, |ui| self.bar(ui));
        Panel::bottom("status").show(ui, |ui| self.status(ui));
        Panel::left("tools").exact_size(92.0).resizable(false).show(ui, |ui| self.tools(ui));
        Panel::right("settings")
            .exact_size(270.0)
            .resizable(false)
            .show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.settings(ui)));
        egui::CentralPanel::no_frame().show(ui, |ui| self.canvas(ui, register));
        self.dialogs(ui);

        if !ui.input(|input| input.pointer.any_down()) {
            self.document.end_gesture();
        }
        if self.loads_requested == 0 || sent != (self.is_playing, self.speed, self.overlay.clone())
        {
            self.session.send(Command::Speed(if self.is_playing { self.speed } else { 0.0 }));
            self.session.send(Command::Overlay(self.overlay.clone()));
        }
        if self.loaded_text.as_deref() != Some(self.document.text()) {
            self.loaded_text = Some(self.document.text().to_owned());
            self.loads_requested += 1;
            self.session.send(Command::Load(self.document.file().gpu(self.gpu.clone())));
        }
        let is_moving = self.is_playing && self.view.crowd.is_some() && !self.view.is_over
            || !self.is_settled();
        ui.ctx().request_repaint_after(Duration::from_millis(if is_moving { 0 } else { 150 }));
    }

    fn take_loaded(&mut self) {
        if !self.is_settled() || self.problems_load == self.view.loads {
            return;
        }
        let lines = self.document.lines_of_shapes();
        let problem = |fault: &crowd_scenario::Fault| {
            (
                lines.iter().find(|own| Some(own.0) == fault.line()).map(|own| own.1),
                fault.cause().to_owned(),
            )
        };
        self.problems = self.view.faults.iter().chain(&self.view.warnings).map(problem).collect();
        self.problems_load = self.view.loads;
        self.document
            .set_projection(self.view.scenery.as_ref().and_then(|scenery| scenery.projection));
        if std::mem::take(&mut self.needs_fit) {
            self.fit();
        }
    }

    fn fit(&mut self) {
        let Some(plan) = self.view.scenery.as_ref().map(|scenery| &scenery.plan) else { return };
        let [min, max] = [plan.bounds().min, plan.bounds().max]
            .map(|corner| DVec2::from(<[f64; 2]>::from(plan.to_point(corner))));
        self.camera.fit(min, max);
    }

    /// Makes an edit that `command` also makes to the running simulation, which then need not start afresh.
    fn edit_live<T>(
        &mut self,
        edit: impl FnOnce(&mut Document) -> T,
        command: impl FnOnce(&Document) -> Option<Command>,
    ) -> T {
        let is_live = self.is_settled() && self.view.crowd.is_some();
        let outcome = edit(&mut self.document);
        if let Some(command) = command(&self.document).filter(|_| is_live) {
            self.session.send(command);
            self.loaded_text = Some(self.document.text().to_owned());
        }
        outcome
    }

    /// An edit of one shape. That of a hazard takes effect in the running simulation.
    fn edit_shape<T>(&mut self, kind: Kind, edit: impl FnOnce(&mut Document) -> T) -> T {
        let plan = self
            .view
            .scenery
            .as_ref()
            .map(|scenery| scenery.plan.clone())
            .filter(|_| kind == Kind::Hazard);
        self.edit_live(edit, |document| document.hazards(&plan?).map(Command::Hazards))
    }

    fn remove_selected(&mut self) {
        if let Some(id) = self.selected.take().filter(|&id| self.document.shape(id).is_some()) {
            self.edit_shape(id.0, |document| document.remove(id));
        }
    }
}
