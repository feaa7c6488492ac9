//! MLINE, the parallel lines with which many drawings show a wall.

use super::records::Groups;
use super::transform::{Vec3, length, moved};
use crate::{Error, Result};

/// One of the parallel lines, from a vertex on.
struct Element {
    /// The line's offset from the vertex along the mitre.
    offset: f64,
    start: Vec3,
    /// The distances from its start at which it begins, breaks off, begins again, and so on.
    breaks: Vec<f64>,
}

/// The stretches between the two outermost lines, each as a ring. One with no width is a line.
pub(super) fn stretches(groups: Groups<'_>) -> Result<Vec<Vec<Vec3>>> {
    let vertices = groups.runs(11).map(elements).collect::<Result<Vec<_>>>()?;
    let is_closed = groups.has_flag(71, 2)?;
    let count = if is_closed { vertices.len() } else { vertices.len().saturating_sub(1) };
    let mut stretches = Vec::new();
    for (here, next) in vertices.iter().zip(vertices.iter().cycle().skip(1)).take(count) {
        let mut lines: Vec<_> = here.iter().zip(next).collect();
        lines.sort_by(|a, b| a.0.offset.total_cmp(&b.0.offset));
        let (Some(first), Some(last)) = (lines.first(), lines.last()) else {
            return Err(Error::new("the MLINE does not give the offsets of its lines"));
        };
        let [right, left] = [first, last].map(|(here, next)| dashes(here, next.start));
        if right.len() == left.len() {
            stretches.extend(right.iter().zip(&left).map(|(a, b)| vec![a[0], a[1], b[1], b[0]]));
        } else {
            // A break in one face alone is where another wall joins, so this wall goes on.
            stretches.push(vec![first.0.start, first.1.start, last.1.start, last.0.start]);
        }
    }
    Ok(stretches)
}

fn elements(vertex: Groups<'_>) -> Result<Vec<Element>> {
    let at = vertex.point(11)?;
    let mitre = vertex.point(13)?;
    let element = |run: Groups<'_>| {
        let mut numbers = run.numbers(41)?.into_iter();
        let offset = numbers.next().unwrap_or(0.0);
        Ok(Element { offset, start: moved(at, mitre, offset), breaks: numbers.collect() })
    };
    vertex.runs(74).map(element).collect()
}

/// The two ends of each part of the line that is drawn on the way to `end`.
fn dashes(element: &Element, end: Vec3) -> Vec<[Vec3; 2]> {
    let span = moved(end, element.start, -1.0);
    let at = |distance: &f64| moved(element.start, span, distance / length(span).max(1e-12));
    match &element.breaks[..] {
        [] => vec![[element.start, end]],
        breaks => {
            breaks.chunks(2).map(|ends| [at(&ends[0]), ends.get(1).map_or(end, at)]).collect()
        }
    }
}
