//! One person on its way to a point or after another person.

use std::collections::VecDeque;

use super::gathering::{is_spot_taken, is_stranded, room_to_step};
use super::polyline::Polyline;
use crate::world::Steering;
use crate::{Agent, AgentId, Goal, Local, Status, Vec2, World};

/// A person has arrived within this distance of its path's end, in metres.
const ARRIVAL_DISTANCE_M: f32 = 0.15;
/// Near the end, the speed is limited to the distance that is left over this time, in seconds. Models
/// with inertia then come to rest on the spot, and do not overshoot it.
const BRAKING_TIME_S: f32 = 0.7;
/// A person has caught up with its leader when the gap between the two bodies is this small, in metres.
const FOLLOWING_GAP_M: f32 = 0.5;
/// A new path is sought when the target has moved this far, in metres.
const TARGET_DRIFT_M: f32 = 0.5;
/// On a long way the target may drift by this share of what is left, since the first legs stay the same.
const TARGET_DRIFT_SHARE: f32 = 0.2;
/// Somebody who has arrived walks back when it has been pushed or moved this far, in metres.
const DISPLACEMENT_M: f32 = 1.0;
/// Coming this much nearer to the end counts as progress, in metres.
const PROGRESS_M: f32 = 0.1;
/// After this many seconds with no progress, a person settles next to those who have taken its spot.
const GATHERING_PATIENCE_S: f64 = 1.5;
/// After this many seconds with no progress, a new path is sought.
const SEARCH_PATIENCE_S: f64 = 3.0;
/// The seconds between checks that the crowd has not pushed a person behind a wall.
const SIGHT_CHECK_INTERVAL_S: f64 = 0.25;
/// A check for a wall in the way looks this far ahead, in metres.
const SIGHT_CHECK_REACH_M: f32 = 3.0;

/// The state of one person whose goal is a point or another person.
#[derive(Clone, Debug)]
pub(super) struct PathFollower {
    /// The goal that the state is for. The person's own may have changed since the last step.
    pub(super) goal: Goal,
    pub(super) state: State,
    /// Where the target was when the path was found, or when the person came to rest.
    pub(super) target: Local,
    /// Whether the last path ended short of the target.
    pub(super) is_out_of_reach: bool,
    pub(super) is_queued: bool,
}

#[derive(Clone, Debug)]
pub(super) enum State {
    /// The person stands until its search has been made.
    Waiting,
    Walking(Walk),
    /// The person has come to rest at this position.
    Arrived(Local),
    /// The person has no room to move from this position.
    Stuck(Local),
    /// The one whom the person followed has gone.
    Abandoned,
}

/// The path that a person is walking, and the timers that tell when it is held up.
#[derive(Clone, Debug)]
pub(super) struct Walk {
    pub(super) path: Polyline,
    /// The distance that was left when the person last made progress, in metres.
    pub(super) least_left: f32,
    pub(super) last_progress: f64,
    pub(super) next_sight_check: f64,
    /// Whether the person had caught up, and has set off again to get out of its leader's way.
    pub(super) is_making_way: bool,
}

/// Where the person's goal is now, unless that is somebody who has gone.
pub(super) fn target_of(agent: Agent<'_>) -> Option<Local> {
    match agent.goal() {
        Goal::Point(point) => Some(agent.world().plan().to_local(point)),
        _ => leader_of(agent).map(|leader| leader.live_position()),
    }
}

fn leader_of(agent: Agent<'_>) -> Option<Agent<'_>> {
    let Goal::Follow(id) = agent.goal() else { return None };
    agent.world().agent(id)
}

impl PathFollower {
    pub(super) fn new(goal: Goal) -> Self {
        let target = Local::default();
        Self { goal, state: State::Waiting, target, is_out_of_reach: false, is_queued: false }
    }

    pub(super) fn status(&self) -> Status {
        match self.state {
            State::Waiting | State::Walking(_) => Status::Walking,
            State::Arrived(_) => Status::Arrived,
            State::Stuck(_) => Status::NoRoute,
            State::Abandoned => Status::Standing,
        }
    }

    pub(super) fn is_walking(&self) -> bool {
        matches!(self.state, State::Walking(_))
    }

    /// Whether the person has made no progress for so long that it looks for another way.
    pub(super) fn is_held_up(&self, world: &World) -> bool {
        matches!(&self.state, State::Walking(walk) if walk.is_held_up(world))
    }

    pub(super) fn corners_ahead(&self) -> &[Local] {
        let State::Walking(Walk { path, .. }) = &self.state else { return &[] };
        &path.corners[path.next..]
    }

    pub(super) fn ask_for_path(&mut self, id: AgentId, queue: &mut VecDeque<AgentId>) {
        if !std::mem::replace(&mut self.is_queued, true) {
            queue.push_back(id);
        }
    }

    /// Whether the person is at rest, and nothing has happened that would set it off again.
    pub(super) fn stays_at_rest(&self, agent: Agent<'_>) -> bool {
        let Some(target) = target_of(agent) else { return true };
        let (State::Arrived(spot) | State::Stuck(spot)) = self.state else { return false };
        let is_displaced =
            agent.live_position().distance(spot) > DISPLACEMENT_M + agent.world().hop();
        let expects_target = matches!(self.state, State::Arrived(_)) && !self.is_out_of_reach;
        // Pushing back into a crowd that has gathered would only displace the next person.
        let is_undisturbed = target.distance(self.target) <= TARGET_DRIFT_M
            && (!is_displaced || is_spot_taken(agent, target))
            && (!expects_target || !is_stranded(agent, target));
        self.goal == agent.goal()
            && !self.is_queued
            && (is_undisturbed || has_caught_up(agent))
            && way_blocked_for_leader(agent).is_none()
    }

    /// Brings the state up to date with the goal, and returns whether a search is needed.
    pub(super) fn review(&mut self, agent: Agent<'_>) -> bool {
        if self.goal != agent.goal() {
            *self = Self { is_queued: self.is_queued, ..Self::new(agent.goal()) };
        }
        let Some(target) = target_of(agent) else {
            self.state = State::Abandoned;
            return false;
        };
        match &mut self.state {
            State::Waiting | State::Abandoned => true,
            State::Arrived(_) | State::Stuck(_) => !self.stays_at_rest(agent),
            State::Walking(walk) => {
                let left = walk.path.length_from(agent.live_position());
                let drift = TARGET_DRIFT_M.max(TARGET_DRIFT_SHARE * left);
                target.distance(self.target) > drift
                    || walk.is_held_up(agent.world())
                    || walk.has_lost_sight(agent)
            }
        }
    }

    /// Takes the result of a search for `target`. Returns whether that has just gone out of reach.
    pub(super) fn take_path(
        &mut self,
        agent: Agent<'_>,
        target: Local,
        corners: Option<Vec<Local>>,
    ) -> bool {
        let world = agent.world();
        let at = agent.live_position();
        self.target = target;
        let Some(path) = corners.and_then(Polyline::new) else {
            self.state = State::Stuck(at);
            return false;
        };
        // A point beside a wall counts as reached from where the body touches that wall.
        let is_reached = path.end().distance(target) <= 2.0 * agent.radius() + world.hop()
            && world.plan().sees(path.end(), target);
        let was_out_of_reach = std::mem::replace(&mut self.is_out_of_reach, !is_reached);
        let least_left = path.length_from(at);
        // Somebody who rests where the new path ends has no need to arrive again.
        if !matches!(self.state, State::Arrived(_)) || least_left > arrival_distance(world) {
            let next_sight_check = world.time() + SIGHT_CHECK_INTERVAL_S;
            let last_progress = world.time();
            let had_caught_up = match &self.state {
                State::Walking(walk) => walk.is_making_way,
                state => matches!(state, State::Arrived(_)),
            };
            let is_making_way = had_caught_up && way_blocked_for_leader(agent).is_some();
            self.state = State::Walking(Walk {
                path,
                least_left,
                last_progress,
                next_sight_check,
                is_making_way,
            });
        } else {
            self.state = State::Arrived(at);
        }
        !is_reached && !was_out_of_reach
    }

    /// Returns the way and the speed for a step of `dt` seconds, and notes an arrival.
    pub(super) fn steer(&mut self, agent: Agent<'_>, dt: f32) -> Steering {
        let State::Walking(walk) = &mut self.state else { return Steering::default() };
        let world = agent.world();
        let at = agent.live_position();
        if walk.is_making_way
            && let Some((leader, way)) = leader_of(agent).zip(way_blocked_for_leader(agent))
        {
            // Every movement lets two walkers pass each other, but not all lead round one who stands.
            let behind = leader.live_position() - way * (agent.radius() + leader.radius());
            return Steering { direction: (behind - at).unit(), speed_limit: f32::INFINITY };
        }
        if world.is_cellular() {
            walk.path.advance_on_cells(at, world.plan());
        } else {
            walk.path.advance(at);
        }
        let mut aim = walk.path.next_corner();
        let mut left = walk.path.length_from(at);
        // With no corner in between, a follower heads for its leader, and not for where that was.
        if let Some(leader) = leader_of(agent)
            && walk.path.is_on_last_leg()
            && !self.is_out_of_reach
        {
            aim = leader.live_position();
            left = at.distance(aim) - agent.radius() - leader.radius();
        }
        if left < walk.least_left - PROGRESS_M {
            walk.least_left = left;
            walk.last_progress = world.time();
        }

        let is_on_last_leg = walk.path.is_on_last_leg();
        let room = if is_on_last_leg {
            room_to_step(agent, walk.path.end(), agent.speed() * dt)
        } else {
            Some(f32::INFINITY)
        };
        let is_held_up = world.has_reached(walk.last_progress + GATHERING_PATIENCE_S);
        if left <= arrival_distance(world) && is_on_last_leg
            || has_caught_up(agent)
            || is_held_up && is_spot_taken(agent, walk.path.end())
            || room.is_none()
        {
            self.state = State::Arrived(at);
            self.target = target_of(agent).unwrap_or(self.target);
            return Steering::default();
        }
        let safe_speed = (left.max(0.0) / BRAKING_TIME_S).min(room.unwrap_or(0.0) / dt);
        let must_brake = !world.is_cellular() && safe_speed < agent.speed();
        let speed_limit = if must_brake { safe_speed } else { f32::INFINITY };
        Steering { direction: (aim - at).unit(), speed_limit }
    }
}

impl Walk {
    fn is_held_up(&self, world: &World) -> bool {
        world.has_reached(self.last_progress + SEARCH_PATIENCE_S)
    }

    /// Whether a check is due, and finds a wall just ahead on the way to the next corner.
    fn has_lost_sight(&mut self, agent: Agent<'_>) -> bool {
        let world = agent.world();
        if !world.has_reached(self.next_sight_check) {
            return false;
        }
        self.next_sight_check = world.time() + SIGHT_CHECK_INTERVAL_S;
        let at = agent.live_position();
        !world.plan().sees(at, at + (self.path.next_corner() - at).capped(SIGHT_CHECK_REACH_M))
    }
}

/// How near its path's end a person must be to have arrived, in metres. On cells, only the last will do.
fn arrival_distance(world: &World) -> f32 {
    if world.is_cellular() { 0.5 * world.hop() } else { ARRIVAL_DISTANCE_M }
}

/// Whether the person follows somebody, and is next to that one.
fn has_caught_up(agent: Agent<'_>) -> bool {
    leader_of(agent).is_some_and(|leader| {
        let at = agent.live_position();
        let near = agent.radius() + leader.radius() + FOLLOWING_GAP_M;
        at.distance(leader.live_position()) <= near.max(1.5 * agent.world().hop())
            && agent.world().plan().sees(at, leader.live_position())
    })
}

/// The direction in which the person's leader walks, if the person stands right in that way.
fn way_blocked_for_leader(agent: Agent<'_>) -> Option<Vec2> {
    // Two who follow each other would otherwise circle for ever.
    let leader =
        leader_of(agent).filter(|&own| own.status() == Status::Walking && !has_caught_up(own))?;
    let is_ahead = |way: &Vec2| way.dot(agent.live_position() - leader.live_position()) > 0.0;
    leader.direction().filter(|way| is_ahead(way) && has_caught_up(agent))
}
