//! Recognises doors that are only lines, such as a garage's, by the layer of the doors.

use super::linework::{Door, Linework, Stroke};
use crate::plan::edge::Span;
use crate::{Result, Role};

/// The narrowest door that is only a line, in metres.
const NARROWEST_M: f64 = 0.6;
/// How far a door's line may be from the threshold, in metres.
const THRESHOLD_M: f64 = 0.3;
/// How far the ends of the two lines may differ, in metres.
const SLACK_M: f64 = 0.05;

/// Erases each line among the openings that a door's line runs beside, from end to end.
pub(super) fn recognise(linework: &mut Linework) -> Result<Vec<Door>> {
    let mut doors = Vec::new();
    for index in 0..linework.strokes.len() {
        let Stroke { edge, role, is_erased, .. } = linework.strokes[index];
        if role != Role::Doors || is_erased || edge.length() < NARROWEST_M {
            continue;
        }
        let doorway =
            Span { along: [-SLACK_M, edge.length() + SLACK_M], left: [-THRESHOLD_M, THRESHOLD_M] };
        let mut thresholds = linework.near(edge, THRESHOLD_M)?;
        thresholds.retain(|(_, other)| {
            let span = edge.span_of(other.edge);
            other.role == Role::Openings
                && doorway.holds(span)
                && span.length() >= edge.length() - 2.0 * SLACK_M
        });
        doors.extend(thresholds.first().map(|(_, stroke)| Door { shut: stroke.edge, cut: None }));
        linework.erase(thresholds.into_iter().map(|(index, _)| index));
    }
    Ok(doors)
}
