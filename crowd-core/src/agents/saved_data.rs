//! Attached columns in a checkpoint.

use std::any::{Any, TypeId};
use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{AgentData, Agents, InitialValue};
use crate::saved::ensure;
use crate::{Error, Result, Saved};

/// Lets a checkpoint keep one type of [attached](crate::Simulation::attach) data.
///
/// A behaviour or clock gives its own. Give the host's to [`SimulationBuilder::save_data`](crate::SimulationBuilder::save_data).
/// A type of no size needs none.
#[derive(Clone)]
pub struct SavedData {
    kind: String,
    of: TypeId,
    save_column: fn(&str, &Agents) -> Result<Saved>,
    load_column: fn(&Saved, &mut Agents) -> Result<()>,
    save_value: fn(&str, &dyn Any) -> Result<Saved>,
    load_value: fn(&Saved) -> Result<InitialValue>,
}

impl SavedData {
    /// Lets a checkpoint keep `T`, under a name as for [`Saved::new`].
    ///
    /// To add a field later, give it a serde default.
    pub fn of<T: AgentData + Serialize + DeserializeOwned>(kind: &str) -> Self {
        Self {
            kind: kind.to_owned(),
            of: TypeId::of::<T>(),
            save_column: |kind, agents| {
                Saved::new(kind, 1, &agents.data::<T>().unwrap_or_default())
            },
            load_column: |saved, agents| {
                let column: Vec<T> = saved.read(saved.kind(), 1)?;
                ensure(column.len() == agents.len(), "attached data")?;
                *agents.attach() = column;
                Ok(())
            },
            save_value: |kind, value| {
                Saved::new(kind, 1, &Vec::from_iter(value.downcast_ref::<T>()))
            },
            load_value: |saved| Ok(InitialValue::new(saved.read::<(T,)>(saved.kind(), 1)?.0)),
        }
    }
}

impl fmt::Debug for SavedData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SavedData").field(&self.kind).finish()
    }
}

/// Every type of attached data that a simulation can keep in a checkpoint.
pub(crate) struct DataRegistry(Vec<SavedData>);

impl DataRegistry {
    /// Refuses two types that are given under one kind.
    pub(crate) fn new(given: impl Iterator<Item = SavedData>) -> Result<Self> {
        let all: Vec<_> = given.collect();
        let clashes = |a: &&SavedData| all.iter().any(|b| a.kind == b.kind && a.of != b.of);
        match all.iter().find(clashes) {
            Some(one) => {
                Err(Error::checkpoint(format!("cannot tell two types of {:?} apart", one.kind)))
            }
            None => Ok(Self(all)),
        }
    }

    fn of_type(&self, of: TypeId, name: &str) -> Result<&SavedData> {
        let found = self.0.iter().find(|data| data.of == of);
        found.ok_or_else(|| Error::unsaved(format!("the attached data `{name}`"), "SavedData"))
    }

    fn of_kind(&self, saved: &Saved) -> Result<&SavedData> {
        self.0.iter().find(|data| data.kind == saved.kind()).ok_or_else(|| {
            Error::checkpoint(format!(
                "has the data {:?}, but no part or host takes it",
                saved.kind()
            ))
        })
    }

    pub(crate) fn save_columns(&self, agents: &Agents) -> Result<Vec<Saved>> {
        let save = |(of, name)| {
            self.of_type(of, name).and_then(|own| (own.save_column)(&own.kind, agents))
        };
        agents.attached_types().map(save).collect()
    }

    pub(crate) fn load_columns(&self, columns: &[Saved], agents: &mut Agents) -> Result<()> {
        columns.iter().try_for_each(|saved| (self.of_kind(saved)?.load_column)(saved, agents))
    }

    pub(crate) fn save_values(&self, values: &[InitialValue]) -> Result<Vec<Saved>> {
        let save = |(value, name): (&dyn Any, _)| {
            let own = self.of_type(value.type_id(), name)?;
            (own.save_value)(&own.kind, value)
        };
        values.iter().filter_map(InitialValue::with_size).map(save).collect()
    }

    pub(crate) fn load_values(&self, values: &[Saved]) -> Result<Vec<InitialValue>> {
        values.iter().map(|saved| (self.of_kind(saved)?.load_value)(saved)).collect()
    }
}
