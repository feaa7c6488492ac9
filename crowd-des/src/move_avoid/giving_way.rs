//! How people give way to a rigid body that comes at them where there is no room to pass.
//!
//! They back away and aside, and those behind them give way to them in turn. Somebody who cannot
//! back any further is at last *cornered*, and squeezes past.

use crowd_core::{Agent, Vec2, Walker};

use super::choice::RIGID_RADIUS;
use super::{MoveAvoid, stands};

/// How much more than its look-ahead a person keeps from one that it gives way to, in metres. The
/// other then finds its way free.
const BACKING_MARGIN: f32 = 0.2;
/// How much more than its look-ahead the gap is within which a person gives way, in metres.
const NOTICE_MARGIN: f32 = 0.5;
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
/// The share of its free speed below which one who has the right of way is held up.
const STALLED_SPEED_SHARE: f32 = 0.1;
/// How long a person holds up a rigid body before it is cornered, in seconds.
const CORNERING_TIME: f32 = 10.0;
/// The seconds beyond that which keep a person cornered through a moment without a demand.
const CORNERED_MARGIN: f32 = 0.3;
/// How much time counts towards being cornered while the person only holds up others who are backing.
const RELAYED_RATE: f32 = 0.5;
/// How fast the time towards being cornered is forgotten. It is slow, so that people who only shuffle to and fro are
/// cornered in the end.
const FORGETTING_RATE: f32 = 0.25;

/// What a person keeps between decisions.
///
/// Its bits are those of the impatience, unless the person gives way or has lately. Then, from the
/// highest bit, they are 1, 1 for backing, and 15 for each of the two times in milliseconds.
/// Checkpoints keep these bits, so their meaning must not change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Memo {
    /// Whether the person backs, or waits for one who has the right of way.
    pub(super) is_backing: bool,
    /// The seconds that count towards its being cornered.
    pub(super) in_the_way: f32,
    /// Its [impatience](super::Mover::impatience).
    pub(super) impatience: f32,
}

impl Memo {
    pub(super) fn of(agent: Agent<'_>) -> Self {
        Self::from_bits(agent.world().agents().memos()[agent.row()])
    }

    fn from_bits(bits: u32) -> Self {
        if bits >> 31 == 0 {
            return Self { impatience: f32::from_bits(bits), ..Self::default() };
        }
        let seconds = |shift: u32| (bits >> shift & 0x7fff) as f32 / 1000.0;
        Self { is_backing: bits >> 30 & 1 == 1, in_the_way: seconds(15), impatience: seconds(0) }
    }

    pub(super) fn to_bits(self) -> u32 {
        if !self.is_backing && self.in_the_way == 0.0 {
            return self.impatience.to_bits();
        }
        let code = |seconds: f32| ((seconds * 1000.0).round() as u32).min(0x7fff);
        1 << 31
            | u32::from(self.is_backing) << 30
            | code(self.in_the_way) << 15
            | code(self.impatience)
    }
}

/// What those who have the right of way ask of a person.
struct Demand {
    /// The way to back, or zero if the person is far enough from them and only has to wait.
    way: Vec2,
    /// How fast the person comes nearer to being cornered, as a share of the time that passes.
    cornering_rate: f32,
}

impl MoveAvoid {
    /// The heading and the memo of a person who is on its way and has this `impatience`, once it has
    /// given way if it has to. The heading is zero if it waits.
    pub(super) fn giving_way(&self, walker: Walker<'_>, impatience: f32) -> (Vec2, Memo) {
        let patience = self.parameters.patience;
        if walker.world().largest_radius() < RIGID_RADIUS || patience.is_infinite() {
            return (walker.heading(), Memo { impatience, ..Memo::default() });
        }
        let so_far = Memo::of(*walker).in_the_way;
        let demand = self.demand_on(walker);
        let rate = demand.as_ref().map_or(-FORGETTING_RATE, |demand| demand.cornering_rate);
        // However short the step, the change must show in the memo.
        let change = (rate.abs() * walker.dt()).max(0.001);
        let in_the_way = (so_far + change.copysign(rate)).max(0.0);
        let pressing = |in_the_way, impatience| {
            (walker.heading(), Memo { is_backing: false, in_the_way, impatience })
        };
        match demand {
            None => pressing(in_the_way, impatience),
            Some(_) if so_far > CORNERING_TIME => {
                pressing(CORNERING_TIME + CORNERED_MARGIN, impatience.max(patience))
            }
            Some(demand) => (demand.way, Memo { is_backing: true, in_the_way, impatience: 0.0 }),
        }
    }

    /// The demand of the nearest who has the right of way over a person, if there is any.
    fn demand_on(&self, walker: Walker<'_>) -> Option<Demand> {
        let heading = walker.heading();
        let look_ahead = self.look_ahead(walker.speed() * walker.dt());
        let notice_gap = look_ahead + NOTICE_MARGIN;
        let mut nearest: Option<(Vec2, f32)> = None;
        let mut cornering_rate = -FORGETTING_RATE;
        let mut is_backed_for = false;
        for other in
            walker.neighbours(walker.radius() + walker.world().largest_radius() + notice_gap)
        {
            let is_backing = Memo::of(other).is_backing;
            let offset = walker.position() - other.position();
            let gap = offset.length() - walker.radius() - other.radius();
            if gap >= notice_gap || !is_backing && other.radius() < RIGID_RADIUS {
                continue;
            }
            let theirs = if is_backing { -route_heading(other) } else { route_heading(other) };
            is_backed_for |= is_backing && heading.dot(theirs) > -HEAD_ON_COSINE;
            if !has_right_of_way((other, theirs), (*walker, heading)) {
                continue;
            }
            if nearest.is_none_or(|(_, least)| gap < least) {
                // The other's route, or else the two headings together, follow a bend best.
                let onward = other.route().and_then(|route| route.direction(walker.position()));
                let along = onward.filter(|_| !is_backing).unwrap_or(theirs - heading).unit();
                nearest = Some((if is_backing { along } else { aside(along, offset) }, gap));
            }
            if other.velocity().dot(theirs) < STALLED_SPEED_SHARE * other.speed() {
                cornering_rate = cornering_rate.max(if is_backing { RELAYED_RATE } else { 1.0 });
            }
        }
        let (way, gap) = nearest?;
        // If people back in both directions, nobody gains ground. Those who would back westward do not.
        let is_overruled = is_backed_for && way.x < 0.0 && walker.radius() < RIGID_RADIUS;
        let way = if gap < look_ahead + BACKING_MARGIN { way } else { Vec2::ZERO };
        (!is_overruled).then_some(Demand { way, cornering_rate })
    }
}

/// The direction of somebody's route, or zero if it stands.
fn route_heading(agent: Agent<'_>) -> Vec2 {
    let direction = agent.direction().or_else(|| agent.route()?.direction(agent.position()));
    direction.filter(|_| !stands(agent)).map_or(Vec2::ZERO, Vec2::unit)
}

/// Whether `other`, who is rigid or backing, comes at a person who cannot or must not pass it. Each
/// is paired with its heading.
fn has_right_of_way(
    (other, theirs): (Agent<'_>, Vec2),
    (person, heading): (Agent<'_>, Vec2),
) -> bool {
    let offset = person.position() - other.position();
    let way = (theirs - heading).unit();
    if heading.dot(theirs) >= HEAD_ON_COSINE || way.dot(offset) <= LEAST_LEAD {
        return false;
    }
    if Memo::of(other).is_backing {
        return way.cross(offset).abs() < person.radius() + other.radius();
    }
    (person.radius() < RIGID_RADIUS || other.id().number() < person.id().number())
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
    let walls = rigid.world().plan().walls_near(middle, needed + CLEARING_DISTANCE);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bits_in_checkpoints_keep_their_meaning() {
        let ordinary = Memo { impatience: 1.5, ..Memo::default() };
        let backing = Memo { is_backing: true, in_the_way: 2.0, impatience: 0.0 };
        let cornered = Memo { is_backing: false, in_the_way: 10.25, impatience: 3.0 };
        for (memo, bits) in
            [(ordinary, 0x3fc0_0000), (backing, 0xc3e8_0000), (cornered, 0x9405_0bb8)]
        {
            assert_eq!((Memo::from_bits(bits), memo.to_bits()), (memo, bits));
        }
    }
}
