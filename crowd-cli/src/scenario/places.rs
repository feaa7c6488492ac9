//! `[[exit]]`, `[[door]]` and `[[stop]]`.

use crowd_core::{Builder, Stop};

use super::Addition;
use super::blame::Origins;
use super::document::{Item, Table};
use super::values::{area, value};

pub(super) fn read<'a>(root: &Table<'a>, origins: &mut Origins<'a>) -> Vec<Addition> {
    let has_situations =
        origins.model.as_ref().is_some_and(|model| model.get("situations").is_some());
    if !has_situations && root.get("exit").is_none_or(Item::is_empty_list) {
        root.item.fault::<()>("the scenario needs an [[exit]]");
    }
    let mut additions = Vec::new();
    for kind in ["exit", "door"] {
        additions.extend(origins.read_places(
            kind,
            root.tables(kind, &["name", "area", "open"]),
            |name, table| {
                let open = table.get("open").and_then(Item::flag).unwrap_or(true);
                let area = table.require("area").and_then(area)?;
                let add = match (kind, open) {
                    ("exit", true) => Builder::exit,
                    ("exit", false) => Builder::closed_exit,
                    (_, true) => Builder::door,
                    (_, false) => Builder::closed_door,
                };
                Some(Box::new(move |builder| add(builder, name, area)))
            },
        ));
    }
    additions.extend(origins.read_places(
        "stop",
        root.tables("stop", &["name", "area", "wait", "capacity"]),
        stop,
    ));
    additions
}

fn stop(name: String, table: &Table<'_>) -> Option<Addition> {
    let (wait, capacity) =
        (table.get("wait").and_then(value), table.get("capacity").and_then(Item::whole));
    let stop = Stop::new(table.require("area").and_then(area)?);
    let stop = capacity.into_iter().fold(wait.into_iter().fold(stop, Stop::wait), Stop::capacity);
    Some(Box::new(|builder| builder.stop(name, stop)))
}
