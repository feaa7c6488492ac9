//! The velocity model's step for one person. The kernel is tested against this.

use crowd_core::{Agent, Movement, Vec2, Walker};

use super::constants::*;
use super::{Velocity, VelocityParameters, parting, random_bias};
use crate::movement::giving_way::GivingWay;
use crate::movement::memo::{Memo, Stance};
use crate::movement::parting::SAME_POINT;
use crate::movement::rigid::{RIGID_RADIUS, is_parked};

/// A person who is about to step.
struct Person<'a> {
    walker: Walker<'a>,
    constants: &'a VelocityParameters,
    /// The direction of the person's route or the way that it backs, or zero if it stands.
    heading: Vec2,
    memo: Memo,
    reach: f32,
}

/// A neighbour, as a person sees it.
struct Other {
    offset: Vec2,
    distance: f32,
    /// The sum of the two radii.
    contact: f32,
    is_rigid: bool,
    velocity: Vec2,
    heading: Vec2,
}

/// What a person sees ahead.
struct Outlook {
    /// How free each of the [`ways`] is, from 0 to 1.
    freedoms: [f32; 9],
    /// The wish to turn away from the oncoming and the slower. It is positive to the right.
    evasion: f32,
    /// The limit that the density sets on the speed along the heading.
    speed: f32,
}

/// The nine ways in a person's frame: straight on, and then right and left by turns.
fn ways() -> [Vec2; 9] {
    let way = |index: usize| WAYS[(index - 1) / 2];
    std::array::from_fn(|index| match index {
        0 => Vec2::new(1.0, 0.0),
        _ if index % 2 == 1 => Vec2::new(way(index).x, -way(index).y),
        _ => way(index),
    })
}

/// A person's velocity over the step, and the memo that it keeps for the next.
pub(super) fn step(model: &Velocity, walker: Walker<'_>) -> (Vec2, Memo) {
    let heading = if walker.speed() < LEAST_SPEED { Vec2::ZERO } else { walker.heading() };
    let reach = model.reach(walker.world().largest_radius());
    let person =
        Person { walker, constants: &model.parameters, heading, memo: Memo::of(*walker), reach };
    match GivingWay::of(walker, heading, reach, walker.dt()) {
        Some(GivingWay { memo, speed }) => {
            (walk(&Person { heading: memo.heading, memo, ..person }, speed).0, memo)
        }
        None => walk(&person, walker.speed()),
    }
}

/// The step along a person's heading, at no more than `top_speed`.
fn walk(person: &Person<'_>, top_speed: f32) -> (Vec2, Memo) {
    let walker = person.walker;
    let heading = person.heading;
    let dt = walker.dt();
    let outlook = person.outlook();
    let veer = person.memo.veer
        + (person.best_way(&outlook) - person.memo.veer)
            * (dt / (TURNING_TIME + 0.5 * dt)).min(1.0);
    let cosine = (1.0 - veer * veer).max(1e-4).sqrt();
    let way = heading * cosine + heading.left() * veer;

    let mut speed = top_speed.min(outlook.speed / cosine);
    let mut is_near_opposing = false;
    let mut push = parting(walker);
    let holds_ground = heading == Vec2::ZERO && is_parked(*walker);
    for other in person.others().filter(|other| !holds_ground || other.heading == Vec2::ZERO) {
        let (limit, nudge) = person.keep_from(&other, way);
        is_near_opposing |=
            person.is_opposing(&other) && other.distance - other.contact < HELD_UP_GAP;
        speed = speed.min(limit);
        push += nudge;
    }
    let is_held_up = heading != Vec2::ZERO
        && (is_near_opposing || speed > UNHINDERED_SPEED_SHARE * walker.speed())
        && walker.velocity().dot(heading) < HELD_UP_SPEED_SHARE * walker.speed();
    let change = if is_held_up { dt / person.constants.patience } else { -dt / CALMING_TIME };
    let impatience = (person.memo.impatience + change).clamp(0.0, 1.0);
    speed *= 1.0 + REVERSAL_SLOWDOWN * heading.dot(person.memo.heading).min(0.0);
    let velocity = person.past_barriers(way * speed + push, speed);
    (
        velocity.capped(walker.speed().max(PUSHED_SPEED)),
        Memo { heading, impatience, veer, stance: Stance::Ordinary },
    )
}

impl Person<'_> {
    fn others(&self) -> impl Iterator<Item = Other> {
        let other = |agent: Agent<'_>| Other {
            offset: agent.position() - self.walker.position(),
            distance: agent.position().distance(self.walker.position()),
            contact: self.walker.radius() + agent.radius(),
            is_rigid: agent.radius() >= RIGID_RADIUS,
            velocity: agent.velocity(),
            heading: Memo::heading_in(agent.world().agents().memos()[agent.row()]),
        };
        self.walker.neighbours(self.reach).map(other).filter(|other| other.distance >= SAME_POINT)
    }

    /// The share of its radius that the person has given up.
    fn squeeze(&self) -> f32 {
        self.constants.squeeze * self.memo.impatience
    }

    /// The unit vector from each near wall, and the gap between that wall and the body.
    fn walls(&self) -> impl Iterator<Item = (Vec2, f32)> {
        let at = self.walker.position();
        let radius = self.walker.radius() * (1.0 - self.squeeze());
        let offsets = self
            .walker
            .world()
            .plan()
            .walls_near(at, radius + WALL_GAP)
            .filter_map(move |wall| wall.facing(at));
        offsets.map(move |offset| (offset.unit(), offset.length() - radius))
    }

    /// A vector's parts along the heading and to the left of it.
    fn in_frame(&self, vector: Vec2) -> Vec2 {
        Vec2::new(self.heading.dot(vector), self.heading.cross(vector))
    }

    fn outlook(&self) -> Outlook {
        let own_speed = self.walker.speed();
        let mut freedoms = [1.0f32; 9];
        let mut oncoming = 0.0;
        let mut slower = 0.0;
        let mut opposition = 0.0;
        let mut weighted_count = 0.0;
        let mut flow = 0.0f32;
        for other in self.others().filter(|other| self.heading.dot(other.offset) > 0.0) {
            let offset = self.in_frame(other.offset);
            let velocity = self.in_frame(other.velocity);
            let agreement = self.heading.dot(other.heading);
            let alignment = agreement.max(0.0);
            let opposed = (-agreement).max(0.0);

            // The neighbour blocks the ways towards where it will be when the two meet.
            let closing = (own_speed - velocity.x).max(0.0);
            let gap = (other.distance - other.contact).max(0.0);
            let bias = Vec2::new(0.0, self.constants.keep_right * opposed + TIE_BREAK_OFFSET);
            // The small speed that is added keeps the time finite when neither gains on the other.
            let predicted =
                offset + velocity * (gap / (closing + 0.01)).min(ANTICIPATION_TIME) + bias;
            let nearness = (1.0 - gap / AVOIDANCE_GAP).max(0.0);
            let weight =
                1.0 + (ALIGNED_WEIGHT - 1.0) * alignment + (ONCOMING_WEIGHT - 1.0) * opposed;
            let lag = (closing / own_speed).min(1.0);
            let urgency = (lag * nearness * weight).min(1.0);
            for (freedom, way) in freedoms.iter_mut().zip(ways()) {
                // About the square of the distance by which the way misses it.
                let miss = 2.0 * predicted.length() * (predicted.length() - predicted.dot(way));
                *freedom = freedom
                    .min(1.0 - urgency * (1.0 - miss / (BLOCKED_WIDTH * other.contact).powi(2)));
            }
            let aside = nearness * (predicted.y / EVASION_OFFSET).clamp(-1.0, 1.0);
            oncoming += opposed * aside;
            slower += alignment * lag * aside;
            opposition += opposed * nearness;

            let across = (1.0 - (offset.y / STRIP_HALF_WIDTH).powi(2)).max(0.0);
            let share = alignment
                * across
                * (offset.x / STRIP_FADE_DEPTH).min(1.0)
                * (2.0 - 2.0 * other.distance / VIEW_DISTANCE).clamp(0.0, 1.0);
            weighted_count += share;
            flow += share * velocity.x;
        }
        let limit = (self.constants.crowd_speed / ((weighted_count / STRIP_AREA).powi(2) + 0.01))
            .max(LEAST_CROWD_SPEED);
        Outlook {
            freedoms,
            evasion: oncoming
                + OVERTAKING_SHARE
                    * slower
                    * (1.0 - (LANE_KEEPING_GAIN * opposition).min(LANE_KEEPING_LIMIT)),
            speed: limit + SPEED_MATCHING * (flow / (weighted_count + 1e-6) - limit).max(0.0),
        }
    }

    /// The sine of the angle from the heading to the way with the best score.
    fn best_way(&self, outlook: &Outlook) -> f32 {
        let random_bias = if self.memo.impatience > RANDOM_BIAS_IMPATIENCE {
            random_bias(self.walker)
        } else {
            0.0
        };
        let lean = random_bias + SIDE_PERSISTENCE * self.memo.veer
            - (EVASION_GAIN * outlook.evasion).clamp(-EVASION_LIMIT, EVASION_LIMIT);
        let pace = self.walker.velocity().dot(self.heading) / self.walker.speed().max(LEAST_SPEED);
        let turning =
            TURN_COST_AT_REST + (TURN_COST_AT_SPEED - TURN_COST_AT_REST) * pace.clamp(0.0, 1.0);
        let score = |(way, freedom): (Vec2, f32)| {
            // A wall counts only against a way that leads into it more than the route itself does.
            let clearance = |(normal, gap): (Vec2, f32)| {
                let towards = self.in_frame(-normal);
                1.0 - 2.0 * (towards.dot(way) - towards.x.max(0.0) - gap.max(0.0) / WALL_LOOK_AHEAD)
            };
            let clear = self.walls().map(clearance).fold(1.0, f32::min).max(0.0);
            (
                (freedom.max(0.0) + LEAST_FREEDOM)
                    * clear
                    * (1.0 - turning * (1.0 - way.x))
                    * (1.0 + lean * way.y),
                way.y,
            )
        };
        let scores = ways().into_iter().zip(outlook.freedoms).map(score);
        scores.fold((0.0, 0.0), |best, next| if next.0 > best.0 { next } else { best }).1
    }

    /// Whether the person walks, and the other stands or is oncoming.
    fn is_opposing(&self, other: &Other) -> bool {
        self.heading != Vec2::ZERO
            && (other.heading == Vec2::ZERO
                || self.memo.heading.dot(other.heading) < ONCOMING_COSINE)
    }

    /// The limit that one neighbour sets on the speed along `way`, and the velocity with which it
    /// pushes the person.
    fn keep_from(&self, other: &Other, way: Vec2) -> (f32, Vec2) {
        let constants = self.constants;
        let is_opposing = self.is_opposing(other);
        let is_aligned = self.heading != Vec2::ZERO && !is_opposing;
        // Both headings are those of the last step, so of two aligned people just one leads.
        let leads = is_aligned && other.offset.dot(self.memo.heading + other.heading) < 0.0;
        let squeeze = match (is_opposing, is_aligned || other.heading == Vec2::ZERO) {
            (true, _) => self.squeeze(),
            (false, true) => 0.0,
            (false, false) => STANDING_SQUEEZE_SHARE * constants.squeeze,
        };
        let contact = other.contact * (1.0 - squeeze);
        let gap = other.distance - contact;
        let aside = way.cross(other.offset);

        let (time_gap, passing_speed) = if is_opposing {
            (OPPOSING_TIME_GAP, OPPOSING_PASSING_SPEED)
        } else {
            (constants.time_gap, constants.passing_speed)
        };
        let in_line = (gap / time_gap).max(constants.creep * (1.0 + gap / CREEP_DEPTH).min(1.0));
        let stagger = (aside / contact).powi(2);
        let relief = stagger
            * (passing_speed * stagger + constants.staggering * other.velocity.dot(way).max(0.0));
        let limit = (in_line + relief + if leads { RIGHT_OF_WAY_SPEED } else { 0.0 }).max(0.0);

        let squeezed = if is_opposing {
            SQUEEZE_PARTING_SHARE * (other.distance - other.contact).min(0.0)
        } else {
            0.0
        };
        let parting = PARTING_RATE
            * (squeezed + gap.min(0.0) * if leads { LEADER_PARTING_SHARE } else { 1.0 });
        let lateral_drift = if is_aligned {
            LATERAL_DRIFT_SPEED * (1.0 - gap / LATERAL_DRIFT_GAP).clamp(0.0, 1.0)
        } else {
            0.0
        };
        let resisted = if self.heading == Vec2::ZERO {
            other.offset.dot(other.heading)
                * if self.is_rigid() { 1.0 } else { STANDING_RESISTANCE }
        } else {
            0.0
        };
        let push = ((other.offset - other.heading * resisted) * parting
            - way.left() * (lateral_drift * aside))
            / other.distance;
        (if way.dot(other.offset) > 0.0 { limit } else { f32::INFINITY }, push)
    }

    fn is_rigid(&self) -> bool {
        self.walker.radius() >= RIGID_RADIUS
    }

    /// The unit vector to each rigid body that the person must keep out of, and the greatest speed
    /// at which it may close on that body.
    ///
    /// The oncoming are not among them, nor are the aligned neighbours of one who is rigid itself.
    /// Nobody backs away, so those would block each other for good.
    fn barriers(&self) -> impl Iterator<Item = (Vec2, f32)> {
        let is_barrier = |other: &Other| {
            other.is_rigid
                && other.distance - other.contact < HELD_UP_GAP
                && (other.heading == Vec2::ZERO || !self.is_opposing(other) && !self.is_rigid())
        };
        let given_up = self.constants.squeeze * self.walker.radius();
        self.others().filter(is_barrier).map(move |other| {
            let gap = other.distance - other.contact + given_up;
            (other.offset / other.distance, gap.max(0.0) / WALL_TIME)
        })
    }

    /// Makes `velocity` slide along rigid bodies and walls, and enter neither.
    fn past_barriers(&self, velocity: Vec2, speed: f32) -> Vec2 {
        if self.heading == Vec2::ZERO || self.walker.world().largest_radius() < RIGID_RADIUS {
            return self.along_walls(velocity, speed);
        }
        let sliding = self.barriers().fold(velocity, |velocity, (towards, most)| {
            velocity - towards * (velocity.dot(towards) - most).max(0.0)
        });
        // A wall may turn the person back into a body. It is then wedged between the two, and stops.
        let velocity = self.along_walls(sliding, speed);
        let shares = self.barriers().map(|(towards, most)| {
            (most + LEAST_CLOSING) / velocity.dot(towards).max(most + LEAST_CLOSING)
        });
        velocity * shares.fold(1.0, f32::min)
    }

    /// Makes `velocity` drift from the walls, and never enter one.
    fn along_walls(&self, velocity: Vec2, speed: f32) -> Vec2 {
        let margin = self.constants.wall_margin * (1.0 - self.memo.impatience);
        let drift: f32 = self
            .walls()
            .map(|(normal, gap)| self.heading.cross(normal) * (margin - gap).max(0.0))
            .sum();
        let drifting = velocity + self.heading.left() * (WALL_DRIFT * speed * drift);
        self.walls().fold(drifting, |velocity, (normal, gap)| {
            velocity + normal * (-velocity.dot(normal) - gap / WALL_TIME).max(0.0)
        })
    }
}
