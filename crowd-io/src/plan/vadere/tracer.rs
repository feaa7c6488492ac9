//! Follows people's shortest ways through targets and target changers, to build their journey.
//!
//! In Vadere, a changer or an absorbing area acts on whoever steps into it. Here a journey is fixed at
//! the start, so shortest ways are followed from spots all over the source, and whatever they run
//! into becomes a branch of the journey.

use std::collections::{BTreeSet, HashMap, HashSet};

use crowd_core::Cell;

use super::ways::Ways;
use super::zone::{CHANGER, Entry, TARGET, Zone};
use crate::plan::warnings::Warnings;
use crate::{Error, Result};

/// Ways that a smaller share of a cohort takes are not searched for changers, or there could be no end of them.
const LEAST_SHARE: f64 = 1e-3;
/// The most legs in all the branches of one journey.
const LEG_LIMIT: usize = 100_000;
/// The most legs in a row.
const DEPTH_LIMIT: usize = 500;

/// A leg of a journey. Zones are given by their indices, and of several the nearest serves.
#[derive(Clone, PartialEq)]
pub(super) enum Step {
    Visit(Vec<usize>),
    /// A choice by chance. Unless all its branches end, the steps after it follow.
    Branch(Vec<(f64, Vec<Step>)>),
    /// The end, at a zone that absorbs.
    Leave(Vec<usize>),
    /// The end, at a zone that has just been visited and does not absorb.
    Stay(Vec<usize>),
}

/// The people on one branch of a journey.
#[derive(Clone)]
struct Walkers {
    /// Where the people are. Each cell stands for an equal share of them, and all are connected.
    cells: Vec<Cell>,
    /// The people's share of their cohort.
    share: f64,
    /// The changers that have acted on them. None does so twice.
    met: Vec<usize>,
    /// The stops that they have just visited.
    last: Vec<usize>,
    /// How many legs are behind them.
    depth: usize,
}

/// The zone that people run into first on their way to a target.
#[derive(PartialEq)]
enum Encounter {
    Exit(Vec<usize>),
    Stop(Vec<usize>),
    Changer(usize),
}

pub(super) struct Tracer<'a> {
    zones: &'a [Zone],
    ways: &'a Ways<'a>,
    /// The targets that have each id.
    targets: HashMap<&'a str, Vec<usize>>,
    /// The absorbing areas and changers, which act on those who only pass.
    triggers: Vec<usize>,
    /// Whether the ways must be followed. They need not be if there is no trigger, and all targets
    /// that share an id act alike.
    needs_ways: bool,
    /// The changers that somebody runs into.
    met: HashSet<usize>,
    /// The ids that changers lead to and no target has.
    missing: BTreeSet<String>,
    /// The legs of the present cohort so far.
    legs: usize,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(zones: &'a [Zone], ways: &'a Ways<'a>) -> Self {
        let mut targets = HashMap::<_, Vec<_>>::new();
        let mut triggers = Vec::new();
        for (index, zone) in zones.iter().enumerate() {
            if zone.kind == TARGET {
                targets.entry(&*zone.id).or_default().push(index);
            } else if ways.is_on_ground(index) {
                triggers.push(index);
            }
        }
        let differ =
            |all: &Vec<usize>| all.iter().any(|&zone| zones[zone].absorbs != zones[all[0]].absorbs);
        let needs_ways = !triggers.is_empty() || targets.values().any(differ);
        Self {
            zones,
            ways,
            targets,
            triggers,
            needs_ways,
            met: HashSet::new(),
            missing: BTreeSet::new(),
            legs: 0,
        }
    }

    /// The zones of the targets that have this id.
    pub(super) fn targets_with_id(&self, id: &str) -> Option<&[usize]> {
        self.targets.get(id).map(Vec::as_slice)
    }

    /// Whether a cell is in an absorbing area or a changer.
    pub(super) fn is_on_trigger(&self, cell: Cell) -> bool {
        self.triggers.iter().any(|&zone| self.ways.holds(zone, cell))
    }

    /// Builds the journey of people who start from `cells`, with these targets' ids.
    pub(super) fn trace(&mut self, cells: Vec<Cell>, targets: &[String]) -> Result<Vec<Step>> {
        let walkers = Walkers { cells, share: 1.0, met: Vec::new(), last: Vec::new(), depth: 0 };
        let list = Vec::from_iter(targets.iter().map(|id| Entry::certain(id)));
        self.legs = 0;
        self.follow(&walkers, &list)
    }

    pub(super) fn warn_of_changers(&self, warnings: &mut Warnings) {
        for (index, zone) in self.zones.iter().enumerate().filter(|(_, zone)| zone.kind == CHANGER)
        {
            let message = match self.met.contains(&index) {
                true => "it acts on the share of people whose shortest way crosses it",
                false => "nobody's shortest way crosses it, so it has no effect",
            };
            warnings.add_about_element(CHANGER, &zone.id, message);
        }
        for id in &self.missing {
            warnings.add_about_element(
                "target id",
                id,
                "no target has it, so people skip it after a target changer",
            );
        }
    }

    pub(super) fn warn_of_shared_ids(&self, warnings: &mut Warnings) {
        for (index, zone) in self.zones.iter().enumerate() {
            if self.targets.get(&*zone.id).is_some_and(|all| all.len() > 1 && all[0] == index) {
                warnings.add_about_element(
                    "target id",
                    &zone.id,
                    "several targets share it, and people take the nearest",
                );
            }
        }
    }

    /// The steps of those who have `list` still to visit.
    fn follow(&mut self, walkers: &Walkers, list: &[Entry]) -> Result<Vec<Step>> {
        self.legs += 1;
        if self.legs > LEG_LIMIT || walkers.depth > DEPTH_LIMIT {
            return Err(Error::new(format!(
                "its targets and target changers give over {DEPTH_LIMIT} legs in a row, or {LEG_LIMIT} in all"
            )));
        }
        let Some((entry, rest)) = list.split_first() else { return self.finish(walkers) };
        let onward = Walkers { depth: walkers.depth + 1, ..walkers.clone() };
        // Vadere too runs with such a list, until somebody gets that far.
        if !walkers.met.is_empty() && !self.targets.contains_key(&*entry.id) {
            self.missing.insert(entry.id.clone());
            return self.follow(&onward, rest);
        }
        if entry.chance < 1.0 {
            let zones = self.reachable(walkers, &entry.id)?;
            let is_plain = |&zone: &usize| {
                !self.zones[zone].absorbs && self.trigger_on(walkers, zone).is_none()
            };
            if zones.iter().all(is_plain) {
                // Both branches go on alike, which keeps a long sub-list from doubling at each target.
                let visit = vec![
                    (entry.chance, vec![Step::Visit(zones)]),
                    (1.0 - entry.chance, Vec::new()),
                ];
                return Ok([vec![Step::Branch(visit)], self.follow(&onward, rest)?].concat());
            }
        }
        let mut branches = Vec::new();
        for (encounter, cells) in self.encounters(walkers, &entry.id)? {
            let chance =
                entry.chance * cells.len().max(1) as f64 / walkers.cells.len().max(1) as f64;
            let mut there = Walkers { cells, share: walkers.share * chance, ..onward.clone() };
            let steps = match encounter {
                Encounter::Exit(zones) => vec![Step::Leave(zones)],
                Encounter::Stop(zones) => {
                    there.last.clone_from(&zones);
                    [vec![Step::Visit(zones)], self.follow(&there, rest)?].concat()
                }
                Encounter::Changer(changer) => {
                    let has_moved = there.cells.iter().any(|cell| !walkers.cells.contains(cell));
                    let own = [&[Entry::certain(&entry.id)], rest].concat();
                    self.change(changer, has_moved, there, &own)?
                }
            };
            branches.push((chance, steps));
        }
        if entry.chance < 1.0 {
            let skipping = Walkers { share: walkers.share * (1.0 - entry.chance), ..onward };
            branches.push((1.0 - entry.chance, self.follow(&skipping, rest)?));
        }
        Ok(branch(branches))
    }

    /// The steps of those who have no target left. A changer or absorbing area where they are still acts.
    fn finish(&mut self, walkers: &Walkers) -> Result<Vec<Step>> {
        let on_last = walkers.last.iter().find_map(|&zone| self.trigger_on(walkers, zone));
        let underfoot = || {
            let holds_any =
                |&zone: &usize| walkers.cells.iter().any(|&cell| self.ways.holds(zone, cell));
            self.unmet(walkers).find(holds_any)
        };
        match on_last.or_else(underfoot) {
            Some(zone) if self.zones[zone].absorbs => Ok(vec![Step::Leave(vec![zone])]),
            Some(changer) => {
                let has_moved = walkers.cells.iter().any(|&cell| !self.ways.holds(changer, cell));
                let there = Walkers { depth: walkers.depth + 1, ..walkers.clone() };
                self.change(changer, has_moved, there, &[])
            }
            None if walkers.last.is_empty() => Ok(Vec::new()),
            None => Ok(vec![Step::Stay(walkers.last.clone())]),
        }
    }

    /// The steps of those who have run into a changer with `own` still to visit.
    fn change(
        &mut self,
        changer: usize,
        has_moved: bool,
        mut walkers: Walkers,
        own: &[Entry],
    ) -> Result<Vec<Step>> {
        let zone = &self.zones[changer];
        walkers.met.push(changer);
        self.met.insert(changer);
        let mut branches = Vec::new();
        for outcome in &zone.outcomes {
            let walkers = Walkers { share: walkers.share * outcome.chance, ..walkers.clone() };
            let steps = if outcome.targets.is_empty() {
                self.follow(&walkers, own)?
            } else {
                // They turn only once they are there.
                let approach = Vec::from_iter(has_moved.then(|| Step::Visit(vec![changer])));
                [approach, self.follow(&walkers, &outcome.targets)?].concat()
            };
            branches.push((outcome.chance, steps));
        }
        Ok(branch(branches))
    }

    /// What the ways to the target `id` run into first, each with the cells where they do.
    fn encounters(&self, walkers: &Walkers, id: &str) -> Result<Vec<(Encounter, Vec<Cell>)>> {
        let triggers = Vec::from_iter(self.unmet(walkers));
        let of_trigger = |zone: usize| match self.zones[zone].absorbs {
            true => Encounter::Exit(vec![zone]),
            false => Encounter::Changer(zone),
        };
        let of_target = |zone: usize, mut namesakes: Vec<usize>| {
            let absorbs = self.zones[zone].absorbs;
            namesakes.retain(|&other| self.zones[other].absorbs == absorbs);
            if absorbs { Encounter::Exit(namesakes) } else { Encounter::Stop(namesakes) }
        };
        let meet = |from: Cell| -> Result<(Encounter, Cell)> {
            // This comes first, since a changer on a source often replaces a target that does not exist.
            if let Some(&zone) = triggers.iter().find(|&&zone| self.ways.holds(zone, from)) {
                return Ok((of_trigger(zone), from));
            }
            let targets = self.reachable(walkers, id)?;
            if !self.needs_ways {
                return Ok((of_target(targets[0], targets), from));
            }
            let way = self.ways.way(from, &targets);
            let end = way[way.len() - 1];
            let target = self.ways.nearest(&targets, end);
            // Where both are entered in one step, a target removes people before a changer turns them.
            let removes = self.zones[target].absorbs && self.zones[target].wait.is_none();
            let steps = way.windows(2).take(way.len().saturating_sub(1 + usize::from(removes)));
            for step in steps {
                if let Some(&zone) =
                    triggers.iter().find(|&&zone| self.ways.is_crossed(zone, step[0], step[1]))
                {
                    return Ok((of_trigger(zone), step[1]));
                }
            }
            Ok((of_target(target, targets), end))
        };
        if walkers.cells.is_empty() {
            let targets = self.reachable(walkers, id)?;
            return Ok(vec![(of_target(targets[0], targets), Vec::new())]);
        }
        let mut encounters = Vec::<(Encounter, Vec<Cell>)>::new();
        for &from in &walkers.cells {
            let (encounter, cell) = meet(from)?;
            match encounters.iter_mut().find(|known| known.0 == encounter) {
                Some(known) => known.1.push(cell),
                None => encounters.push((encounter, vec![cell])),
            }
        }
        Ok(encounters)
    }

    /// The targets with this id that there is a way to. Failing those, one for the engine to report.
    fn reachable(&self, walkers: &Walkers, id: &str) -> Result<Vec<usize>> {
        let all =
            self.targets.get(id).ok_or_else(|| Error::new(format!("there is no target {id}")))?;
        let has_way = |&zone: &usize| {
            walkers.cells.first().is_some_and(|&cell| self.ways.leads_to(zone, cell))
        };
        let zones = Vec::from_iter(all.iter().copied().filter(has_way));
        let on_ground = all.iter().find(|&&zone| self.ways.is_on_ground(zone));
        Ok(if zones.is_empty() { vec![*on_ground.unwrap_or(&all[0])] } else { zones })
    }

    /// The absorbing areas and changers that may still act on these people.
    fn unmet(&self, walkers: &Walkers) -> impl Iterator<Item = usize> {
        let may_act = |zone: &usize| walkers.share >= LEAST_SHARE && !walkers.met.contains(zone);
        self.triggers.iter().copied().filter(may_act)
    }

    /// An absorbing area or changer that lies on a target, and may still act on these people.
    fn trigger_on(&self, walkers: &Walkers, target: usize) -> Option<usize> {
        self.unmet(walkers).find(|&zone| self.ways.overlaps(target, zone))
    }
}

/// Joins equal branches, and needs no draw if one is left.
fn branch(branches: Vec<(f64, Vec<Step>)>) -> Vec<Step> {
    let mut joined = Vec::<(f64, Vec<Step>)>::new();
    for (chance, steps) in branches {
        match joined.iter_mut().find(|known| known.1 == steps) {
            Some(known) => known.0 += chance,
            None => joined.push((chance, steps)),
        }
    }
    if joined.len() == 1 { joined.remove(0).1 } else { vec![Step::Branch(joined)] }
}
