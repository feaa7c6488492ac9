//! A scenario that is being edited. Its TOML is the only state, so nothing in a file is lost.

mod import;
mod shape;
mod tables;

use std::path::{Path, PathBuf};

use crowd_cli::ScenarioFile;
use crowd_io::Projection;
pub use import::Reading;
pub use shape::{Corner, Form, Kind, Shape, ShapeId};
pub use tables::{as_number, number};
use toml_edit::{DocumentMut, Item, Value};

const UNDO_LIMIT: usize = 500;
/// The keys that name other files.
const FILE_KEYS: [&str; 4] =
    ["plan.file", "plan.heights", "plan.backdrop.file", "model.situations"];

/// A scenario's TOML, and where it is from.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    toml: DocumentMut,
    /// What the files that it names are relative to.
    folder: PathBuf,
    /// Where it is saved, and its text at that time.
    saved: Option<(PathBuf, String)>,
    /// The states of one drawing share this, and are saved to one file.
    drawing: usize,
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
    /// With no history.
    pub fn new(contents: Contents) -> Self {
        let mut document = Self { now: contents, ..Self::default() };
        document.refresh();
        document
    }

    /// Its TOML.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// It, to load.
    pub fn file(&self) -> ScenarioFile {
        ScenarioFile::new(self.now.folder.join("scenario"), &self.text)
    }

    /// Where it was last opened or saved.
    pub fn path(&self) -> Option<&Path> {
        self.now.saved.as_ref().map(|saved| &*saved.0)
    }

    /// Whether closing would lose work.
    pub fn is_unsaved(&self) -> bool {
        self.now
            .saved
            .as_ref()
            .map_or(!self.earlier.is_empty() && !self.text.is_empty(), |saved| saved.1 != self.text)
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
        self.shapes = shape::all(&self.now.toml, self.projection);
    }

    fn edit<T>(&mut self, change: impl FnOnce(&mut Contents) -> T) -> T {
        let (before, text) = (self.now.clone(), self.text.clone());
        let outcome = change(&mut self.now);
        self.refresh();
        if self.text != text && !std::mem::replace(&mut self.is_in_gesture, true) {
            self.earlier.drain(..(self.earlier.len() + 1).saturating_sub(UNDO_LIMIT));
            self.earlier.push(before);
            self.undone.clear();
        }
        outcome
    }

    /// All edits since the last call are undone as one.
    pub fn end_gesture(&mut self) {
        self.is_in_gesture = false;
    }

    /// Takes other contents. That can be undone too.
    pub fn replace(&mut self, contents: Contents) {
        self.end_gesture();
        self.drawings += 1;
        let drawing = self.drawings;
        self.edit(|own| *own = Contents { drawing, ..contents });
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

    /// Makes it again.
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

    /// Writes it whole, with the names of its other files made right for there.
    ///
    /// # Errors
    /// If the file cannot be written. The document is then as it was.
    pub fn save(&mut self, path: &Path) -> Result<(), String> {
        let path = std::path::absolute(path).map_err(|cause| cause.to_string())?;
        let (mut toml, folder) = (self.now.toml.clone(), path.parent().unwrap_or(&path));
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
        crowd_io::write_whole(&path, toml.to_string()).map_err(|error| error.to_string())?;
        let (drawing, saved) = (self.now.drawing, Some((path, self.text.clone())));
        let states = self.earlier.iter_mut().chain(&mut self.undone).chain([&mut self.now]);
        states.filter(|own| own.drawing == drawing).for_each(|own| own.saved.clone_from(&saved));
        Ok(())
    }
}

/// Shapes.
impl Document {
    /// All that has a place, in the order of drawing.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// One of them.
    pub fn shape(&self, id: ShapeId) -> Option<&Shape> {
        self.shapes.iter().find(|shape| shape.id == id)
    }

    /// The smallest that `at` is in, or within `slack` metres of.
    pub fn shape_at(&self, at: Corner, slack: f64) -> Option<&Shape> {
        self.shapes
            .iter()
            .filter(|shape| shape.holds(at, slack))
            .min_by(|a, b| a.size().total_cmp(&b.size()))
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
                Kind::Group => vec![("count", (shape.size().round() as i64).clamp(1, 1000).into())],
                Kind::Source => vec![("per_minute", 60.into())],
                Kind::Hazard => vec![
                    ("at", 0.into()),
                    ("hazard.inner", tables::number(0.8)),
                    ("hazard.outer", 3.into()),
                ],
                _ => Vec::new(),
            };
            usual.into_iter().for_each(|(key, value)| tables::set(table, key, Some(value)));
            shape.write(table);
        });
        shape.id
    }

    /// Gives a shape the corners that `shape` has.
    pub fn reshape(&mut self, shape: &Shape) {
        self.edit(|own| tables::nth(&mut own.toml, shape.id).map(|table| shape.write(table)));
    }

    /// Removes a shape's table.
    pub fn remove(&mut self, (kind, index): ShapeId) {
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

    /// Sets it, or removes it.
    pub fn set_property(&mut self, id: ShapeId, key: &str, value: Option<Value>) {
        self.edit(|own| tables::nth(&mut own.toml, id).map(|table| tables::set(table, key, value)));
    }

    /// Each line of the text that is a shape's, from 1, with that shape.
    pub fn lines_of_shapes(&self) -> Vec<(usize, ShapeId)> {
        let Ok(parsed) = toml_edit::Document::parse(&*self.text) else { return Vec::new() };
        let ends = Vec::from_iter(self.text.match_indices('\n').map(|(at, _)| at));
        let mut lines = Vec::new();
        for &Shape { id, .. } in &self.shapes {
            let Some(table) = parsed.get(id.0.table()).and_then(|list| list.get(id.1)) else {
                continue;
            };
            let values = table
                .as_table_like()
                .into_iter()
                .flat_map(|table| table.iter())
                .map(|(_, item)| item);
            let spans = values.chain([table]).filter_map(Item::span);
            lines.extend(spans.map(|span| (1 + ends.partition_point(|&end| end < span.start), id)));
        }
        lines
    }
}
