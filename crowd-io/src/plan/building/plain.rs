//! Recognises doors that are only lines, such as a garage's, by the layer of the doors.

use super::linework::{Door, Linework, Stroke};
use crate::plan::edge::Span;
use crate::{Result, Role};

/// The narrowest such door, in metres.
const NARROWEST: f64 = 0.6;
/// How far its line is from the threshold, in metres.
const THRESHOLD: f64 = 0.3;
/// How well their ends agree, in metres.
const SLACK: f64 = 0.05;

/// Erases each line among the openings that a door's line runs beside, from end to end.
pub(super) fn recognise(linework: &mut Linework) -> Result<Vec<Door>> {
    let mut doors = Vec::new();
    for index in 0..linework.strokes.len() {
        let Stroke { edge, role, is_erased, .. } = linework.strokes[index];
        if role != Role::Doors || is_erased || edge.length() < NARROWEST {
            continue;
        }
        let doorway =
            Span { along: [-SLACK, edge.length() + SLACK], left: [-THRESHOLD, THRESHOLD] };
        let mut thresholds = linework.near(edge, THRESHOLD)?;
        thresholds.retain(|(_, other)| {
            let span = edge.span_of(other.edge);
            other.role == Role::Openings
                && doorway.holds(span)
                && span.length() >= edge.length() - 2.0 * SLACK
        });
        doors.extend(thresholds.first().map(|own| Door { shut: own.1.edge, cut: None }));
        linework.erase(thresholds.into_iter().map(|own| own.0));
    }
    Ok(doors)
}
