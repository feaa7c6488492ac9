//! `[[group]]` and `[[source]]`.

use crowd_core::{Goal, Group, Journey, Profile, Source};
use crowd_io::{Drawing, Start};

use super::Addition;
use super::origins::Origins;
use super::situations::SituationsKey;
use crate::document::values::{area, distribution, numbers, points};
use crate::document::{Item, Table};

const PROFILE_KEYS: [&str; 7] = ["type", "exit", "exits", "via", "speed", "radius", "delay"];

pub(super) fn read<'a>(
    root: &Table<'a>,
    situations: &SituationsKey,
    starts: &[Start],
    drawing: Option<&Drawing>,
    origins: &mut Origins<'a>,
) -> Vec<Addition> {
    let keys = |own: &[&'static str]| [own, &PROFILE_KEYS].concat();
    let groups = root.tables("group", &keys(&["count", "area", "positions"]));
    let sources = root.tables("source", &keys(&["area", "per_minute", "start", "stop"]));
    groups.iter().chain(&sources).for_each(|table| refuse_inner_goals(table, origins));
    let has_exits = origins.has_exits();
    let typed = |table: &Table<'_>| match table.get("type").and_then(|item| situations.mind(item)) {
        Some(mind) if has_exits => profile(Profile::new(), table).with(mind),
        Some(mind) => profile(Profile::new().goal(Goal::Stand), table).with(mind),
        None => profile(Profile::new(), table),
    };
    if groups.is_empty() && sources.is_empty() {
        return super::drawn::people(starts, origins);
    }
    let mut additions = Vec::<Addition>::new();
    if !starts.is_empty()
        && !groups.iter().any(|table| table.get("area").or(table.get("positions")).is_none())
    {
        root.item
            .note("the plan's start areas are ignored, since the scenario places its own people");
    }
    for (number, table) in (1..).zip(groups) {
        let profile = typed(&table);
        if let Some((group, size)) = group(&table, starts, drawing) {
            origins.note_group(format!("group {number}"), table.clone(), size);
            additions.push(Box::new(|builder| builder.group(group.profile(profile))));
        }
    }
    additions.extend(origins.sources.read("source", sources, |table| source(table, typed(table))));
    additions
}

/// Refuses a door or stop as an exit. The engine would send people there to stand for good.
fn refuse_inner_goals(table: &Table<'_>, origins: &Origins<'_>) {
    let one =
        table.get("exit").filter(|item| item.is_text()).and_then(|item| Some((item.text()?, item)));
    let several = table.get("exits").filter(|item| item.is_table()).and_then(Item::entries);
    for (name, item) in one.into_iter().chain(several.into_iter().flatten()) {
        if let Some(kind) = origins.kind_of(name).filter(|&kind| kind != "exit") {
            item.fault::<()>(format!("{name:?} is a {kind}, not an exit; name it in `via`"));
        }
    }
}

/// Reads a group, and how many people it has.
fn group(table: &Table<'_>, starts: &[Start], drawing: Option<&Drawing>) -> Option<(Group, usize)> {
    table.exclude("positions", "count");
    table.exclude("positions", "area");
    if let Some(item) = table.get("positions") {
        let positions = points(item)?;
        let count = positions.len();
        return Some((Group::at(positions), count));
    }
    let count = table
        .get("count")
        .map_or_else(|| table.item.fault("group needs `count` or `positions`"), Item::whole);
    let group = match table.get("area") {
        Some(item) => Group::within(area(item)?, count?),
        None => super::starts::group(table.item, count?, starts, drawing),
    };
    Some((group, count?))
}

fn source(table: &Table<'_>, profile: Profile) -> Option<Addition> {
    let start = table.number("start");
    let stop = table.number("stop");
    let area = table.require("area").and_then(area);
    let rate = table.require("per_minute")?;
    let source = if rate.is_list() {
        let what = "a number, or a list of [time, rate]";
        let rates: Vec<_> =
            rate.list(what)?.into_iter().map(|item| numbers(item, what)).collect::<Option<_>>()?;
        if rates.is_empty() {
            return rate.expected(what);
        }
        rates
            .into_iter()
            .fold(Source::new(area?, 0.0), |source, [time, rate]| source.rate_from(time, rate))
    } else {
        let rate = rate.number();
        Source::new(area?, rate?)
    };
    let source =
        source.profile(profile).start(start.unwrap_or(0.0)).stop(stop.unwrap_or(f64::INFINITY));
    Some(Box::new(|builder| builder.source(source)))
}

/// Reads the keys that groups and sources share. One that is malformed keeps its default.
fn profile(usual: Profile, table: &Table<'_>) -> Profile {
    let given = |key| table.get(key).and_then(distribution).into_iter();
    let mut profile = given("speed").fold(usual, Profile::speed);
    profile = given("radius").fold(profile, Profile::radius);
    profile = given("delay").fold(profile, Profile::delay);
    table.exclude("exit", "exits");
    profile = table.get("exit").and_then(Item::text).into_iter().fold(profile, Profile::exit);
    profile = table.get("exits").and_then(weights).into_iter().fold(profile, Profile::exits);
    table.get("via").and_then(journey).into_iter().fold(profile, Profile::via)
}

/// Reads `{ name = weight, … }`.
fn weights(item: Item<'_>) -> Option<Vec<(&str, f64)>> {
    item.entries()?.into_iter().map(|(name, weight)| Some((name, weight.number()?))).collect()
}

fn journey(item: Item<'_>) -> Option<Journey> {
    const WHAT: &str = "a list of names, { shortest_queue = … } and { branch = … }";
    item.list(WHAT)?.into_iter().try_fold(Journey::new(), |journey, leg| {
        if !leg.is_table() {
            return if leg.is_text() {
                Some(journey.stop(leg.text()?))
            } else {
                leg.expected(WHAT)
            };
        }
        let table = leg.table(&["shortest_queue", "branch"])?;
        match (table.get("shortest_queue"), table.get("branch")) {
            (Some(stops), None) => Some(journey.shortest_queue(stops.names()?)),
            (None, Some(branches)) => Some(journey.branch(branch(branches)?)),
            _ => leg.expected(WHAT),
        }
    })
}

/// Reads `{ name = weight, … }`, or a list of `{ weight, via }`.
fn branch(item: Item<'_>) -> Option<Vec<(f64, Journey)>> {
    if item.is_table() {
        return Some(
            weights(item)?
                .into_iter()
                .map(|(name, weight)| (weight, Journey::new().stop(name)))
                .collect(),
        );
    }
    let one = |item: Item<'_>| {
        let table = item.table(&["weight", "via"])?;
        Some((
            table.require("weight")?.number()?,
            table.get("via").map_or(Some(Journey::new()), journey)?,
        ))
    };
    item.list("{ name = weight, … }, or a list of { weight, via }")?.into_iter().map(one).collect()
}
