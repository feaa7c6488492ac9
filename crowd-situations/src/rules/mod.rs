//! A checked model, with numbers in place of names.

mod action;
mod cache;
mod check;
mod choice_set;
mod exponential;
mod merge;
mod names;
mod prototype;

pub(crate) use action::{ActionRule, MotionRule};
pub(crate) use cache::Cache;
pub(crate) use choice_set::{ChoiceSet, Reading, with_scratch};
pub(crate) use names::{Id, Names};
pub(crate) use prototype::{Link, Prototype};

use crate::{EffectKind, Error, Result};

#[derive(Debug)]
pub(crate) struct Rules {
    pub(crate) names: AllNames,
    pub(crate) actions: Vec<ActionRule>,
    pub(crate) types: Vec<Prototype>,
    pub(crate) inclinations: Vec<InclinationRule>,
    situations: Vec<SituationRule>,
    /// The situations that can be carried, each with its reach in metres. The index here is the
    /// situation's bit in a mind.
    pub(crate) portable: Vec<(Id, f32)>,
}

/// The names of a model's parts. States are missing, since each type names its own.
#[derive(Debug)]
pub(crate) struct AllNames {
    pub(crate) actions: Names,
    pub(crate) types: Names,
    pub(crate) sensors: Names,
    pub(crate) inclinations: Names,
    pub(crate) situations: Names,
}

#[derive(Debug)]
pub(crate) struct InclinationRule {
    pub(crate) alpha: f64,
    types: Option<Vec<Id>>,
    pub(crate) effects: Vec<EffectRule>,
}

#[derive(Debug)]
pub(crate) struct EffectRule {
    pub(crate) sensor: Id,
    pub(crate) kind: EffectKind,
    actions: Option<Vec<Id>>,
    magnitude: f64,
    by_type: Vec<(Id, f64)>,
}

/// The inclinations and sensors that a situation, or a type by itself, gives a person.
#[derive(Debug, Default)]
struct Grants {
    inclinations: Vec<Id>,
    sensors: Vec<Id>,
}

#[derive(Debug)]
struct SituationRule {
    /// The subgraph's transitions, each with the type that it is for.
    links: Vec<(Id, Link)>,
    grants: Grants,
}

/// A portable situation's bit.
fn bit_of(name: &str, names: &AllNames, portable: &[(Id, f32)]) -> Result<u64> {
    let id = names.situations.id(name)?;
    let index = portable.iter().position(|&(situation, _)| situation == id);
    index.map(|index| 1 << index).ok_or_else(|| Error::NotPortable { name: name.to_owned() })
}

impl Rules {
    pub(crate) fn bit_of(&self, situation: &str) -> Result<u64> {
        bit_of(situation, &self.names, &self.portable)
    }

    /// The portable situations whose bits are set.
    #[inline]
    pub(crate) fn carried(&self, bits: u64) -> impl Iterator<Item = (Id, f32)> {
        let portable = self.portable.iter().take(64 - bits.leading_zeros() as usize).enumerate();
        portable.filter(move |(index, _)| bits >> index & 1 == 1).map(|(_, &situation)| situation)
    }
}
