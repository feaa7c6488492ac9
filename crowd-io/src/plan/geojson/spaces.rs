//! Rooms, corridors and squares, and where they meet.

use crowd_core::Polygon;

use super::geometry::{edges_round, has_direction};
use crate::plan::areas::{self, Shape};
use crate::plan::corners::{Corner, Extent};
use crate::plan::edge::Edge;

/// Two spaces that are this near have one wall between them, whose thickness the map left out.
pub(super) const THICKEST_WALL_M: f64 = 0.45;
/// Outlines that are this near are meant to touch. Seven decimals of a degree are 1 cm.
pub(super) const ROUNDING_M: f64 = 0.03;
/// The step at which an outline is searched for its neighbours.
const PROBE_STEP_M: f64 = 0.2;
const PROBE_LIMIT: f64 = 5000.0;

/// The kind of a space. A room would rather open on a kind that comes earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Floor,
    /// The walls of buildings bound it.
    Outdoors,
    Room,
}

/// A piece of ground.
pub(super) struct Space {
    pub(super) polygon: Polygon,
    pub(super) kind: Kind,
    pub(super) edges: Vec<Edge>,
    pub(super) extent: Extent,
    shape: Shape,
    area: f64,
}

/// A straight stretch of a space's outline that has one neighbour.
pub(super) struct Contact {
    pub(super) space: usize,
    pub(super) edge: usize,
    pub(super) neighbour: usize,
    pub(super) stretch: Edge,
}

impl Space {
    pub(super) fn new(polygon: Polygon, kind: Kind) -> Self {
        let edges = edges_round(&polygon);
        Self {
            kind,
            edges,
            extent: Extent::of([&polygon]),
            area: polygon.area(),
            shape: areas::shape_of(&polygon),
            polygon,
        }
    }

    pub(super) fn holds(&self, at: Corner) -> bool {
        self.extent.holds(at) && areas::contains(std::slice::from_ref(&self.shape), at)
    }
}

/// The smallest of the `candidates` that holds `at`, since a room may be drawn on top of a hall.
pub(super) fn space_at(
    spaces: &[Space],
    candidates: impl Iterator<Item = usize>,
    at: Corner,
) -> Option<usize> {
    let holding = candidates.filter(|&index| spaces[index].holds(at));
    holding.min_by(|&a, &b| spaces[a].area.total_cmp(&spaces[b].area))
}

/// Every contact, in the order of the spaces and their edges.
pub(super) fn contacts(spaces: &[Space]) -> Vec<Contact> {
    let mut contacts = Vec::new();
    for (index, space) in spaces.iter().enumerate() {
        let reach = space.extent.grown(THICKEST_WALL_M);
        let near = (0..spaces.len())
            .filter(|&other| other != index && spaces[other].extent.overlaps(reach));
        let near = Vec::from_iter(near);
        // A wall is first looked across, so that a hall beneath two rooms is not found between them.
        let depths: &[f64] =
            if space.kind == Kind::Floor { &[ROUNDING_M] } else { &[THICKEST_WALL_M, ROUNDING_M] };
        for (edge_index, edge) in space.edges.iter().enumerate() {
            let count = (edge.length() / PROBE_STEP_M).ceil().min(PROBE_LIMIT);
            let step = edge.length() / count;
            let neighbours = Vec::from_iter((0..count as u32).map(|probe| {
                let points =
                    depths.iter().map(|depth| edge.point((f64::from(probe) + 0.5) * step, -depth));
                points.into_iter().find_map(|at| space_at(spaces, near.iter().copied(), at))
            }));
            let mut from = 0.0;
            for run in neighbours.chunk_by(PartialEq::eq) {
                let to = from + run.len() as f64 * step;
                let stretch = edge.part(from, to);
                if let Some(neighbour) = run[0].filter(|_| has_direction(&stretch)) {
                    contacts.push(Contact { space: index, edge: edge_index, neighbour, stretch });
                }
                from = to;
            }
        }
    }
    contacts
}

/// Which spaces can be reached from each other, as a disjoint-set forest.
pub(super) struct Connections(Vec<usize>);

impl Connections {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    fn root(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    /// Connects two spaces, and returns whether they were apart until now.
    pub(super) fn join(&mut self, one: usize, other: usize) -> bool {
        let [one, other] = [one, other].map(|index| self.root(index));
        self.0[one] = other;
        one != other
    }
}
