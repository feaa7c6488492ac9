//! Where people start who are given only as a count.

use crowd_core::{Group, Polygon};
use crowd_io::{Drawing, Start};

use crate::document::Item;

/// More people than this to a square metre do not start in an area, if there is a larger one.
const DENSEST_START: f64 = 4.0;

/// Puts a group in the start areas, the buildings or the whole plan: the first that has room.
pub(super) fn group(
    item: Item<'_>,
    count: usize,
    starts: &[Start],
    drawing: Option<&Drawing>,
) -> Group {
    let starts = starts.iter().filter(|start| start.position.is_none());
    let starts = Vec::from_iter(starts.map(|start| start.area.clone()));
    let indoors = drawing.map_or(&[][..], |drawing| &drawing.indoors);
    let size = |areas: &[Polygon]| areas.iter().map(Polygon::area).sum::<f64>();
    let has_room = |areas: &[Polygon]| {
        !areas.is_empty() && count as f64 <= (DENSEST_START * size(areas)).max(areas.len() as f64)
    };
    if has_room(&starts) {
        return Group::among(starts, count);
    }
    let (areas, placement) = match has_room(indoors) {
        true => (indoors, format!("start indoors, on {:.0} m² with the walls", size(indoors))),
        false => (&[][..], "are spread over the whole plan".into()),
    };
    let too_small = |what: &str, areas: &[Polygon]| {
        let size = size(areas);
        format!(
            "the plan's {what} have {size:.0} m², which is too little for {count} people, so those {placement}"
        )
    };
    if !starts.is_empty() {
        item.note(too_small("start areas", &starts));
    } else if !areas.is_empty() {
        item.note(format!("people who are given only as a count {placement}"));
    } else if !indoors.is_empty() {
        item.note(too_small("buildings", indoors) + ", outdoors too");
    }
    Group::among(areas.iter().cloned(), count)
}
