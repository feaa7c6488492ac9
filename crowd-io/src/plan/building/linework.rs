//! The lines of a building's walls, doors and windows, from which door symbols are erased.

use std::ops::Range;

use crate::plan::areas::{Shape, sides};
use crate::plan::corners::{Corner, simplified};
use crate::plan::edge::{Edge, EdgeIndex, Span};
use crate::{Result, Role};

/// Parallel lines that are nearer to each other than this, in metres, count as one.
const SAME_LINE_M: f64 = 0.008;
/// Pieces that are within this many metres of one straight line become that line.
const STRAIGHT_M: f64 = 0.001;

/// One straight piece of a line.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub(super) edge: Edge,
    pub(super) role: Role,
    /// Whether the stroke is the side of a filled wall, which is never part of a symbol.
    pub(super) is_fill: bool,
    pub(super) is_erased: bool,
}

pub(super) struct Linework {
    pub(super) strokes: Vec<Stroke>,
    /// The strokes of each line.
    pub(super) lines: Vec<Range<usize>>,
    index: EdgeIndex,
}

/// A door that was recognised.
pub(super) struct Door {
    /// Where the door lies when it is shut.
    pub(super) shut: Edge,
    /// What to take out of a wall or a sill that is drawn across it.
    pub(super) cut: Option<Shape>,
}

impl Linework {
    pub(super) fn new(drawn: &[(Role, Vec<Corner>)], fills: &[Shape]) -> Self {
        let mut strokes = Vec::new();
        let mut lines = Vec::new();
        for &(role, ref corners) in drawn {
            let first = strokes.len();
            let stroke = |edge| Stroke { edge, role, is_fill: false, is_erased: false };
            strokes.extend(Edge::all_of(corners).map(stroke));
            lines.push(first..strokes.len());
        }
        for (from, to) in fills.iter().flatten().flat_map(|ring| sides(ring)) {
            let stroke = |edge| Stroke { edge, role: Role::Walls, is_fill: true, is_erased: false };
            strokes.extend(Edge::all_of(&[from, to]).map(stroke));
        }
        Self { index: EdgeIndex::new(strokes.iter().map(|stroke| stroke.edge)), strokes, lines }
    }

    /// The strokes that are not erased and may be within `reach` of `edge`, each with its index.
    pub(super) fn near(&self, edge: Edge, reach: f64) -> Result<Vec<(usize, Stroke)>> {
        let all =
            self.index.near(edge, reach)?.into_iter().map(|index| (index, self.strokes[index]));
        Ok(all.filter(|(_, stroke)| !stroke.is_erased).collect())
    }

    pub(super) fn erase(&mut self, indices: impl IntoIterator<Item = usize>) {
        indices.into_iter().for_each(|index| self.strokes[index].is_erased = true);
    }

    /// The lines that are left with this role.
    pub(super) fn remaining(&self, role: Role) -> Vec<Edge> {
        let mut edges = Vec::new();
        for line in &self.lines {
            let runs =
                self.strokes[line.clone()].split(|stroke| stroke.is_erased || stroke.role != role);
            for run in runs.filter(|run| !run.is_empty()) {
                let ends = run.iter().map(|stroke| stroke.edge.to);
                let corners = Vec::from_iter([run[0].edge.from].into_iter().chain(ends));
                // Many short pieces would overlap once they are thick, which is slow to untangle.
                edges.extend(Edge::all_of(&simplified(&corners, STRAIGHT_M)));
            }
        }
        edges
    }
}

/// How many lines some parallel strokes make, if those that lie on each other count once.
pub(super) fn distinct_lines(spans: impl Iterator<Item = Span>) -> usize {
    let mut offsets: Vec<_> = spans.map(Span::offset).collect();
    offsets.sort_by(f64::total_cmp);
    offsets.chunk_by(|a, b| b - a < SAME_LINE_M).count()
}
