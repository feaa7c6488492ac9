//! Parts people who are at the same point.

use crowd_core::{Agent, Purpose, Vec2};

/// The distance within which two centres have no direction between them, in metres.
pub(super) const SAME_POINT: f32 = 1e-4;

pub(super) const PARTING: Purpose = Purpose::new("crowd-fields/parting");

/// The others at a person's own point, each with a random unit vector away from it. The other gets
/// the opposite one.
pub(super) fn partings(agent: Agent<'_>) -> impl Iterator<Item = (Agent<'_>, Vec2)> {
    let id = agent.id();
    let at = agent.position();
    let others = agent.neighbours(2.0 * SAME_POINT);
    others
        .filter(move |other| (other.position() - at).length_squared() < SAME_POINT * SAME_POINT)
        .map(move |other| {
            let first = id.min(other.id());
            let second = id.max(other.id());
            let way =
                agent.world().random(PARTING).key(first.number()).key(second.number()).direction();
            (other, if id == first { way } else { -way })
        })
}
