//! Carries out the changes to one person that concern several systems.

use super::Engine;
use crate::distribution::{DELAY, SPEED};
use crate::parts::Order;
use crate::population::NewAgent;
use crate::target::Target;
use crate::world::{Detours, validate_direction};
use crate::{Agent, AgentId, Commands, EventKind, Goal, Local, PlaceId, Result, Status};

/// A person whom the host moves farther than this at once, in metres, has left its queue or its door.
const JUMP_M: f32 = 1.0;

impl Engine {
    /// Adds a person, and sets it on its way.
    pub(crate) fn spawn(&mut self, at: Local, person: NewAgent) -> AgentId {
        let row = self.world.add_agent(at, person.radius, person.speed);
        self.world.agents.record_mut(row).goal = person.goal;
        person.data.iter().for_each(|value| value.give(&mut self.world.agents, row));
        self.world.reset_stride(row);
        self.delay(row, person.delay);
        if let Some(legs) = person.legs {
            let (journeys, mut crowd) = self.journeys();
            journeys.start(&mut crowd, row, legs);
        }
        Agent::new(&self.world, row).id()
    }

    /// Adds a source's person, with its event.
    pub(super) fn let_in(&mut self, at: Local, person: NewAgent) -> AgentId {
        let row = self.world.agents().len();
        let id = self.spawn(at, person);
        self.report(row, EventKind::Entered);
        id
    }

    pub(super) fn let_in_entering(&mut self) {
        let mut entering = std::mem::take(&mut self.systems.sources.entering);
        entering.drain(..).for_each(|(at, person)| _ = self.let_in(at, person));
        self.systems.sources.entering = entering;
    }

    /// Takes out a person for the host.
    pub(crate) fn remove(&mut self, row: usize) {
        self.end_journey(row);
        self.world.remove_for_host(row);
    }

    /// Stops a person for good. Returns false if it was immobilised already.
    pub(crate) fn immobilise(&mut self, row: usize) -> bool {
        self.end_journey(row);
        self.world.halt(row);
        let was_mobile = self.world.agents.status(row) != Status::Immobilised;
        let columns = &mut self.world.agents.columns;
        (columns.vx[row], columns.vy[row]) = (0.0, 0.0);
        columns.state[row].status = Status::Immobilised;
        self.world.counts.immobilised += u64::from(was_mobile);
        was_mobile
    }

    /// Carries out an order of a behaviour or the host. A bad order changes nothing.
    pub(crate) fn obey(&mut self, row: usize, order: Order) -> Result<()> {
        match order {
            Order::Goal(goal) => {
                let goal = self.world.validate_goal(goal)?;
                let agent = Agent::new(&self.world, row);
                if agent.goal() != goal || self.systems.journeys.next_stop(agent).is_some() {
                    self.end_journey(row);
                    self.control().set_goal(row, goal);
                }
            }
            Order::Speed(speed) => {
                SPEED.check(speed.into())?;
                if std::mem::replace(&mut self.world.agents.columns.speed[row], speed) != speed {
                    self.world.wake(row);
                }
                self.world.fastest = self.world.fastest.max(speed);
            }
            Order::Delay(seconds) => self.delay(row, DELAY.check(seconds)?),
            Order::Detour(owner, direction) => {
                let direction = direction.map(validate_direction).transpose()?;
                let detours: &mut Detours = &mut self.world.agents.attach()[row];
                let before = detours.prevailing();
                detours.set(owner, direction);
                if detours.prevailing() != before {
                    self.control().pursue_goal(row);
                }
            }
        }
        Ok(())
    }

    /// Carries out a behaviour's order, or reports that it was refused.
    pub(super) fn obey_or_report(&mut self, row: usize, order: Order) {
        if self.obey(row, order).is_err() {
            let what = match order {
                Order::Goal(_) => "goal",
                Order::Speed(_) => "speed",
                Order::Delay(_) => "delay",
                Order::Detour(..) => "detour",
            };
            self.report(row, EventKind::OrderRefused(what));
        }
    }

    /// Carries out a movement's commands, and clears them.
    pub(super) fn carry_out(&mut self, commands: &mut Commands) {
        for id in commands.immobilised.drain(..) {
            if let Some(row) = self.world.agents.row(id)
                && self.immobilise(row)
            {
                self.report(row, EventKind::Immobilised);
            }
        }
        self.world.loyalty = commands.loyalty.take().unwrap_or(self.world.loyalty);
        if let Some(costs) = commands.costs.take()
            && self.world.routes.set_costs(&self.world.places, costs)
        {
            self.reroute_all();
        }
    }

    /// Gives a person a new route after the ways, or what it knows of them, have changed.
    pub(super) fn reroute(&mut self, row: usize) {
        let (journeys, mut crowd) = self.journeys();
        journeys.reroute(&mut crowd, row);
    }

    pub(super) fn reroute_all(&mut self) {
        (0..self.world.agents.len()).for_each(|row| self.reroute(row));
    }

    /// Gives a new route to somebody whom the host has moved here from `from`. Its arrival stands
    /// only if it is still at its place, or has come no farther from it.
    pub(crate) fn reroute_after_move(&mut self, row: usize, from: Local) {
        let agent = Agent::new(&self.world, row);
        let has_jumped = agent.position().distance(from) > JUMP_M;
        let has_arrived =
            agent.status() == Status::Arrived || self.systems.journeys.is_waiting(agent);
        let own_place = if let Goal::To(place) = agent.goal() { Some(place) } else { None };
        let place = self.systems.journeys.next_stop(agent).or(own_place);
        let starts_anew = (has_arrived || has_jumped)
            && place.is_some_and(|place| has_left(agent, place, from, has_jumped));

        let (journeys, mut crowd) = self.journeys();
        if has_jumped {
            crowd.set_door_pass(row, None);
        }
        if starts_anew {
            journeys.restart_visit(&mut crowd, row);
            crowd.pursue_goal(row);
        }
        journeys.reroute(&mut crowd, row);
    }

    fn delay(&mut self, row: usize, seconds: f64) {
        let wakes_at = self.world.time() + seconds;
        self.world.agents.record_mut(row).wakes_at = wakes_at;
        if seconds > 0.0 {
            self.systems.delays.add(wakes_at, Agent::new(&self.world, row).id());
        }
        self.control().pursue_goal(row);
    }

    fn end_journey(&mut self, row: usize) {
        let (journeys, mut crowd) = self.journeys();
        journeys.end(&mut crowd, row);
    }
}

/// Whether the host's move from `from` has taken the person away from a place.
fn has_left(agent: Agent<'_>, place: PlaceId, from: Local, has_jumped: bool) -> bool {
    let world = agent.world();
    let at = agent.position();
    let target = &world.places()[place.index()].target;
    let distance = |at| target.region.offset_from(at).length();
    let touch = Target::touch(agent.radius(), world.hop());
    target.distance_within(world.plan(), at, touch).is_none()
        && (has_jumped || distance(at) > distance(from) || !world.plan().sees(from, at))
}
