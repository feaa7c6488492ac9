//! Targets, absorbing areas and target changers: the areas that act on those who reach them.

use std::collections::HashSet;

use crowd_core::{Distribution, Polygon, check_range};

use super::times::Times;
use super::{for_each, id_of, numbers, one_or_more, shape};
use crate::plan::json::Node;
use crate::plan::warnings::Warnings;
use crate::text::quoted;
use crate::{Error, Result};

pub(super) const TARGET: &str = "target";
pub(super) const ABSORBING_AREA: &str = "absorbing area";
pub(super) const CHANGER: &str = "target changer";

/// The most targets of one changer. A sub-list has as many outcomes, each up to as long.
const CHANGER_TARGET_LIMIT: usize = 750;

pub(super) struct Zone {
    /// One of [`TARGET`], [`ABSORBING_AREA`] and [`CHANGER`].
    pub(super) kind: &'static str,
    pub(super) id: String,
    /// The zone's kind and id, with a number if another zone shares those.
    pub(super) name: String,
    pub(super) area: Polygon,
    pub(super) absorbs: bool,
    pub(super) wait: Option<Distribution>,
    pub(super) capacity: Option<usize>,
    /// What a changer does.
    pub(super) outcomes: Vec<Outcome>,
}

/// One thing that a changer may do to somebody.
pub(super) struct Outcome {
    pub(super) chance: f64,
    /// The new targets, of which the last is certain. With none, the person keeps its own.
    pub(super) targets: Vec<Entry>,
}

/// A target in a list, and the chance that it is visited.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) id: String,
    pub(super) chance: f64,
}

impl Entry {
    pub(super) fn certain(id: &str) -> Self {
        Self { id: id.into(), chance: 1.0 }
    }
}

/// The targets, then the absorbing areas, and then the changers.
pub(super) fn read(topography: Node<'_>, warnings: &mut Warnings) -> Result<Vec<Zone>> {
    let mut zones = Vec::new();
    let mut names = HashSet::new();
    let lists =
        [("targets", TARGET), ("absorbingAreas", ABSORBING_AREA), ("targetChangers", CHANGER)];
    for (key, kind) in lists {
        for_each(topography.get(key), kind, |node, id| {
            let reach =
                node.get("absorber").get("deletionDistance").or(node.get("deletionDistance"));
            let reach = reach.or(node.get("reachDistance")).optional_number()?.unwrap_or(0.0);
            let absorbs =
                node.get("absorber").get("enabled").or(node.get("absorbing")).flag(true)?;
            let mut name = format!("{kind} {id}");
            while !names.insert(name.clone()) {
                name = format!("{name} ({})", zones.len() + 1);
            }
            let mut zone = Zone {
                kind,
                id: id.into(),
                name,
                area: shape::area(node.get("shape"), reach)?,
                absorbs: kind == ABSORBING_AREA || kind == TARGET && absorbs,
                wait: None,
                capacity: None,
                outcomes: Vec::new(),
            };
            match kind {
                TARGET => set_waiting(&mut zone, node, warnings)?,
                CHANGER => zone.outcomes = outcomes(node, id, warnings)?,
                _ => {}
            }
            zones.push(zone);
            Ok(())
        })?;
    }
    Ok(zones)
}

fn set_waiting(zone: &mut Zone, target: Node<'_>, warnings: &mut Warnings) -> Result<()> {
    let mut warn = |message| warnings.add_about_element(TARGET, &zone.id, message);
    let speed = target.get("leavingSpeed").or(target.get("nextSpeed")).optional_number()?;
    if speed.is_some_and(|speed| speed >= 0.0) && !zone.absorbs {
        warn("people keep their own speed when they leave it");
    }

    let waiter = target.get("waiter");
    let behaviour = target.get("waitingBehaviour").word().unwrap_or_default();
    let times = if waiter.get("enabled").flag(false)? {
        waiter.get("distribution").given()
    } else {
        // This is format 2.3's form.
        target
            .get("distributionParameters")
            .given()
            .filter(|_| behaviour != "no_waiting")
            .and(Some(target))
    };
    let times = times.map(|node| Times::read(node, "waitingTimeDistribution")).transpose()?;
    let seconds = match times {
        Some(times) => times.mean()?,
        None => target.get("waitingTime").optional_number()?.unwrap_or(0.0),
    };
    if seconds <= 0.0 {
        return Ok(());
    }
    let seconds = seconds.min(super::places::LONGEST_WAIT_S);

    if behaviour.starts_with("traffic") || !target.get("individualWaiting").flag(true)? {
        // The light is green for `seconds`, red for as long, and yellow in between.
        let yellow = target.get("waitingTimeYellowPhase").optional_number()?.unwrap_or(0.0);
        let barred = seconds + 2.0 * yellow;
        zone.wait = Some((0.5 * barred * barred / (barred + seconds)).into());
        warn("it is a traffic light, which is replaced by the mean wait for green");
        return Ok(());
    }
    if !waiter.get("individualWaiting").flag(true)? {
        warn("people wait there one by one, and not in batches");
    }
    zone.wait = Some(match times.map(Times::exactly).transpose()? {
        Some(Some(drawn @ Distribution::Normal { .. })) => drawn,
        Some(None) => {
            warn("its random wait is replaced by the mean");
            seconds.into()
        }
        _ => seconds.into(),
    });
    let capacity = target.get("parallelEvents").or(target.get("parallelWaiters"));
    zone.capacity =
        capacity.optional_number()?.filter(|&most| most >= 1.0).map(|most| most as usize);
    Ok(())
}

/// The outcomes that can happen. Their chances sum to 1.
fn outcomes(changer: Node<'_>, id: &str, warnings: &mut Warnings) -> Result<Vec<Outcome>> {
    let ids = Vec::from_iter(one_or_more(changer.get("nextTarget")).into_iter().map(id_of));
    check_range("the number of its targets", ids.len(), 0..=CHANGER_TARGET_LIMIT, "")?;
    let chances =
        changer.get("probabilityToChangeTarget").given().map_or(Ok(vec![1.0]), numbers)?;
    let algorithm = match changer.get("changeAlgorithmType").given() {
        Some(name) => name.word()?,
        // Before format 1.13, the lengths of the two lists tell.
        None if changer.get("nextTargetIsPedestrian").flag(false)? => "follow_person".into(),
        None if chances.len() > ids.len() => "select_element".into(),
        None if chances.len() == ids.len() => "sorted_sub_list".into(),
        None => "select_list".into(),
    };
    let most = if algorithm == "select_element" { 1e9 } else { 1.0 };
    for &chance in &chances {
        check_range("probabilityToChangeTarget", chance, 0.0..=most, "")?;
    }
    let mismatch =
        || Error::new("`probabilityToChangeTarget` must have a number for each of `nextTarget`");
    let mut outcomes = match &*algorithm {
        _ if ids.is_empty() => Vec::new(),
        "select_list" | "follow_person" => {
            let targets = ids.iter().map(|id| Entry::certain(id)).collect();
            vec![Outcome { chance: chances.first().copied().unwrap_or(1.0), targets }]
        }
        "select_element" => one_of(&ids, chances).ok_or_else(mismatch)?,
        "sorted_sub_list" if chances.len() == ids.len() => some_of(&ids, &chances),
        "sorted_sub_list" => return Err(mismatch()),
        other => return Err(Error::new(format!("the algorithm {} is not known", quoted(other)))),
    };
    if algorithm == "follow_person" {
        warnings.add_about_element(
            CHANGER,
            id,
            "people head for its `nextTarget`, and do not follow somebody there",
        );
    }
    let unchanged = 1.0 - outcomes.iter().map(|outcome| outcome.chance).sum::<f64>();
    outcomes.push(Outcome { chance: unchanged, targets: Vec::new() });
    outcomes.retain(|outcome| outcome.chance > 1e-9);
    Ok(outcomes)
}

/// One target by weight. No weights mean equal ones, and one more weight is that of no change.
fn one_of(ids: &[String], mut weights: Vec<f64>) -> Option<Vec<Outcome>> {
    if weights.is_empty() {
        weights = vec![1.0; ids.len()];
    }
    let total: f64 = weights.iter().sum();
    let outcome = |(id, weight): (&String, &f64)| Outcome {
        chance: weight / total.max(f64::MIN_POSITIVE),
        targets: vec![Entry::certain(id)],
    };
    matches!(weights.len().checked_sub(ids.len()), Some(0 | 1))
        .then(|| ids.iter().zip(&weights).map(outcome).collect())
}

/// The outcomes of a sub-list, in which each target has a chance of its own. There is one for each
/// target that may be the last.
fn some_of(ids: &[String], chances: &[f64]) -> Vec<Outcome> {
    let ending_at = |last: usize| {
        let none_later: f64 = chances[last + 1..].iter().map(|chance| 1.0 - chance).product();
        let earlier = ids.iter().zip(&chances[..last]).filter(|(_, chance)| **chance > 0.0);
        let earlier = earlier.map(|(id, &chance)| Entry { id: id.clone(), chance });
        let targets = earlier.chain([Entry::certain(&ids[last])]).collect();
        Outcome { chance: chances[last] * none_later, targets }
    };
    (0..ids.len()).map(ending_at).collect()
}
