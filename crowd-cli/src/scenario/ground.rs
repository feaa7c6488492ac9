//! `[plan]`, `[[stair]]`, `[[ramp]]` and `[[storey]]`.

use std::path::Path;

use crowd_core::{Error, Plan, Slope};
use crowd_io::PlanReader;

use super::Addition;
use super::blame::Origins;
use super::document::{Item, Table};
use super::values::{area, numbers};

/// The plan, and its heights.
pub(super) fn read<'a>(
    root: &Table<'a>,
    folder: &Path,
    origins: &mut Origins<'a>,
) -> (Option<Plan>, Vec<Addition>) {
    let table =
        root.require("plan").and_then(|item| item.table(&["file", "wkt", "cell_size", "heights"]));
    origins.heights = table.as_ref().and_then(|table| table.get("heights"));
    let mut additions = Vec::from_iter(origins.heights.and_then(|item| heights(item, folder)));
    for kind in ["stair", "ramp"] {
        let tables = root.tables(kind, &["area", "from", "to", "up", "down"]);
        additions.extend(origins.slopes.read(kind, tables, |table| slope(table, kind == "stair")));
    }
    additions.extend(origins.storeys.read(
        "storey",
        root.tables("storey", &["area", "height"]),
        storey,
    ));
    (table.and_then(|table| plan(&table, folder)), additions)
}

fn plan(table: &Table<'_>, folder: &Path) -> Option<Plan> {
    table.exclude("file", "wkt");
    let mut reader = PlanReader::new();
    if let Some(item) = table.get("cell_size") {
        reader = reader.cell_size(item.number()?);
    }
    let (given, plan) = match (table.get("file"), table.get("wkt")) {
        (Some(file), _) => (file, reader.read(folder.join(file.text()?))),
        (None, Some(wkt)) => (wkt, reader.wkt(wkt.text()?)),
        (None, None) => return table.item.fault("plan needs `file` or `wkt`"),
    };
    plan.map_or_else(
        |error| match (error.cause().downcast_ref(), table.get("cell_size")) {
            (Some(cause @ Error::Parameter { name: "cell_size", .. }), Some(item)) => {
                item.fault(cause)
            }
            _ if error.path().is_none() => given.fault(format!("wkt: {}", error.cause())),
            _ => given.fault(error),
        },
        Some,
    )
}

fn heights(item: Item<'_>, folder: &Path) -> Option<Addition> {
    let heights = item.check(crowd_io::read_heights(folder.join(item.text()?)))?;
    Some(Box::new(|builder| builder.heights(heights)))
}

fn slope(table: &Table<'_>, is_stair: bool) -> Option<Addition> {
    let area = table.require("area").and_then(area);
    let [from, to] =
        ["from", "to"].map(|key| numbers(table.require(key)?, "given as [x, y, height]"));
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
    let (area, height) =
        (table.require("area").and_then(area), table.require("height").and_then(Item::number));
    let (area, height) = (area?, height?);
    Some(Box::new(move |builder| builder.storey(area, height)))
}
