//! Turns arcs and polylines into lines of straight pieces, which stray by about a tolerance at most.

use std::f64::consts::{PI, TAU};

use libm::{atan, atan2, cos, sin};

use super::records::Groups;
use super::transform::{Vec3, from_above, length, moved};
use crate::Result;
use crate::plan::corners::distance;

/// The most pieces in one arc.
const PIECE_LIMIT: f64 = 10_000.0;
/// A door that is drawn ajar has a short swing, which can be recognised only from several pieces.
const FEWEST_PIECES: f64 = 2.0;

/// A polyline's corner, and the tangent of a quarter of the arc from it to the next, anticlockwise.
pub(super) type Vertex = (Vec3, f64);

/// The angle from `from` anticlockwise to `to`. Equal angles make a whole turn.
pub(super) fn sweep(from: f64, to: f64) -> f64 {
    let sweep = (to - from).rem_euclid(TAU);
    // Files round 2π, up or down.
    if sweep <= 1e-9 || (to - from - TAU).abs() < 1e-5 { TAU } else { sweep }
}

/// Part of an ellipse, given its two half axes, the angle to start at and the angle to sweep.
pub(super) fn ellipse(
    centre: Vec3,
    [major, minor]: [Vec3; 2],
    [from, sweep]: [f64; 2],
    tolerance: f64,
) -> Vec<Vec3> {
    let step = (8.0 * tolerance / length(major).max(length(minor))).sqrt().min(PI / 8.0);
    let pieces = (sweep.abs() / step).ceil().clamp(FEWEST_PIECES, PIECE_LIMIT);
    let at = |piece: u32| {
        let is_back_at_start = sweep.abs() == TAU && f64::from(piece) == pieces;
        let angle = if is_back_at_start { from } else { from + sweep * f64::from(piece) / pieces };
        moved(moved(centre, major, cos(angle)), minor, sin(angle))
    };
    (0..=pieces as u32).map(at).collect()
}

/// Part of a level circle.
pub(super) fn arc(centre: Vec3, radius: f64, angles: [f64; 2], tolerance: f64) -> Vec<Vec3> {
    ellipse(centre, [[radius, 0.0, 0.0], [0.0, radius, 0.0]], angles, tolerance)
}

/// Every vertex among `groups`.
pub(super) fn vertices(groups: Groups<'_>) -> Result<Vec<Vertex>> {
    let bulges = groups.runs(10).map(|run| run.number(42, 0.0));
    groups.points(10)?.into_iter().zip(bulges).map(|(at, bulge)| Ok((at, bulge?))).collect()
}

/// A polyline's corners, with the first again at the end if it is closed.
pub(super) fn polyline(
    mut vertices: Vec<Vertex>,
    is_closed: bool,
    tolerance: f64,
) -> Result<Vec<Vec3>> {
    if is_closed {
        vertices.extend(vertices.first().copied());
    }
    let mut line = Vec::from_iter(vertices.first().map(|vertex| vertex.0));
    for pair in vertices.windows(2) {
        let (from, bulge) = pair[0];
        let (to, _) = pair[1];
        if bulge.abs() * distance(from_above(from), from_above(to)) > 0.01 * tolerance {
            let offset = (1.0 - bulge * bulge) / (4.0 * bulge);
            let centre = [
                0.5 * (from[0] + to[0]) - offset * (to[1] - from[1]),
                0.5 * (from[1] + to[1]) + offset * (to[0] - from[0]),
                from[2],
            ];
            let angles = [atan2(from[1] - centre[1], from[0] - centre[0]), 4.0 * atan(bulge)];
            let arc =
                arc(centre, distance(from_above(centre), from_above(from)), angles, tolerance);
            line.extend(arc.iter().take(arc.len().saturating_sub(1)).skip(1));
        }
        line.push(to);
        super::check_corners(line.len())?;
    }
    Ok(line)
}
