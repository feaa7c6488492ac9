//! What each kind of entity draws.

use super::curves::{self, sweep};
use super::hatch::{self, Islands};
use super::records::{Groups, Record};
use super::spline::Spline;
use super::transform::{Transform, Vec3, cross, unit};
use super::{mesh, multiline};
use crate::Result;

/// The flags of a POLYLINE.
const CLOSED: u32 = 1;
const IN_SPACE: u32 = 8;
const GRID: u32 = 16;
const POLYFACE: u32 = 64;
/// The flag of a VERTEX that only steers a smoothed polyline.
const SPLINE_FRAME: u32 = 16;

/// What an entity draws, in the coordinates of its block.
pub(super) struct Figure {
    pub(super) kind: Kind,
    /// One line, the boundaries of a fill, or the rings of the faces.
    pub(super) paths: Vec<Vec<Vec3>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A line that is part of a flat shape, and its width.
    Curve(f64),
    /// Straight pieces that may rise and fall, as a fence on a hill does.
    Path,
    /// One filled area, with its holes.
    Fill(Islands),
    /// Filled areas that may overlap.
    Patches,
    /// The surfaces of a model in three dimensions.
    Faces,
}

/// The figure that an entity draws, or `None` if it has no shape that can be read. Curves stray by
/// about `tolerance`.
pub(super) fn of(entity: &Record<'_>, tolerance: f64) -> Result<Option<Figure>> {
    let groups = entity.groups;
    let in_space = |kind, paths| Figure { kind, paths };
    // These entities have the coordinates of their own plane, which a mirror turns upside down.
    let in_plane = |kind, mut paths: Vec<Vec<Vec3>>, elevation: f64| -> Result<Figure> {
        let plane = Transform::facing(groups.normal()?);
        paths.iter_mut().flatten().for_each(|at| *at = plane.apply([at[0], at[1], elevation]));
        Ok(Figure { kind, paths })
    };
    Ok(Some(match &*entity.kind {
        "LINE" => in_space(Kind::Path, vec![vec![groups.point(10)?, groups.point(11)?]]),
        "LWPOLYLINE" => {
            let line = curves::polyline(
                curves::vertices(groups)?,
                groups.has_flag(70, CLOSED)?,
                tolerance,
            )?;
            in_plane(Kind::Curve(width([groups])?), vec![line], groups.number(38, 0.0)?)?
        }
        "POLYLINE" if groups.has_flag(70, POLYFACE)? => {
            in_space(Kind::Faces, mesh::polyface(entity)?)
        }
        "POLYLINE" if groups.has_flag(70, GRID)? => in_space(Kind::Faces, mesh::grid(entity)?),
        "POLYLINE" => {
            let mut vertices = Vec::new();
            for vertex in &entity.parts {
                if !vertex.groups.has_flag(70, SPLINE_FRAME)? {
                    vertices.extend(curves::vertices(vertex.groups)?);
                }
            }
            let line = curves::polyline(vertices, groups.has_flag(70, CLOSED)?, tolerance)?;
            if groups.has_flag(70, IN_SPACE)? {
                let is_closed = line.first() == line.last();
                in_space(if is_closed { Kind::Curve(0.0) } else { Kind::Path }, vec![line])
            } else {
                let width = width(entity.parts.iter().map(|part| part.groups).chain([groups]))?;
                in_plane(Kind::Curve(width), vec![line], groups.number(30, 0.0)?)?
            }
        }
        "CIRCLE" | "ARC" => {
            let from = groups.number(50, 0.0)?.to_radians();
            let angles = [from, sweep(from, groups.number(51, 0.0)?.to_radians())];
            let line = curves::arc(groups.point(10)?, groups.number(40, 0.0)?, angles, tolerance);
            in_plane(Kind::Curve(0.0), vec![line], groups.number(30, 0.0)?)?
        }
        "ELLIPSE" => {
            let from = groups.number(41, 0.0)?;
            let angles = [from, sweep(from, groups.number(42, std::f64::consts::TAU)?)];
            let major = groups.point(11)?;
            let ratio = groups.number(40, 1.0)?;
            let minor = cross(unit(groups.normal()?), major).map(|part| part * ratio);
            let line = curves::ellipse(groups.point(10)?, [major, minor], angles, tolerance);
            in_space(Kind::Curve(0.0), vec![line])
        }
        "SPLINE" => {
            in_space(Kind::Curve(0.0), vec![Spline::of_entity(groups)?.flatten(tolerance)?])
        }
        "HATCH" | "MPOLYGON" => {
            let mut rings = hatch::boundaries(groups, tolerance)?;
            // An MPOLYGON ends with an offset for all of its boundaries.
            if let Some(tail) = groups.runs(76).last().filter(|_| entity.kind == "MPOLYGON") {
                let [x, y, _] = tail.point(11)?;
                rings.iter_mut().flatten().for_each(|at| *at = [at[0] + x, at[1] + y, 0.0]);
            }
            in_plane(Kind::Fill(hatch::islands(groups)?), rings, groups.number(30, 0.0)?)?
        }
        // Their corners are given as a zigzag.
        "SOLID" | "TRACE" => in_plane(
            Kind::Patches,
            vec![corners(groups, [10, 11, 13, 12])?],
            groups.number(30, 0.0)?,
        )?,
        "MLINE" => in_space(Kind::Patches, multiline::stretches(groups)?),
        "3DFACE" => in_space(Kind::Faces, vec![corners(groups, [10, 11, 12, 13])?]),
        "MESH" => in_space(Kind::Faces, mesh::mesh(groups)?),
        _ => return Ok(None),
    }))
}

/// The corners with these codes. A triangle may leave out the fourth.
fn corners(groups: Groups<'_>, codes: [i32; 4]) -> Result<Vec<Vec3>> {
    let given =
        codes.into_iter().filter(|&code| code != 13 || groups.with_code(13).next().is_some());
    given.map(|code| groups.point(code)).collect()
}

/// The greatest width that a polyline has anywhere.
fn width<'a>(records: impl IntoIterator<Item = Groups<'a>>) -> Result<f64> {
    let groups = records.into_iter().flat_map(|groups| groups.0);
    let mut widths = groups.filter(|group| matches!(group.code, 40 | 41 | 43));
    widths.try_fold(0.0, |widest: f64, group| Ok(widest.max(group.number()?)))
}
