//! Finds where a ring crosses itself.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use super::Point;
use super::polygon::signed_area;

/// A corner this near an edge's line is on that line, in metres.
const ON_LINE_TOLERANCE_M: f64 = 1e-7;
/// Two areas count as equal if they differ by at most this share.
const AREA_TOLERANCE: f64 = 1e-5;

/// Picks one coordinate of a point.
type Axis = fn(Point) -> f64;

/// A point where `ring` crosses itself. A ring that only touches itself is valid.
pub(super) fn self_crossing(ring: &[Point]) -> Option<Point> {
    let edge = |index: usize| (ring[index], ring[(index + 1) % ring.len()]);
    let extent = |index: usize, axis: Axis| {
        let (a, b) = edge(index);
        (axis(a).min(axis(b)), axis(a).max(axis(b)))
    };
    // Sweep along the axis on which the edges overlap least.
    let (x, y): (Axis, Axis) = (|at| at.x, |at| at.y);
    let overlap = |axis: Axis| {
        let extents = || (0..ring.len()).map(|index| extent(index, axis));
        let (low, high) = extents()
            .fold((f64::MAX, f64::MIN), |(low, high), (from, to)| (low.min(from), high.max(to)));
        extents().map(|(from, to)| to - from).sum::<f64>() / (high - low)
    };
    let axis = if overlap(x) <= overlap(y) { x } else { y };
    let mut edges: Vec<_> = (0..ring.len()).map(|index| (extent(index, axis), index)).collect();
    edges.sort_by(|((a, _), _), ((b, _), _)| a.total_cmp(b));

    let mut touch = None;
    for (rank, &((_, reach), first)) in edges.iter().enumerate() {
        for &(_, second) in edges[rank + 1..].iter().take_while(|((from, _), _)| *from <= reach) {
            // Consecutive edges always touch, at their shared corner.
            let apart = first.abs_diff(second);
            if apart == 1 || apart == ring.len() - 1 {
                continue;
            }
            match intersection(edge(first), edge(second)) {
                Some(Intersection::Crossing(at)) => return Some(at),
                Some(Intersection::Touch(at)) => touch = touch.or(Some(at)),
                None => {}
            }
        }
    }
    touch.filter(|_| !winds_once(ring))
}

/// How two edges meet: each passes through the other, or an end of one lies on the other.
enum Intersection {
    Crossing(Point),
    Touch(Point),
}

/// Where the edge from `a` to `b` meets the edge from `c` to `d`. Parallel edges never count as
/// meeting.
fn intersection((a, b): (Point, Point), (c, d): (Point, Point)) -> Option<Intersection> {
    let side = |p: Point, q: Point, at: Point| {
        let distance = ((q.x - p.x) * (at.y - p.y) - (q.y - p.y) * (at.x - p.x)) / p.distance(q);
        if distance.abs() < ON_LINE_TOLERANCE_M { 0.0 } else { distance }
    };
    let at_a = side(c, d, a);
    let at_b = side(c, d, b);
    if at_a * at_b > 0.0 || at_a == at_b {
        return None;
    }
    let share = at_a / (at_a - at_b);
    let at = Point::new(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y));
    match side(a, b, c) * side(a, b, d) {
        other if other > 0.0 => None,
        other if other < 0.0 && at_a * at_b < 0.0 => Some(Intersection::Crossing(at)),
        _ => Some(Intersection::Touch(at)),
    }
}

/// Whether `ring` winds exactly once round all of its inside.
///
/// A ring that crosses itself at a corner winds backwards, or twice, round a part. Its signed area
/// then differs from the area that it covers.
fn winds_once(ring: &[Point]) -> bool {
    let shifted: Vec<_> = ring.iter().map(|at| [at.x - ring[0].x, at.y - ring[0].y]).collect();
    let area =
        |ring: Vec<[f64; 2]>| signed_area(&Vec::from_iter(ring.into_iter().map(Point::from)));
    let covered: f64 =
        shifted.simplify_shape(FillRule::NonZero).into_iter().flatten().map(area).sum();
    (covered.abs() - signed_area(ring).abs()).abs() <= AREA_TOLERANCE * covered.abs()
}
