//! Brings the triangles up to date with the walls.
//!
//! The triangles that a changed wall touches are taken out, and the cavity is triangulated afresh.
//! Flipping edges then leads to the one Delaunay triangulation that the walls have. The first build
//! is the same, with the whole frame as the cavity.

use std::collections::{BTreeMap, BTreeSet};

use spade::handles::DirectedEdgeHandle;
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::arrangement::{Arrangement, sorted_set};
use super::lattice::{Node, Span};
use super::mesh::{Edge, EdgeData, Mesh};

type Patch = ConstrainedDelaunayTriangulation<Point2<f64>>;
type PatchEdge<'a> = DirectedEdgeHandle<'a, Point2<f64>, (), CdtEdge<()>, ()>;

/// The cavity's border, with the cavity on the left, and the edge that lies beyond each piece.
type Rim = BTreeMap<Span, Edge>;

/// The winding number of a new triangle until it has been worked out.
const UNKNOWN: i32 = i32::MIN;

impl Mesh {
    /// Follows a change of `walls`, in which those of `changed` came, went or were covered anew.
    pub(super) fn retriangulate(&mut self, walls: &Arrangement, changed: &[Span]) {
        if changed.is_empty() {
            return;
        }
        let cavity = self.triangles_meeting(changed);
        let mut rim = Rim::new();
        let mut constraints = changed.to_vec();
        for edge in cavity.iter().flat_map(|&triangle| Edge::first_of(triangle).all()) {
            let twin = self.twin(edge);
            if twin == Edge::NONE || !cavity.contains(&twin.triangle()) {
                rim.insert(self.span(edge), twin);
            } else if self.is_wall(edge) {
                constraints.push(self.span(edge));
            }
        }
        constraints.retain(|&span| walls.winding_step(span).is_some());
        constraints.extend(rim.keys());

        self.vacant.extend(&cavity);
        let (filled, entrances) = self.fill(&triangulate(constraints), &rim, walls);
        for entrance in entrances {
            self.spread_winding(entrance, walls);
        }
        let flipped = self.flip_to_delaunay(&filled);
        let present = Edge::first_of(filled[0]);
        self.renew_hints(&sorted_set(cavity.into_iter().chain(filled).chain(flipped)), present);
    }

    fn triangles_meeting(&self, spans: &[Span]) -> BTreeSet<usize> {
        let mut all = BTreeSet::new();
        let mut met = BTreeSet::new();
        let mut pending = Vec::new();
        for &span in spans {
            pending.push(self.locate(span.start.xy()).edge);
            while let Some(edge) = pending.pop() {
                if met.insert(edge.triangle()) {
                    let touched =
                        edge.all().into_iter().filter(|&side| self.span(side).meets(span));
                    pending.extend(touched.map(|side| self.twin(side)));
                }
            }
            all.extend(std::mem::take(&mut met));
        }
        all
    }

    /// Copies the triangles of `patch` that are within `rim`. Returns them, and their edges along
    /// the rim from west to east.
    fn fill(&mut self, patch: &Patch, rim: &Rim, walls: &Arrangement) -> (Vec<usize>, Vec<Edge>) {
        let is_on_rim =
            |side: &PatchEdge<'_>| side.is_constraint_edge() && rim.contains_key(&span_of(*side));
        let mut pending = Vec::from_iter(patch.directed_edges().filter(is_on_rim));
        let mut copies = vec![Edge::NONE; patch.num_directed_edges()];
        let mut filled = Vec::new();
        let mut entrances = BTreeMap::new();
        while let Some(first) = pending.pop() {
            if copies[first.index()] != Edge::NONE {
                continue;
            }
            let triangle = self.allocate();
            filled.push(triangle);
            for (side, edge) in
                [first, first.next(), first.prev()].into_iter().zip(Edge::first_of(triangle).all())
            {
                let span = span_of(side);
                let mut is_wall = side.is_constraint_edge() && walls.winding_step(span).is_some();
                let twin = if is_on_rim(&side) {
                    entrances.insert(span, edge);
                    is_wall |= rim[&span] == Edge::NONE;
                    rim[&span]
                } else {
                    pending.push(side.rev());
                    copies[side.rev().index()]
                };
                let width = if is_wall { 0.0 } else { length(span) };
                self.set(edge, EdgeData { start: span.start, twin, width });
                copies[side.index()] = edge;
            }
        }
        (filled, entrances.into_values().collect())
    }

    fn allocate(&mut self) -> usize {
        let triangle = self.vacant.pop().unwrap_or_else(|| {
            self.edges.extend([EdgeData::default(); 3]);
            self.windings.push(UNKNOWN);
            self.triangles() - 1
        });
        self.windings[triangle] = UNKNOWN;
        triangle
    }

    /// Writes an edge, and makes its twin point back at it.
    fn set(&mut self, edge: Edge, data: EdgeData) {
        self.edges[edge.index()] = data;
        if data.twin != Edge::NONE {
            self.edges[data.twin.index()].twin = edge;
        }
    }

    /// Carries the winding number in over `entrance`, and on as far as it differs. That includes
    /// old triangles in the middle of an obstacle.
    ///
    /// The number beyond the entrance is right if entrances are taken from west to east, since an
    /// outline around this one then has had its turn.
    fn spread_winding(&mut self, entrance: Edge, walls: &Arrangement) {
        if self.windings[entrance.triangle()] != UNKNOWN {
            return;
        }
        let beyond = self.twin(entrance);
        let outside = if beyond == Edge::NONE { 0 } else { self.windings[beyond.triangle()] };
        // Outlines that do not close, from a damaged file, would otherwise raise it without end.
        let mut done = BTreeSet::new();
        let mut pending = vec![(entrance, outside)];
        while let Some((edge, outside)) = pending.pop() {
            let step = self.is_wall(edge).then(|| walls.winding_step(self.span(edge))).flatten();
            let winding = outside + step.unwrap_or(0);
            if self.windings[edge.triangle()] != winding && done.insert(edge.triangle()) {
                self.windings[edge.triangle()] = winding;
                let onward = [edge.next(), edge.previous()].map(|side| self.twin(side));
                pending.extend(
                    onward
                        .into_iter()
                        .filter(|&twin| twin != Edge::NONE)
                        .map(|twin| (twin, winding)),
                );
            }
        }
    }

    /// Lawson's algorithm, from the edges of `triangles` outwards. Returns the triangles that it rewrote.
    fn flip_to_delaunay(&mut self, triangles: &[usize]) -> Vec<usize> {
        let mut flipped = Vec::new();
        let mut pending =
            Vec::from_iter(triangles.iter().flat_map(|&triangle| Edge::first_of(triangle).all()));
        while let Some(edge) = pending.pop() {
            let twin = self.twin(edge);
            if self.is_wall(edge) {
                continue;
            }
            let left = self.start(edge.previous());
            let right = self.start(twin.previous());
            if self.span(edge).is_delaunay(left, right) {
                continue;
            }
            // Each triangle hands its last edge to the other, and the new diagonal takes that slot.
            let width = length(Span::new(left, right));
            self.set(edge, self.edges[twin.previous().index()]);
            self.set(twin, self.edges[edge.previous().index()]);
            self.set(edge.previous(), EdgeData { start: left, twin: twin.previous(), width });
            self.set(twin.previous(), EdgeData { start: right, twin: edge.previous(), width });
            pending.extend([edge, edge.next(), twin, twin.next()]);
            flipped.extend([edge.triangle(), twin.triangle()]);
        }
        flipped
    }
}

/// Some triangulation of the hull of `constraints` that has them all as edges.
fn triangulate(constraints: Vec<Span>) -> Patch {
    let constraints = sorted_set(constraints.into_iter().map(Span::undirected));
    let nodes = sorted_set(constraints.iter().flat_map(|span| [span.start, span.end]));
    let index = |node: Node| nodes.partition_point(|&other| other < node);
    let edges = constraints.iter().map(|span| [index(span.start), index(span.end)]).collect();
    let points = nodes.iter().map(|node| Point2::new(node.x.into(), node.y.into())).collect();
    Patch::bulk_load_cdt(points, edges).expect("whole numbers are valid coordinates")
}

fn span_of(edge: PatchEdge<'_>) -> Span {
    let [start, end] = edge.positions().map(|at| Node { x: at.x as i32, y: at.y as i32 });
    Span::new(start, end)
}

fn length(span: Span) -> f32 {
    (span.end.xy() - span.start.xy()).length() as f32
}
