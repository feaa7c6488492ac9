//! Moves a body along a straight line until it meets a wall.

use super::TOLERANCE_M;
use super::flood::Flood;
use super::mesh::{Mesh, Spot};
use super::plane::{Xy, come_within};
use crate::{Local, Vec2};

/// A body has at least this radius, in metres, so that it cannot slip between two walls that meet.
const LEAST_RADIUS_M: f64 = 1e-6;

/// Where a [ray](super::NavQuery::ray) meets a wall.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// The body's centre when it touches the wall.
    pub position: Local,
    /// How far it has come, in metres.
    pub distance: f32,
    /// The unit vector from the wall to the body. It is zero if the ray starts inside a wall.
    pub normal: Vec2,
}

/// The first wall that a body meets on its way from `start`, which is on the ground, to `end`.
pub(super) fn cast(
    mesh: &Mesh,
    start: Spot,
    end: Xy,
    radius: f64,
    flood: &mut Flood,
) -> Option<RayHit> {
    let overlapped = flood.nearest_wall(mesh, start, radius);
    let radius =
        overlapped.map_or(radius, |wall| start.at.offset_from(wall).length()).max(LEAST_RADIUS_M);
    // A graze is no hit, or every leg of a path would be one.
    let core = (radius - 2.0 * TOLERANCE_M).max(0.5 * radius);
    let direction = (end - start.at).unit();
    let mut free = (end - start.at).length();
    let mut normal = None;
    flood.run(mesh, start.edge, |edge| {
        let ends = mesh.span(edge).xy();
        if !mesh.is_wall(edge) {
            return come_within(radius, ends, [start.at, start.at + direction * free]);
        }
        if come_within(core, ends, [start.at, end]) {
            for (distance, away) in contacts(start.at, direction, radius, ends) {
                if distance < free {
                    free = distance;
                    normal = Some(away);
                }
            }
        }
        false
    });
    normal.map(|normal| RayHit {
        position: (start.at + direction * free).local(),
        distance: free as f32,
        normal: Vec2::new(normal.x as f32, normal.y as f32),
    })
}

/// After what distance a body runs into the face or an end of `wall`, and the normal there.
fn contacts(
    start: Xy,
    direction: Xy,
    radius: f64,
    wall: [Xy; 2],
) -> impl Iterator<Item = (f64, Xy)> {
    let along = wall[1] - wall[0];
    let normal = along.unit().left();
    let height = normal.dot(start - wall[0]);
    let approach = -normal.dot(direction);
    let distance = ((height - radius) / approach).max(0.0);
    let share = along.dot(start + direction * distance - wall[0]) / along.length_squared();
    let face = (approach > 0.0 && height >= 0.0 && (0.0..=1.0).contains(&share))
        .then_some((distance, normal));
    let ends = wall.into_iter().filter_map(move |corner| {
        let ahead = direction.dot(corner - start);
        let aside = direction.cross(corner - start);
        (ahead > 0.0 && aside.abs() < radius).then(|| {
            let distance = (ahead - (radius * radius - aside * aside).sqrt()).max(0.0);
            (distance, (start + direction * distance - corner).unit())
        })
    });
    face.into_iter().chain(ends)
}
