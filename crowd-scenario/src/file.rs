//! A scenario's text, and changes to it.

use std::path::{Path, PathBuf};

use crowd_core::Plan;
use crowd_io::{PlanReader, Projection};
use toml_edit::{DocumentMut, InlineTable, Item, TableLike, Value};

use crate::document::{self, Document};
use crate::fault::{Fault, Faults};
use crate::format::{self, Options, plan};
use crate::models::Models;
use crate::scenario::Scenario;

/// The dotted keys that name other files. A run reads all but the last, which only an editor shows.
pub const FILE_KEYS: [&str; 4] =
    ["plan.file", "plan.heights", "model.situations", "plan.backdrop.file"];

/// A scenario's TOML, which can be loaded any number of times.
///
/// ```
/// use crowd_scenario::ScenarioFile;
///
/// let text = "room = [{ area = [0, 0, 10, 4] }]
///     exit = [{ area = [9, 0, 10, 4] }]
///     group = [{ cuont = 20, positions = [[1, 1]] }]";
/// let faults = ScenarioFile::new("room.toml", text).load().unwrap_err();
/// assert_eq!(faults.to_string(), "room.toml:3: unknown key `cuont` in group; did you mean `count`?");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ScenarioFile {
    path: PathBuf,
    text: String,
    options: Options,
    /// How the text was read, if that is a guess.
    warning: Option<String>,
}

impl ScenarioFile {
    /// Takes a scenario's text. `path` names it in faults, and the files that it names are relative to that.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into(), options: Options::default(), warning: None }
    }

    /// Reads a scenario's file.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Faults> {
        let text = crowd_io::Text::read(&path).map_err(Faults::new)?;
        Ok(Self { warning: text.warning, ..Self::new(path.as_ref(), text.contents) })
    }

    /// The path that names the scenario in faults.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The scenario's TOML, with whatever has been [set](Self::set).
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Keeps each plan that this file or a clone loads, with its [fields](crowd_core::FieldCache), for as long
    /// as one of them lives. A plan's file is then read only once.
    pub fn caching(mut self) -> Self {
        self.options.cache.get_or_insert_default();
        self
    }

    /// Gives any movement [layers](Scenario::layers_mut), so that a host can add hazards as it runs.
    pub fn with_layers(mut self) -> Self {
        self.options.always_has_layers = true;
        self
    }

    /// Sets the table in which the scenario's models are looked up. Default: the stock ones.
    pub fn models(mut self, models: Models) -> Self {
        self.options.models = models;
        self
    }

    /// Sets the device for `backend = "gpu"`, such as the one that the host draws with. Default: a new one.
    #[cfg(feature = "gpu")]
    pub fn gpu(mut self, gpu: crowd_gpu::Gpu) -> Self {
        self.options.gpu = Some(gpu);
        self
    }

    /// Makes a scenario of another text, with the same path, models and [cache](Self::caching).
    #[doc(hidden)]
    pub fn with_text(&self, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..self.clone() }
    }

    /// The seed that the scenario loads with, if it loads.
    pub(crate) fn effective_seed(&self) -> u64 {
        let own =
            || self.text.parse::<DocumentMut>().ok()?.get("seed")?.as_integer()?.try_into().ok();
        self.options.seed.or_else(own).unwrap_or(0)
    }

    /// The other files that a run of the scenario reads.
    #[doc(hidden)]
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.named_files(&FILE_KEYS[..FILE_KEYS.len() - 1])
    }

    /// The scenario's own file and every file that belongs to it, none of which an output may replace.
    #[doc(hidden)]
    pub fn all_files(&self) -> Vec<PathBuf> {
        [vec![self.path.clone()], self.named_files(&FILE_KEYS)].concat()
    }

    fn named_files(&self, keys: &[&str]) -> Vec<PathBuf> {
        let list = |root: document::Item<'_>| {
            let table = root.any_table()?;
            let names = keys.iter().filter_map(|key| table.get_dotted(key)?.text());
            let folder = root.document.folder();
            Some(names.flat_map(|name| PlanReader::files(folder.join(name))).collect())
        };
        self.inspect(list).unwrap_or_default()
    }

    /// Replaces the scenario's seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = Some(seed);
        self
    }

    /// Sets a dotted key, such as `model.dt`. A `value` that is not TOML is taken as text.
    ///
    /// In a list of tables, `group.speed` sets all, `group.2.speed` the second, and `exit.east.open`
    /// the one with that name.
    ///
    /// # Errors
    /// If the text is not TOML, or the key leads nowhere. Whether the value makes sense shows on loading.
    pub fn set(self, key: &str, value: &str) -> Result<Self, Faults> {
        let Ok(mut document) = self.text.parse::<DocumentMut>() else {
            let document = Document::new(&self.path, &self.text);
            document.parse();
            return Err(Faults(document.take_faults()));
        };
        let value = value.parse().unwrap_or_else(|_| Value::from(value));
        if !set(document.as_table_mut(), &Vec::from_iter(key.split('.')), &value) {
            return Err(Faults::new(format!(
                "{}: there is no table in which to set {key:?}",
                self.path.display()
            )));
        }
        Ok(Self { text: document.to_string(), ..self })
    }

    /// Builds the simulation.
    ///
    /// # Errors
    /// With everything that is wrong.
    pub fn load(&self) -> Result<Scenario, Faults> {
        self.load_with(false)
    }

    /// [Loads](Self::load) the scenario, and also looks for exits that nobody can reach. That takes a route to each.
    ///
    /// # Errors
    /// With everything that is wrong.
    pub fn check(&self) -> Result<Scenario, Faults> {
        self.load_with(true)
    }

    /// Reads the scenario's ground alone, whatever else is at fault, and how degrees were turned into its metres.
    pub fn plan(&self) -> Option<(Plan, Option<Projection>)> {
        self.inspect(|root| {
            let root = root.any_table()?;
            let table = plan::table(&root);
            let drawing = plan::read(&root, table.as_ref(), self.options.cache.as_deref())?;
            Some((drawing.plan.clone(), drawing.projection))
        })
    }

    /// The file of the scenario's plan and the reader for it, whatever else is at fault.
    #[doc(hidden)]
    pub fn plan_file(&self) -> Option<(PathBuf, PlanReader)> {
        self.inspect(|root| {
            let table = plan::table(&root.any_table()?)?;
            Some((table.get("file")?.path()?, plan::reader(&table).unwrap_or_default()))
        })
    }

    /// Reads something from the parsed text, and drops whatever faults that finds.
    pub(crate) fn inspect<T>(
        &self,
        read: impl FnOnce(document::Item<'_>) -> Option<T>,
    ) -> Option<T> {
        let document = Document::new(&self.path, &self.text);
        let root = document.parse()?;
        read(document::Item::root(&document, &root))
    }

    fn load_with(&self, always_checks_exits: bool) -> Result<Scenario, Faults> {
        let document = Document::new(&self.path, &self.text);
        document.remarks.borrow_mut().extend(self.warning.as_ref().map(Fault::new));
        let root = document.parse();
        let scenario = root.as_ref().and_then(|root| {
            format::read(document::Item::root(&document, root), &self.options, always_checks_exits)
        });
        scenario.ok_or_else(|| Faults(document.take_faults()))
    }
}

/// Sets the key at `path` within `table`, and returns whether anything was set.
fn set(table: &mut dyn TableLike, path: &[&str], value: &Value) -> bool {
    let (key, rest) = match path {
        [] => return false,
        [key] => {
            *table.entry(key).or_insert(Item::None) = Item::Value(value.clone());
            return true;
        }
        [key, rest @ ..] => (key, rest),
    };
    let item = table.entry(key).or_insert(Item::Value(InlineTable::new().into()));
    let tables: Vec<&mut dyn TableLike> = match item {
        Item::ArrayOfTables(list) => list.iter_mut().map(|table| table as _).collect(),
        Item::Value(Value::Array(list)) => {
            list.iter_mut().filter_map(Value::as_inline_table_mut).map(|table| table as _).collect()
        }
        _ => return item.as_table_like_mut().is_some_and(|table| set(table, rest, value)),
    };
    let set_in = |(number, table): (usize, &mut dyn TableLike)| {
        let is_picked = rest[0] == number.to_string()
            || table.get("name").and_then(Item::as_str) == Some(rest[0]);
        if rest.len() == 1 {
            set(table, rest, value)
        } else {
            is_picked && set(table, &rest[1..], value)
        }
    };
    (1..).zip(tables).map(set_in).filter(|&was_set| was_set).count() > 0
}
