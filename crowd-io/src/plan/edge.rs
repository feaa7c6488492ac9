//! Straight pieces of a drawing's lines, and a search for those that are near a spot.

use std::cell::Cell;

use crowd_core::Polygon;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::plan::areas::Shape;
use crate::plan::corners::{Corner, distance, distance_to_line, extent};
use crate::{Error, Result};

/// The sine of the greatest angle between lines that count as parallel, which is 8°.
const PARALLEL_SINE: f64 = 0.14;
/// The most edges that all searches of one index may find.
const FOUND_LIMIT: usize = 30_000_000;

/// A straight line of some length. It is also a frame: along it from its start, and to its left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: Corner,
    pub(super) to: Corner,
    /// The unit vector along the edge. A part of an edge inherits it, and so stays exactly parallel.
    direction: Corner,
    length: f64,
}

/// An upright rectangle in the frame of an [`Edge`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) along: [f64; 2],
    pub(super) left: [f64; 2],
}

impl Span {
    pub(super) fn holds(self, other: Self) -> bool {
        let holds = |outer: [f64; 2], other: [f64; 2]| outer[0] <= other[0] && other[1] <= outer[1];
        holds(self.along, other.along) && holds(self.left, other.left)
    }

    pub(super) fn length(self) -> f64 {
        self.along[1] - self.along[0]
    }

    /// How far to the left its middle is.
    pub(super) fn offset(self) -> f64 {
        0.5 * (self.left[0] + self.left[1])
    }

    /// The length that it shares with the stretch from `from` to `to`. A gap is negative.
    pub(super) fn overlap(self, [from, to]: [f64; 2]) -> f64 {
        self.along[1].min(to) - self.along[0].max(from)
    }
}

impl Edge {
    pub(super) fn new(from: Corner, to: Corner) -> Self {
        let length = distance(from, to);
        let direction = [0, 1].map(|axis| (to[axis] - from[axis]) / length);
        Self { from, to, direction, length }
    }

    /// The pieces of a line, without those of no length.
    pub(super) fn all_of(line: &[Corner]) -> impl Iterator<Item = Self> {
        let edges = line.windows(2).map(|ends| Self::new(ends[0], ends[1]));
        edges.filter(|edge| edge.length > 1e-6)
    }

    pub(super) fn length(self) -> f64 {
        self.length
    }

    pub(super) fn middle(self) -> Corner {
        self.point(0.5 * self.length, 0.0)
    }

    /// The part between two distances from the start.
    pub(super) fn part(self, from: f64, to: f64) -> Self {
        self.parallel_from(self.point(from, 0.0), to - from)
    }

    /// An edge in the same direction, with its middle at `middle`.
    pub(super) fn centred(self, middle: Corner, length: f64) -> Self {
        self.parallel_from(middle, length).part(-0.5 * length, 0.5 * length)
    }

    fn parallel_from(self, from: Corner, length: f64) -> Self {
        let to = [0, 1].map(|axis| from[axis] + self.direction[axis] * length);
        Self { from, to, length, ..self }
    }

    /// Whether the two edges are within 45° of parallel.
    pub(super) fn runs_with(self, other: Self) -> bool {
        self.turn_to(other)[0].abs() > std::f64::consts::FRAC_1_SQRT_2
    }

    /// The rectangle of this width along the edge, which juts `overhang` past each end.
    pub(super) fn to_polygon(self, width: f64, overhang: f64) -> crowd_core::Result<Polygon> {
        Polygon::strip(self.from, self.point(self.length, 0.0), width, overhang)
    }

    /// The cosine and the sine of the turn from this edge's direction to the other's.
    pub(super) fn turn_to(self, other: Self) -> [f64; 2] {
        let [x, y] = self.direction;
        let [other_x, other_y] = other.direction;
        [x * other_x + y * other_y, x * other_y - y * other_x]
    }

    pub(super) fn is_parallel_to(self, other: Self) -> bool {
        self.turn_to(other)[1].abs() < PARALLEL_SINE
    }

    pub(super) fn is_square_to(self, other: Self) -> bool {
        self.turn_to(other)[0].abs() < PARALLEL_SINE
    }

    /// How far `at` is along the edge, and to its left.
    pub(super) fn locate(self, at: Corner) -> [f64; 2] {
        let [x, y] = self.direction;
        let [east, north] = [at[0] - self.from[0], at[1] - self.from[1]];
        [x * east + y * north, x * north - y * east]
    }

    /// The inverse of [`locate`](Self::locate).
    pub(super) fn point(self, along: f64, left: f64) -> Corner {
        let [x, y] = self.direction;
        [self.from[0] + x * along - y * left, self.from[1] + y * along + x * left]
    }

    pub(super) fn distance_to(self, at: Corner) -> f64 {
        distance_to_line(at, [self.from, self.to])
    }

    /// The rectangle round `other`, in this edge's frame.
    pub(super) fn span_of(self, other: Self) -> Span {
        let [min, max] = extent([other.from, other.to].into_iter().map(|at| self.locate(at)));
        Span { along: [min[0], max[0]], left: [min[1], max[1]] }
    }

    pub(super) fn rectangle(self, Span { along: [from, to], left: [low, high] }: Span) -> Shape {
        let corners = [(from, low), (to, low), (to, high), (from, high)];
        vec![corners.map(|(along, left)| self.point(along, left)).to_vec()]
    }

    /// The rectangle that reaches `margin` metres beyond the edge on every side.
    pub(super) fn strip(self, margin: f64) -> Shape {
        self.rectangle(Span { along: [-margin, self.length() + margin], left: [-margin, margin] })
    }
}

/// Finds edges by place.
pub(super) struct EdgeIndex {
    tree: RTree<GeomWithData<Rectangle<Corner>, usize>>,
    found: Cell<usize>,
}

impl EdgeIndex {
    pub(super) fn new(edges: impl Iterator<Item = Edge>) -> Self {
        let entry = |(index, edge): (usize, Edge)| {
            GeomWithData::new(Rectangle::from_corners(edge.from, edge.to), index)
        };
        Self { tree: RTree::bulk_load(edges.enumerate().map(entry).collect()), found: Cell::new(0) }
    }

    /// The indices, in order, of every edge within `reach` of `near`, among some farther ones.
    pub(super) fn near(&self, near: Edge, reach: f64) -> Result<Vec<usize>> {
        let [min, max] = extent([near.from, near.to].into_iter());
        let bounds = AABB::from_corners(min.map(|at| at - reach), max.map(|at| at + reach));
        let entries = self.tree.locate_in_envelope_intersecting(&bounds);
        let mut indices: Vec<_> = entries.map(|entry| entry.data).collect();
        self.found.set(self.found.get() + indices.len());
        if self.found.get() > FOUND_LIMIT {
            return Err(Error::new(format!(
                "too many lines of the walls lie on top of each other, as near {}; is a hatch pattern or another floor on their layers?",
                crowd_core::Point::from(near.from)
            )));
        }
        indices.sort_unstable();
        Ok(indices)
    }
}
