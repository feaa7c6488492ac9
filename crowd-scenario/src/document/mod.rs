//! Walks a TOML document, and collects every fault with its line.

pub(crate) mod syntax;
pub(crate) mod values;

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use crowd_io::Projection;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::fault::Fault;

/// A file's text, and the faults found in it so far.
pub(crate) struct Document<'a> {
    path: &'a Path,
    text: &'a str,
    /// Each fault's byte offset and cause.
    faults: RefCell<Vec<(usize, String)>>,
    /// What was ignored or assumed.
    pub(crate) remarks: RefCell<Vec<Fault>>,
    /// The plan's projection, once the plan has been read.
    pub(crate) projection: Cell<Option<Projection>>,
}

impl<'a> Document<'a> {
    pub(crate) fn new(path: &'a Path, text: &'a str) -> Self {
        Self {
            path,
            text,
            faults: RefCell::default(),
            remarks: RefCell::default(),
            projection: Cell::default(),
        }
    }

    pub(crate) fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The folder that the scenario's paths are relative to.
    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Parses the text. If it is not TOML, that is reported.
    pub(crate) fn parse(&self) -> Option<Spanned<DeValue<'a>>> {
        let parsed = DeTable::parse(self.text)
            .map(|table| Spanned::new(0..0, DeValue::Table(table.into_inner())));
        let report = |error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            self.fault(offset, syntax::explain(self.text, offset, error.message()));
        };
        parsed.map_err(report).ok()
    }

    fn fault(&self, offset: usize, cause: impl Display) {
        self.faults.borrow_mut().push((offset, cause.to_string()));
    }

    pub(crate) fn has_faults(&self) -> bool {
        !self.faults.borrow().is_empty()
    }

    /// Takes the faults, in the order of the file.
    pub(crate) fn take_faults(&self) -> Vec<Fault> {
        let mut faults = self.faults.take();
        faults.sort_by_key(|fault| fault.0);
        // A value that two parts of the scenario read is at fault once.
        faults.dedup();
        let mut counted = 0;
        let mut line = 1;
        let located = faults.into_iter().map(|(offset, cause)| {
            line +=
                self.text.bytes().take(offset).skip(counted).filter(|&byte| byte == b'\n').count();
            counted = offset;
            Fault::at(self.path, line, cause)
        });
        located.collect()
    }
}

/// A value and the key that it stands under. A getter that gives `None` has reported why.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub(crate) document: &'a Document<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Item<'a> {
    pub(crate) fn root(document: &'a Document<'a>, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { document, key: "the scenario", value }
    }

    /// The byte at which the value starts in the text.
    pub(crate) fn offset(self) -> usize {
        self.value.span().start
    }

    /// Reports a fault on this item's line.
    pub(crate) fn fault<T>(self, cause: impl Display) -> Option<T> {
        self.document.fault(self.offset(), cause);
        None
    }

    /// Reports an error here, under this item's key.
    pub(crate) fn check<T>(self, result: Result<T, impl Display>) -> Option<T> {
        result.map_or_else(|error| self.fault(format!("{}: {error}", self.key)), Some)
    }

    pub(crate) fn expected<T>(self, what: &str) -> Option<T> {
        let text = self.document.text.get(self.value.span()).unwrap_or_default();
        let shown: String = text.lines().next().unwrap_or_default().chars().take(40).collect();
        self.fault(format!("{} must be {what}, not {shown}", self.key))
    }

    /// Adds a remark, which does not stop a run.
    pub(crate) fn note(self, words: impl Display) {
        self.document.remarks.borrow_mut().push(Fault::new(words));
    }

    pub(crate) fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    pub(crate) fn is_empty_list(self) -> bool {
        self.value.get_ref().as_array().is_some_and(|list| list.is_empty())
    }

    /// Whether `name` is this text, or is among the keys and values within this.
    pub(crate) fn mentions(self, name: &str) -> bool {
        let within = |value| Self { value, ..self }.mentions(name);
        match self.value.get_ref() {
            DeValue::Array(list) => list.iter().any(within),
            DeValue::Table(table) => {
                table.iter().any(|(key, value)| key.get_ref() == name || within(value))
            }
            other => other.as_str() == Some(name),
        }
    }

    pub(crate) fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub(crate) fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// Reads any integer or float. The engine checks its range.
    pub(crate) fn number(self) -> Option<f64> {
        let number = match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => self.integer().map(|integer| integer as f64),
        };
        number.or_else(|| self.expected("a number"))
    }

    fn integer(self) -> Option<i128> {
        let integer = self.value.get_ref().as_integer()?;
        i128::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub(crate) fn whole<T: TryFrom<i128>>(self) -> Option<T> {
        let Some(integer) = self.integer().filter(|&integer| integer >= 0) else {
            return self.expected("a whole number, 0 or more");
        };
        integer.try_into().ok().or_else(|| self.expected("a smaller number"))
    }

    pub(crate) fn flag(self) -> Option<bool> {
        self.value.get_ref().as_bool().or_else(|| self.expected("true or false"))
    }

    pub(crate) fn text(self) -> Option<&'a str> {
        self.value.get_ref().as_str().or_else(|| self.expected("text in quotes"))
    }

    /// The file that the text names, which is relative to the scenario.
    pub(crate) fn path(self) -> Option<PathBuf> {
        let text = self.text()?;
        let path = self.document.folder().join(text);
        match syntax::explain_path(text).filter(|_| !path.exists()) {
            Some(cause) => self.fault(format!("{}: there is no file {text:?}; {cause}", self.key)),
            None => Some(path),
        }
    }

    /// Finds the text among `choices`, in any letter case.
    pub(crate) fn choice<'c>(self, choices: &[&'c str]) -> Option<&'c str> {
        let text = self.text()?;
        if let Some(choice) = choices.iter().find(|choice| choice.eq_ignore_ascii_case(text)) {
            return Some(choice);
        }
        let remedy = match choices {
            [] => "only a program with models of its own has any".to_owned(),
            _ => format!("choose from {choices:?}"),
        };
        self.fault(format!("{} {text:?} is not available; {remedy}", self.key))
    }

    pub(crate) fn list(self, what: &str) -> Option<Vec<Self>> {
        let list = self.value.get_ref().as_array().or_else(|| self.expected(what))?;
        Some(list.iter().map(|value| Self { value, ..self }).collect())
    }

    /// The items of a list of names, or a single name as such a list.
    pub(crate) fn one_or_more(self) -> Option<Vec<Self>> {
        if self.is_text() {
            Some(vec![self])
        } else {
            self.list("a name in quotes, or a list of them")
        }
    }

    /// Reads one name, or a list of them.
    pub(crate) fn names(self) -> Option<Vec<&'a str>> {
        self.one_or_more()?.into_iter().map(Self::text).collect()
    }

    /// Each key of a table, and its value.
    pub(crate) fn entries(self) -> Option<Vec<(&'a str, Self)>> {
        let table = self.value.get_ref().as_table().or_else(|| self.expected("a table"))?;
        let mut entries: Vec<_> =
            table.iter().map(|(key, value)| Self { key: key.get_ref(), value, ..self }).collect();
        entries.sort_by_key(|item| item.value.span().start);
        Some(entries.into_iter().map(|item| (item.key, item)).collect())
    }

    /// Reads a table, whatever keys it has.
    pub(crate) fn any_table(self) -> Option<Table<'a>> {
        Some(Table { item: self, entries: self.entries()? })
    }

    /// Reads a table, and reports its keys that are not among `known`.
    pub(crate) fn table(self, known: &[&str]) -> Option<Table<'a>> {
        let table = self.any_table()?;
        for (key, item) in table.entries.iter().filter(|(key, _)| !known.contains(key)) {
            let hint = match nearest(key, known.iter().copied()) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "it takes none".into(),
            };
            item.fault::<()>(format!("unknown key `{key}` in {}; {hint}", self.key));
        }
        Some(table)
    }
}

/// Finds the one of `names` that is most like `name`.
pub(crate) fn nearest<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let likeness = |other: &str| strsim::jaro_winkler(&name, &other.to_lowercase());
    names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

#[derive(Clone)]
pub(crate) struct Table<'a> {
    pub(crate) item: Item<'a>,
    entries: Vec<(&'a str, Item<'a>)>,
}

impl<'a> Table<'a> {
    /// Stands in for a table that is left out. Faults about it are reported at `item`.
    pub(crate) fn empty(item: Item<'a>) -> Self {
        Self { item, entries: Vec::new() }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Item<'a>> {
        self.entries.iter().map(|entry| entry.1)
    }

    /// The value of a key such as `hazard.centre`.
    pub(crate) fn get_dotted(&self, key: &str) -> Option<Item<'a>> {
        match key.split_once('.') {
            Some((first, rest)) => self.get(first)?.any_table()?.get_dotted(rest),
            None => self.get(key),
        }
    }

    /// The table's `name`, or else its kind and number, as in "exit 2".
    pub(crate) fn name_or(&self, kind: &str, number: usize) -> String {
        let name = self.get("name").and_then(Item::text);
        name.map_or_else(|| format!("{kind} {number}"), str::to_owned)
    }

    pub(crate) fn get(&self, key: &str) -> Option<Item<'a>> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    pub(crate) fn require(&self, key: &str) -> Option<Item<'a>> {
        self.get(key).or_else(|| self.item.fault(format!("{} needs `{key}`", self.item.key)))
    }

    /// The number under `key`, if there is one.
    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        self.get(key).and_then(Item::number)
    }

    /// Reports a fault if both keys are given.
    pub(crate) fn exclude(&self, one: &str, other: &str) {
        if let (Some(_), Some(item)) = (self.get(one), self.get(other)) {
            item.fault::<()>(format!("give `{one}` or `{other}`, not both"));
        }
    }

    /// The tables written as `[[key]]`.
    pub(crate) fn tables(&self, key: &str, known: &[&str]) -> Vec<Self> {
        let items = self.get(key).and_then(|item| item.list(&format!("written as [[{key}]]")));
        items.into_iter().flatten().filter_map(|item| item.table(known)).collect()
    }
}
