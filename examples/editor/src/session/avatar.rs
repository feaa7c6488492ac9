//! A person whom the host moves. The others avoid it as they do anybody, or follow it.

use crowd_core::{AgentId, Goal, Local, Point, Profile, Result, Simulation, Status, Vec2, World};

/// In m/s.
const SPEED: f32 = 1.5;
/// Those in sight of it follow from this far, and stop this near, in metres.
const FOLLOWING: (f32, f32) = (6.0, 1.3);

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
        let (from, plan) = (avatar.position(), world.plan());
        let to = Some(plan.guard(from, from + self.way.unit() * (SPEED * seconds)))
            .filter(|&to| plan.fits(to, 0.01))
            .unwrap_or(from);
        let near = avatar
            .neighbours(if self.leads { FOLLOWING.0 } else { 0.0 })
            .map(|other| (other.id(), to - other.position()));
        let (near, point) = (Vec::from_iter(near), plan.to_point(to));
        simulation.set_position(id, point)?;
        simulation.set_velocity(id, (to - from) / seconds.max(1e-3))?;
        for (follower, way) in near {
            simulation.set_detour(
                follower,
                Some(if way.length() < FOLLOWING.1 { Vec2::ZERO } else { way }),
            )?;
            self.followers.push(follower);
        }
        Ok(())
    }
}
