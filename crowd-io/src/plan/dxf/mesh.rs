//! The faces of meshes, each as a ring of corners.

use super::records::{Groups, Record};
use super::transform::Vec3;
use crate::{Error, Result};

/// The flag of a VERTEX that is a point of a mesh. A polyface's others are its faces.
const MESH_POINT: u32 = 64;

fn corner(points: &[Vec3], index: f64) -> Result<Vec3> {
    let found = points.get(index as usize).filter(|_| index >= 0.0);
    found.copied().ok_or_else(|| Error::new("a face of the mesh has a corner that the mesh lacks"))
}

/// A POLYLINE that lists its points, and then its faces.
pub(super) fn polyface(polyline: &Record<'_>) -> Result<Vec<Vec<Vec3>>> {
    let mut points = Vec::new();
    let mut faces = Vec::new();
    for vertex in polyline.parts.iter().map(|part| part.groups) {
        if vertex.has_flag(70, MESH_POINT)? {
            points.push(vertex.point(10)?);
            continue;
        }
        let mut face = Vec::new();
        for code in 71..=74 {
            // Points are counted from 1, and a minus only hides the edge.
            let number = vertex.number(code, 0.0)?.abs();
            if number > 0.0 {
                face.push(corner(&points, number - 1.0)?);
            }
        }
        faces.push(face);
    }
    Ok(faces)
}

/// A POLYLINE whose points make a grid, row after row.
pub(super) fn grid(polyline: &Record<'_>) -> Result<Vec<Vec<Vec3>>> {
    let points = polyline.parts.iter().map(|part| part.groups.point(10));
    let points = points.collect::<Result<Vec<_>>>()?;
    let columns = (polyline.groups.number(72, 1.0)? as usize).clamp(1, points.len().max(1));
    let rows = points.len() / columns;
    let cells = |count: usize, flag| {
        let is_closed = polyline.groups.has_flag(70, flag)?;
        Ok::<_, Error>(0..if is_closed { count } else { count.saturating_sub(1) })
    };
    let mut faces = Vec::new();
    for row in cells(rows, 1)? {
        for column in cells(columns, 32)? {
            let at = |(down, across)| {
                points[(row + down) % rows * columns + (column + across) % columns]
            };
            faces.push([(0, 0), (0, 1), (1, 1), (1, 0)].map(at).to_vec());
        }
    }
    Ok(faces)
}

/// A MESH. Its list of faces gives each one's number of corners, and then their indices.
pub(super) fn mesh(groups: Groups<'_>) -> Result<Vec<Vec<Vec3>>> {
    let points = groups.before(&[93]).points(10)?;
    let list =
        groups.runs(93).next().map_or(Ok(Vec::new()), |run| run.before(&[94]).numbers(90))?;
    let mut list = list.into_iter();
    let mut faces = Vec::new();
    while let Some(count) = list.next() {
        let corners = list.by_ref().take(count as usize).map(|index| corner(&points, index));
        faces.push(corners.collect::<Result<_>>()?);
    }
    Ok(faces)
}
