//! Turns an entity into a line of straight pieces, in its own coordinates.

use std::f64::consts::{PI, TAU};

use libm::{atan, atan2, cos, sin};

use super::records::Record;
use crate::plan::sheet::{Corner, distance};
use crate::{Error, Result};

/// The most pieces in one arc or spline.
const PIECE_LIMIT: f64 = 10_000.0;

/// Its corners, with the first again at the end if it is closed. It strays by about `tolerance` at most.
/// `None` for an entity that is not a curve.
pub(super) fn flatten(entity: &Record<'_>, tolerance: f64) -> Result<Option<Vec<Corner>>> {
    let sweep = |from: f64, to: f64| {
        Some((to - from).rem_euclid(TAU)).filter(|&sweep| sweep > 1e-9).unwrap_or(TAU)
    };
    let is_closed = || Ok::<_, Error>(entity.flags()? & 1 != 0);
    Ok(Some(match &*entity.kind {
        "LINE" => vec![entity.point(10)?, entity.point(11)?],
        "LWPOLYLINE" => bulging(entity.vertices(10)?, is_closed()?, tolerance)?,
        // Not meshes, and not the frame of a spline.
        "POLYLINE" if entity.flags()? & (16 | 64) == 0 => {
            let mut vertices = Vec::new();
            for vertex in &entity.parts {
                if vertex.flags()? & 16 == 0 {
                    vertices.extend(vertex.vertices(10)?);
                }
            }
            bulging(vertices, is_closed()?, tolerance)?
        }
        "CIRCLE" | "ARC" => {
            let (from, to) =
                (entity.number(50, 0.0)?.to_radians(), entity.number(51, 0.0)?.to_radians());
            arc(
                entity.point(10)?,
                [entity.number(40, 0.0)?, 0.0],
                1.0,
                [from, sweep(from, to)],
                tolerance,
            )
        }
        "ELLIPSE" => {
            let (from, to) = (entity.number(41, 0.0)?, entity.number(42, TAU)?);
            let ratio = entity.number(40, 1.0)? * entity.number(230, 1.0)?.signum();
            let sweep = if (to - from - TAU).abs() < 1e-5 { TAU } else { sweep(from, to) };
            arc(entity.point(10)?, entity.point(11)?, ratio, [from, sweep], tolerance)
        }
        "SPLINE" if !entity.numbers(10)?.is_empty() => spline(entity, tolerance)?,
        _ => return Ok(None),
    }))
}

/// Part of an ellipse, given its major axis, and the angle to start at and to sweep.
fn arc(
    centre: Corner,
    [x, y]: Corner,
    ratio: f64,
    [from, sweep]: [f64; 2],
    tolerance: f64,
) -> Vec<Corner> {
    let step = (8.0 * tolerance / distance([0.0; 2], [x, y])).sqrt().min(PI / 8.0);
    let pieces = (sweep.abs() / step).ceil().clamp(1.0, PIECE_LIMIT);
    let at = |piece: u32| {
        let angle = if sweep == TAU && f64::from(piece) == pieces {
            from
        } else {
            from + sweep * f64::from(piece) / pieces
        };
        let (along, across) = (cos(angle), ratio * sin(angle));
        [centre[0] + x * along - y * across, centre[1] + y * along + x * across]
    };
    (0..=pieces as u32).map(at).collect()
}

/// A bulge is the tangent of a quarter of the arc from its vertex to the next, anticlockwise.
fn bulging(
    mut vertices: Vec<(Corner, f64)>,
    is_closed: bool,
    tolerance: f64,
) -> Result<Vec<Corner>> {
    if is_closed {
        vertices.extend(vertices.first().copied());
    }
    let mut line = Vec::from_iter(vertices.first().map(|vertex| vertex.0));
    for pair in vertices.windows(2) {
        let ((from, bulge), (to, _)) = (pair[0], pair[1]);
        if bulge.abs() * distance(from, to) > 0.01 * tolerance {
            let offset = (1.0 - bulge * bulge) / (4.0 * bulge);
            let centre = [
                0.5 * (from[0] + to[0]) - offset * (to[1] - from[1]),
                0.5 * (from[1] + to[1]) + offset * (to[0] - from[0]),
            ];
            let angles = [atan2(from[1] - centre[1], from[0] - centre[0]), 4.0 * atan(bulge)];
            let arc = arc(centre, [distance(centre, from), 0.0], 1.0, angles, tolerance);
            line.extend(arc.iter().take(arc.len().saturating_sub(1)).skip(1));
        }
        line.push(to);
        super::check_corners(line.len())?;
    }
    Ok(line)
}

/// A rational B-spline, by de Boor's algorithm.
fn spline(entity: &Record<'_>, tolerance: f64) -> Result<Vec<Corner>> {
    let (controls, knots, weights) =
        (entity.vertices(10)?, entity.numbers(40)?, entity.numbers(41)?);
    let degree = entity.number(71, 3.0)? as usize;
    if !(1..=25).contains(&degree)
        || controls.len() <= degree
        || knots.len() != controls.len() + degree + 1
        || !knots.is_sorted()
    {
        return Err(Error::new("the spline's degree, knots and control points do not agree"));
    }
    let weighted = |index: usize| {
        let (([x, y], _), weight) = (controls[index], weights.get(index).copied().unwrap_or(1.0));
        [x * weight, y * weight, weight]
    };
    let at = |span: usize, t: f64| {
        let mut points = Vec::from_iter((span - degree..=span).map(weighted));
        for round in 1..=degree {
            for index in (round..=degree).rev() {
                let (low, high) = (knots[span - degree + index], knots[span + 1 + index - round]);
                let share = (t - low) / (high - low);
                points[index] = [0, 1, 2].map(|axis| {
                    points[index - 1][axis] * (1.0 - share) + points[index][axis] * share
                });
            }
        }
        [points[degree][0] / points[degree][2], points[degree][1] / points[degree][2]]
    };
    let mut line = Vec::new();
    for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
        let length: f64 = controls[span - degree..=span]
            .windows(2)
            .map(|pair| distance(pair[0].0, pair[1].0))
            .sum();
        let pieces = if degree == 1 {
            1.0
        } else {
            (0.5 * length / tolerance).sqrt().ceil().clamp(1.0, 100.0)
        };
        let times = (u32::from(!line.is_empty())..=pieces as u32)
            .map(|piece| knots[span] + (knots[span + 1] - knots[span]) * f64::from(piece) / pieces);
        line.extend(times.map(|t| at(span, t)));
        super::check_corners(line.len() * degree)?;
    }
    Ok(line)
}
