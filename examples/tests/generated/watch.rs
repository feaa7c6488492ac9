//! What must hold after every step of a generated scenario.

use std::collections::BTreeMap;

use crowd_core::{Agent, AgentId, Local, Plan, Status, World};

/// The crowd is stuck if nobody leaves for this many seconds. The slowest walk, with its waits at
/// doors and desks, takes about half as long.
const STUCK_AFTER: f64 = 180.0;
/// Two share a spot if their centres are nearer than this, in metres.
const SAME_SPOT: f32 = 0.05;
/// How long two may share a spot in continuous space, in seconds, as one squeezes past the other.
const PASSING_TIME: f64 = 3.0;
/// Seconds between looks for people who share a spot in continuous space.
const LOOK_EVERY: f64 = 0.1;

pub(crate) struct Watch {
    people: u64,
    plan: Plan,
    positions: BTreeMap<AgentId, Local>,
    /// Since when each pair has shared a spot.
    sharing: BTreeMap<(AgentId, AgentId), f64>,
    next_look: f64,
}

impl Watch {
    pub(crate) fn new(world: &World, people: u64) -> Self {
        Self {
            people,
            plan: world.plan().clone(),
            positions: world.people().map(|agent| (agent.id(), agent.position())).collect(),
            sharing: BTreeMap::new(),
            next_look: 0.0,
        }
    }

    pub(crate) fn check(&mut self, world: &World) -> Result<(), String> {
        let checks = [Self::count, Self::check_walls, Self::check_spots];
        let outcome = checks.into_iter().try_for_each(|check| check(self, world));
        outcome.map_err(|fault| format!("at {:.2} s, {fault}", world.time()))
    }

    fn count(&mut self, world: &World) -> Result<(), String> {
        let counts = world.counts();
        if counts.exited + counts.present != self.people || counts.immobilised > 0 {
            return Err(format!("somebody of {} is lost: {counts:?}", self.people));
        }
        if world.time() > world.last_exit_time().unwrap_or(0.0) + STUCK_AFTER {
            let is_on_its_way = |agent: &Agent<'_>| agent.status() != Status::Arrived;
            let some: Vec<_> = world.people().filter(is_on_its_way).take(4).map(describe).collect();
            return Err(format!("{} are stuck: {}", counts.present, some.join("; ")));
        }
        Ok(())
    }

    fn check_walls(&mut self, world: &World) -> Result<(), String> {
        let plan = world.plan();
        // Those under a new wall are put elsewhere, which is no step.
        let is_rebuilt = !std::mem::replace(&mut self.plan, plan.clone()).is(plan);
        for agent in world.people() {
            let to = agent.position();
            let from = self.positions.insert(agent.id(), to).unwrap_or(to);
            if !plan.contains(to) || !is_rebuilt && !plan.sees(from, to) {
                let from = plan.to_point(from);
                return Err(format!("{} has passed a wall, from {from}", describe(agent)));
            }
        }
        Ok(())
    }

    fn check_spots(&mut self, world: &World) -> Result<(), String> {
        if !world.is_cellular() && !world.has_reached(self.next_look) {
            return Ok(());
        }
        self.next_look = world.time() + LOOK_EVERY;
        let before = std::mem::take(&mut self.sharing);
        for agent in world.people() {
            for other in agent.neighbours(SAME_SPOT) {
                let pair = (agent.id(), other.id());
                let since = before.get(&pair).copied().unwrap_or(world.time());
                if world.is_cellular() || world.time() > since + PASSING_TIME {
                    return Err(format!("{} is on {}", describe(agent), describe(other)));
                }
                self.sharing.insert(pair, since);
            }
        }
        Ok(())
    }
}

fn describe(agent: Agent<'_>) -> String {
    format!("{} ({}) at {}", agent.id().number(), agent.status(), agent.point())
}
