//! The kinds of value that several tables of a scenario share.

use crowd_core::{Distribution, Point, Polygon};

use super::document::Item;

/// `[x_min, y_min, x_max, y_max]`, or a WKT polygon.
pub(super) fn area(item: Item<'_>) -> Option<Polygon> {
    let area = area_as_given(item)?;
    let Some(projection) = item.document.projection.get() else { return Some(area) };
    let ring = |ring: Vec<Point>| ring.into_iter().map(|at| projection.admit(at)).collect();
    item.check(Polygon::try_from(Vec::from_iter(Vec::from(area).into_iter().map(ring))))
}

/// On a plan that was in degrees, a scenario's points may be too.
pub(super) fn in_metres(item: Item<'_>, at: impl Into<Point>) -> Point {
    item.document
        .projection
        .get()
        .into_iter()
        .fold(at.into(), |at, projection| projection.admit(at))
}

fn area_as_given(item: Item<'_>) -> Option<Polygon> {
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
    numbers(item, "given as [x, y]").map(|at: [f64; 2]| in_metres(item, at))
}

pub(super) fn numbers<const N: usize>(item: Item<'_>, what: &str) -> Option<[f64; N]> {
    let numbers: Vec<f64> =
        item.list(what)?.into_iter().map(Item::number).collect::<Option<_>>()?;
    numbers.try_into().ok().or_else(|| item.expected(what))
}

/// A number, `{ mean, sd }` or `{ min, max }`.
pub(super) fn value(item: Item<'_>) -> Option<Distribution> {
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
