//! Recognises sliding and pocket doors among openings, and erases their symbols.
//!
//! Such a door is drawn as slim panels that leave a part of the opening free. A window's glass
//! reaches both jambs, or lies between two sills. Lengths are in metres.

use std::ops::RangeInclusive;

use super::linework::{Door, Linework, Stroke, distinct_lines};
use crate::plan::edge::{Edge, Span};
use crate::{Result, Role};

const PANEL_WIDTHS: RangeInclusive<f64> = 0.4..=2.5;
const PANEL_THICKNESSES: RangeInclusive<f64> = 0.008..=0.065;
/// How far the panels of one door are from each other's tracks.
const TRACKS: f64 = 0.15;
/// How far a threshold or a sill is from the panels.
const SILL: f64 = 0.3;
/// The least of the opening that a door is drawn to leave free.
const AJAR: f64 = 0.2;
/// How exactly lines that belong together are drawn.
const SLACK: f64 = 0.012;

pub(super) fn recognise(linework: &mut Linework) -> Result<Vec<Door>> {
    let mut doors = Vec::new();
    for index in 0..linework.strokes.len() {
        let Stroke { edge, role, is_erased, .. } = linework.strokes[index];
        if role == Role::Openings && !is_erased && PANEL_WIDTHS.contains(&edge.length()) {
            let near = linework.near(edge, 3.0 * edge.length())?;
            if let Some((door, symbol)) = judge(edge, &near) {
                linework.erase(symbol);
                doors.push(door);
            }
        }
    }
    Ok(doors)
}

/// The door of which `side` is one side of a panel, and the strokes of its symbol.
fn judge(side: Edge, near: &[(usize, Stroke)]) -> Option<(Door, Vec<usize>)> {
    let placed = |own: &(usize, Stroke)| (own.0, side.span_of(own.1.edge));
    let openings = || near.iter().filter(|own| own.1.role == Role::Openings);
    let mut parallel: Vec<_> =
        openings().filter(|own| side.is_parallel_to(own.1.edge)).map(placed).collect();
    parallel.retain(|(_, span)| span.offset().abs() <= SILL);
    let is_panel = |span: Span| parallel.iter().any(|&(_, other)| make_a_panel(span, other));
    let mut panels = Some(side.span_of(side)).filter(|&own| is_panel(own))?;
    let others: Vec<_> = parallel
        .iter()
        .map(|own| own.1)
        .filter(|&span| span.offset().abs() <= TRACKS && is_panel(span))
        .collect();
    // A door has up to four panels, and each round takes in those that touch the ones so far.
    for _ in 0..3 {
        for span in &others {
            if span.overlap(panels.along) >= -SLACK {
                panels.along =
                    [panels.along[0].min(span.along[0]), panels.along[1].max(span.along[1])];
                panels.left = [panels.left[0].min(span.left[0]), panels.left[1].max(span.left[1])];
            }
        }
    }
    let outline = Span {
        along: [panels.along[0] - SLACK, panels.along[1] + SLACK],
        left: [panels.left[0] - SLACK, panels.left[1] + SLACK],
    };
    let mut symbol: Vec<_> =
        openings().map(placed).filter(|own| outline.holds(own.1)).map(|own| own.0).collect();
    let thresholds: Vec<_> = parallel
        .iter()
        .filter(|(index, span)| !symbol.contains(index) && span.overlap(panels.along) > AJAR)
        .collect();
    if distinct_lines(thresholds.iter().map(|own| own.1)) > 1 {
        return None;
    }
    symbol.extend(thresholds.iter().map(|own| own.0));
    let in_the_way: Vec<_> = near
        .iter()
        .map(placed)
        .filter(|(index, span)| {
            !symbol.contains(index)
                && span.left[0] <= outline.left[1]
                && span.left[1] >= outline.left[0]
        })
        .map(|own| own.1)
        .collect();
    let [before, after] = free_lengths(panels, &in_the_way);
    // Panels that run towards no jamb are something else, such as a board under a window.
    let free = [before, after].map(|free| if free <= 1.5 * panels.length() { free } else { 0.0 });
    let shut = Edge::new(
        side.point(panels.along[0] - free[0], panels.offset()),
        side.point(panels.along[1] + free[1], panels.offset()),
    );
    (free[0].max(free[1]) >= AJAR).then_some((Door { shut, cut: None }, symbol))
}

/// Whether two parallel lines are the long sides of a panel.
fn make_a_panel(a: Span, b: Span) -> bool {
    PANEL_WIDTHS.contains(&a.length())
        && PANEL_THICKNESSES.contains(&(a.offset() - b.offset()).abs())
        && (0..2).all(|end| (a.along[end] - b.along[end]).abs() <= SLACK)
}

/// How far the panels could slide backwards and forwards before they meet something.
fn free_lengths(panels: Span, in_the_way: &[Span]) -> [f64; 2] {
    let [back, front] = panels.along;
    let behind = in_the_way.iter().filter(|span| span.along[0] <= back + SLACK);
    let ahead = in_the_way.iter().filter(|span| span.along[1] >= front - SLACK);
    [
        behind.map(|span| back - span.along[1]).fold(f64::INFINITY, f64::min).max(0.0),
        ahead.map(|span| span.along[0] - front).fold(f64::INFINITY, f64::min).max(0.0),
    ]
}
