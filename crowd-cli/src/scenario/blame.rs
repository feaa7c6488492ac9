//! Traces the engine's problems back to the lines that caused them.

use crowd_core::{Error, Point, Problem, Subject};

use super::Addition;
use super::document::{Item, Table, nearest};
use super::values::point;

/// The tables that were handed to the engine, each with its title.
#[derive(Default)]
pub(super) struct Handed<'a>(Vec<(String, Table<'a>)>);

impl<'a> Handed<'a> {
    pub(super) fn note(&mut self, title: String, table: Table<'a>) {
        self.0.push((title, table));
    }

    /// Reads each table, and remembers those that gave something.
    pub(super) fn read(
        &mut self,
        kind: &str,
        tables: Vec<Table<'a>>,
        read: impl Fn(&Table<'a>) -> Option<Addition>,
    ) -> Vec<Addition> {
        let read = |(number, table)| {
            read(&table).inspect(|_| self.note(format!("{kind} {number}"), table))
        };
        (1..).zip(tables).filter_map(read).collect()
    }
}

/// Where each item of the set-up came from.
pub(super) struct Origins<'a> {
    root: Item<'a>,
    pub(super) model: Option<Table<'a>>,
    pub(super) plan: Option<Table<'a>>,
    pub(super) heights: Option<Item<'a>>,
    places: Handed<'a>,
    /// The name and kind of every place in the file, even a malformed one.
    names: Vec<(String, &'static str)>,
    pub(super) groups: Handed<'a>,
    pub(super) sources: Handed<'a>,
    pub(super) changes: Handed<'a>,
    pub(super) slopes: Handed<'a>,
    pub(super) storeys: Handed<'a>,
}

impl<'a> Origins<'a> {
    pub(super) fn new(root: Item<'a>, model: Option<Table<'a>>) -> Self {
        let [places, groups, sources, changes, slopes, storeys] = Default::default();
        Self {
            root,
            model,
            plan: None,
            heights: None,
            places,
            names: Vec::new(),
            groups,
            sources,
            changes,
            slopes,
            storeys,
        }
    }

    /// As [`Handed::read`], with each place's name. One with no name is named for its kind and number.
    pub(super) fn read_places(
        &mut self,
        kind: &'static str,
        tables: Vec<Table<'a>>,
        read: impl Fn(String, &Table<'a>) -> Option<Addition>,
    ) -> Vec<Addition> {
        let read = |(number, table): (usize, Table<'a>)| {
            let name = table
                .get("name")
                .and_then(Item::text)
                .map_or_else(|| format!("{kind} {number}"), str::to_owned);
            self.names.push((name.clone(), kind));
            read(name.clone(), &table)
                .inspect(|_| self.places.note(format!("{kind} {name:?}"), table))
        };
        (1..).zip(tables).filter_map(read).collect()
    }

    /// For a place that is drawn in the plan's file.
    pub(super) fn note_drawn(&mut self, kind: &'static str, name: &str) {
        self.names.push((name.to_owned(), kind));
        self.plan
            .iter()
            .for_each(|plan| self.places.note(format!("the drawn {kind} {name:?}"), plan.clone()));
    }

    /// Whether the place with this name is an "exit", a "door" or a "stop".
    pub(super) fn kind_of(&self, name: &str) -> Option<&'static str> {
        self.names.iter().find(|place| place.0 == name).map(|place| place.1)
    }

    pub(super) fn has_exits(&self) -> bool {
        self.names.iter().any(|place| place.1 == "exit")
    }

    /// Reports each problem on its line.
    pub(super) fn blame<T>(&self, problems: &[Problem]) -> Option<T> {
        for Problem { subject, error, .. } in problems {
            let handed = match *subject {
                Subject::Place(index, _) => self.places.0.get(index),
                Subject::Group(index) => self.groups.0.get(index),
                Subject::Source(index) => self.sources.0.get(index),
                Subject::Change(index) => self.changes.0.get(index),
                Subject::Slope(index) => self.slopes.0.get(index),
                Subject::Storey(index) => self.storeys.0.get(index),
                _ => None,
            };
            let (title, table) = handed
                .map_or((subject.to_string(), self.model.as_ref()), |(title, table)| {
                    (title.clone(), Some(table))
                });
            let item = table.map_or(self.root, |table| culprit(table, error).unwrap_or(table.item));
            let item = self.heights.filter(|_| *subject == Subject::Heights).unwrap_or(item);
            if let (Subject::Behaviour(_), Some(item)) =
                (subject, table.and_then(|table| table.get("situations")))
            {
                item.check::<()>(Err(error));
                continue;
            }
            let hint = match error {
                // The place is in the file but malformed, which has been reported.
                Error::UnknownPlace { name, .. } if self.kind_of(name).is_some() => continue,
                Error::UnknownPlace { name, .. } => {
                    nearest(name, self.names.iter().map(|place| place.0.as_str()))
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
            table.get(name.rsplit(' ').next()?).or_else(|| position(&|at| !at.is_finite()))
        }
        Error::InsideWall { at, .. } => position(&|other| other == *at),
        Error::NoRoom { .. } => table.get("count").or(table.get("area")),
        Error::UnknownPlace { name, .. } | Error::CannotClose { name, .. } => {
            ["exit", "exits", "via", "close", "open"]
                .into_iter()
                .filter_map(|key| table.get(key))
                .find(|item| item.mentions(name))
        }
        Error::NeedsFixedClock { .. } | Error::ClockNeedsCpu => table.get("clock"),
        Error::NotAStop { .. } => table.get("via"),
        Error::DuplicatePlace { .. } => table.get("name"),
        _ => table.get("area").or(table.get("obstacle")).or(table.get("file")),
    }
}
