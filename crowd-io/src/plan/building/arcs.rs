//! Finds arcs that could be a door's swing.
//!
//! They are found in flattened lines, since a swing may have been saved as an arc, a bulge, an
//! ellipse, a spline or a run of short lines.

use std::ops::{Range, RangeInclusive};

use super::linework::{Linework, Stroke};
use crate::Role;
use crate::plan::corners::{Corner, distance};
use crate::plan::edge::Edge;

/// The widths of a door's leaf, in metres.
const LEAF_WIDTHS_M: RangeInclusive<f64> = 0.35..=1.8;
/// How far a door is drawn open, in degrees.
const SWEEPS_DEG: RangeInclusive<f64> = 10.0..=190.0;
/// The turn from one piece of a flattened arc to the next, in degrees.
const TURNS_DEG: RangeInclusive<f64> = 0.05..=31.0;
/// The most that one piece is longer than its neighbour, as a factor.
const UNEVENNESS: f64 = 1.6;
/// Where an arc meets its tangent, the line bends about half as much. A piece that bends less than
/// this share of the median is a tangent.
const TANGENT: f64 = 0.8;
/// How far a corner may be off the circle, as a share of the radius.
const OUT_OF_ROUND: f64 = 0.04;

/// A part of a circle.
pub(super) struct Arc {
    pub(super) strokes: Range<usize>,
    pub(super) role: Role,
    pub(super) centre: Corner,
    pub(super) ends: [Corner; 2],
    pub(super) middle: Corner,
    /// The angle that the arc covers, in degrees.
    pub(super) sweep: f64,
}

pub(super) fn find(linework: &Linework) -> Vec<Arc> {
    let mut arcs = Vec::new();
    for line in &linework.lines {
        let mut first = line.start;
        for run in linework.strokes[line.clone()].chunk_by(|a, b| bends_gently(a.edge, b.edge)) {
            let curved = without_tangents(run);
            arcs.extend(fit(&run[curved.clone()], first + curved.start));
            first += run.len();
        }
    }
    arcs
}

fn turn(from: Edge, to: Edge) -> f64 {
    let [cosine, sine] = from.turn_to(to);
    libm::atan2(sine, cosine).to_degrees()
}

fn bends_gently(a: Edge, b: Edge) -> bool {
    let ratio = a.length() / b.length();
    ratio.max(1.0 / ratio) <= UNEVENNESS && TURNS_DEG.contains(&turn(a, b).abs())
}

/// The part of `run` without a straight piece at either end. A swing ends along its jamb.
fn without_tangents(run: &[Stroke]) -> Range<usize> {
    let curvature = |pair: &[Stroke]| {
        turn(pair[0].edge, pair[1].edge).abs() / (pair[0].edge.length() + pair[1].edge.length())
    };
    let curvatures: Vec<_> = run.windows(2).map(curvature).collect();
    let mut sorted = curvatures.clone();
    sorted.sort_by(f64::total_cmp);
    let median = sorted.get(sorted.len() / 2).copied().unwrap_or(0.0);
    let is_tangent =
        |joint: Option<&f64>| joint.is_some_and(|&curvature| curvature < TANGENT * median);
    usize::from(is_tangent(curvatures.first()))
        ..run.len() - usize::from(is_tangent(curvatures.last()))
}

/// The arc that `run` follows, if it follows one of a door's size. `first` is the run's index.
fn fit(run: &[Stroke], first: usize) -> Option<Arc> {
    let [head, .., tail] = run else { return None };
    let ends = [head.edge.from, tail.edge.to];
    let chord = Edge::all_of(&ends).next()?;
    // The centre is on the chord's bisector, as far from the middle corner as from the ends.
    let [along, left] = chord.locate(run[run.len() / 2].edge.from);
    let centre_left = (along * (along - chord.length()) + left * left) / (2.0 * left);
    let centre = chord.point(0.5 * chord.length(), centre_left);
    let radius = distance(centre, ends[0]);
    let is_round = run
        .iter()
        .all(|stroke| (distance(centre, stroke.edge.to) - radius).abs() <= OUT_OF_ROUND * radius);
    let sweep = (run.iter().map(|stroke| stroke.edge.length()).sum::<f64>() / radius).to_degrees();
    let middle = chord.point(0.5 * chord.length(), centre_left + radius.copysign(left));
    let strokes = first..first + run.len();
    (LEAF_WIDTHS_M.contains(&radius) && is_round && SWEEPS_DEG.contains(&sweep)).then_some(Arc {
        strokes,
        role: head.role,
        centre,
        ends,
        middle,
        sweep,
    })
}
