//! Fills the walls that are drawn by their faces, so that they are as thick as drawn.
//!
//! Lengths are in metres.

use std::ops::RangeInclusive;

use crate::Result;
use crate::plan::areas::{self, Shape};
use crate::plan::corners::Corner;
use crate::plan::edge::{Edge, EdgeIndex};

/// Lines are this much wider on each side while enclosed spaces are found, which closes gaps of drafting.
const HAIRLINE_M: f64 = 0.003;
/// An enclosed space is the inside of a wall or column if it is nowhere wider than this.
const THICKEST_ENCLOSED_M: f64 = 0.81;
/// An enclosed space is also a wall if its mean thickness is at most this, whatever its piers and
/// junctions measure.
const THICKEST_ON_AVERAGE_M: f64 = 0.45;
/// How far apart the two faces of a wall with open ends may be.
const OPEN_ENDED_M: RangeInclusive<f64> = 0.02..=0.505;
/// What is left of a line outside the solids is an overshoot if it is shorter than this.
const OVERSHOOT_M: f64 = 0.03;

/// The union of `fills` and of the walls that `edges` outline.
pub(super) fn find(edges: &[Edge], fills: &[Shape]) -> Result<Vec<Shape>> {
    let closed = with_enclosed(edges, fills.to_vec());
    let open_ended = between_faces(&single_lines(edges, &closed))?;
    if open_ended.is_empty() {
        return Ok(closed);
    }
    // Filling between the faces has enclosed the walls' corners and junctions.
    Ok(with_enclosed(edges, [closed, open_ended].concat()))
}

/// The parts of `edges` that are neither a face of `solids` nor inside them.
pub(super) fn single_lines(edges: &[Edge], solids: &[Shape]) -> Vec<Edge> {
    if solids.is_empty() || edges.is_empty() {
        return edges.to_vec();
    }
    let lines = edges.iter().map(|edge| vec![edge.from, edge.to]).collect();
    let rest = areas::lines_outside(lines, &areas::grown(solids, HAIRLINE_M));
    let is_a_line =
        |line: &&Vec<Corner>| Edge::all_of(line).map(Edge::length).sum::<f64>() >= OVERSHOOT_M;
    rest.iter().filter(is_a_line).flat_map(|line| Edge::all_of(line)).collect()
}

/// The union of `solids` and of every slim space that they and `edges` enclose.
fn with_enclosed(edges: &[Edge], solids: Vec<Shape>) -> Vec<Shape> {
    let solids = areas::grown(&solids, HAIRLINE_M);
    let lines = edges.iter().map(|edge| edge.strip(HAIRLINE_M));
    let drawn = areas::union(lines.chain(solids.iter().cloned()));
    let mut spaces = areas::difference(&areas::filled(&drawn), &drawn);
    spaces.retain(is_slim);
    // They are joined while they are too large, so that no crack is left between two that abut.
    let joined = areas::union(areas::grown(&spaces, 2.0 * HAIRLINE_M).into_iter().chain(solids));
    areas::grown(&joined, -HAIRLINE_M)
}

/// Whether an enclosed space is thin enough to be the inside of a wall or column.
pub(in crate::plan) fn is_slim(space: &Shape) -> bool {
    let thickness = areas::mean_thickness(space);
    thickness <= THICKEST_ON_AVERAGE_M
        || thickness <= THICKEST_ENCLOSED_M
            && areas::roughly_grown(std::slice::from_ref(space), -0.5 * THICKEST_ENCLOSED_M)
                .is_empty()
}

/// The spaces between edges that run side by side.
fn between_faces(edges: &[Edge]) -> Result<Vec<Shape>> {
    let index = EdgeIndex::new(edges.iter().copied());
    let mut spaces = Vec::new();
    for (number, &edge) in edges.iter().enumerate() {
        let later =
            index.near(edge, *OPEN_ENDED_M.end())?.into_iter().filter(|&other| other > number);
        spaces.extend(later.filter_map(|other| between(edge, edges[other])));
    }
    Ok(areas::union(spaces))
}

fn between(edge: Edge, other: Edge) -> Option<Shape> {
    let span = edge.span_of(other);
    let [from, to] = [span.along[0].max(0.0), span.along[1].min(edge.length())];
    if !edge.is_parallel_to(other) || to - from < *OPEN_ENDED_M.start() {
        return None;
    }
    let [start, end] = [other.from, other.to].map(|at| edge.locate(at));
    let left_at =
        |along: f64| start[1] + (end[1] - start[1]) * (along - start[0]) / (end[0] - start[0]);
    let gaps = [from, to].map(left_at);
    if gaps[0] * gaps[1] < 0.0 || !gaps.iter().all(|gap| OPEN_ENDED_M.contains(&gap.abs())) {
        return None;
    }
    let mut corners = [(from, 0.0), (to, 0.0), (to, gaps[1]), (from, gaps[0])];
    if gaps[0] < 0.0 {
        corners.reverse();
    }
    Some(vec![corners.map(|(along, left)| edge.point(along, left)).to_vec()])
}
