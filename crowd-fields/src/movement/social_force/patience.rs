//! How people who block each other come to press past.
//!
//! Two people are *opposing* if one walks and the other stands or is oncoming. Between two such who
//! are impatient the social force fades first, so that their bodies may touch. If that does not
//! help, they turn sideways.

use crowd_core::{Agent, Movement, Vec2, Walker};

use super::{STUCK_SPEED_SHARE, SocialForce};
use crate::movement::giving_way::GivingWay;
use crate::movement::memo::{Memo, Stance};
use crate::movement::rigid::RIGID_RADIUS;

/// The steps between updates of everybody's impatience. They keep the search for opposing
/// neighbours cheap.
pub(super) const IMPATIENCE_UPDATE_STEPS: f32 = 16.0;
/// The cosine between two headings below which they are oncoming. Those who converge on a door are
/// not.
pub(super) const ONCOMING_COSINE: f32 = -0.5;
/// The gap within which an opposing neighbour holds a person up, in metres.
pub(super) const BLOCKING_GAP: f32 = 0.35;
/// The impatience at which the social force starts to fade.
pub(super) const FADE_START: f32 = 0.2;
/// The impatience at which the social force is gone.
pub(super) const FADE_END: f32 = 0.4;
/// The impatience at which a person starts to turn sideways.
pub(super) const SQUEEZE_START: f32 = 0.6;
/// The impatience at which a person has turned wholly sideways.
pub(super) const SQUEEZE_END: f32 = 1.0;
/// The share of its radius that a person gives up by turning sideways.
pub(super) const SQUEEZE_SHARE: f32 = 0.5;

/// What impatience makes of the forces between two people. Both get the same, so the forces stay
/// equal.
pub(super) struct PairTerms {
    /// The distance between their centres at which they touch.
    pub(super) contact: f32,
    /// The share of the social force that acts.
    pub(super) social_share: f32,
}

/// How far `impatience` has got from `start` to `end`, from 0 to 1.
fn share_between(impatience: f32, start: f32, end: f32) -> f32 {
    ((impatience - start) / (end - start)).clamp(0.0, 1.0)
}

fn are_opposing(own: Vec2, theirs: Vec2) -> bool {
    (own == Vec2::ZERO) != (theirs == Vec2::ZERO) || own.dot(theirs) < ONCOMING_COSINE
}

pub(super) fn stands_rigidly(agent: Agent<'_>) -> bool {
    agent.radius() >= RIGID_RADIUS && Memo::of(agent).heading == Vec2::ZERO
}

/// Whether the forces on a person may differ from those that the kernel works out.
pub(super) fn needs_plain_forces(agent: Agent<'_>) -> bool {
    Memo::of(agent).impatience > FADE_START || stands_rigidly(agent)
}

/// A person's radius at some impatience.
pub(super) fn squeezed(agent: Agent<'_>, impatience: f32) -> f32 {
    let turned = if stands_rigidly(agent) {
        0.0
    } else {
        share_between(impatience, SQUEEZE_START, SQUEEZE_END)
    };
    agent.radius() * (1.0 - SQUEEZE_SHARE * turned)
}

pub(super) fn pair_terms(agent: Agent<'_>, other: Agent<'_>) -> PairTerms {
    let own = Memo::of(agent);
    let theirs = Memo::of(other);
    let is_opposing = are_opposing(own.heading, theirs.heading);
    let impatience = if is_opposing { own.impatience.min(theirs.impatience) } else { 0.0 };
    let mut contact = squeezed(agent, impatience) + squeezed(other, impatience);
    // Two rigid bodies in a dead end are held in line by the walls, and would never slip past.
    let are_rigid = agent.radius().min(other.radius()) >= RIGID_RADIUS;
    let both_walk = own.heading != Vec2::ZERO && theirs.heading != Vec2::ZERO;
    if are_rigid && both_walk && [own.stance, theirs.stance].contains(&Stance::Pressing) {
        contact *= 1.0 - share_between(impatience, SQUEEZE_START, SQUEEZE_END);
    }
    PairTerms { contact, social_share: 1.0 - share_between(impatience, FADE_START, FADE_END) }
}

fn giving_way(model: &SocialForce, walker: Walker<'_>) -> Option<GivingWay> {
    let reach = model.reach(walker.world().largest_radius());
    GivingWay::of(walker, walker.heading(), reach, IMPATIENCE_UPDATE_STEPS * walker.dt())
}

/// The direction of a person's driving force. Somebody who is backing drives that way, and lets up
/// whenever it is fast enough.
pub(super) fn driven_heading(model: &SocialForce, walker: Walker<'_>) -> Vec2 {
    let was_backing = Memo::of(*walker).stance == Stance::Backing;
    match was_backing.then(|| giving_way(model, walker)).flatten() {
        Some(GivingWay { memo, speed }) if memo.stance == Stance::Backing => {
            let is_too_slow = speed > walker.velocity().dot(memo.heading).max(0.0);
            if is_too_slow { memo.heading } else { Vec2::ZERO }
        }
        _ => walker.heading(),
    }
}

/// A person's memo after it has looked round for opposing neighbours.
///
/// Somebody who stands or is held up is at once as impatient as any opposing neighbour. Otherwise
/// one who meets a stream would have to wait for each person in it anew.
pub(super) fn updated_memo(model: &SocialForce, walker: Walker<'_>) -> Memo {
    let heading = walker.heading();
    if let Some(giving_way) = giving_way(model, walker) {
        return giving_way.memo;
    }
    let speed = walker.speed() * model.parameters.navigation_weight;
    let stands = heading == Vec2::ZERO;
    let is_slow = stands || walker.velocity().dot(heading) < STUCK_SPEED_SHARE * speed;
    let own = Memo::of(*walker).impatience;
    let change = IMPATIENCE_UPDATE_STEPS * walker.dt() * model.impatience_rate();
    let impatience = match is_slow.then(|| greatest_impatience(walker)).flatten() {
        Some(theirs) if stands => theirs,
        Some(theirs) => theirs.max(own + change),
        None => own - change,
    };
    Memo { heading, impatience: impatience.clamp(0.0, 1.0), veer: 0.0, stance: Stance::Ordinary }
}

/// The impatience of the most impatient opposing neighbour next to a person, if there is any.
fn greatest_impatience(walker: Walker<'_>) -> Option<f32> {
    let reach = walker.radius() + BLOCKING_GAP;
    let near = walker.neighbours(reach + walker.world().largest_radius());
    near.filter(|other| other.position().distance(walker.position()) < reach + other.radius())
        .map(Memo::of)
        .filter(|theirs| are_opposing(walker.heading(), theirs.heading))
        .map(|theirs| theirs.impatience)
        .reduce(f32::max)
}
