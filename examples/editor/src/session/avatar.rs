//! A person whom the host moves. The others avoid it as they do anybody, or follow it.

use crowd_core::{AgentId, Goal, Local, Point, Profile, Result, Simulation, Status, Vec2, World};

/// The avatar's speed, in m/s.
const SPEED: f32 = 1.5;
/// Those in sight of the avatar follow it from this far, in metres.
const FOLLOW_RANGE_M: f32 = 6.0;
/// Followers stop this near to the avatar, in metres.
const FOLLOW_GAP_M: f32 = 1.3;

#[derive(Default)]
pub(super) struct Avatar {
    id: Option<AgentId>,
    pub(super) way: Vec2,
    pub(super) leads: bool,
    followers: Vec<AgentId>,
}

impl Avatar {
    pub(super) fn position(&self, world: &World) -> Option<Local> {
        Some(world.agent(self.id?)?.position())
    }

    pub(super) fn put(&mut self, simulation: &mut Simulation, at: Option<Point>) -> Result<()> {
        let profile = Profile::new().goal(Goal::Manual).radius(0.25).speed(f64::from(SPEED));
        let new = at.map(|at| simulation.add(at, &profile)).transpose()?;
        std::mem::replace(&mut self.id, new).map_or(Ok(()), |old| simulation.remove(old))
    }

    pub(super) fn walk(&mut self, simulation: &mut Simulation, seconds: f32) -> Result<()> {
        // Some may have left meanwhile.
        self.followers.drain(..).for_each(|id| _ = simulation.set_detour(id, None));
        let Some(id) = self.id else { return Ok(()) };
        simulation.catch_up()?;
        let world = simulation.world();
        let Some(avatar) = world.agent(id).filter(|own| own.status() != Status::Immobilised) else {
            return Ok(());
        };
        let at = avatar.position();
        let near = avatar.neighbours(if self.leads { FOLLOW_RANGE_M } else { 0.0 });
        let near = Vec::from_iter(near.map(|other| (other.id(), at - other.position())));
        simulation.move_by(id, self.way.unit() * (SPEED * seconds), seconds.max(1e-3).into())?;
        for (follower, way) in near {
            simulation.set_detour(
                follower,
                Some(if way.length() < FOLLOW_GAP_M { Vec2::ZERO } else { way }),
            )?;
            self.followers.push(follower);
        }
        Ok(())
    }
}
