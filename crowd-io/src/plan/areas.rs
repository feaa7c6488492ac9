//! Unions, differences and offsets of areas. Every coordinate must be finite.

use crowd_core::{Point, Polygon};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::clip::FloatClip;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::stroke::offset::StrokeOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle, StrokeStyle};
use i_overlay::string::clip::ClipRule;

use super::corners::{Corner, distance, polygon, simplified};

/// Corners in order. The first need not be repeated at the end.
pub(super) type Ring = Vec<Corner>;
/// An anticlockwise outline, and then its holes, which run clockwise.
pub(super) type Shape = Vec<Ring>;

/// An offset cuts off corners that are sharper than this, in radians.
const SHARPEST_CORNER_RAD: f64 = 0.7;
/// How far a rough outline strays, in metres. A wall of a single line must survive it.
const ROUGHNESS_M: f64 = 0.04;

/// Each side of a ring, as its two ends.
pub(super) fn sides(ring: &[Corner]) -> impl Iterator<Item = (Corner, Corner)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// A ring's area, which is positive if the ring is anticlockwise.
pub(super) fn signed_area(ring: &[Corner]) -> f64 {
    let Some(&[x, y]) = ring.first() else { return 0.0 };
    0.5 * sides(ring).map(|(a, b)| (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)).sum::<f64>()
}

pub(super) fn area(shapes: &[Shape]) -> f64 {
    shapes.iter().flatten().map(|ring| signed_area(ring)).sum()
}

/// Twice the area over the perimeter, which for a long strip is its thickness.
pub(super) fn mean_thickness(shape: &Shape) -> f64 {
    let perimeter: f64 =
        shape.iter().flat_map(|ring| sides(ring)).map(|(a, b)| distance(a, b)).sum();
    2.0 * area(std::slice::from_ref(shape)) / perimeter
}

/// Whether `at` is inside one of `shapes`, which must not overlap.
pub(super) fn contains(shapes: &[Shape], at: Corner) -> bool {
    is_inside(shapes.iter().flatten().flat_map(|ring| sides(ring)), at)
}

/// Whether `at` is within the polygon's outline, even if it is in a hole.
pub(super) fn encloses(polygon: &Polygon, at: Point) -> bool {
    let corners = polygon.outline().iter().copied().map(Corner::from);
    is_inside(corners.clone().zip(corners.cycle().skip(1)), at.into())
}

/// Whether a point is inside the rings with these sides, by the even-odd rule.
fn is_inside(sides: impl Iterator<Item = (Corner, Corner)>, [x, y]: Corner) -> bool {
    let passes_to_the_right = |(a, b): &(Corner, Corner)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides.filter(passes_to_the_right).count() % 2 == 1
}

/// All that one ring winds round, whichever way it runs, and even if it crosses itself.
pub(super) fn inside(ring: Ring) -> Vec<Shape> {
    vec![ring].simplify_shape(FillRule::NonZero)
}

/// All that is inside an odd number of `rings`.
pub(super) fn inside_odd(rings: Vec<Ring>) -> Vec<Shape> {
    rings.simplify_shape(FillRule::EvenOdd)
}

pub(super) fn union(shapes: impl IntoIterator<Item = Shape>) -> Vec<Shape> {
    Vec::from_iter(shapes.into_iter().flatten()).simplify_shape(FillRule::NonZero)
}

pub(super) fn difference(shapes: &[Shape], cuts: &[Shape]) -> Vec<Shape> {
    shapes.concat().overlay(&cuts.concat(), OverlayRule::Difference, FillRule::NonZero)
}

pub(super) fn intersection(shapes: &[Shape], others: &[Shape]) -> Vec<Shape> {
    shapes.concat().overlay(&others.concat(), OverlayRule::Intersect, FillRule::NonZero)
}

/// The shapes with their holes filled.
pub(super) fn filled(shapes: &[Shape]) -> Vec<Shape> {
    union(shapes.iter().map(|shape| shape[..1].to_vec()))
}

/// The shapes grown by `metres` on every side, or shrunk if that is negative. Corners stay sharp.
pub(super) fn grown(shapes: &[Shape], metres: f64) -> Vec<Shape> {
    shapes
        .concat()
        .outline(&OutlineStyle::new(metres).line_join(LineJoin::Miter(SHARPEST_CORNER_RAD)))
}

/// Offsets shapes as [`grown`] does, to within a few centimetres, by a distance that is far larger
/// than their details.
///
/// The details go first, since each would make long sides that cross those of all its neighbours.
pub(super) fn roughly_grown(shapes: &[Shape], metres: f64) -> Vec<Shape> {
    let rough = |ring: &Ring| simplified(&[&ring[..], &ring[..1]].concat(), ROUGHNESS_M);
    grown(&union(shapes.iter().map(|shape| shape.iter().map(rough).collect())), metres)
}

/// The area that a line covers if it is `width` metres wide. It ends square, at the line's ends.
pub(super) fn widened(mut line: Vec<Corner>, width: f64) -> Vec<Shape> {
    let is_closed = line.len() > 3 && line.first() == line.last();
    line.truncate(line.len() - usize::from(is_closed));
    vec![line]
        .stroke(StrokeStyle::new(width).line_join(LineJoin::Miter(SHARPEST_CORNER_RAD)), is_closed)
}

/// The parts of `lines` that are inside `shapes`.
pub(super) fn lines_within(lines: Vec<Vec<Corner>>, shapes: &[Shape]) -> Vec<Vec<Corner>> {
    clipped(lines, shapes, ClipRule { invert: false, boundary_included: true })
}

/// The parts of `lines` that are outside `shapes`.
pub(super) fn lines_outside(lines: Vec<Vec<Corner>>, shapes: &[Shape]) -> Vec<Vec<Corner>> {
    clipped(lines, shapes, ClipRule { invert: true, boundary_included: false })
}

fn clipped(lines: Vec<Vec<Corner>>, shapes: &[Shape], rule: ClipRule) -> Vec<Vec<Corner>> {
    lines.clip_by(&shapes.concat(), FillRule::NonZero, rule)
}

pub(super) fn shape_of(polygon: &Polygon) -> Shape {
    let corner = |at: &Point| Corner::from(*at);
    let holes = polygon.holes().map(|hole| hole.iter().rev().map(corner).collect());
    [polygon.outline().iter().map(corner).collect()].into_iter().chain(holes).collect()
}

/// The shapes as polygons, without slivers that have no area.
pub(super) fn polygons(shapes: Vec<Shape>) -> crowd_core::Result<Vec<Polygon>> {
    let all = shapes.into_iter().filter_map(|shape| polygon(shape).transpose());
    all.filter(|part| !matches!(part, Err(crowd_core::Error::NoArea { .. }))).collect()
}
