//! How people give way to a rigid body that comes at them where there is no room to pass.
//!
//! They back away and aside. Their memos then hold the way that they back, so the models treat
//! them as going the body's way, and those behind them give way to them in turn. Somebody who cannot
//! back any further is at last *cornered*, and squeezes past.

use crowd_core::{Agent, Vec2, Walker};

use super::memo::{IMPATIENCE_STEPS, Memo, Stance};
use super::rigid::RIGID_RADIUS;
use crate::portable::named;

/// The gap within which a person gives way, in metres.
pub(super) const NOTICE_GAP: f32 = 0.8;
/// The gap that a person keeps to the one that it gives way to, in metres.
const BACKING_GAP: f32 = 0.35;
/// The time in which a person restores [`BACKING_GAP`], in seconds.
const BACKING_TIME: f32 = 0.5;
/// The cosine between two headings below which one person may have to give way to the other.
const HEAD_ON_COSINE: f32 = -0.05;
/// How far ahead of another a person must be to give way to it, in metres. People who are abreast
/// could otherwise keep each other backing.
const LEAST_LEAD: f32 = 0.1;
/// How far past a narrow place a rigid body keeps its right of way over those in its line, in metres.
/// A crowd would otherwise close in and hold it in the opening.
const CLEARING_DISTANCE: f32 = 1.0;
/// The most that a person backs to the side, for each metre that it backs along a rigid body's line.
const SIDESTEP: f32 = 0.7;
/// The offset from a rigid body's line at which a person steps aside in full, in metres.
const SIDESTEP_OFFSET: f32 = 0.2;
/// The share of its width that a person needs beside a rigid body, to pass it sideways.
const PASSING_SHARE: f32 = 0.8;
/// How far walls are looked for, in metres. The plan's index of walls is quick up to this.
const WALL_SEARCH_RADIUS: f32 = 2.0;
/// The share of its free speed below which one who has the right of way is held up.
const STALLED_SPEED_SHARE: f32 = 0.1;
/// How long a person holds up a rigid body before it is cornered, in seconds.
const CORNERING_TIME: f32 = 10.0;
/// The impatience above which somebody who gives way is cornered.
const CORNERED_IMPATIENCE: f32 = 0.97;
/// The impatience above which somebody who presses on does not start to back again. Somebody who
/// was cornered thus stays so for a while, and does not turn round at each lull.
const STILL_CORNERED_IMPATIENCE: f32 = 0.7;
/// The impatience that each turning round adds, so that nobody is sent to and fro for ever.
const TURNING_IMPATIENCE: f32 = 0.02;
/// How much time counts towards being cornered while the person only holds up others who are backing.
const RELAYED_RATE: f32 = 0.5;
/// How fast the time towards being cornered is forgotten. It is slow, so that people who only shuffle to and fro are
/// cornered in the end.
const FORGETTING_RATE: f32 = 0.25;

/// What a person does who gives way, or has lately.
#[derive(Clone, Copy, Debug)]
pub(super) struct GivingWay {
    /// The memo that the person walks by, and keeps.
    pub(super) memo: Memo,
    /// The most that it walks at. That is 0 while it only waits.
    pub(super) speed: f32,
}

/// What those who have the right of way ask of a person.
struct Demand {
    way: Vec2,
    speed: f32,
    /// How fast the person comes nearer to being cornered, as a share of the time that passes.
    cornering_rate: f32,
}

impl GivingWay {
    /// How a person with this route `heading` gives way, if at all. `reach` is how far the model
    /// looks, and `elapsed` is the time since the person's memo was made.
    pub(super) fn of(walker: Walker<'_>, heading: Vec2, reach: f32, elapsed: f32) -> Option<Self> {
        if heading == Vec2::ZERO || walker.world().largest_radius() < RIGID_RADIUS {
            return None;
        }
        let last = Memo::of(*walker);
        let so_far = if last.stance == Stance::Ordinary { 0.0 } else { last.impatience };
        let demand = demand_on(*walker, heading, reach);
        let rate = demand.as_ref().map_or(-FORGETTING_RATE, |demand| demand.cornering_rate);
        // However short the step, the change must show in the memo.
        let change = (rate.abs() * elapsed / CORNERING_TIME).max(1.0 / IMPATIENCE_STEPS);
        let turns_round = demand.is_some() && last.stance != Stance::Backing;
        let turning = if turns_round { TURNING_IMPATIENCE } else { 0.0 };
        let impatience = (so_far + turning + change.copysign(rate)).clamp(0.0, 1.0);
        let pressing = |impatience| Self {
            memo: Memo { heading, impatience, veer: 0.0, stance: Stance::Pressing },
            speed: walker.speed(),
        };
        let is_pressing = last.stance == Stance::Pressing;
        let limit = if is_pressing { STILL_CORNERED_IMPATIENCE } else { CORNERED_IMPATIENCE };
        match demand {
            None => (impatience > 0.0).then(|| pressing(impatience)),
            Some(_) if so_far > limit => Some(pressing(1.0)),
            Some(Demand { way, speed, .. }) => Some(Self {
                memo: Memo { heading: way, impatience, veer: 0.0, stance: Stance::Backing },
                speed: speed.max(0.0).min(walker.speed()),
            }),
        }
    }
}

/// The most urgent demand on a person with this route `heading`, if there is any.
fn demand_on(person: Agent<'_>, heading: Vec2, reach: f32) -> Option<Demand> {
    let range = person.radius() + person.world().largest_radius() + NOTICE_GAP;
    let mut most_urgent: Option<(Vec2, f32)> = None;
    let mut cornering_rate = -FORGETTING_RATE;
    let mut is_backed_for = false;
    for other in person.neighbours(range.min(reach)) {
        let theirs = Memo::of(other);
        let is_backing = theirs.stance == Stance::Backing;
        let offset = person.position() - other.position();
        let gap = offset.length() - person.radius() - other.radius();
        if gap >= NOTICE_GAP {
            continue;
        }
        is_backed_for |= is_backing && heading.dot(theirs.heading) > -HEAD_ON_COSINE;
        if !has_right_of_way(other, person, heading) {
            continue;
        }
        // The two headings together follow a bend better than either does.
        let along = (theirs.heading - heading).unit();
        let way = if is_backing { along } else { aside(along, offset) };
        let speed = other.velocity().dot(way) + (BACKING_GAP - gap) / BACKING_TIME;
        if most_urgent.is_none_or(|(_, greatest)| speed > greatest) {
            most_urgent = Some((way, speed));
        }
        let least_speed = STALLED_SPEED_SHARE * other.speed();
        let cannot_back = gap < BACKING_GAP && person.velocity().dot(way) < least_speed;
        if cannot_back || other.velocity().dot(theirs.heading) < least_speed {
            cornering_rate = cornering_rate.max(if is_backing { RELAYED_RATE } else { 1.0 });
        }
    }
    let (way, speed) = most_urgent?;
    // If people back in both directions, nobody gains ground. Those who would back westward do not.
    let is_overruled = is_backed_for && way.x < 0.0 && person.radius() < RIGID_RADIUS;
    (!is_overruled).then_some(Demand { way, speed, cornering_rate })
}

/// Whether `other` comes at a person with this route `heading`, and cannot be passed or is backing.
fn has_right_of_way(other: Agent<'_>, person: Agent<'_>, heading: Vec2) -> bool {
    let theirs = Memo::of(other);
    let offset = person.position() - other.position();
    let way = (theirs.heading - heading).unit();
    let is_head_on = heading.dot(theirs.heading) < HEAD_ON_COSINE
        && heading.dot(offset) < 0.0
        && way.dot(offset) > LEAST_LEAD;
    if !is_head_on {
        return false;
    }
    if theirs.stance == Stance::Backing {
        return way.cross(offset).abs() < person.radius() + other.radius();
    }
    other.radius() >= RIGID_RADIUS
        && other.speed() > 0.0
        && (person.radius() < RIGID_RADIUS || other.id().number() < person.id().number())
        && lacks_room(other, person, way)
}

/// `way`, turned to the side of a rigid body's line on which a person at `offset` from it is.
fn aside(way: Vec2, offset: Vec2) -> Vec2 {
    let side = (way.cross(offset) / SIDESTEP_OFFSET).clamp(-1.0, 1.0);
    (way + way.left() * (SIDESTEP * side)).unit()
}

/// Whether the walls to the two sides of `way` are too close together for a rigid body and the
/// person ahead of it to pass each other.
fn lacks_room(rigid: Agent<'_>, person: Agent<'_>, way: Vec2) -> bool {
    let share = if person.radius() >= RIGID_RADIUS { 1.0 } else { PASSING_SHARE };
    let needed = 2.0 * (rigid.radius() + share * person.radius());
    let half = (person.position() - rigid.position()) * 0.5;
    let middle = rigid.position() + half;
    let is_in_line = 2.0 * way.cross(half).abs() < rigid.radius() + person.radius();
    let behind = rigid.radius() + if is_in_line { CLEARING_DISTANCE } else { 0.0 };
    // Only the walls beside the two count, and those that the rigid body has yet to get clear of.
    let stretch = -half.dot(way) - behind..half.dot(way) + person.radius();
    let walls = rigid.world().plan().walls_near(middle, WALL_SEARCH_RADIUS);
    let mut nearest: [Option<Vec2>; 2] = [None; 2];
    for offset in walls.filter_map(|wall| wall.facing(middle)) {
        let side = &mut nearest[usize::from(way.cross(offset) > 0.0)];
        if stretch.contains(&-offset.dot(way))
            && side.is_none_or(|known| offset.length() < known.length())
        {
            *side = Some(offset);
        }
    }
    matches!(nearest, [Some(left), Some(right)] if (left - right).length() < needed)
}

/// The constants of this module, for the shaders.
pub(super) fn constants() -> Vec<(&'static str, Vec<f32>)> {
    [
        named![NOTICE_GAP, BACKING_GAP, BACKING_TIME, HEAD_ON_COSINE, LEAST_LEAD, PASSING_SHARE],
        named![WALL_SEARCH_RADIUS, STALLED_SPEED_SHARE, CORNERING_TIME, CORNERED_IMPATIENCE],
        named![CLEARING_DISTANCE, SIDESTEP, SIDESTEP_OFFSET, RELAYED_RATE, FORGETTING_RATE],
        named![STILL_CORNERED_IMPATIENCE, TURNING_IMPATIENCE],
    ]
    .concat()
}
