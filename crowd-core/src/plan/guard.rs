//! The wall guard: collision with sliding, which keeps every step from crossing a wall.

use super::{Plan, Wall};
use crate::{Local, Segment, Vec2};

/// A step never takes a centre nearer than this to a wall, in metres. It is well above the
/// rounding of local coordinates on the largest plan.
const SKIN_M: f32 = 0.005;

/// The most times that one step is deflected. It is enough to slide along a wall into a corner, and
/// stop there.
const MAX_SLIDES: usize = 4;

/// A body that already overlaps walls may move on while its clearance is this share of its radius.
const MIN_SQUEEZED_SHARE: f32 = 0.5;
/// The clearance that a squeezed body may seem to lose by rounding, in metres.
const ROUNDING_M: f32 = 0.0005;
/// A disc's step is cut into this many pieces for each radius of its length, so that no piece takes
/// the disc far into a wall.
const PIECES_PER_RADIUS: f32 = 4.0;

impl Plan {
    /// Returns where a step from `from` towards `to` ends. The step slides along walls and never
    /// crosses one.
    ///
    /// The engine passes every move through this. `from` must be on walkable ground.
    #[inline]
    pub fn guard(&self, from: Local, to: Local) -> Local {
        if Self::is_safe(to - from, self.free_radius(from)) { to } else { self.slide(from, to) }
    }

    /// Moves a disc of `radius` metres by `step`, sliding along walls, and returns its path in
    /// short pieces. Unlike [`guard`](Self::guard), it keeps the whole disc off the walls.
    pub(crate) fn guard_body(
        &self,
        from: Local,
        step: Vec2,
        radius: f32,
    ) -> impl Iterator<Item = Segment> + use<'_> {
        let pieces = (PIECES_PER_RADIUS * step.length() / radius).ceil();
        (0..pieces as u32).scan(from, move |at, _| {
            let to = self.guard_short_step(*at, step / pieces, radius);
            Some(Segment::new(std::mem::replace(at, to), to))
        })
    }

    /// Returns where a disc ends after a step that is short compared with its radius.
    fn guard_short_step(&self, at: Local, step: Vec2, radius: f32) -> Local {
        let nearest_wall = |at: Local| {
            let offsets = self.walls_near(at, radius).map(|wall| wall.segment().offset_to(at));
            offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
        };
        let clearance_at = |at| nearest_wall(at).map_or(radius, Vec2::length);
        let step_keeping = |clearance: f32| {
            let mut to = self.guard(at, at + step);
            for _ in 0..MAX_SLIDES {
                let near = nearest_wall(to).filter(|offset| offset.length() < clearance);
                let Some(offset) = near else { break };
                to = self.guard(to, to + offset.unit() * (clearance - offset.length()));
            }
            to
        };
        let fitting_clearance = radius - SKIN_M;
        let clear = step_keeping(radius);
        if clearance_at(clear) >= fitting_clearance {
            return clear;
        }
        // In a gap, a push off one wall by the whole radius only leads into the other.
        let start_clearance = clearance_at(at);
        let squeezed = step_keeping(start_clearance);
        let min_clearance = if start_clearance >= fitting_clearance {
            fitting_clearance
        } else {
            start_clearance.min(MIN_SQUEEZED_SHARE * radius) - ROUNDING_M
        };
        if clearance_at(squeezed) >= min_clearance { squeezed } else { at }
    }

    /// Whether `step` stays clear of walls that are `free_radius` away. It is false for a NaN.
    #[inline]
    pub(crate) fn is_safe(step: Vec2, free_radius: f32) -> bool {
        let room = free_radius - SKIN_M;
        // The square keeps the sign, so that no step is safe where there is no room.
        step.length_squared() < room * room.abs()
    }

    /// Deflects a step along each wall in its way. If no clear step is found, it returns `from`.
    fn slide(&self, from: Local, mut to: Local) -> Local {
        let length = from.distance(to);
        let plan_diagonal = self.bounds().size().length();
        if !length.is_finite() {
            return from;
        }
        // The search for walls takes time in proportion to the step's length.
        if length > plan_diagonal {
            to = from + (to - from).capped(plan_diagonal);
        }
        for _ in 0..MAX_SLIDES {
            let Some(wall) = self.obstruction(Segment::new(from, to)) else { return to };
            // Remove the part of the step that leads into the wall. Aiming half a skin farther out
            // keeps rounding from making the same wall an obstruction again.
            let offset = wall.offset_to(from);
            let normal = offset.unit();
            let spare = offset.length() - 1.5 * SKIN_M;
            to = to + normal * (-(to - from).dot(normal) - spare).max(0.0);
        }
        from
    }

    /// The nearest wall that `path` crosses or comes too near.
    fn obstruction(&self, path: Segment) -> Option<Segment> {
        let reach = path.span().length() + 2.0 * SKIN_M;
        let walls = self.0.walls.along(path, SKIN_M).map(Wall::segment);
        let in_the_way =
            walls.map(|wall| (wall.distance(path.start), wall)).filter(|&(distance, wall)| {
                distance <= reach && (wall.meets(path) || wall.gap(path) < distance.min(SKIN_M))
            });
        in_the_way.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, wall)| wall)
    }
}
