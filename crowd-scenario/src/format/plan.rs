//! `[plan]`, `[[room]]` and `[[wall]]`.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crowd_core::{Error, FieldCache, Plan, Polygon};
use crowd_io::{Drawing, PlanReader, Role};

use super::surroundings;
use crate::document::values::{area, two_points};
use crate::document::{Item, Table};

const WALL_THICKNESS: f64 = 0.2;
const KEYS: [&str; 10] = [
    "file",
    "wkt",
    "cell_size",
    "heights",
    "unit",
    "layers",
    "polygons",
    "level",
    "drawn",
    "backdrop",
];

/// The plans that have been read, by their source and settings, each with its fields.
#[derive(Debug, Default)]
pub(crate) struct PlanCache(Mutex<HashMap<String, (Arc<Drawing>, FieldCache)>>);

impl PlanCache {
    fn get(
        &self,
        key: String,
        read: impl FnOnce() -> crowd_io::Result<Drawing>,
    ) -> crowd_io::Result<Arc<Drawing>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((drawing, _)) = all.get(&key) {
            return Ok(drawing.clone());
        }
        let drawing = Arc::new(read()?);
        all.insert(key, (drawing.clone(), drawing.plan.cache_fields()));
        Ok(drawing)
    }
}

pub(crate) fn table<'a>(root: &Table<'a>) -> Option<Table<'a>> {
    root.get("plan")?.table(&KEYS)
}

pub(crate) fn read(
    root: &Table<'_>,
    table: Option<&Table<'_>>,
    cache: Option<&PlanCache>,
) -> Option<Arc<Drawing>> {
    let is_given = table.is_some_and(|table| table.get("file").or(table.get("wkt")).is_some());
    let base = table.filter(|_| is_given).map(|table| read_source(table, cache));
    if let Some(backdrop) = table.and_then(|table| table.get("backdrop")?.table(&["file", "width"]))
    {
        _ = (
            backdrop.require("file").and_then(Item::text),
            backdrop.require("width").and_then(Item::number),
        );
    }
    let mut rooms = Vec::from_iter(
        root.tables("room", &["area"]).iter().filter_map(|room| area(room.require("area")?)),
    );
    if let Some(Some(base)) = base.as_ref().filter(|_| rooms.is_empty()) {
        rooms.extend(surroundings::to_exits(root, base));
    }
    let walls =
        Vec::from_iter(root.tables("wall", &["area", "line", "thickness"]).iter().filter_map(wall));
    let cell_size =
        table.and_then(|table| table.number("cell_size")).unwrap_or(Plan::DEFAULT_CELL_SIZE);
    let base = match base {
        Some(base) if rooms.is_empty() && walls.is_empty() => return base,
        Some(base) => Some(base?),
        None if rooms.is_empty() => {
            return table
                .map_or(root.item, |table| table.item)
                .fault("the scenario needs a [plan] with `file` or `wkt`, or a [[room]]");
        }
        None => None,
    };
    let key = || format!("{:?} {cell_size} {rooms:?} {walls:?}", base.as_ref().map(Arc::as_ptr));
    let edit = || {
        let Some(base) = &base else {
            return Ok(Plan::with_obstacles(rooms.clone(), walls.clone(), cell_size)?.into());
        };
        Ok(base.with_plan(base.plan.edited(rooms.clone(), walls.clone())?))
    };
    let drawing = cache.map_or_else(|| edit().map(Arc::new), |cache| cache.get(key(), edit));
    drawing.map_or_else(|error| root.get("room").or(root.get("wall"))?.fault(error), Some)
}

fn wall(table: &Table<'_>) -> Option<Polygon> {
    table.exclude("line", "area");
    table.exclude("area", "thickness");
    let Some(item) = table.get("line") else {
        return area(
            table.get("area").or_else(|| table.item.fault("wall needs `line` or `area`"))?,
        );
    };
    let [start, end] = two_points(item)?;
    let thickness = table.number("thickness").unwrap_or(WALL_THICKNESS);
    item.check(Polygon::strip(start, end, thickness, 0.5 * thickness))
}

/// Reads the plan that `file` or `wkt` gives.
fn read_source(table: &Table<'_>, cache: Option<&PlanCache>) -> Option<Arc<Drawing>> {
    table.exclude("file", "wkt");
    let given = table.get("file").or(table.get("wkt"))?;
    let reader = reader(table)?;
    let text = given.text()?;
    let is_file = table.get("file").is_some();
    let path = if is_file { Some(given.path()?) } else { None };
    let read = || match &path {
        Some(path) => reader.read_drawing(path),
        None => reader.parse("wkt", text.as_bytes()),
    };
    let drawing = match cache {
        Some(cache) => cache.get(format!("{reader:?} {is_file} {text}"), read),
        None => read().map(Arc::new),
    };
    let drawing = drawing.map_or_else(
        |error| match (error.cause().downcast_ref(), table.get("cell_size")) {
            (Some(cause @ Error::Parameter { name: "cell_size", .. }), Some(item)) => {
                item.fault(cause)
            }
            _ if error.path().is_none() => given.fault(format!("wkt: {}", error.cause())),
            _ => given.fault(error),
        },
        Some,
    )?;
    drawing.remarks.iter().for_each(|warning| given.note(warning));
    given.document.projection.set(drawing.projection);
    if let Some(projection) = drawing.projection {
        let name = if is_file { text } else { "the plan" };
        let source = projection.source();
        given.note(format!("{name} is in {source}; results are in metres of {projection}"));
    }
    Some(drawing)
}

pub(crate) fn reader(table: &Table<'_>) -> Option<PlanReader> {
    let mut reader = PlanReader::new();
    if let Some(item) = table.get("cell_size") {
        reader = reader.cell_size(item.number()?);
    }
    if let Some(item) = table.get("unit") {
        reader = reader.unit(item.check(item.text()?.parse())?);
    }
    if let Some(item) = table.get("polygons") {
        let is_ground = item.choice(&["ground", "obstacles"])? == "ground";
        reader = reader.polygons(if is_ground { Role::Ground } else { Role::Obstacles });
    }
    if let Some(item) = table.get("level") {
        reader =
            if item.is_text() { reader.level(item.text()?) } else { reader.level(item.number()?) };
    }
    if let Some(item) = table.get("layers") {
        let layers = item.table(&Role::NAMED.map(|(_, name)| name))?;
        for (role, key) in Role::NAMED {
            for name in layers.get(key).map_or(Some(Vec::new()), Item::names)? {
                reader = reader.layer(role, name);
            }
        }
    }
    Some(reader)
}
