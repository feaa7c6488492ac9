//! Bodies that nobody can squeeze.

use crowd_core::Agent;

/// The radius from which a body is rigid like a wheelchair, in metres. Nobody squeezes into such a
/// body while it stands, and it gives ground only to the side.
pub(super) const RIGID_RADIUS: f32 = 0.3;
/// The gap to a wall within which a rigid body has given all the ground that it can, in metres.
pub(super) const PARKED_GAP: f32 = 0.1;

/// Whether a body is rigid and next to a wall. While it stands, those who walk do not move it, or
/// they would work it along a passage that it fills.
pub(super) fn is_parked(agent: Agent<'_>) -> bool {
    let mut walls = agent.world().plan().walls_near(agent.position(), agent.radius() + PARKED_GAP);
    agent.radius() >= RIGID_RADIUS && walls.next().is_some()
}
