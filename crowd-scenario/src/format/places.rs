//! `[[exit]]`, `[[door]]` and `[[stop]]`.

use crowd_core::{SimulationBuilder, Stop};
use crowd_io::{DrawnPlace, Start};

use super::Addition;
use super::origins::Origins;
use crate::document::values::{area, distribution};
use crate::document::{Item, Table};

/// Reads the exits, doors and stops, after the `drawn` ones. `drawn` is `None` if the plan is at fault.
pub(super) fn read<'a>(
    root: &Table<'a>,
    drawn: Option<&[DrawnPlace]>,
    starts: &[Start],
    origins: &mut Origins<'a>,
) -> Vec<Addition> {
    let has_situations =
        origins.model.as_ref().is_some_and(|model| model.get("situations").is_some());
    let may_be_drawn = drawn
        .map_or(origins.plan.as_ref().is_some_and(|plan| plan.get("file").is_some()), |drawn| {
            !drawn.is_empty()
        });
    let has_own_people = root.get("group").or(root.get("source")).is_some();
    let all_stand =
        !has_own_people && !starts.is_empty() && starts.iter().all(|start| start.stands);
    if !has_situations
        && !may_be_drawn
        && !all_stand
        && root.get("exit").is_none_or(Item::is_empty_list)
    {
        root.item.fault::<()>("the scenario needs an [[exit]]");
    }
    let mut additions = Vec::<Addition>::new();
    for place in drawn.unwrap_or_default().iter().cloned() {
        origins.note_drawn(
            if place.kind == crowd_io::PlaceKind::Exit { "exit" } else { "stop" },
            &place.name,
        );
        additions.push(Box::new(move |builder| place.add_to(builder)));
    }
    for kind in ["exit", "door"] {
        additions.extend(origins.read_places(
            kind,
            root.tables(kind, &["name", "area", "open"]),
            |name, table| {
                let open = table.get("open").and_then(Item::flag).unwrap_or(true);
                let area = table.require("area").and_then(area)?;
                let add = match (kind, open) {
                    ("exit", true) => SimulationBuilder::exit,
                    ("exit", false) => SimulationBuilder::closed_exit,
                    (_, true) => SimulationBuilder::door,
                    (_, false) => SimulationBuilder::closed_door,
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
    let wait = table.get("wait").and_then(distribution);
    let capacity = table.get("capacity").and_then(Item::whole);
    let stop = Stop::new(table.require("area").and_then(area)?);
    let stop = capacity.into_iter().fold(wait.into_iter().fold(stop, Stop::wait), Stop::capacity);
    Some(Box::new(|builder| builder.stop(name, stop)))
}
