//! `[[event]]`.

use crowd_core::{Change, Notice, Plan};
use crowd_layers::Hazard;

use super::Addition;
use super::origins::Origins;
use super::situations::SituationsKey;
use crate::document::values::{area, point};
use crate::document::{Item, Table};

/// The keys of an event that each make something happen.
pub const EVENT_KEYS: [&str; 5] = ["close", "open", "obstacle", "hazard", "signal"];

pub(super) fn read<'a>(
    root: &Table<'a>,
    plan: Option<&Plan>,
    situations: &mut SituationsKey,
    origins: &mut Origins<'a>,
) -> (Vec<Hazard>, Vec<Addition>) {
    let mut hazards = Vec::new();
    let mut additions = Vec::<Addition>::new();
    for (number, event) in
        (1..).zip(root.tables("event", &[&["at", "until", "known"][..], &EVENT_KEYS].concat()))
    {
        if EVENT_KEYS.iter().all(|kind| event.get(kind).is_none()) {
            event.item.fault::<()>("event needs `close`, `open`, `obstacle`, `hazard` or `signal`");
        }
        let (at, until) = times(&event);
        event.get("signal").and_then(|item| situations.signal(item, at, until));
        hazards.extend(hazard(&event, plan, (at, until)));
        for (change, at) in
            changes(&event).into_iter().filter_map(|change| Some((change.until(until), at?)))
        {
            origins.changes.note(format!("event {number}"), event.clone());
            additions.push(Box::new(move |builder| builder.change(at, change)));
        }
    }
    (hazards, additions)
}

fn changes(event: &Table<'_>) -> Vec<Change> {
    let known = event.get("known");
    if let Some(item) = known.filter(|_| event.get("close").or(event.get("obstacle")).is_none()) {
        item.fault::<()>("known needs `close` or `obstacle`");
    }
    let is_unannounced =
        known.and_then(|item| item.choice(&["at-once", "on-arrival"])) == Some("on-arrival");
    let notice = if is_unannounced { Notice::OnArrival } else { Notice::AtOnce };
    let names = |key| event.get(key).and_then(Item::names).unwrap_or_default();
    let closed = names("close");
    let opened = names("open");
    if let Some(name) = closed.iter().find(|name| opened.contains(name)) {
        event.item.fault::<()>(format!("the event both opens and closes {name:?}"));
    }
    let obstacle = event.get("obstacle").and_then(area).map(|area| Change::obstacle(area, notice));
    let closings = closed.into_iter().map(|name| Change::close(name, notice));
    closings.chain(opened.into_iter().map(Change::open)).chain(obstacle).collect()
}

/// Reads when an event happens, and when it is undone.
pub(crate) fn times(event: &Table<'_>) -> (Option<f64>, f64) {
    let at = event.require("at").and_then(Item::number);
    (at, event.number("until").unwrap_or(f64::INFINITY))
}

/// Reads an event's hazard, if it has one.
pub(crate) fn hazard(
    event: &Table<'_>,
    plan: Option<&Plan>,
    (start, end): (Option<f64>, f64),
) -> Option<Hazard> {
    let item = event.get("hazard")?;
    let table = item.table(&["centre", "inner", "outer", "intensity"])?;
    let centre = table.require("centre").and_then(point);
    let [inner, outer] = ["inner", "outer"].map(|key| table.require(key)?.number());
    let intensity = table.get("intensity").map_or(Some(1.0), Item::number);
    let hazard =
        item.check(Hazard::new(centre?, inner? as f32, outer? as f32, intensity? as f32))?;
    item.check(plan?.admit(centre?))?;
    let times = if start? >= 0.0 { event.get("until") } else { None };
    times.or(event.get("at"))?.check(hazard.during(start?..end))
}
