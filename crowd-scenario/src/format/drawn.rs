//! What the plan's file adds to the scenario.

use crowd_io::{Drawing, DrawnStair, Start};

use super::Addition;
use super::origins::Origins;

/// Adds the stairs of the plan's file. They come first, so that the scenario's own lie over them.
pub(super) fn stairs(drawing: Option<&Drawing>, origins: &mut Origins<'_>) -> Vec<Addition> {
    let (Some(drawing), Some(plan)) = (drawing, origins.plan.clone()) else { return Vec::new() };
    let add = |(number, stair): (usize, DrawnStair)| -> Addition {
        origins.slopes.note(format!("the drawn stair {number}"), plan.clone());
        Box::new(move |builder| stair.add_to(builder))
    };
    (1..).zip(drawing.stairs.clone()).map(add).collect()
}

/// Adds the people of the plan's file.
pub(super) fn people(starts: &[Start], origins: &mut Origins<'_>) -> Vec<Addition> {
    let Some(plan) = origins.plan.clone() else { return Vec::new() };
    if starts.iter().any(|start| start.count.is_none() && start.arrivals.is_none()) {
        plan.item.note("a start area with no number gets one person for each square metre; a [[group]] with only a `count` sets another");
    }
    let add = |(number, start): (usize, &Start)| -> Addition {
        let title = format!("the drawn start area {number}");
        if start.arrivals.is_some() {
            origins.sources.note(title, plan.clone());
        } else {
            let size = if start.position.is_some() { 1 } else { start.people() };
            origins.note_group(title, plan.clone(), size);
        }
        let start = start.clone();
        Box::new(move |builder| start.add_to(builder))
    };
    (1..).zip(starts).map(add).collect()
}
