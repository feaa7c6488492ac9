//! A scenario's text, and changes to it.

use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, InlineTable, Item, TableLike, Value};

use super::Scenario;
use super::document::{self, Document};

/// Everything that is wrong with a scenario.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct Faults(Vec<String>);

impl Faults {
    /// Each fault, as `file:line: cause`.
    pub fn lines(&self) -> &[String] {
        &self.0
    }
}

/// A scenario's TOML, which can be loaded any number of times.
#[derive(Clone, Debug)]
#[must_use]
pub struct ScenarioFile {
    path: PathBuf,
    text: String,
    seed: Option<u64>,
}

impl ScenarioFile {
    /// From text. `path` names it in faults, and the files that it names are relative to that.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into(), seed: None }
    }

    /// From a file.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Faults> {
        let text = crowd_io::read_text(&path).map_err(|error| Faults(vec![error.to_string()]))?;
        Ok(Self::new(path.as_ref(), text))
    }

    /// Replaces its seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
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
            return Err(Faults(vec![format!(
                "{}: there is no table in which to set {key:?}",
                self.path.display()
            )]));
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

    /// As [`load`](Self::load), but it also looks for exits that nobody can reach. That takes a route to each.
    ///
    /// # Errors
    /// With everything that is wrong.
    pub fn check(&self) -> Result<Scenario, Faults> {
        self.load_with(true)
    }

    fn load_with(&self, thorough: bool) -> Result<Scenario, Faults> {
        let document = Document::new(&self.path, &self.text);
        let root = document.parse();
        let scenario = root.as_ref().and_then(|root| {
            Scenario::read(&document, document::Item::root(&document, root), self.seed, thorough)
        });
        scenario.ok_or_else(|| Faults(document.take_faults()))
    }
}

/// Returns whether anything was set.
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
