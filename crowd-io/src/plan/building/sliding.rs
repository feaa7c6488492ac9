//! Recognises sliding and pocket doors among openings, and erases their symbols.
//!
//! Such a door is drawn as slim panels that leave a part of the opening free. A window's glass
//! reaches both jambs, or lies between two sills. Lengths are in metres.

use std::ops::RangeInclusive;

use super::linework::{Door, Linework, Stroke, distinct_lines};
use crate::plan::edge::{Edge, Span};
use crate::{Result, Role};

const PANEL_WIDTHS_M: RangeInclusive<f64> = 0.4..=2.5;
const PANEL_THICKNESSES_M: RangeInclusive<f64> = 0.008..=0.065;
/// How far the panels of one door are from each other's tracks.
const TRACKS_M: f64 = 0.15;
/// How far a threshold or a sill is from the panels.
const SILL_M: f64 = 0.3;
/// The least of the opening that a door is drawn to leave free.
const AJAR_M: f64 = 0.2;
/// How exactly lines that belong together are drawn.
const SLACK_M: f64 = 0.012;

pub(super) fn recognise(linework: &mut Linework) -> Result<Vec<Door>> {
    let mut doors = Vec::new();
    for index in 0..linework.strokes.len() {
        let Stroke { edge, role, is_erased, .. } = linework.strokes[index];
        if role == Role::Openings && !is_erased && PANEL_WIDTHS_M.contains(&edge.length()) {
            let near = linework.near(edge, 3.0 * edge.length())?;
            if let Some((door, symbol)) = door_of_panel(edge, &near) {
                linework.erase(symbol);
                doors.push(door);
            }
        }
    }
    Ok(doors)
}

/// The door of which `side` is one side of a panel, and the strokes of its symbol.
fn door_of_panel(side: Edge, near: &[(usize, Stroke)]) -> Option<(Door, Vec<usize>)> {
    let placed = |&(index, stroke): &(usize, Stroke)| (index, side.span_of(stroke.edge));
    let openings = || near.iter().filter(|(_, stroke)| stroke.role == Role::Openings);
    let mut parallel: Vec<_> =
        openings().filter(|(_, stroke)| side.is_parallel_to(stroke.edge)).map(placed).collect();
    parallel.retain(|(_, span)| span.offset().abs() <= SILL_M);
    let is_panel = |span: Span| parallel.iter().any(|&(_, other)| make_a_panel(span, other));
    let mut panels = Some(side.span_of(side)).filter(|&span| is_panel(span))?;
    let others: Vec<_> = parallel
        .iter()
        .map(|&(_, span)| span)
        .filter(|&span| span.offset().abs() <= TRACKS_M && is_panel(span))
        .collect();
    // A door has up to four panels, and each round takes in those that touch the ones so far.
    for _ in 0..3 {
        for span in &others {
            if span.overlap(panels.along) >= -SLACK_M {
                panels.along =
                    [panels.along[0].min(span.along[0]), panels.along[1].max(span.along[1])];
                panels.left = [panels.left[0].min(span.left[0]), panels.left[1].max(span.left[1])];
            }
        }
    }
    let outline = Span {
        along: [panels.along[0] - SLACK_M, panels.along[1] + SLACK_M],
        left: [panels.left[0] - SLACK_M, panels.left[1] + SLACK_M],
    };
    let mut symbol: Vec<_> = openings()
        .map(placed)
        .filter(|&(_, span)| outline.holds(span))
        .map(|(index, _)| index)
        .collect();
    let thresholds: Vec<_> = parallel
        .iter()
        .filter(|(index, span)| !symbol.contains(index) && span.overlap(panels.along) > AJAR_M)
        .collect();
    if distinct_lines(thresholds.iter().map(|&&(_, span)| span)) > 1 {
        return None;
    }
    symbol.extend(thresholds.iter().map(|&&(index, _)| index));
    let in_the_way: Vec<_> = near
        .iter()
        .map(placed)
        .filter(|(index, span)| {
            !symbol.contains(index)
                && span.left[0] <= outline.left[1]
                && span.left[1] >= outline.left[0]
        })
        .map(|(_, span)| span)
        .collect();
    let [before, after] = free_lengths(panels, &in_the_way);
    // Panels that run towards no jamb are something else, such as a board under a window.
    let free = [before, after].map(|free| if free <= 1.5 * panels.length() { free } else { 0.0 });
    let shut = Edge::new(
        side.point(panels.along[0] - free[0], panels.offset()),
        side.point(panels.along[1] + free[1], panels.offset()),
    );
    (free[0].max(free[1]) >= AJAR_M).then_some((Door { shut, cut: None }, symbol))
}

/// Whether two parallel lines are the long sides of a panel.
fn make_a_panel(a: Span, b: Span) -> bool {
    PANEL_WIDTHS_M.contains(&a.length())
        && PANEL_THICKNESSES_M.contains(&(a.offset() - b.offset()).abs())
        && (0..2).all(|end| (a.along[end] - b.along[end]).abs() <= SLACK_M)
}

/// How far the panels could slide backwards and forwards before they meet something.
fn free_lengths(panels: Span, in_the_way: &[Span]) -> [f64; 2] {
    let [back, front] = panels.along;
    let behind = in_the_way.iter().filter(|span| span.along[0] <= back + SLACK_M);
    let ahead = in_the_way.iter().filter(|span| span.along[1] >= front - SLACK_M);
    [
        behind.map(|span| back - span.along[1]).fold(f64::INFINITY, f64::min).max(0.0),
        ahead.map(|span| span.along[0] - front).fold(f64::INFINITY, f64::min).max(0.0),
    ]
}
