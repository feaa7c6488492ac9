//! Interns the names in a model as small numbers.

use std::collections::HashMap;
use std::ops::Index;

use crowd_core::check_range;

use crate::{Error, Result};

/// The number of a state, action, type, sensor, inclination or situation.
pub(crate) type Id = u16;

/// The most names of one kind, so that every number fits an [`Id`].
const LIMIT: usize = 60_000;

/// The names of one kind of thing, numbered in their order.
#[derive(Debug)]
pub(crate) struct Names {
    kind: &'static str,
    names: Vec<String>,
    ids: HashMap<String, Id>,
}

impl Names {
    pub(crate) fn new<'a>(
        kind: &'static str,
        names: impl IntoIterator<Item = &'a String>,
    ) -> Result<Self> {
        let names = Vec::from_iter(names.into_iter().cloned());
        let mut ids = HashMap::new();
        check_range(
            "the number of names",
            names.len(),
            0..=LIMIT,
            &format!("for each kind: {kind}"),
        )?;
        for (id, name) in (0..).zip(&names) {
            if ids.insert(name.clone(), id).is_some() {
                return Err(Error::Duplicate { kind, name: name.clone() });
            }
        }
        Ok(Self { kind, names, ids })
    }

    pub(crate) fn id(&self, name: &str) -> Result<Id> {
        self.get(name).ok_or_else(|| Error::Unknown { kind: self.kind, name: name.to_owned() })
    }

    pub(crate) fn get(&self, name: &str) -> Option<Id> {
        self.ids.get(name).copied()
    }

    /// The ids of these names, sorted and each once.
    pub(crate) fn ids(&self, names: &[impl AsRef<str>]) -> Result<Vec<Id>> {
        names.iter().map(|name| self.id(name.as_ref())).collect::<Result<_>>().map(sorted)
    }

    /// The sorted ids of an optional list of names, where `None` stands for all.
    pub(crate) fn ids_or_all(&self, names: Option<&Vec<String>>) -> Result<Option<Vec<Id>>> {
        names.map(|names| self.ids(names)).transpose()
    }

    pub(crate) fn len(&self) -> usize {
        self.names.len()
    }
}

impl Index<Id> for Names {
    type Output = str;

    fn index(&self, id: Id) -> &str {
        &self.names[usize::from(id)]
    }
}

/// Sorts ids, and drops repeats.
pub(crate) fn sorted(mut ids: Vec<Id>) -> Vec<Id> {
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// Whether `id` is in a sorted list, where no list stands for all.
pub(crate) fn is_among(id: Id, ids: Option<&Vec<Id>>) -> bool {
    ids.is_none_or(|ids| ids.binary_search(&id).is_ok())
}
