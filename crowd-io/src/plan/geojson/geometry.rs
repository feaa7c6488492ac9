//! The edges of a map's lines and polygons, and differences of polygons.

use crowd_core::Polygon;

use crate::plan::areas;
use crate::plan::corners::{Corner, Extent};
use crate::plan::edge::Edge;

/// An edge that is shorter than this has no direction to speak of, at a map's precision.
const LEAST_LENGTH_M: f64 = 1e-3;

pub(super) fn has_direction(edge: &Edge) -> bool {
    edge.length() >= LEAST_LENGTH_M
}

pub(super) fn edges_of(line: &[Corner]) -> impl Iterator<Item = Edge> {
    Edge::all_of(line).filter(has_direction)
}

/// The edges of a polygon, each with the inside on its left.
pub(super) fn edges_round(polygon: &Polygon) -> Vec<Edge> {
    let shape = areas::shape_of(polygon);
    let sides = shape.iter().flat_map(|ring| areas::sides(ring));
    sides.map(|(from, to)| Edge::new(from, to)).filter(has_direction).collect()
}

/// The union of `polygons`, less that of `cuts`.
pub(super) fn difference<'a>(
    polygons: &[Polygon],
    cuts: impl IntoIterator<Item = &'a Polygon>,
) -> crowd_core::Result<Vec<Polygon>> {
    let shapes = Vec::from_iter(polygons.iter().map(areas::shape_of));
    let cuts = Vec::from_iter(cuts.into_iter().map(areas::shape_of));
    areas::polygons(areas::difference(&shapes, &cuts))
}

/// Each of `polygons`, less `cuts`. One that no cut is near stays exactly as it is.
pub(super) fn each_without(
    polygons: Vec<Polygon>,
    cuts: &[Polygon],
) -> crowd_core::Result<Vec<Polygon>> {
    let cuts = Vec::from_iter(cuts.iter().map(|cut| (Extent::of([cut]), cut)));
    let mut left = Vec::new();
    for polygon in polygons {
        let extent = Extent::of([&polygon]);
        let mut near = cuts.iter().filter(|cut| cut.0.overlaps(extent)).map(|cut| cut.1).peekable();
        match near.peek() {
            Some(_) => left.extend(difference(&[polygon], near)?),
            None => left.push(polygon),
        }
    }
    Ok(left)
}
