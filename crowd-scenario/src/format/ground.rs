//! `heights`, `[[stair]]`, `[[ramp]]` and `[[storey]]`.

use crowd_core::Slope;

use super::Addition;
use super::origins::Origins;
use crate::document::values::{area, in_metres, numbers};
use crate::document::{Item, Table};

pub(super) fn read<'a>(root: &Table<'a>, origins: &mut Origins<'a>) -> Vec<Addition> {
    origins.heights = origins.plan.as_ref().and_then(|table| table.get("heights"));
    let mut additions = Vec::from_iter(origins.heights.and_then(heights));
    for kind in ["stair", "ramp"] {
        let tables = root.tables(kind, &["area", "from", "to", "up", "down"]);
        additions.extend(origins.slopes.read(kind, tables, |table| slope(table, kind == "stair")));
    }
    additions.extend(origins.storeys.read(
        "storey",
        root.tables("storey", &["area", "height"]),
        storey,
    ));
    additions
}

fn heights(item: Item<'_>) -> Option<Addition> {
    let reader = crowd_io::HeightReader::new().projection(item.document.projection.get());
    let heights = item.check(reader.read(item.path()?))?;
    heights.remarks.iter().for_each(|warning| item.note(warning));
    Some(Box::new(|builder| builder.heights(heights.grid)))
}

fn slope(table: &Table<'_>, is_stair: bool) -> Option<Addition> {
    let area = table.require("area").and_then(area);
    let [from, to] = ["from", "to"].map(|key| {
        let [x, y, height] = numbers(table.require(key)?, "given as [x, y, height]")?;
        let at = in_metres(table.item, [x, y]);
        Some([at.x, at.y, height])
    });
    let mut slope =
        table.item.check(if is_stair { Slope::stair } else { Slope::ramp }(area?, from?, to?))?;
    for (key, set) in [("up", Slope::up as fn(_, _) -> _), ("down", Slope::down)] {
        if let Some(item) = table.get(key) {
            slope = set(slope, item.number()?).map_or_else(|error| item.fault(error), Some)?;
        }
    }
    Some(Box::new(|builder| builder.slope(slope)))
}

fn storey(table: &Table<'_>) -> Option<Addition> {
    let area = table.require("area").and_then(area);
    let height = table.require("height").and_then(Item::number);
    let area = area?;
    let height = height?;
    Some(Box::new(move |builder| builder.storey(area, height)))
}
