//! Traces the engine's problems back to the lines that caused them.

use crowd_core::{Error, Point, Problem, Simulation, Subject};

use super::Addition;
use crate::document::values::point;
use crate::document::{Item, Table, nearest};
use crate::models::find_parameter;
use crate::no_route::cause_for_group;

/// The tables of one kind that the engine was given, in its order, each with its title in messages.
#[derive(Default)]
pub(super) struct TitledTables<'a>(Vec<(String, Table<'a>)>);

impl<'a> TitledTables<'a> {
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
    places: TitledTables<'a>,
    /// The name and kind of every place in the file, even a malformed one.
    names: Vec<(String, &'static str)>,
    groups: TitledTables<'a>,
    /// How many people each group has.
    group_sizes: Vec<u64>,
    pub(super) sources: TitledTables<'a>,
    pub(super) changes: TitledTables<'a>,
    pub(super) slopes: TitledTables<'a>,
    pub(super) storeys: TitledTables<'a>,
    /// Each behaviour's name, and the item that chose it.
    pub(super) behaviours: Vec<(String, Item<'a>)>,
    /// The parameters of the models that were chosen.
    pub(super) parameters: Vec<Table<'a>>,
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
            group_sizes: Vec::new(),
            sources,
            changes,
            slopes,
            storeys,
            behaviours: Vec::new(),
            parameters: Vec::new(),
        }
    }

    /// Reads each place's table, and remembers its name and line.
    pub(super) fn read_places(
        &mut self,
        kind: &'static str,
        tables: Vec<Table<'a>>,
        read: impl Fn(String, &Table<'a>) -> Option<Addition>,
    ) -> Vec<Addition> {
        let read = |(number, table): (usize, Table<'a>)| {
            let name = table.name_or(kind, number);
            self.names.push((name.clone(), kind));
            read(name.clone(), &table)
                .inspect(|_| self.places.note(format!("{kind} {name:?}"), table))
        };
        (1..).zip(tables).filter_map(read).collect()
    }

    pub(super) fn note_group(&mut self, title: String, table: Table<'a>, size: usize) {
        self.groups.note(title, table);
        self.group_sizes.push(size as u64);
    }

    /// Remembers a place that is drawn in the plan's file.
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

    /// Reports each of the engine's problems on its line.
    pub(super) fn report(&self, problems: &[Problem]) {
        problems.iter().for_each(|problem| self.report_one(problem, ""));
    }

    /// Reports the simulation's remarks, with the cause where ground is cut off.
    pub(super) fn report_remarks(&self, simulation: &Simulation) {
        for remark in simulation.remarks() {
            let cause = match (&remark.subject, &remark.error) {
                (&Subject::Group(index), &Error::CutOff { at, .. }) => {
                    // The groups' people are numbered from 1, in order.
                    let after = |groups| 1 + self.group_sizes.iter().take(groups).sum::<u64>();
                    cause_for_group(simulation, after(index)..after(index + 1), at)
                }
                _ => None,
            };
            self.report_one(remark, &cause.map(|cause| format!(": {cause}")).unwrap_or_default());
        }
    }

    fn report_one(&self, Problem { subject, error, .. }: &Problem, suffix: &str) {
        let (title, item) = self.locate(subject, error);
        let hint = match error {
            _ if matches!(subject, Subject::Behaviour(_)) => None,
            // The place is in the file but malformed, which has been reported.
            Error::UnknownPlace { name, .. } if self.kind_of(name).is_some() => return,
            Error::UnknownPlace { name, .. } => {
                nearest(name, self.names.iter().map(|place| place.0.as_str()))
            }
            _ => None,
        };
        let hint = hint.map(|name| format!("; did you mean {name:?}?")).unwrap_or_default();
        item.fault::<()>(format!("{title}: {error}{hint}{suffix}"));
    }

    /// Finds what to call the subject of a problem, and the value on whose line to report it.
    fn locate(&self, subject: &Subject, error: &Error) -> (String, Item<'a>) {
        let within = |table: &Table<'a>| offending_value(table, error).unwrap_or(table.item);
        let parameter = || self.parameters.iter().find_map(|table| find_parameter(table, error));
        let titled = match *subject {
            Subject::Place(index, _) => self.places.0.get(index),
            Subject::Group(index) => self.groups.0.get(index),
            Subject::Source(index) => self.sources.0.get(index),
            Subject::Change(index) => self.changes.0.get(index),
            Subject::Slope(index) => self.slopes.0.get(index),
            Subject::Storey(index) => self.storeys.0.get(index),
            _ => None,
        };
        if let Some((title, table)) = titled {
            return (title.clone(), within(table));
        }
        if let Subject::Behaviour(index) = *subject
            && let Some((name, item)) = self.behaviours.get(index)
        {
            return (name.clone(), parameter().unwrap_or(*item));
        }
        let item = if *subject == Subject::Heights { self.heights } else { parameter() };
        let item = item.or_else(|| self.model.as_ref().map(within));
        (subject.to_string(), item.unwrap_or(self.root))
    }
}

/// Finds the value in `table` that `error` is about.
fn offending_value<'a>(table: &Table<'a>, error: &Error) -> Option<Item<'a>> {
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
