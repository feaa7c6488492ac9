//! Traces the engine's problems back to the lines that caused them.

use crowd_core::{Error, Point, Problem, Subject};

use super::document::{Item, Table, nearest};
use super::values::point;

/// The tables that were handed to the engine, each with its number in the file.
#[derive(Default)]
pub(super) struct Handed<'a>(Vec<(usize, Table<'a>)>);

impl<'a> Handed<'a> {
    /// Reads each table, and remembers those that gave something.
    pub(super) fn read<T>(
        &mut self,
        tables: Vec<Table<'a>>,
        mut read: impl FnMut(&Table<'a>) -> Option<T>,
    ) -> Vec<T> {
        let read = (1..).zip(tables).filter_map(|(number, table)| {
            let value = read(&table)?;
            self.0.push((number, table));
            Some(value)
        });
        read.collect()
    }
}

/// Where each item of the set-up came from.
pub(super) struct Origins<'a> {
    root: Item<'a>,
    pub(super) model: Option<Table<'a>>,
    exits: Handed<'a>,
    /// Of every exit in the file, even a malformed one.
    exit_names: Vec<String>,
    pub(super) groups: Handed<'a>,
    pub(super) sources: Handed<'a>,
}

impl<'a> Origins<'a> {
    pub(super) fn new(root: Item<'a>, model: Option<Table<'a>>) -> Self {
        Self {
            root,
            model,
            exits: Handed::default(),
            exit_names: Vec::new(),
            groups: Handed::default(),
            sources: Handed::default(),
        }
    }

    /// As [`Handed::read`], with each exit's name. One with no name is named for its number.
    pub(super) fn read_exits<T>(
        &mut self,
        tables: Vec<Table<'a>>,
        read: impl Fn(&Table<'a>) -> Option<T>,
    ) -> Vec<(String, T)> {
        self.exits.read(tables, |table| {
            let name = table.get("name").and_then(Item::text);
            let name =
                name.map_or_else(|| format!("exit {}", self.exit_names.len() + 1), str::to_owned);
            self.exit_names.push(name.clone());
            Some((name, read(table)?))
        })
    }

    /// Reports each problem on its line.
    pub(super) fn blame<T>(&self, problems: &[Problem]) -> Option<T> {
        for Problem { subject, error, .. } in problems {
            let numbered = |kind: &str, &(number, _): &(usize, _)| format!("{kind} {number}");
            let (title, table) = match subject {
                Subject::Place(index, name) => {
                    (format!("exit {name:?}"), Some(&self.exits.0[*index].1))
                }
                Subject::Group(index) => {
                    (numbered("group", &self.groups.0[*index]), Some(&self.groups.0[*index].1))
                }
                Subject::Source(index) => {
                    (numbered("source", &self.sources.0[*index]), Some(&self.sources.0[*index].1))
                }
                _ => (subject.to_string(), self.model.as_ref()),
            };
            let item = table.map_or(self.root, |table| culprit(table, error).unwrap_or(table.item));
            let hint = match error {
                // The exit is in the file but malformed, which has been reported.
                Error::UnknownPlace { name, .. } if self.exit_names.contains(name) => continue,
                Error::UnknownPlace { name, .. } => {
                    nearest(name, self.exit_names.iter().map(String::as_str))
                }
                _ => None,
            };
            let hint = hint.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
            item.fault::<()>(format!("{title}: {error}{hint}"));
        }
        None
    }
}

/// The value in `table` that `error` is about.
fn culprit<'a>(table: &Table<'a>, error: &Error) -> Option<Item<'a>> {
    let position = |is_it: &dyn Fn(Point) -> bool| {
        table
            .get("positions")?
            .list("a list")?
            .into_iter()
            .find(|&item| point(item).is_some_and(is_it))
    };
    match error {
        Error::Parameter { name, .. } => {
            table.get(name).or_else(|| position(&|at| !at.is_finite()))
        }
        Error::InsideWall { at, .. } => position(&|other| other == *at),
        Error::NoRoom { .. } => table.get("count").or(table.get("area")),
        Error::UnknownPlace { .. } => table.get("exit").or(table.get("exits")),
        Error::DuplicatePlace { .. } => table.get("name"),
        _ => table.get("area"),
    }
}
