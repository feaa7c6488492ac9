//! Rectangles, polygons and circles.

use std::f64::consts::TAU;

use crowd_core::{Point, Polygon, check_range};

use crate::plan::areas;
use crate::plan::corners::{Corner, distance, polygon};
use crate::plan::json::Node;
use crate::text::quoted;
use crate::{Error, Result};

const CIRCLE_CORNERS: u32 = 48;
/// Vadere's default `deletionDistance`, in metres. A reach up to this makes too little difference
/// to change a shape for, but a line is widened by it.
const SHORT_REACH_M: f64 = 0.1;
/// A shape that is thinner than this counts as a line, in metres.
const THINNEST_M: f64 = 0.05;
/// The most corners of a shape that is widened, since the work grows with their square.
const WIDENED_CORNER_LIMIT: usize = 1_000;

pub(super) fn point(node: Node<'_>) -> Result<Corner> {
    Ok([node.get("x").number()?, node.get("y").number()?])
}

/// A rectangle, less `margin` metres on each side.
pub(super) fn inset(node: Node<'_>, margin: f64) -> Result<Polygon> {
    let [[left, bottom], _, [right, top], _] = rectangle(node)?;
    Ok(Polygon::rectangle(left + margin, bottom + margin, right - margin, top - margin)?)
}

fn rectangle(node: Node<'_>) -> Result<[Corner; 4]> {
    let [left, bottom] = point(node)?;
    let right = left + node.get("width").number()?;
    let top = bottom + node.get("height").number()?;
    Ok([[left, bottom], [right, bottom], [right, top], [left, top]])
}

fn circle([x, y]: Corner, radius: f64) -> Vec<Corner> {
    let angles = (0..CIRCLE_CORNERS).map(|side| TAU * f64::from(side) / f64::from(CIRCLE_CORNERS));
    angles.map(|angle| [x + radius * libm::cos(angle), y + radius * libm::sin(angle)]).collect()
}

pub(super) fn ring(shape: Node<'_>) -> Result<Vec<Corner>> {
    shape.given().ok_or_else(|| Error::new("it has no `shape`"))?;
    match &*shape.get("type").word()? {
        "rectangle" => Ok(rectangle(shape)?.into()),
        "polygon" => shape.get("points").list()?.map(point).collect(),
        "circle" => Ok(circle(point(shape.get("center"))?, shape.get("radius").number()?)),
        other => Err(Error::new(format!(
            "the shape {} is not a rectangle, polygon or circle",
            quoted(other)
        ))),
    }
}

/// A shape with all that is within `reach` metres of it, which is how Vadere judges an arrival.
///
/// So a line, a dot and an outline that crosses itself all give an area.
pub(super) fn area(shape: Node<'_>, reach: f64) -> Result<Polygon> {
    let mut ring = ring(shape)?;
    let perimeter: f64 = areas::sides(&ring).map(|(from, to)| distance(from, to)).sum();
    let inside = match polygon(vec![ring.clone()]) {
        Ok(Some(area)) if reach <= SHORT_REACH_M && 2.0 * area.area() >= THINNEST_M * perimeter => {
            return Ok(area);
        }
        Ok(area) => Vec::from_iter(area),
        Err(crowd_core::Error::NoArea { .. }) => Vec::new(),
        Err(crowd_core::Error::SelfCrossing { .. }) => Polygon::untangled(ring.clone())?,
        Err(error) => return Err(error.into()),
    };
    let reach = check_range("its reach", reach.max(SHORT_REACH_M), 0.0..=500.0, "m")?;
    // Discs that nearly coincide add nothing, and cross each other countless times.
    ring.dedup_by(|next, last| distance(*next, *last) < 0.25 * reach);
    check_range("the number of its corners", ring.len(), 1..=WIDENED_CORNER_LIMIT, "")?;
    let mut parts = inside;
    for (from, to) in areas::sides(&ring) {
        parts.push(Polygon::new(circle(from, reach))?);
        parts.extend(Polygon::strip(from, to, 2.0 * reach, 0.0));
    }
    union(&parts)
}

/// The union of polygons that hang together and have no holes.
fn union(parts: &[Polygon]) -> Result<Polygon> {
    let outlines = parts.iter().map(|part| areas::shape_of(part)[..1].to_vec());
    let rings = areas::union(outlines).into_iter().next();
    polygon(rings.unwrap_or_default())?.ok_or_else(|| Error::new("its shape has no area"))
}

/// The mean of the corners, which is inside if the area is convex.
pub(super) fn middle(area: &Polygon) -> Point {
    let corners = area.outline();
    let mean =
        |part: fn(&Point) -> f64| corners.iter().map(part).sum::<f64>() / corners.len() as f64;
    Point::new(mean(|at| at.x), mean(|at| at.y))
}
