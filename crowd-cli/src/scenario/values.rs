//! The kinds of value that several tables of a scenario share.

use crowd_core::{Point, Polygon, Profile, Value};

use super::document::{Item, Table};

/// `[x_min, y_min, x_max, y_max]`, or a WKT polygon.
pub(super) fn area(item: Item<'_>) -> Option<Polygon> {
    if item.is_text() {
        let polygons = item.check(
            crowd_io::polygons_from_wkt(item.text()?).map_err(|error| error.cause().to_string()),
        )?;
        return <[Polygon; 1]>::try_from(polygons)
            .map_or_else(|_| item.expected("one polygon"), |[polygon]| Some(polygon));
    }
    let [x_min, y_min, x_max, y_max] =
        numbers(item, "[x_min, y_min, x_max, y_max] or a WKT polygon")?;
    item.check(Polygon::rectangle(x_min, y_min, x_max, y_max))
}

pub(super) fn point(item: Item<'_>) -> Option<Point> {
    numbers(item, "given as [x, y]").map(Point::from)
}

fn numbers<const N: usize>(item: Item<'_>, what: &str) -> Option<[f64; N]> {
    let numbers: Vec<f64> =
        item.list(what)?.into_iter().map(Item::number).collect::<Option<_>>()?;
    numbers.try_into().ok().or_else(|| item.expected(what))
}

/// A number, `{ mean, sd }` or `{ min, max }`.
fn value(item: Item<'_>) -> Option<Value> {
    if !item.is_table() {
        return item.number().map(Value::Fixed);
    }
    let table = item.table(&["mean", "sd", "min", "max"])?;
    match ["mean", "sd", "min", "max"].map(|key| table.get(key)) {
        [Some(mean), Some(sd), None, None] => {
            Some(Value::Normal { mean: mean.number()?, sd: sd.number()? })
        }
        [None, None, Some(min), Some(max)] => {
            Some(Value::Uniform { min: min.number()?, max: max.number()? })
        }
        _ => item.expected("a number, { mean, sd } or { min, max }"),
    }
}

pub(super) const PROFILE_KEYS: [&str; 5] = ["exit", "exits", "speed", "radius", "delay"];

/// The keys that groups and sources share. One that is malformed keeps its default.
pub(super) fn profile(table: &Table<'_>) -> Profile {
    let mut profile = Profile::new();
    if let Some(speed) = table.get("speed").and_then(value) {
        profile = profile.speed(speed);
    }
    if let Some(radius) = table.get("radius").and_then(value) {
        profile = profile.radius(radius);
    }
    if let Some(delay) = table.get("delay").and_then(value) {
        profile = profile.delay(delay);
    }
    table.exclude("exit", "exits");
    if let Some(name) = table.get("exit").and_then(Item::text) {
        profile = profile.exit(name);
    }
    let weights = table.get("exits").and_then(Item::entries).and_then(|entries| {
        entries
            .into_iter()
            .map(|(name, weight)| Some((name, weight.number()?)))
            .collect::<Option<Vec<_>>>()
    });
    weights.into_iter().fold(profile, Profile::exits)
}
