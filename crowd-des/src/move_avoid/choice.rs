//! One decision of move-avoid. The movement and the DEVS models share it.

use crowd_core::{Local, Plan, Segment, Vec2};
use smallvec::SmallVec;

use super::MoveAvoid;

/// The share of its radius that a person's centre keeps from walls. It is below 1, since routes
/// graze corners at the full radius.
const WALL_CLEARANCE: f32 = 0.75;
/// The share of its speed, along its heading, below which somebody is held up.
const HELD_UP_SPEED_SHARE: f32 = 0.4;
/// The radius from which a body is rigid like a wheelchair, in metres. While such a body stands,
/// even the impatient keep out of it.
pub(super) const RIGID_RADIUS: f32 = 0.3;
/// The share of its own radius that somebody gives up when it squeezes past.
pub(super) const SQUEEZE: f32 = 0.5;
/// The distance within which two centres have no direction between them, in metres.
const SAME_POINT: f32 = 1e-4;

/// A person who is about to decide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mover {
    pub(crate) at: Local,
    /// The unit vector towards the person's destination.
    pub(crate) heading: Vec2,
    pub(crate) speed: f32,
    pub(crate) radius: f32,
    /// How far the person expects to walk on this decision, in metres.
    pub(crate) stride: f32,
    /// The seconds that the person has been held up, less those that it has walked freely since.
    pub(crate) impatience: f32,
}

/// Somebody near a [`Mover`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbour {
    pub(crate) at: Local,
    pub(crate) velocity: Vec2,
    pub(crate) radius: f32,
    /// Whether the neighbour has nowhere to go for now, and is not just held up.
    pub(crate) stands: bool,
}

/// What a person does until its next decision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// Walk along the heading.
    Move,
    /// Walk along this unit vector.
    Avoid(Vec2),
    Stand,
}

impl Action {
    pub(crate) fn direction(self, heading: Vec2) -> Vec2 {
        match self {
            Self::Move => heading,
            Self::Avoid(direction) => direction,
            Self::Stand => Vec2::ZERO,
        }
    }
}

impl MoveAvoid {
    /// How far a person looks along a direction for collisions.
    pub(super) fn look_ahead(&self, stride: f32) -> f32 {
        self.parameters.minimum_distance.max(stride)
    }

    /// The greatest gap between two bodies at which one matters to the other.
    pub(crate) fn widest_gap(&self, stride: f32) -> f32 {
        (2.0 * self.look_ahead(stride))
            .min(self.parameters.view_length.max(self.parameters.view_width))
    }

    /// Chooses the mover's action. `near` pairs each neighbour with a test of whether that has the
    /// right of way over the mover, which is run only if it matters.
    pub(crate) fn choose(
        &self,
        plan: &Plan,
        mover: Mover,
        near: impl Iterator<Item = (Neighbour, impl Fn() -> bool)>,
    ) -> Action {
        let is_impatient = mover.impatience >= self.parameters.patience;
        let mut others = SmallVec::<[Neighbour; 32]>::new();
        for (other, has_priority) in near {
            let is_coincident = other.at.distance(mover.at) < SAME_POINT;
            if (is_coincident || is_impatient) && !has_priority() {
                if other.stands && other.radius >= RIGID_RADIUS && !is_coincident {
                    let radius = other.radius - SQUEEZE * mover.radius;
                    others.push(Neighbour { radius, ..other });
                }
                continue;
            } else if is_coincident {
                return Action::Stand;
            }
            others.push(other);
        }
        let meets_nobody =
            |way: Vec2| !others.iter().any(|other| self.would_collide(mover, way, other));
        if is_impatient && meets_nobody(mover.heading) {
            return Action::Move;
        }
        let is_free = |way: &Vec2| meets_nobody(*way) && self.wall_in(plan, mover, *way).is_none();
        let straight_on = is_free(&mover.heading);
        let nearest = self.nearest_in_view(plan, mover, &others);
        if nearest.is_none() && straight_on {
            return Action::Move;
        }
        // Turn away from the nearest obstacle, and to the right of one that is dead ahead.
        let away = if nearest.is_some_and(|offset| mover.heading.cross(offset) < 0.0) {
            1.0
        } else {
            -1.0
        };
        let turned = |side: f32| {
            self.turns
                .iter()
                .map(move |turn| mover.heading * turn.x + mover.heading.left() * (side * turn.y))
        };
        let ways = turned(away)
            .take(1)
            .chain([mover.heading])
            .chain(turned(away).skip(1))
            .chain(turned(-away));
        match ways.into_iter().find(is_free) {
            Some(way) if way == mover.heading => Action::Move,
            way => way.map_or(Action::Stand, Action::Avoid),
        }
    }

    /// The impatience after `seconds` at the share `progress` of its speed along its heading.
    pub(crate) fn impatience_after(&self, impatience: f32, progress: f32, seconds: f32) -> f32 {
        let change = if progress < HELD_UP_SPEED_SHARE { seconds } else { -seconds };
        // The excess over the patience lets somebody get past before it calms down.
        (impatience + change).clamp(0.0, 1.5 * self.parameters.patience)
    }

    /// Whether a disc lies in the ellipse that a person sees when it faces `way`. The ellipse starts at
    /// its back.
    fn perceives(&self, mover: Mover, way: Vec2, offset: Vec2, radius: f32) -> bool {
        let half_length = 0.5 * (self.parameters.view_length + mover.radius);
        let along = (way.dot(offset) + mover.radius - half_length) / (half_length + radius);
        let across = way.cross(offset) / (0.5 * self.parameters.view_width + radius);
        along * along + across * across <= 1.0
    }

    /// The offset of the nearest body or wall that the mover has to avoid.
    fn nearest_in_view(&self, plan: &Plan, mover: Mover, others: &[Neighbour]) -> Option<Vec2> {
        let bodies = others.iter().map(|other| (other.at - mover.at, other.radius));
        let wall = self.wall_in(plan, mover, mover.heading).map(|offset| (offset, 0.0));
        let ahead = bodies.chain(wall).filter(|&(offset, radius)| {
            mover.heading.dot(offset) > 0.0 && self.perceives(mover, mover.heading, offset, radius)
        });
        let gaps = ahead.map(|(offset, radius)| (offset.length() - radius - mover.radius, offset));
        let too_near = gaps.filter(|&(gap, _)| gap < self.parameters.minimum_distance);
        too_near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, offset)| offset)
    }

    /// Whether the mover would walk into another that it sees along `way`, if that one keeps its
    /// velocity or stops after a moment.
    fn would_collide(&self, mover: Mover, way: Vec2, other: &Neighbour) -> bool {
        let offset = other.at - mover.at;
        if way.dot(offset) <= 0.0 || !self.perceives(mover, way, offset, other.radius) {
            return false;
        }
        let touches = |closing: Vec2| {
            let share = (offset.dot(closing) / closing.length_squared()).min(1.0);
            share > 0.0 && (offset - closing * share).length() < mover.radius + other.radius
        };
        let look_ahead = self.look_ahead(mover.stride);
        let theirs = (other.velocity * (look_ahead / mover.speed)).capped(look_ahead);
        touches(way * look_ahead - theirs) || touches(way * mover.stride)
    }

    /// The offset of the nearest wall that the mover would walk into along `way`.
    fn wall_in(&self, plan: &Plan, mover: Mover, way: Vec2) -> Option<Vec2> {
        let clearance = WALL_CLEARANCE * mover.radius;
        let look_ahead = self.look_ahead(mover.stride);
        if plan.free_radius(mover.at) > clearance + look_ahead {
            return None;
        }
        let path = Segment::new(mover.at, mover.at + way * look_ahead);
        let walls = plan.walls_near(mover.at, clearance + look_ahead).map(|wall| wall.segment());
        // Somebody who is already too near a wall may still walk along it or away from it.
        let in_the_way = walls.filter(|wall| {
            wall.meets(path) || wall.gap(path) < clearance.min(0.99 * wall.distance(mover.at))
        });
        in_the_way
            .map(|wall| -wall.offset_to(mover.at))
            .min_by(|a, b| a.length().total_cmp(&b.length()))
    }
}
