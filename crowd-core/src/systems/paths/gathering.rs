//! How people who have one goal come to rest next to each other.

use crate::{Agent, Goal, Local, Status, Vec2};

/// Those whose bodies are within this gap of a person's own can keep it from its spot, in metres.
const GATHERING_GAP_M: f32 = 0.5;
/// Bodies that merely touch overlap by less than this, in metres.
const TOLERATED_OVERLAP_M: f32 = 0.01;
/// One step may take a person this far into one who has gathered, in metres. With none it could not
/// brush past.
const OVERLAP_PER_STEP_M: f32 = 0.04;

/// Whether neighbours keep the person from `end`: by standing on it, by having gathered nearer to it, or
/// by vying with the person for it.
pub(super) fn is_spot_taken(agent: Agent<'_>, end: Local) -> bool {
    let own_distance = agent.position().distance(end);
    agent.neighbours(reach(agent)).any(|other| {
        let distance = other.position().distance(end);
        let near = agent.radius() + other.radius() + GATHERING_GAP_M;
        let stands_on_it = distance < near && other.status() != Status::Walking;
        // Those in a ring round the point can block each other, so that none is the first to arrive.
        let vies_for_it = own_distance < near && other.goal() == agent.goal();
        vies_for_it
            || distance < own_distance && (stands_on_it || has_gathered(other, agent.goal()))
    })
}

/// Whether the person is far from `end`, and no gathering lies between. Those behind whom it has stopped may
/// have left, as when they had waited at a door that is now open.
pub(super) fn is_stranded(agent: Agent<'_>, end: Local) -> bool {
    // With twice the reach that makes people stop, a gathering that loosens a little stays at rest.
    let reach = 2.0 * reach(agent);
    let own_distance = agent.position().distance(end);
    let is_ahead = |other: Agent<'_>| {
        has_gathered(other, agent.goal()) && other.position().distance(end) < own_distance
    };
    own_distance > reach + 2.0 * agent.radius() && !agent.neighbours(reach).any(is_ahead)
}

/// How far the person may go in one step, in metres. `None` if it presses into one who has gathered at
/// its goal and does not yield, and so must stop.
///
/// Some models let a walker squeeze past those who stand. It would then make progress all the way,
/// and everybody would end up on the point itself.
pub(super) fn room_to_step(agent: Agent<'_>, end: Local, stride: f32) -> Option<f32> {
    let world = agent.world();
    let own = world.footprint(agent.radius());
    let near = agent.neighbours(own + world.largest_radius() + stride);
    let gap = near
        .filter(|&other| has_gathered(other, agent.goal()) && other.velocity() == Vec2::ZERO)
        .map(|other| {
            other.position().distance(agent.live_position()) - own - world.footprint(other.radius())
        })
        .fold(f32::INFINITY, f32::min);
    if gap >= -TOLERATED_OVERLAP_M {
        return Some(gap + OVERLAP_PER_STEP_M);
    }
    is_stranded(agent, end).then_some(f32::INFINITY)
}

/// How near another's centre must be to matter, in metres.
fn reach(agent: Agent<'_>) -> f32 {
    agent.radius() + agent.world().largest_radius() + GATHERING_GAP_M + agent.world().hop()
}

fn has_gathered(other: Agent<'_>, goal: Goal) -> bool {
    other.status() == Status::Arrived && other.goal() == goal
}
