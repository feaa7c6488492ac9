//! The triangles, and how to find the one at a position.
//!
//! They fill a frame around the plan, solid parts included. Their shapes depend only on the walls,
//! but their indices, and which corner comes first, depend on the edits that led there. So no query
//! may let an index decide anything: it starts from the edge that [`Mesh::locate`] gives, and goes
//! on by `next` and `twin`.

use std::iter::successors;

use super::lattice::{Node, Span};
use super::plane::Xy;

/// A directed edge, with its triangle on the left. Triangle `t` has the edges `3t` to `3t + 2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Edge(pub(super) u32);

impl Edge {
    /// The twin of an edge of the frame.
    pub(super) const NONE: Self = Self(u32::MAX);

    pub(super) fn first_of(triangle: usize) -> Self {
        Self(3 * triangle as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn triangle(self) -> usize {
        (self.0 / 3) as usize
    }

    /// The next edge of the triangle, anticlockwise.
    pub(super) fn next(self) -> Self {
        Self(if self.0 % 3 == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    pub(super) fn previous(self) -> Self {
        Self(if self.0.is_multiple_of(3) { self.0 + 2 } else { self.0 - 1 })
    }

    /// The triangle's edges, from this one on.
    pub(super) fn all(self) -> [Self; 3] {
        [self, self.next(), self.previous()]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct EdgeData {
    pub(super) start: Node,
    /// The same edge in the other direction.
    pub(super) twin: Edge,
    /// The widest body that can cross, in metres: the edge's length, or zero for a wall.
    pub(super) width: f32,
}

/// A position on the lattice, and an edge of the triangle that holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub(super) at: Xy,
    pub(super) edge: Edge,
}

/// The constrained Delaunay triangulation of the walls.
#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub(super) edges: Vec<EdgeData>,
    /// For each triangle, 1 if it is within the plan, less 1 for each obstacle that covers it.
    pub(super) windings: Vec<i32>,
    /// Triangles that are not in use.
    pub(super) vacant: Vec<usize>,
    /// The least and the greatest corner of the frame.
    frame: [Node; 2],
    hints: Hints,
}

/// A coarse grid over the frame, with a triangle in each cell to start a walk from.
#[derive(Clone, Debug)]
struct Hints {
    /// A cell's side is 2 to this power, in steps of the lattice.
    shift: u32,
    columns: usize,
    edges: Vec<Edge>,
}

impl Mesh {
    /// An empty frame of two triangles, with a grid of hints to suit this many `walls`.
    pub(super) fn new([min, max]: [Node; 2], walls: usize) -> Self {
        let lower_right = Node { x: max.x, y: min.y };
        let upper_left = Node { x: min.x, y: max.y };
        let edge = |start, twin| EdgeData { start, twin, width: 0.0 };
        let mut edges = Vec::new();
        for (corners, twin) in [([max, min, lower_right], 3), ([min, max, upper_left], 0)] {
            edges.push(edge(corners[0], Edge(twin)));
            edges.extend([edge(corners[1], Edge::NONE), edge(corners[2], Edge::NONE)]);
        }
        let cells =
            |shift: u32| [max.x - min.x, max.y - min.y].map(|side| (side >> shift) as usize + 1);
        let is_coarse_enough = |&shift: &u32| cells(shift)[0] * cells(shift)[1] <= 2 * walls + 256;
        let shift = (12..25).find(is_coarse_enough).unwrap_or(25);
        let [columns, rows] = cells(shift);
        let hints = Hints { shift, columns, edges: vec![Edge(0); columns * rows] };
        Self { edges, windings: vec![0; 2], vacant: Vec::new(), frame: [min, max], hints }
    }

    pub(super) fn triangles(&self) -> usize {
        self.windings.len()
    }

    /// The number of triangles that are not vacant, which does not depend on the edits that led here.
    pub(crate) fn triangles_in_use(&self) -> usize {
        self.triangles() - self.vacant.len()
    }

    #[inline]
    pub(super) fn start(&self, edge: Edge) -> Node {
        self.edges[edge.index()].start
    }

    #[inline]
    pub(super) fn span(&self, edge: Edge) -> Span {
        Span::new(self.start(edge), self.start(edge.next()))
    }

    #[inline]
    pub(super) fn twin(&self, edge: Edge) -> Edge {
        self.edges[edge.index()].twin
    }

    #[inline]
    pub(super) fn width(&self, edge: Edge) -> f32 {
        self.edges[edge.index()].width
    }

    #[inline]
    pub(super) fn is_wall(&self, edge: Edge) -> bool {
        self.width(edge) == 0.0
    }

    /// Whether the triangle on the left of `edge` is walkable.
    pub(super) fn is_ground(&self, edge: Edge) -> bool {
        self.windings[edge.triangle()] > 0
    }

    /// The edges at the corner where `edge` starts, in either direction, up to the wall on each side.
    pub(super) fn fan(&self, edge: Edge) -> impl Iterator<Item = Edge> {
        let open = |edge: Edge| (!self.is_wall(edge)).then_some(edge);
        let clockwise = successors(open(edge), move |&edge| open(self.twin(edge).next()));
        let anticlockwise =
            successors(open(edge.previous()), move |&edge| open(self.twin(edge).previous()));
        clockwise.chain(anticlockwise)
    }

    /// The triangle at `at`, by the edge from its least corner. A position outside the frame is
    /// moved into it.
    pub(super) fn locate(&self, at: Xy) -> Spot {
        let node = self.inside_frame(Node::nearest(at));
        let [column, row] = self.cell_of(node);
        let found = self.walk(self.hints.edges[row * self.hints.columns + column], node);
        let least = |a: Edge, b: Edge| if self.start(a) < self.start(b) { a } else { b };
        Spot { at: node.xy(), edge: least(found, least(found.next(), found.previous())) }
    }

    fn inside_frame(&self, node: Node) -> Node {
        let [min, max] = self.frame;
        Node { x: node.x.clamp(min.x + 1, max.x - 1), y: node.y.clamp(min.y + 1, max.y - 1) }
    }

    fn cell_of(&self, node: Node) -> [usize; 2] {
        let min = self.frame[0];
        [node.x - min.x, node.y - min.y].map(|steps| (steps >> self.hints.shift) as usize)
    }

    /// Steps from triangle to triangle until one holds `target`.
    fn walk(&self, mut edge: Edge, target: Node) -> Edge {
        // Among walls, a walk that always tries the edges in one order can go round in a circle.
        // The order changes only the way, and not where it ends.
        let mut noise = 1u32;
        loop {
            noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let order = if noise >> 31 == 0 {
                [edge.next(), edge.previous(), edge]
            } else {
                [edge.previous(), edge.next(), edge]
            };
            match order.into_iter().find(|&side| self.span(side).has_on_right(target)) {
                Some(exit) => edge = self.twin(exit),
                None => return edge,
            }
        }
    }

    /// Points the hints at the right triangles again. `changed` lists in order the triangles that
    /// were rewritten or vacated, and `present` is an edge that is in use.
    pub(super) fn renew_hints(&mut self, changed: &[usize], mut present: Edge) {
        // The changed triangles together cover what they covered before.
        let corners = changed.iter().flat_map(|&triangle| Edge::first_of(triangle).all());
        let mut first = [usize::MAX; 2];
        let mut last = [0; 2];
        for cell in corners.map(|edge| self.cell_of(self.start(edge))) {
            first = [first[0].min(cell[0]), first[1].min(cell[1])];
            last = [last[0].max(cell[0]), last[1].max(cell[1])];
        }
        let min = self.frame[0];
        let shift = self.hints.shift;
        let middle = |index: usize| (2 * index as i32 + 1) << (shift - 1);
        for row in first[1]..=last[1] {
            for column in first[0]..=last[0] {
                let cell = row * self.hints.columns + column;
                if changed.binary_search(&self.hints.edges[cell].triangle()).is_ok() {
                    let centre = Node { x: min.x + middle(column), y: min.y + middle(row) };
                    present = self.walk(present, self.inside_frame(centre));
                    self.hints.edges[cell] = present;
                }
            }
        }
    }
}
