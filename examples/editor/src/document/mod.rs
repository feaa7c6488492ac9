//! A scenario that is being edited. Its TOML is the only state, so nothing in a file is lost.

mod import;
mod tables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crowd_core::Plan;
use crowd_io::Projection;
use crowd_layers::Hazard;
use crowd_scenario::ScenarioFile;
use crowd_scenario::shapes::{self, EVENT_KEYS, FILE_KEYS};
pub use crowd_scenario::shapes::{Corner, Form, Kind, Shape, ShapeId};
pub use import::Reading;
pub use tables::{as_number, number};
use toml_edit::{DocumentMut, Item, Value};

const UNDO_LIMIT: usize = 500;

/// A drawing's file, as it was when the editor last read or wrote it.
#[derive(Clone, Debug)]
struct Saved {
    path: PathBuf,
    /// The drawing's text at that time.
    text: String,
    /// What the file held. It may have another encoding, or other paths to the files that it names.
    bytes: Arc<[u8]>,
}

/// A scenario's TOML, and where it is from.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    toml: DocumentMut,
    /// The folder that the scenario's paths are relative to.
    folder: PathBuf,
    saved: Option<Saved>,
    /// Whether the drawing has been edited since it was made or opened.
    is_edited: bool,
    /// Which drawing this is a state of. All states of one drawing are saved to one file.
    drawing: usize,
}

impl Contents {
    /// Whether the drawing, whose TOML is `text`, has work that its file lacks.
    fn is_modified(&self, text: &str) -> bool {
        self.saved.as_ref().map_or(self.is_edited && !text.is_empty(), |saved| saved.text != text)
    }
}

/// The contents, their shapes, and their history.
#[derive(Debug, Default)]
pub struct Document {
    now: Contents,
    text: String,
    shapes: Vec<Shape>,
    projection: Option<Projection>,
    undone: Vec<Contents>,
    earlier: Vec<Contents>,
    /// Whether the next edit joins the last one, as one step to undo.
    is_in_gesture: bool,
    drawings: usize,
}

impl Document {
    /// Starts to edit `contents`, with no history.
    pub fn new(contents: Contents) -> Self {
        let mut document = Self { now: contents, ..Self::default() };
        document.refresh();
        document
    }

    /// The scenario's TOML.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The scenario, ready to be loaded.
    pub fn file(&self) -> ScenarioFile {
        ScenarioFile::new(self.now.folder.join("scenario"), &self.text)
    }

    /// The file that the drawing was last opened from or saved to.
    pub fn path(&self) -> Option<&Path> {
        self.now.saved.as_ref().map(|saved| &*saved.path)
    }

    /// Whether closing would lose work, in this drawing or in one that New or Open has put aside.
    pub fn is_unsaved(&self) -> bool {
        self.is_modified() || (0..self.earlier.len()).any(|index| self.was_left_unsaved(index))
    }

    /// Whether this drawing has work that its file lacks.
    pub fn is_modified(&self) -> bool {
        self.now.is_modified(&self.text)
    }

    /// Whether an earlier state is the last of its drawing, and has work that no file has.
    fn was_left_unsaved(&self, index: usize) -> bool {
        let state = &self.earlier[index];
        let next = self.earlier.get(index + 1).unwrap_or(&self.now);
        state.drawing != next.drawing && state.is_modified(&state.toml.to_string())
    }

    /// The file that a key names.
    pub fn named_file(&self, key: &str) -> Option<PathBuf> {
        Some(self.now.folder.join(self.get(key)?.as_str()?))
    }

    /// Shows points that are in degrees in the plan's metres.
    pub fn set_projection(&mut self, projection: Option<Projection>) {
        if std::mem::replace(&mut self.projection, projection) != projection {
            self.refresh();
        }
    }

    fn refresh(&mut self) {
        self.text = self.now.toml.to_string();
        self.shapes = shapes::shapes(&self.file(), self.projection);
    }

    fn edit<T>(&mut self, change: impl FnOnce(&mut Contents) -> T) -> T {
        let before = self.now.clone();
        let text = self.text.clone();
        let outcome = change(&mut self.now);
        self.refresh();
        if self.text == text {
            return outcome;
        }
        self.now.is_edited |= self.now.drawing == before.drawing;
        if !std::mem::replace(&mut self.is_in_gesture, true) {
            self.earlier.push(before);
            self.undone.clear();
            // Undo is the only way back to a drawing that was left unsaved, so that state stays.
            if self.earlier.len() > UNDO_LIMIT
                && let Some(oldest) = (0..UNDO_LIMIT).find(|&index| !self.was_left_unsaved(index))
            {
                self.earlier.remove(oldest);
            }
        }
        outcome
    }

    /// Ends a gesture: all edits since the last call are undone as one.
    pub fn end_gesture(&mut self) {
        self.is_in_gesture = false;
    }

    /// Takes other contents. That can be undone too.
    pub fn replace(&mut self, contents: Contents) {
        self.end_gesture();
        self.drawings += 1;
        let drawing = self.drawings;
        self.edit(|own| *own = Contents { drawing, ..contents });
        self.end_gesture();
    }

    /// Whether there is anything to undo, and to redo.
    pub fn history(&self) -> [bool; 2] {
        [!self.earlier.is_empty(), !self.undone.is_empty()]
    }

    /// Takes back the last gesture.
    pub fn undo(&mut self) {
        if let Some(contents) = self.earlier.pop() {
            self.undone.push(std::mem::replace(&mut self.now, contents));
        }
        self.end_gesture();
        self.refresh();
    }

    /// Makes the last gesture that was undone again.
    pub fn redo(&mut self) {
        if let Some(contents) = self.undone.pop() {
            self.earlier.push(std::mem::replace(&mut self.now, contents));
        }
        self.end_gesture();
        self.refresh();
    }

    /// The value of a dotted key, such as `model.clock`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        tables::get(self.now.toml.as_table(), key)
    }

    /// Sets a dotted key, or removes it.
    pub fn set(&mut self, key: &str, value: Option<Value>) {
        self.edit(|own| tables::set(own.toml.as_table_mut(), key, value));
    }

    /// Sets a key of `[model]`, and removes those that no longer apply.
    pub fn set_model(&mut self, key: &str, choice: &str) {
        self.set(&format!("model.{key}"), Some(choice.into()));
        for (dependent, on, needs) in [
            ("collision", "movement", "social-force"),
            ("backflow_iterations", "navigation", "backflow"),
        ] {
            if key == on && choice != needs {
                self.set(&format!("model.{dependent}"), None);
            }
        }
    }

    /// Whether `path` is the drawing's own file, and something else has changed that since it was read or saved.
    pub fn has_changed_on_disk(&self, path: &Path) -> bool {
        let Some(saved) = &self.now.saved else { return false };
        saved.path.canonicalize().ok() == path.canonicalize().ok()
            && std::fs::read(path).is_ok_and(|bytes| bytes != *saved.bytes)
    }

    /// Writes the scenario whole, with the names of its other files made right for there.
    ///
    /// # Errors
    /// If the file [has changed](Self::has_changed_on_disk) or cannot be written. The document is then
    /// as it was.
    pub fn save(&mut self, path: &Path) -> Result<(), String> {
        if self.has_changed_on_disk(path) {
            return Err(format!("{} has changed on disk; save under another name", path.display()));
        }
        self.overwrite(path)
    }

    /// [Saves](Self::save) the scenario, whatever the file now holds.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn overwrite(&mut self, path: &Path) -> Result<(), String> {
        let path = std::path::absolute(path).map_err(|cause| cause.to_string())?;
        let mut toml = self.now.toml.clone();
        let folder = path.parent().unwrap_or(&path);
        for key in FILE_KEYS.into_iter().filter(|_| folder != self.now.folder) {
            let Some(file) = self.named_file(key).and_then(|file| std::path::absolute(file).ok())
            else {
                continue;
            };
            tables::set(
                toml.as_table_mut(),
                key,
                Some(file.strip_prefix(folder).unwrap_or(&file).to_string_lossy().as_ref().into()),
            );
        }
        let bytes: Arc<[u8]> = toml.to_string().into_bytes().into();
        crowd_io::write_whole(&path, &bytes).map_err(|error| error.to_string())?;
        let drawing = self.now.drawing;
        let saved = Some(Saved { path, text: self.text.clone(), bytes });
        let states = self.earlier.iter_mut().chain(&mut self.undone).chain([&mut self.now]);
        states.filter(|own| own.drawing == drawing).for_each(|own| own.saved.clone_from(&saved));
        Ok(())
    }
}

/// Shapes.
impl Document {
    /// Every table that has a place on the plan, in the order of drawing.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// The shape with this id.
    pub fn shape(&self, id: ShapeId) -> Option<&Shape> {
        self.shapes.iter().find(|shape| shape.id == id)
    }

    /// The smallest shape that `at` is in, or within `slack` metres of.
    pub fn shape_at(&self, at: Corner, slack: f64) -> Option<&Shape> {
        self.shapes
            .iter()
            .filter(|shape| shape.is_near(at, slack))
            .min_by(|a, b| a.area().total_cmp(&b.area()))
    }

    /// Adds a shape, with the usual values of its kind.
    pub fn add(&mut self, kind: Kind, form: Form, corners: Vec<Corner>) -> ShapeId {
        let mut shape = Shape { id: (kind, 0), form, rings: vec![corners], name: String::new() };
        let is_taken = |name: &String| self.shapes.iter().any(|shape| shape.name == *name);
        let name = (1..)
            .map(|number| format!("{} {number}", kind.name()))
            .find(|name| !is_taken(name))
            .unwrap_or_default();
        self.edit(|own| {
            shape.id.1 = tables::push(&mut own.toml, kind.table());
            let Some(table) = tables::nth(&mut own.toml, shape.id) else { return };
            let usual: Vec<(_, Value)> = match kind {
                Kind::Exit | Kind::Door | Kind::Stop => vec![("name", name.into())],
                Kind::Group => vec![("count", (shape.area().round() as i64).clamp(1, 1000).into())],
                Kind::Source => vec![("per_minute", 60.into())],
                Kind::Hazard => vec![
                    ("at", 0.into()),
                    ("hazard.inner", tables::number(0.8)),
                    ("hazard.outer", 3.into()),
                ],
                _ => Vec::new(),
            };
            usual.into_iter().for_each(|(key, value)| tables::set(table, key, Some(value)));
            tables::write_shape(table, &shape);
        });
        shape.id
    }

    /// Gives a shape the corners that `shape` has.
    pub fn reshape(&mut self, shape: &Shape) {
        self.edit(|own| {
            tables::nth(&mut own.toml, shape.id).map(|table| tables::write_shape(table, shape))
        });
    }

    /// Whether a shape is a hazard or an obstacle whose event also does something else.
    pub fn shares_event(&self, (kind, index): ShapeId) -> bool {
        let events = tables::list(self.now.toml.as_table(), "event");
        let event = events.get(index).filter(|_| kind.table() == "event");
        event.is_some_and(|event| {
            EVENT_KEYS.into_iter().any(|key| key != kind.name() && event.contains_key(key))
        })
    }

    /// Removes a shape's table. Of an event that also does something else, the rest stays.
    pub fn remove(&mut self, id: ShapeId) {
        let (kind, index) = id;
        if self.shares_event(id) {
            return self.edit(|own| {
                let Some(event) = tables::nth(&mut own.toml, id) else { return };
                event.remove(kind.name());
                // A scenario may say `known` only of a closure or an obstacle.
                if !event.contains_key("close") && !event.contains_key("obstacle") {
                    event.remove("known");
                }
            });
        }
        self.edit(|own| match own.toml.get_mut(kind.table()) {
            Some(Item::ArrayOfTables(list)) if index < list.len() => _ = list.remove(index),
            Some(Item::Value(Value::Array(list))) if index < list.len() => _ = list.remove(index),
            _ => {}
        });
    }

    /// The value of a dotted key in a shape's table.
    pub fn property(&self, (kind, index): ShapeId, key: &str) -> Option<&Value> {
        tables::get(*tables::list(self.now.toml.as_table(), kind.table()).get(index)?, key)
    }

    /// Sets a dotted key in a shape's table, or removes it.
    pub fn set_property(&mut self, id: ShapeId, key: &str, value: Option<Value>) {
        self.edit(|own| tables::nth(&mut own.toml, id).map(|table| tables::set(table, key, value)));
    }

    /// Each line of the text that is a shape's, from 1, with that shape.
    pub fn lines_of_shapes(&self) -> Vec<(usize, ShapeId)> {
        shapes::lines(&self.file())
    }

    /// The scenario's hazards, as a run on `plan` reads them. `None` if any is at fault.
    pub fn hazards(&self, plan: &Plan) -> Option<Vec<Hazard>> {
        shapes::hazards(&self.file(), plan, self.projection)
    }
}
