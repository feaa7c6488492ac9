//! Turns the way of a point into the heading of a body, which keeps clear of corners and walls.

use super::funnel::{Funnel, Hand, PathTree};
use crate::navmesh::mesh::{Mesh, Spot};
use crate::{Local, Vec2};

// The first four were fitted to the flows through bottlenecks and doors, and the speeds in corridors.
/// The gap at which a body likes to pass a corner, in metres. A wider one lowers the flow through doors.
pub(super) const CORNER_GAP_M: f32 = 0.1;
/// A body leans away from a wall that is less than this far from it, in metres.
pub(super) const WALL_GAP_M: f32 = 0.4;
/// The tangent of the angle by which a body leans when it touches a wall. It is 14°.
const GREATEST_LEAN: f32 = 0.25;
/// A body leans less if its next turn is under this many metres away, since it would have to come back.
const FULL_LEAN_STRETCH_M: f32 = 8.0;
/// A wall has no effect on a body that leaves it at an angle with this sine, or more steeply.
const LEAVING_SINE: f32 = 0.5;

/// The direction to walk in at one position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    /// A unit vector, or zero at the end.
    pub(crate) direction: Vec2,
    /// No wall is nearer than this, in metres. It is zero if the direction holds only on this very spot.
    pub(crate) leeway: f32,
}

/// A straight stretch to walk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aim {
    /// A unit vector, or zero at the end.
    pub(crate) direction: Vec2,
    /// How far the direction holds, in metres.
    pub(crate) distance: f32,
    /// Whether the stretch ends square on a line, so that those beside it run parallel to it.
    is_parallel: bool,
}

impl Aim {
    pub(super) fn along(offset: Vec2) -> Self {
        Self { direction: offset.unit(), distance: offset.length(), is_parallel: false }
    }

    /// The direction, not of length 1, for somebody who stands a small `offset` away.
    pub(crate) fn seen_from(self, offset: Vec2) -> Vec2 {
        if self.is_parallel { self.direction } else { self.direction * self.distance - offset }
    }

    /// The tangent to the circle of `radius` round a corner that is `offset` away, on the funnel's
    /// side `hand`. From inside the circle it is the direction of going round.
    #[inline]
    fn past(offset: Vec2, hand: Hand, radius: f32) -> Self {
        let distance = (offset.length_squared() - radius * radius).max(0.0).sqrt();
        // The walker looks towards the finish, so it has the funnel's left side on its right.
        let direction = offset * distance + offset.left() * (hand.sign() * radius);
        Self { direction: direction.unit(), distance, is_parallel: false }
    }
}

/// The aim of a body at `at`, which follows `funnel` in the triangle with the corners `triangle`.
#[inline]
pub(super) fn aim(tree: &PathTree, funnel: &Funnel, triangle: [Local; 3], at: Local) -> Aim {
    let radius = tree.turning_radius;
    let bend = tree.first_bend(funnel, at);
    let straight = tree.first_leg(funnel, bend, at);
    let mut aim = match tree.corner(bend) {
        Some(_) => Aim::past(straight, bend.hand, radius),
        None => Aim { is_parallel: tree.faces_finish(funnel, at), ..Aim::along(straight) },
    };
    // A nearer corner may be in the body's way, though a point would miss it. Once the aim has been
    // turned past the farthest such corner, only still nearer ones can matter.
    let mut reach_squared = straight.length_squared();
    loop {
        let mut farthest = None;
        let mut most = 0.0;
        let mut consider = |corner: Local, hand: Hand| {
            let offset = corner - at;
            let squared = offset.length_squared();
            let gap = hand.sign() * offset.cross(aim.direction);
            if (gap < radius) & (most < squared) & (squared < reach_squared)
                && offset.dot(aim.direction) > 0.0
            {
                most = squared;
                farthest = Some((offset, hand));
            }
        };
        for hand in [Hand::Left, Hand::Right] {
            let before_bend = tree.chain(funnel, hand).take_while(|&(id, _)| id != bend.corner);
            before_bend.for_each(|(_, corner)| consider(corner.at, hand));
        }
        // The triangle's other corners are in no chain. They stay on the side where they are.
        for corner in triangle.into_iter().filter(|&corner| !tree.ends_at(funnel, corner)) {
            let is_left = (corner - at).cross(straight) > 0.0;
            consider(corner, if is_left { Hand::Left } else { Hand::Right });
        }
        let Some((offset, hand)) = farthest else { return aim };
        aim = Aim::past(offset, hand, radius);
        reach_squared = most;
    }
}

/// Turns an aim away from the walls that a body of `radius` at `spot` would brush along.
pub(super) fn clear_of_walls(mesh: &Mesh, spot: Spot, aim: Aim, radius: f32) -> Reading {
    let mut leeway = radius + WALL_GAP_M;
    let most = GREATEST_LEAN * (aim.distance / FULL_LEAN_STRETCH_M).min(1.0);
    let mut to_left = 0.0f32;
    let mut to_right = 0.0f32;
    mesh.walls_in_sight(spot, leeway, |offset| {
        let normal = offset.unit();
        let gap = offset.length() - radius;
        let nearness = (1.0 - gap / WALL_GAP_M).min(1.0);
        let lingering = (1.0 - aim.direction.dot(normal) / LEAVING_SINE).clamp(0.0, 1.0);
        let lean = most * nearness * lingering * aim.direction.cross(normal);
        to_left = to_left.max(lean);
        to_right = to_right.max(-lean);
        leeway = leeway.min(offset.length());
    });
    Reading {
        direction: (aim.direction + aim.direction.left() * (to_left - to_right)).unit(),
        leeway,
    }
}
