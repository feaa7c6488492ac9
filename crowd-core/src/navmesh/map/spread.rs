//! Spreads funnels from the finish lines over the mesh, nearest first.
//!
//! Ways that pass an obstacle on different sides are different funnels. One goes on across an edge
//! only if it is the shortest somewhere on that edge, so most triangles end up with just one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Body;
use super::finish::FinishLine;
use super::funnel::{Funnel, PathTree};
use super::steer::CORNER_GAP_M;
use crate::navmesh::mesh::{Edge, Mesh};
use crate::{Local, Segment};

/// Funnels are compared at points of an edge that are about this far apart, in metres.
const SAMPLE_SPACING_M: f32 = 0.5;
/// A long edge is cut into this many parts at first, and further only where that may matter.
const MOST_PARTS: u32 = 8;
/// A funnel must be shorter than the others by this much, in metres, so that rounding keeps no twins.
const LEAST_GAIN_M: f32 = 0.001;
/// A funnel that turns must also gain this share of its cost. Among rows of pillars, very many are nearly as short.
const GAIN_SHARE: f32 = 0.005;
/// No funnel need gain more than this, in metres.
const GREATEST_GAIN_M: f32 = 0.25;
/// The end of a list of crossings.
const END: u32 = u32::MAX;

/// A funnel that has reached an edge.
#[derive(Clone, Copy)]
struct Crossing {
    funnel: Funnel,
    /// The edge, with the triangle that the funnel enters on its left.
    entrance: Edge,
    /// The crossing of the same edge, in either direction, that was let through before this one.
    earlier: u32,
}

struct Spread<'a> {
    mesh: &'a Mesh,
    /// The shortest edge that the body can cross, in metres.
    width: f32,
    tree: PathTree,
    crossings: Vec<Crossing>,
    /// For each edge, the latest crossing that was let through.
    latest: Vec<u32>,
    /// The bits of a distance, and then an index into `crossings`, so that ties go by the order of finding.
    open: BinaryHeap<Reverse<u64>>,
}

/// Returns the funnels that a body can follow, each with its triangle.
pub(super) fn from(
    mesh: &Mesh,
    lines: &[FinishLine],
    body: Body,
) -> (PathTree, Vec<(usize, Funnel)>) {
    let mut spread = Spread {
        mesh,
        width: 2.0 * body.clearance,
        tree: PathTree::new(lines, body.radius + CORNER_GAP_M),
        crossings: Vec::new(),
        latest: vec![END; mesh.edges.len()],
        open: BinaryHeap::new(),
    };
    let mut funnels = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let straight = PathTree::straight_to(index);
        funnels.push((line.triangle.triangle(), straight));
        for exit in line.triangle.all() {
            let funnel = spread.tree.open(&straight, spread.start(exit.next()), spread.start(exit));
            spread.queue(funnel, exit);
        }
    }
    while let Some(Reverse(rank)) = spread.open.pop() {
        let Crossing { funnel, entrance, .. } = spread.crossings[rank as u32 as usize];
        if spread.let_through(rank as u32) {
            funnels.push((entrance.triangle(), funnel));
            spread.cross_triangle(&funnel, entrance);
        }
    }
    (spread.tree, funnels)
}

impl Spread<'_> {
    fn start(&self, edge: Edge) -> Local {
        self.mesh.start(edge).local()
    }

    fn cross_triangle(&mut self, funnel: &Funnel, entrance: Edge) {
        let exits = [entrance.previous(), entrance.next()];
        if exits.iter().any(|&exit| self.mesh.width(exit) >= self.width) {
            let far_corner = self.start(entrance.previous());
            for (part, exit) in self.tree.split(funnel, far_corner).into_iter().zip(exits) {
                self.queue(part, exit);
            }
        }
    }

    fn queue(&mut self, funnel: Funnel, exit: Edge) {
        if self.mesh.width(exit) < self.width {
            return;
        }
        let [left, right] = self.tree.ends(&funnel);
        // The bits of positive floats are in the order of their values.
        let distance = (left.length.cost() + right.length.cost()).to_bits();
        self.open.push(Reverse(u64::from(distance) << 32 | self.crossings.len() as u64));
        self.crossings.push(Crossing { funnel, entrance: self.mesh.twin(exit), earlier: END });
    }

    /// Enters a crossing in its edge's list if it is the shortest somewhere, and returns whether it is.
    fn let_through(&mut self, index: u32) -> bool {
        let Crossing { funnel, entrance, .. } = self.crossings[index as usize];
        let latest = self.latest[entrance.index()];
        if latest != END && !self.gains_on(&funnel, entrance, latest) {
            return false;
        }
        self.crossings[index as usize].earlier = latest;
        self.latest[entrance.index()] = index;
        self.latest[self.mesh.twin(entrance).index()] = index;
        true
    }

    /// Whether a funnel is shorter than all crossings from `latest` back, somewhere on its edge.
    ///
    /// The stretch where it is may be short. It then lies abreast of the funnel's apex, or where the
    /// lead passes from one of the others to the next.
    fn gains_on(&self, funnel: &Funnel, entrance: Edge, latest: u32) -> bool {
        let edge = Segment::new(self.start(entrance), self.start(entrance.next()));
        let apex = self.tree.apex(funnel);
        let rival_at = |at: Local| self.rival(funnel, latest, at).map(|index| Sample { at, index });
        let parts = ((self.mesh.width(entrance) / SAMPLE_SPACING_M) as u32).clamp(2, MOST_PARTS);
        let mut last = None;
        for part in 0..=parts {
            let Some(next) = rival_at(edge.start + edge.span() * (part as f32 / parts as f32))
            else {
                return true;
            };
            if last.replace(next).is_some_and(|last| has_gap([last, next], &rival_at)) {
                return true;
            }
        }
        rival_at(apex - edge.offset_to(apex)).is_none()
    }

    /// The crossing from `latest` back that is the shortest at `at`, unless `funnel` is shorter still.
    fn rival(&self, funnel: &Funnel, latest: u32, at: Local) -> Option<u32> {
        let mut best = None;
        let own = self.tree.length(funnel, at);
        let gain = if own.is_straight() { 0.0 } else { GAIN_SHARE * own.cost() };
        let mut least = own.cost() + gain.clamp(LEAST_GAIN_M, GREATEST_GAIN_M);
        let mut index = latest;
        while let Some(other) = self.crossings.get(index as usize) {
            let cost = self.tree.length(&other.funnel, at).cost();
            if cost <= least {
                least = cost;
                best = Some(index);
            }
            index = other.earlier;
        }
        best
    }
}

/// A point of an edge, and the index of the crossing that is the shortest there.
#[derive(Clone, Copy)]
struct Sample {
    at: Local,
    index: u32,
}

/// Whether bisection finds a point with no rival between two samples that have different ones.
fn has_gap([from, to]: [Sample; 2], rival_at: &impl Fn(Local) -> Option<Sample>) -> bool {
    if from.index == to.index || from.at.distance(to.at) < SAMPLE_SPACING_M {
        return false;
    }
    rival_at(from.at + (to.at - from.at) * 0.5)
        .is_none_or(|middle| has_gap([from, middle], rival_at) || has_gap([middle, to], rival_at))
}
