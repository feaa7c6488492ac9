//! Checks a model, and resolves its names.

use crowd_core::check_range;

use super::names::sorted;
use super::{
    ActionRule, AllNames, EffectRule, Grants, Id, InclinationRule, Link, Names, Prototype, Rules,
    SituationRule,
};
use crate::error::within;
use crate::{Effect, Error, Inclination, Model, Result, Situation, Transition};

/// No magnitude counts for more, so that no sum of effects overflows.
const GREATEST_MAGNITUDE: f64 = 1e250;

impl Rules {
    /// Checks and compiles a model. `custom` names the host's own sensors, which are numbered after
    /// the model's.
    pub(crate) fn new(model: &Model, custom: &[String]) -> Result<Self> {
        let names = AllNames {
            actions: Names::new("action", model.actions.iter().map(|action| &action.name))?,
            types: Names::new("type", model.types.iter().map(|given| &given.name))?,
            sensors: Names::new("sensor", model.sensors.keys().chain(custom))?,
            inclinations: Names::new(
                "inclination",
                model.inclinations.iter().map(|given| &given.name),
            )?,
            situations: Names::new(
                "situation",
                model.situations.iter().map(|situation| &situation.name),
            )?,
        };
        check_range("the number of types", model.types.len(), 1..=1000, "")?;
        let portable = portable(model)?;
        let actions = check_each("action", &model.actions, &names.actions, |action| {
            ActionRule::new(action, &names, &portable)
        })?;
        let inclinations =
            check_each("inclination", &model.inclinations, &names.inclinations, |given| {
                inclination(given, &names)
            })?;
        let mut types = check_each("type", &model.types, &names.types, |given| {
            Prototype::new(given, &names, grants(&given.inclinations, None, &names, &inclinations)?)
        })?;
        let situations = check_each("situation", &model.situations, &names.situations, |given| {
            let grants =
                grants(&given.inclinations, given.sensors.as_ref(), &names, &inclinations)?;
            Ok(SituationRule { links: subgraph(given, &names, &types)?, grants })
        })?;
        for (id, prototype) in (0..).zip(&mut types) {
            let added = situations.iter().flat_map(|situation| situation.links_of(id));
            within("type", &names.types[id], || prototype.complete(added.copied()))?;
        }
        Ok(Self { names, actions, types, inclinations, situations, portable })
    }
}

impl SituationRule {
    pub(super) fn links_of(&self, agent_type: Id) -> impl Iterator<Item = &Link> {
        links_of(&self.links, agent_type)
    }
}

fn links_of(links: &[(Id, Link)], agent_type: Id) -> impl Iterator<Item = &Link> {
    links.iter().filter(move |(owner, _)| *owner == agent_type).map(|(_, link)| link)
}

/// Checks each item, and names the item in any error.
fn check_each<T, U>(
    kind: &'static str,
    items: &[T],
    names: &Names,
    check: impl Fn(&T) -> Result<U>,
) -> Result<Vec<U>> {
    items.iter().zip(0..).map(|(item, id)| within(kind, &names[id], || check(item))).collect()
}

/// The situations that can be carried, each with its reach in metres.
fn portable(model: &Model) -> Result<Vec<(Id, f32)>> {
    let mut portable = Vec::new();
    for (Situation { name, reach, .. }, id) in model.situations.iter().zip(0..) {
        if let Some(reach) = *reach {
            within("situation", name, || Ok(check_range("reach", reach, 0.0..=100.0, "m")?))?;
            portable.push((id, reach as f32));
        }
    }
    check_range("the number of situations with a reach", portable.len(), 0..=64, "")?;
    Ok(portable)
}

fn inclination(given: &Inclination, names: &AllNames) -> Result<InclinationRule> {
    Ok(InclinationRule {
        alpha: check_range("alpha", given.alpha, 1e-6..=1e6, "")?,
        types: names.types.ids_or_all(given.types.as_ref())?,
        effects: given.effects.iter().map(|given| effect(given, names)).collect::<Result<_>>()?,
    })
}

fn effect(given: &Effect, names: &AllNames) -> Result<EffectRule> {
    let signed = |magnitude: f64| {
        if !magnitude.is_finite() {
            let cause =
                format!("a magnitude of {:?} is {magnitude}, but must be finite", given.sensor);
            return Err(Error::from(crowd_core::Error::part(cause)));
        }
        Ok(given.kind.sign() * magnitude.clamp(-GREATEST_MAGNITUDE, GREATEST_MAGNITUDE))
    };
    let by_type = given
        .by_type
        .iter()
        .map(|(name, &magnitude)| Ok((names.types.id(name)?, signed(magnitude)?)));
    Ok(EffectRule {
        sensor: names.sensors.id(&given.sensor)?,
        kind: given.kind,
        actions: names.actions.ids_or_all(given.actions.as_ref())?,
        magnitude: signed(given.magnitude)?,
        by_type: by_type.collect::<Result<_>>()?,
    })
}

fn grants(
    inclinations: &[String],
    sensors: Option<&Vec<String>>,
    names: &AllNames,
    all: &[InclinationRule],
) -> Result<Grants> {
    let inclinations = names.inclinations.ids(inclinations)?;
    let sensors = names.sensors.ids_or_all(sensors)?.unwrap_or_else(|| {
        let effects = inclinations.iter().flat_map(|&id| &all[usize::from(id)].effects);
        sorted(effects.map(|effect| effect.sensor).collect())
    });
    Ok(Grants { inclinations, sensors })
}

/// Resolves a situation's transitions, once for each type that they are for.
fn subgraph(given: &Situation, names: &AllNames, types: &[Prototype]) -> Result<Vec<(Id, Link)>> {
    let mut links = Vec::new();
    for transition in &given.transitions {
        for owner in owners(transition, names, types)? {
            let link = || types[usize::from(owner)].link(transition, names);
            links.push((owner, within("type", &names.types[owner], link)?));
        }
    }
    for owner in sorted(links.iter().map(|&(owner, _)| owner).collect()) {
        let check = || types[usize::from(owner)].check_weights(links_of(&links, owner));
        within("type", &names.types[owner], check)?;
    }
    Ok(links)
}

/// The types that a situation's transition is for.
fn owners(transition: &Transition, names: &AllNames, types: &[Prototype]) -> Result<Vec<Id>> {
    let Transition { from, action, to, .. } = transition;
    let id = names.actions.id(action)?;
    let is_unknown =
        |state: &&String| types.iter().all(|prototype| prototype.states.get(state).is_none());
    if let Some(state) = [from, to].into_iter().find(is_unknown) {
        return Err(Error::Unknown { kind: "state", name: state.clone() });
    }
    let owners = names.types.ids_or_all(transition.types.as_ref())?.unwrap_or_else(|| {
        (0..)
            .zip(types)
            .filter(|(_, prototype)| prototype.has(transition, id))
            .map(|(owner, _)| owner)
            .collect()
    });
    if owners.is_empty() {
        return Err(Error::NobodyCan {
            from: from.clone(),
            action: action.clone(),
            to: to.clone(),
        });
    }
    Ok(owners)
}
