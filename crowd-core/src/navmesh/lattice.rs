//! Positions in whole steps of a quarter of a millimetre, on which every predicate is exact.

use std::cmp::Ordering;

use super::plane::Xy;
use crate::Local;

/// At this scale a position within 4,096 m of the origin, which is any on a plan, is exact as an
/// `f32`, and a cross product is exact as an `f64`.
pub(super) const STEPS_PER_METRE: f64 = 4096.0;

/// A point of the lattice. Nodes are ordered by x, and then by y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node {
    pub(super) x: i32,
    pub(super) y: i32,
}

impl Node {
    pub(super) fn nearest(at: Xy) -> Self {
        let steps = |metres: f64| (metres * STEPS_PER_METRE + 0.5f64.copysign(metres)) as i32;
        Self { x: steps(at.x), y: steps(at.y) }
    }

    #[inline]
    pub(super) fn xy(self) -> Xy {
        Xy::new(f64::from(self.x), f64::from(self.y)) * (1.0 / STEPS_PER_METRE)
    }

    #[inline]
    pub(super) fn local(self) -> Local {
        let metres = |steps: i32| steps as f32 * (1.0 / STEPS_PER_METRE as f32);
        Local::new(metres(self.x), metres(self.y))
    }

    /// The steps from `origin` to this node.
    #[inline]
    fn offset_from(self, origin: Self) -> [i64; 2] {
        [i64::from(self.x - origin.x), i64::from(self.y - origin.y)]
    }
}

/// A directed segment between two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Span {
    pub(super) start: Node,
    pub(super) end: Node,
}

impl Span {
    #[inline]
    pub(super) fn new(start: Node, end: Node) -> Self {
        Self { start, end }
    }

    pub(super) fn reversed(self) -> Self {
        Self::new(self.end, self.start)
    }

    /// The same span from its lesser end, as a key for both directions.
    pub(super) fn undirected(self) -> Self {
        self.min(self.reversed())
    }

    #[inline]
    pub(super) fn xy(self) -> [Xy; 2] {
        [self.start.xy(), self.end.xy()]
    }

    /// Twice the area of the triangle with `at`, which is positive if `at` is on the left.
    #[inline]
    pub(super) fn side(self, at: Node) -> i64 {
        let [dx, dy] = self.end.offset_from(self.start);
        let [x, y] = at.offset_from(self.start);
        dx * y - dy * x
    }

    /// Whether `at` is on the right. A node on the line counts as moved a hair east and far less
    /// north, so that it lies in exactly one triangle.
    #[inline]
    pub(super) fn has_on_right(self, at: Node) -> bool {
        let [dx, dy] = self.end.offset_from(self.start);
        (self.side(at), -dy, dx) < (0, 0, 0)
    }

    /// How far along `at` lies, times the span's length.
    pub(super) fn progress(self, at: Node) -> i64 {
        let [dx, dy] = self.end.offset_from(self.start);
        let [x, y] = at.offset_from(self.start);
        dx * x + dy * y
    }

    /// Whether the spans cross or touch.
    pub(super) fn meets(self, other: Self) -> bool {
        let straddles = |a: Self, b: Self| a.side(b.start).signum() * a.side(b.end).signum() <= 0;
        self.box_overlaps(other) && straddles(self, other) && straddles(other, self)
    }

    pub(super) fn box_overlaps(self, other: Self) -> bool {
        let starts_before_end = |a: Self, b: Self| {
            a.start.x.min(a.end.x) <= b.start.x.max(b.end.x)
                && a.start.y.min(a.end.y) <= b.start.y.max(b.end.y)
        };
        starts_before_end(self, other) && starts_before_end(other, self)
    }

    /// The node whose pixel holds the one point that the spans share, if there is such a point.
    pub(super) fn crossing(self, other: Self) -> Option<Node> {
        if !self.meets(other) {
            return None;
        }
        let before = other.side(self.start).abs();
        let after = other.side(self.end).abs();
        (before + after > 0).then(|| self.at_share(before, before + after))
    }

    /// The node whose pixel holds the foot of the perpendicular from `at`, if that is between the ends.
    pub(super) fn foot(self, at: Node) -> Option<Node> {
        let part = self.progress(at);
        let whole = self.progress(self.end);
        (0 < part && part < whole).then(|| self.at_share(part, whole))
    }

    fn at_share(self, part: i64, whole: i64) -> Node {
        let [part, whole] = [part, whole].map(i128::from);
        let rounded = |steps: i64| (2 * i128::from(steps) * part + whole).div_euclid(2 * whole);
        let [x, y] = self.end.offset_from(self.start).map(rounded);
        Node { x: self.start.x + x as i32, y: self.start.y + y as i32 }
    }

    /// Whether the span enters the pixel of `at`: the square of one step around it, without its
    /// upper and right sides.
    pub(super) fn enters_pixel(self, at: Node) -> bool {
        if !self.box_overlaps(Self::new(at, at)) {
            return false;
        }
        let [dx, dy] = self.end.offset_from(self.start);
        let twice_side = 2 * self.side(at);
        let meets_lower_left_corner = twice_side == dx - dy;
        twice_side.abs() < dx.abs() + dy.abs() || meets_lower_left_corner
    }

    /// Whether this diagonal of a quadrilateral belongs to the Delaunay triangulation, given the
    /// corners on its `left` and `right`.
    ///
    /// Of four corners on one circle, the greatest counts as just outside. With that rule a set of
    /// walls has exactly one triangulation, however it was reached.
    pub(super) fn is_delaunay(self, left: Node, right: Node) -> bool {
        let [a, b, c] = [self.start, self.end, left].map(|corner| corner.offset_from(right));
        let term = |[x, y]: [i64; 2], u: [i64; 2], v: [i64; 2]| {
            i128::from(x * x + y * y) * i128::from(u[0] * v[1] - u[1] * v[0])
        };
        match (term(a, b, c) + term(b, c, a) + term(c, a, b)).cmp(&0) {
            Ordering::Less => true,
            Ordering::Greater => false,
            Ordering::Equal => left.max(right) > self.start.max(self.end),
        }
    }
}
