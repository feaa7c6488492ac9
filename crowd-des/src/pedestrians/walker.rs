//! The state that both forms of the pedestrian have, and how it decides and walks.

use std::sync::Arc;

use crowd_core::{Local, Segment, Vec2};

use super::Ending;
use super::environment::{Environment, Presence, RADIUS};
use super::itinerary::Course;
use crate::Tally;
use crate::devs::{Context, Input};
use crate::move_avoid::{Action, Mover, Neighbour};

/// The distance within which a destination has been reached, in metres. It covers rounding.
const ARRIVAL_TOLERANCE: f32 = 1e-3;

pub(super) struct Walker {
    pub(super) environment: Arc<Environment>,
    pub(super) index: usize,
    pub(super) neighbour_moves: Input<Local>,
    pub(super) new_courses: Input<Course>,
    pub(super) at: Local,
    pub(super) course: Course,
    pub(super) action: Action,
    pub(super) impatience: f32,
}

impl Walker {
    /// Chooses the action for a stride of this many metres.
    pub(super) fn decide(&mut self, stride: f32, context: &Context<'_>) {
        let environment = &*self.environment;
        let at = self.at;
        let index = self.index;
        environment.count(index, context.time(), at, Tally::DECISION);
        let speed = self.course.speed as f32;
        let impatience = self.impatience;
        let to_go = self.to_go();
        let mover = Mover {
            at,
            heading: self.heading().0,
            speed,
            radius: RADIUS,
            stride: stride.min(to_go),
            impatience,
        };
        let registry = environment.registry();
        let near = registry.around(&environment.plan, index, at, environment.range(stride));
        let near = near.map(|(other, presence)| {
            (presence.body, move || (presence.to_go, other) < (to_go, index))
        });
        self.action = match self.course.next_stop() {
            Some(_) if to_go <= ARRIVAL_TOLERANCE => Action::Move,
            Some(_) => environment.model.choose(&environment.plan, mover, near),
            None => Action::Stand,
        };
    }

    /// Carries out the action for `seconds`, and shows the others where that ends.
    pub(super) fn walk(&mut self, seconds: f64) {
        let from = self.at;
        let heading = self.heading().0;
        let speed = self.course.speed as f32;
        let length = (self.course.speed * seconds) as f32;
        let progress = match self.action {
            Action::Move => self.follow_course(length),
            Action::Avoid(way) => {
                self.at = self.environment.plan.guard(from, from + way * length);
                // As for Qiu and Hu, near enough counts: nobody can stop on the spot while turning.
                if self
                    .course
                    .next_stop()
                    .is_some_and(|stop| Segment::new(from, self.at).distance(stop.0) < RADIUS)
                {
                    self.course.arrive();
                }
                (self.at - from).dot(heading)
            }
            Action::Stand => 0.0,
        };
        self.impatience = self.environment.model.impatience_after(
            self.impatience,
            progress / length,
            seconds as f32,
        );
        self.publish(self.action.direction(self.heading().0) * speed);
    }

    /// Walks on, round the corner at each destination, and returns how far it has got.
    fn follow_course(&mut self, length: f32) -> f32 {
        let mut left = length;
        let mut walked = 0.0;
        while let Some(&(stop, _)) = self.course.next_stop() {
            let from = self.at;
            let (heading, is_in_sight) = self.heading();
            let arrives = is_in_sight && from.distance(stop) <= left + ARRIVAL_TOLERANCE;
            self.at = if arrives {
                stop
            } else {
                self.environment.plan.guard(from, from + heading * left)
            };
            left -= from.distance(self.at);
            walked += from.distance(self.at);
            if arrives {
                self.course.arrive();
            }
            if !arrives || left <= 0.0 {
                break;
            }
        }
        walked
    }

    /// The direction of the shortest way, and whether that is the straight line to the destination.
    fn heading(&self) -> (Vec2, bool) {
        let Some((stop, route)) = self.course.next_stop() else { return (Vec2::ZERO, false) };
        let plan = &self.environment.plan;
        let straight = (*stop - self.at).unit();
        let round =
            route.as_ref().filter(|_| !plan.passes(Segment::new(self.at, *stop), 0.5 * RADIUS));
        match round.and_then(|route| route.direction(self.at)).filter(|&way| way != Vec2::ZERO) {
            Some(way) => (way, false),
            None => (straight, plan.sees(self.at, *stop)),
        }
    }

    /// The straight distance to the next destination, or infinity.
    pub(super) fn to_go(&self) -> f32 {
        self.course.next_stop().map_or(f32::INFINITY, |stop| self.at.distance(stop.0))
    }

    /// Shows the other pedestrians where this one is.
    pub(super) fn publish(&self, velocity: Vec2) {
        let body = Neighbour { at: self.at, velocity, radius: RADIUS, stands: false };
        let presence =
            Presence { body, to_go: self.to_go(), neighbour_moves: self.neighbour_moves };
        self.environment.registry().update(self.index, Some(presence));
    }

    /// Removes the pedestrian's model if it has finished a course that ends by leaving, and returns
    /// whether it did.
    pub(super) fn leaves(&self, context: &mut Context<'_>) -> bool {
        let leaves = self.course.next_stop().is_none() && self.course.ending == Ending::Leave;
        if leaves {
            let id = context.id();
            self.environment.registry().update(self.index, None);
            context.change(move |network| network.remove(id));
        }
        leaves
    }
}
