//! The boundaries of a HATCH or an MPOLYGON, in the entity's own plane.

use libm::{atan2, cos, sin};

use super::curves::{self, sweep};
use super::records::Groups;
use super::spline::Spline;
use super::transform::{Vec3, length, moved};
use crate::{Error, Result};

/// The flags of a boundary: it is a polyline, or the box that is kept clear round a text.
const POLYLINE: u32 = 2;
const TEXT_BOX: u32 = 8;

/// Which of the nested areas of a hatch are filled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Islands {
    /// Every other one, from the outside in.
    Alternate,
    /// Only the outermost.
    Outermost,
    /// All of them.
    Ignored,
}

pub(super) fn islands(hatch: Groups<'_>) -> Result<Islands> {
    Ok(match hatch.number(75, 0.0)? as u32 {
        1 => Islands::Outermost,
        2 => Islands::Ignored,
        _ => Islands::Alternate,
    })
}

pub(super) fn boundaries(hatch: Groups<'_>, tolerance: f64) -> Result<Vec<Vec<Vec3>>> {
    let mut rings = Vec::new();
    let mut corners = 0;
    for path in hatch.runs(92) {
        // The pattern and the seed points follow the last boundary, and reuse its codes.
        let path = path.before(&[75, 76, 98]);
        // In some files the size of a preview has the boundaries' code too.
        if path.has_flag(92, TEXT_BOX)? || path.with_code(93).next().is_none() {
            continue;
        }
        let mut ring: Vec<Vec3> = Vec::new();
        if path.has_flag(92, POLYLINE)? {
            ring = curves::polyline(curves::vertices(path)?, true, tolerance)?;
        } else {
            for groups in path.runs(72) {
                append(&mut ring, edge(groups, tolerance)?);
                super::check_corners(ring.len())?;
            }
        }
        corners += ring.len();
        super::check_corners(corners)?;
        rings.push(ring);
    }
    Ok(rings)
}

/// Appends an edge, reversed if that fits better. Some programs write edges in order but not head
/// to tail.
fn append(ring: &mut Vec<Vec3>, mut edge: Vec<Vec3>) {
    if let (&[first, .., last], &[from, .., to]) = (&ring[..], &edge[..]) {
        let gap = |a: Vec3, b: Vec3| length(moved(a, b, -1.0));
        if gap(first, from).min(gap(first, to)) < 0.01 * gap(last, from).min(gap(last, to)) {
            ring.reverse();
        }
        let end = ring[ring.len() - 1];
        if gap(end, to) < 0.01 * gap(end, from) {
            edge.reverse();
        }
    }
    ring.extend(edge);
}

fn edge(groups: Groups<'_>, tolerance: f64) -> Result<Vec<Vec3>> {
    let (major, ratio) = match groups.number(72, 0.0)? as u32 {
        1 => return Ok(vec![groups.point(10)?, groups.point(11)?]),
        2 => ([groups.number(40, 0.0)?, 0.0, 0.0], 1.0),
        3 => (groups.point(11)?, groups.number(40, 1.0)?),
        4 => return Spline::of_hatch_edge(groups)?.flatten(tolerance),
        other => {
            return Err(Error::new(format!("a hatch has an edge of the unknown type {other}")));
        }
    };
    // The angles of a clockwise edge are counted clockwise too.
    let sense = if groups.number(73, 1.0)? == 0.0 { -1.0 } else { 1.0 };
    let minor = [-major[1] * ratio * sense, major[0] * ratio * sense, 0.0];
    // Unlike an ELLIPSE, an edge gives true angles, and not those on the circle round it.
    let parameter = |code, default: f64| {
        let angle = groups.number(code, default)?.to_radians();
        Ok::<_, Error>(atan2(sin(angle), ratio.abs() * cos(angle)))
    };
    let from = parameter(50, 0.0)?;
    let angles = [from, sweep(from, parameter(51, 360.0)?)];
    Ok(curves::ellipse(groups.point(10)?, [major, minor], angles, tolerance))
}
