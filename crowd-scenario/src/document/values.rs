//! The kinds of value that several tables of a scenario share.

use crowd_core::{Distribution, Point, Polygon};

use super::Item;

/// An area that is smaller than this, in square units, can only be in degrees.
const LEAST_AREA: f64 = 1e-4;

/// Reads `[x_min, y_min, x_max, y_max]`, or a WKT polygon.
pub(crate) fn area(item: Item<'_>) -> Option<Polygon> {
    if item.is_text() {
        return wkt_area(item);
    }
    let [x_min, y_min, x_max, y_max] =
        numbers(item, "[x_min, y_min, x_max, y_max] or a WKT polygon")?;
    let area = item.check(Polygon::rectangle(x_min, y_min, x_max, y_max))?;
    item.check(Polygon::new(area.outline().iter().map(|&at| in_metres(item, at))))
}

/// Turns a point into the plan's metres, since it may be in the coordinates of the plan's file.
pub(crate) fn in_metres(item: Item<'_>, at: impl Into<Point>) -> Point {
    item.document
        .projection
        .get()
        .into_iter()
        .fold(at.into(), |at, projection| projection.admit(at))
}

fn wkt_area(item: Item<'_>) -> Option<Polygon> {
    let text = item.text()?;
    let polygons = match item.document.projection.get() {
        Some(projection) => projection.admit_wkt(text),
        None => crowd_io::polygons_from_wkt(text),
    };
    let polygons = item.check(polygons.map_err(|error| error.cause().to_string()))?;
    let Ok([area]) = <[Polygon; 1]>::try_from(polygons) else {
        return item.expected("one polygon");
    };
    if text.to_uppercase().contains("SRID=") && area.area() < LEAST_AREA {
        return item.check(Err(
            "it is in degrees, but the plan is not; give it in the plan's coordinates",
        ));
    }
    Some(area)
}

/// Reads a WKT polygon's outline and holes, even if they do not make an [`area`].
pub(crate) fn wkt_rings(item: Item<'_>) -> Option<Vec<Vec<Point>>> {
    // Only a whole polygon can be taken from the system that its SRID names.
    if item.document.projection.get().is_some()
        && let Some(area) = wkt_area(item)
    {
        return Some(area.into());
    }
    let polygons = item.check(crowd_io::rings_from_wkt(item.text()?))?;
    let open = |mut ring: Vec<Point>| {
        if ring.len() > 1 && ring.first() == ring.last() {
            ring.pop();
        }
        ring.into_iter().map(|at| in_metres(item, at)).collect()
    };
    Some(polygons.into_iter().flatten().map(open).collect())
}

/// Reads the ends of a line.
pub(crate) fn two_points(item: Item<'_>) -> Option<[Point; 2]> {
    let [x1, y1, x2, y2] = numbers(item, "[x1, y1, x2, y2]")?;
    Some([[x1, y1], [x2, y2]].map(|at| in_metres(item, at)))
}

pub(crate) fn points(item: Item<'_>) -> Option<Vec<Point>> {
    item.list("a list of [x, y]")?.into_iter().map(point).collect()
}

pub(crate) fn point(item: Item<'_>) -> Option<Point> {
    numbers(item, "given as [x, y]").map(|at: [f64; 2]| in_metres(item, at))
}

pub(crate) fn numbers<const N: usize>(item: Item<'_>, what: &str) -> Option<[f64; N]> {
    let numbers: Vec<f64> =
        item.list(what)?.into_iter().map(Item::number).collect::<Option<_>>()?;
    numbers.try_into().ok().or_else(|| item.expected(what))
}

/// Reads a number, `{ mean, sd }` or `{ min, max }`.
pub(crate) fn distribution(item: Item<'_>) -> Option<Distribution> {
    if !item.is_table() {
        return item.number().map(Distribution::Fixed);
    }
    let table = item.table(&["mean", "sd", "min", "max"])?;
    match ["mean", "sd", "min", "max"].map(|key| table.get(key)) {
        [Some(mean), Some(sd), None, None] => {
            Some(Distribution::Normal { mean: mean.number()?, sd: sd.number()? })
        }
        [None, None, Some(min), Some(max)] => {
            Some(Distribution::Uniform { min: min.number()?, max: max.number()? })
        }
        _ => item.expected("a number, { mean, sd } or { min, max }"),
    }
}
