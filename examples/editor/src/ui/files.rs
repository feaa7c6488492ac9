//! Opening and saving, and the dialogs for those.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Instant;

use crowd_io::{Role, Unit};
use eframe::egui::{Id, Key, Modal, ScrollArea, TextEdit, Ui, ViewportCommand};
use glam::DVec2;

use super::canvas::Tool;
use super::{Editor, backdrop};
use crate::document::{Contents, Reading};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Trace,
    Save,
}

type Opened = Result<(Contents, Vec<String>), String>;

#[derive(Debug, Default)]
pub(super) struct Files {
    /// What a path is being asked for, the folder that is listed, and the name so far.
    asking: Option<(Purpose, PathBuf, String)>,
    /// The folders and fitting files in the folder that is listed.
    listing: Option<Vec<String>>,
    reading: Option<(Instant, JoinHandle<Opened>)>,
    how: Reading,
    message: Option<String>,
    /// Whether the user is being asked about closing, or has agreed to it.
    closing: Option<bool>,
    is_save_requested: bool,
    /// The file that has changed on disk, while the user is being asked whether to overwrite it.
    changed: Option<PathBuf>,
}

impl Files {
    pub(super) fn start_reading(&mut self, path: PathBuf) {
        let how = std::mem::take(&mut self.how);
        self.reading =
            Some((Instant::now(), std::thread::spawn(move || Contents::open(&path, &how))));
    }

    pub(super) fn reading_since(&self) -> Option<Instant> {
        self.reading.as_ref().map(|own| own.0)
    }

    pub(super) fn is_reading(&self) -> bool {
        self.reading.is_some()
    }

    /// Asks for a save. It is made at the frame's end, so that it has all that was typed before it.
    pub(super) fn request_save(&mut self) {
        self.is_save_requested = true;
    }

    pub(super) fn is_asking(&self) -> bool {
        self.asking.is_some() || self.message.is_some() || self.changed.is_some()
    }
}

fn listing(folder: &Path, purpose: Purpose) -> Vec<String> {
    let endings: &[&str] = match purpose {
        Purpose::Open => {
            &[".toml", ".wkt", ".dxf", ".geojson", ".json", ".scenario", ".map", ".png", ".gz"]
        }
        Purpose::Trace => &[".png", ".jpg", ".jpeg"],
        Purpose::Save => &[".toml"],
    };
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.map(|entry| {
        format!("{}{}", entry.file_name().display(), if entry.path().is_dir() { "/" } else { "" })
    });
    let mut names = Vec::from_iter(names.filter(|name| {
        !name.starts_with('.')
            && (name.ends_with('/')
                || endings.iter().any(|ending| name.to_lowercase().ends_with(ending)))
    }));
    names.sort_by_key(|name| (!name.ends_with('/'), name.to_lowercase()));
    ["../".to_owned()].into_iter().chain(names.into_iter().take(2000)).collect()
}

fn ask_how(ui: &mut Ui, how: &mut Reading) {
    ui.horizontal(|ui| {
        ui.selectable_value(&mut how.unit, None, "the file's own");
        for unit in [Unit::Metres, Unit::Centimetres, Unit::Millimetres, Unit::Inches, Unit::Feet] {
            ui.selectable_value(&mut how.unit, Some(unit), unit.to_string());
        }
    });
    ui.add(TextEdit::singleline(&mut how.level).hint_text("a map's level: its number or name"));
    for ((_, role), names) in Role::NAMED.into_iter().zip(&mut how.layers) {
        ui.add(TextEdit::singleline(names).hint_text(format!("the layers with the {role}")));
    }
}

impl Editor {
    pub(super) fn ask(&mut self, purpose: Purpose) {
        self.commit_typing();
        let folder = self
            .document
            .path()
            .and_then(Path::parent)
            .map(Path::to_owned)
            .or(std::env::current_dir().ok());
        self.files.asking = Some((purpose, folder.unwrap_or_default(), String::new()));
        self.files.listing = None;
    }

    fn save_to(&mut self, path: PathBuf) {
        self.commit_typing();
        if self.document.has_changed_on_disk(&path) {
            self.files.changed = Some(path);
        } else {
            self.files.message = self.document.save(&path).err();
        }
    }

    pub(super) fn dialogs(&mut self, ui: &Ui) {
        if std::mem::take(&mut self.files.is_save_requested) {
            match self.document.path() {
                Some(path) => self.save_to(path.to_owned()),
                None => self.ask(Purpose::Save),
            }
        }
        if let Some(path) =
            ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
        {
            self.open(path);
        }
        if let Some((_, thread)) = self.files.reading.take_if(|own| own.1.is_finished()) {
            match thread.join().unwrap_or_else(|_| Err("Reading the file has crashed.".into())) {
                Ok((contents, warnings)) => {
                    self.commit_typing();
                    self.document.replace(contents);
                    self.selected = None;
                    self.needs_fit = true;
                    self.loaded_text = None;
                    self.files.message = (!warnings.is_empty()).then(|| warnings.join("\n"));
                }
                Err(cause) => self.files.message = Some(cause),
            }
        }
        self.ask_for_path(ui);
        self.ask_about_overwriting(ui);
        self.ask_about_closing(ui);
        if let Some(message) = self.files.message.clone() {
            let modal = Modal::new(Id::unique("message")).show(ui.ctx(), |ui| {
                ui.set_max_width(560.0);
                ScrollArea::vertical().max_height(400.0).show(ui, |ui| ui.label(message));
                ui.button("OK").clicked()
            });
            self.files.message.take_if(|_| modal.inner || modal.should_close());
        }
    }

    fn ask_about_overwriting(&mut self, ui: &Ui) {
        let Some(path) = self.files.changed.clone() else { return };
        let modal = Modal::new(Id::unique("changed")).show(ui.ctx(), |ui| {
            ui.label(format!(
                "{} has changed on disk since it was opened or saved.",
                path.display()
            ));
            let buttons = ui.horizontal(|ui| {
                ["Cancel", "Save elsewhere…", "Overwrite it"].map(|name| ui.button(name).clicked())
            });
            buttons.inner
        });
        let [cancels, saves_elsewhere, overwrites] = modal.inner;
        if saves_elsewhere {
            self.ask(Purpose::Save);
        } else if overwrites {
            self.files.message = self.document.overwrite(&path).err();
        }
        if cancels || saves_elsewhere || overwrites || modal.should_close() {
            self.files.changed = None;
        }
    }

    fn ask_about_closing(&mut self, ui: &Ui) {
        if ui.input(|input| input.viewport().close_requested()) && self.files.closing != Some(true)
        {
            self.commit_typing();
            if self.document.is_unsaved() {
                ui.ctx().send_viewport_cmd(ViewportCommand::CancelClose);
                self.files.closing = Some(false);
            }
        }
        if self.files.closing != Some(false) {
            return;
        }
        Modal::new(Id::unique("closing")).show(ui.ctx(), |ui| {
            ui.label(if self.document.is_modified() {
                "The drawing is not saved."
            } else {
                "An earlier drawing is not saved. Undo leads back to it."
            });
            ui.horizontal(|ui| {
                if ui.button("Go back").clicked() {
                    self.files.closing = None;
                }
                if ui.button("Close and lose it").clicked() {
                    self.files.closing = Some(true);
                    ui.ctx().send_viewport_cmd(ViewportCommand::Close);
                }
            });
        });
    }

    fn ask_for_path(&mut self, ui: &Ui) {
        let Some((purpose, mut folder, mut name)) = self.files.asking.take() else { return };
        let names = self.files.listing.take().unwrap_or_else(|| listing(&folder, purpose));
        let path = |name: &str| {
            let path = folder.join(name.trim());
            if purpose == Purpose::Save && !path.is_dir() && path.extension().is_none() {
                path.with_extension("toml")
            } else {
                path
            }
        };
        let mut is_done = false;
        let mut is_cancelled = false;
        let modal = Modal::new(Id::unique("path")).show(ui.ctx(), |ui| {
            ui.set_width(480.0);
            ui.strong(folder.display().to_string());
            ScrollArea::vertical().max_height(300.0).auto_shrink(false).show(ui, |ui| {
                for entry in &names {
                    let row = ui.selectable_label(*entry == name, entry);
                    if row.clicked() {
                        name.clone_from(entry);
                        is_done = entry.ends_with('/')
                            || row.double_clicked() && purpose != Purpose::Save;
                    }
                }
            });
            let field = ui.add(
                TextEdit::singleline(&mut name)
                    .hint_text("a name or a path")
                    .desired_width(f32::INFINITY),
            );
            let replaces = purpose == Purpose::Save && path(&name).is_file();
            is_done |= ui.input(|input| input.key_pressed(Key::Enter)) && !replaces;
            if ui.memory(|memory| memory.focused().is_none()) {
                field.request_focus();
            }
            if purpose == Purpose::Open {
                ui.collapsing("Unit, level and DXF layers", |ui| ask_how(ui, &mut self.files.how));
            }
            ui.horizontal(|ui| {
                is_done |= ui
                    .button(if replaces {
                        "Replace that file"
                    } else if purpose == Purpose::Save {
                        "Save here"
                    } else {
                        "Open it"
                    })
                    .clicked();
                is_cancelled = ui.button("Cancel").clicked();
            });
        });
        let path = path(&name);
        if is_done && !path.is_dir() {
            return self.use_path(purpose, path);
        }
        if is_done {
            folder = path.canonicalize().unwrap_or(path);
            name = String::new();
        } else {
            self.files.listing = Some(names);
        }
        self.files.asking =
            Some((purpose, folder, name)).filter(|_| !is_cancelled && !modal.should_close());
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Open => self.open(path),
            Purpose::Save => self.save_to(path),
            Purpose::Trace => match image::image_dimensions(&path) {
                Ok((width, height)) => {
                    self.document.set(backdrop::FILE, Some(path.to_string_lossy().as_ref().into()));
                    self.document.set(backdrop::WIDTH, Some(40.into()));
                    self.camera.fit(
                        DVec2::ZERO,
                        DVec2::new(40.0, 40.0 * f64::from(height) / f64::from(width)),
                    );
                    self.camera.orbit = None;
                    self.tool = Tool::Scale;
                }
                Err(error) => self.files.message = Some(format!("{}: {error}", path.display())),
            },
        }
    }
}
