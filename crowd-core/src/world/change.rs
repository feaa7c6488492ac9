//! The changes that the engine makes to the world. Each checks first, and then cannot fail.

use std::cmp::Reverse;
use std::sync::Arc;

use super::World;
use crate::agents::Columns;
use crate::parts::Order;
use crate::population::{Body, DELAY, SPEED};
use crate::random::absorb;
use crate::routes::{Key, PLACE_LIMIT, RouteId};
use crate::target::Target;
use crate::{
    Agent, AgentId, Commands, Error, Event, EventKind, Goal, Local, Place, PlaceId, Polygon,
    Result, Status, check_range,
};

/// Times this close count as equal, since a step's time is a rounded product.
pub(crate) const INSTANT: f64 = 1e-9;

impl World {
    pub(crate) fn add_place(
        &mut self,
        name: &str,
        area: &Polygon,
        is_exit: bool,
        is_open: bool,
    ) -> Result<PlaceId> {
        if self.place(name).is_some() {
            return Err(Error::DuplicatePlace { name: name.to_owned() });
        }
        check_range("the number of exits and places", self.places.len() + 1, 1..=PLACE_LIMIT, "")?;
        let target = Arc::new(Target::new(self.plan(), area)?);
        let id = PlaceId(self.places.len() as u32);
        self.places.push(Place { id, name: name.to_owned(), target, is_exit, is_open, exited: 0 });
        Ok(id)
    }

    pub(crate) fn set_exit_open(&mut self, id: PlaceId, open: bool) -> Result<()> {
        let exit = self.places.get_mut(id.index()).ok_or_else(|| unknown(id))?;
        if !exit.is_exit {
            return Err(Error::NotAnExit { name: exit.name.clone() });
        }
        if std::mem::replace(&mut exit.is_open, open) != open {
            self.routes.refresh_nearest(&self.places);
            self.reconsider_all();
        }
        Ok(())
    }

    fn reconsider_all(&mut self) {
        for row in 0..self.agents.len() {
            if self.agents.columns.state[row].status != Status::Arrived {
                self.pursue_goal(row);
            }
        }
    }

    pub(crate) fn carry_out(&mut self, commands: &mut Commands, events: &mut Vec<Event>) {
        for agent in commands.immobilised.drain(..) {
            if self.agents.row(agent).is_some_and(|row| self.immobilise(row)) {
                events.push(Event { time: self.time, agent, kind: EventKind::Immobilised });
            }
        }
        let Some(mut costs) = commands.costs.take() else { return };
        costs.retain(|(cell, _)| cell.index() < self.plan().raster().len());
        if *costs != *self.routes.setting.costs {
            self.routes.setting.costs = costs.into();
            self.routes.refresh_costs(&self.places);
            self.reconsider_all();
        }
    }

    /// Returns false if the person was immobilised already.
    pub(crate) fn immobilise(&mut self, row: usize) -> bool {
        let columns = &mut self.agents.columns;
        (columns.vx[row], columns.vy[row]) = (0.0, 0.0);
        let is_news = std::mem::replace(&mut columns.state[row].status, Status::Immobilised)
            != Status::Immobilised;
        self.counts.immobilised += u64::from(is_news);
        is_news
    }

    /// `goal` as it is stored, if it makes sense here.
    pub(crate) fn admit_goal(&self, goal: Goal) -> Result<Goal> {
        match goal {
            Goal::To(id) if id.index() >= self.places.len() => Err(unknown(id)),
            Goal::Along(direction) => {
                check_range("a direction's length", direction.length(), 0.0..=1e9, "")?;
                Ok(Goal::Along(direction.unit()))
            }
            _ => Ok(goal),
        }
    }

    /// Builds the route for an admitted goal if it is new.
    pub(crate) fn route_for(&mut self, goal: Goal, radius: f32) -> RouteId {
        self.route_key(goal, radius)
            .map_or(RouteId::NONE, |key| self.routes.find(&self.places, key))
    }

    /// Builds the routes that these people will need, in parallel.
    pub(crate) fn build_routes(&mut self, bodies: &[Body]) {
        let keys: Vec<_> =
            bodies.iter().filter_map(|body| self.route_key(body.goal, body.radius)).collect();
        self.routes.add_all(&self.places, keys.into_iter());
    }

    fn route_key(&self, goal: Goal, radius: f32) -> Option<Key> {
        let place = match goal {
            Goal::NearestExit => None,
            Goal::To(place) => Some(place),
            Goal::Along(_) | Goal::Stand | Goal::Manual => return None,
        };
        Some(self.routes.key(&self.places, place, radius))
    }

    /// Whether a route leads anywhere from `at`. True for a goal that needs no route.
    pub(crate) fn leads_on(&self, route: RouteId, at: Local) -> bool {
        self.routes.get(route).is_none_or(|entry| entry.route.leads_on(at))
    }

    /// The radius that keeps a body of `radius` apart from others when it is placed.
    pub(crate) fn footprint(&self, radius: f32) -> f32 {
        if self.is_cellular() { self.plan().cellular_radius() } else { radius }
    }

    pub(crate) fn spawn(&mut self, at: Local, body: Body) -> AgentId {
        let row = self.agents.push(at, body.radius, body.speed);
        self.largest_radius = self.largest_radius.max(body.radius);
        self.fastest = self.fastest.max(body.speed);
        self.agents.record_mut(row).goal = body.goal;
        self.delay(row, body.delay);
        Agent::new(self, row).id()
    }

    pub(crate) fn obey(&mut self, row: usize, order: Order) -> Result<()> {
        match order {
            Order::Goal(goal) => {
                let goal = self.admit_goal(goal)?;
                if std::mem::replace(&mut self.agents.record_mut(row).goal, goal) != goal {
                    self.pursue_goal(row);
                }
            }
            Order::Speed(speed) => {
                self.agents.columns.speed[row] = SPEED.check(speed.into())? as f32;
                self.fastest = self.fastest.max(speed);
            }
            Order::Delay(seconds) => self.delay(row, DELAY.check(seconds)?),
        }
        Ok(())
    }

    fn delay(&mut self, row: usize, seconds: f64) {
        let wakes_at = self.time + seconds;
        self.agents.record_mut(row).wakes_at = wakes_at;
        if seconds > 0.0 {
            self.alarms.push(Reverse((wakes_at.to_bits(), Agent::new(self, row).id())));
        }
        self.pursue_goal(row);
    }

    /// Sets the row's route and status afresh from its goal.
    pub(crate) fn pursue_goal(&mut self, row: usize) {
        let record = *self.agents.record(row);
        let route = self.route_for(record.goal, self.agents.radii()[row]);
        let status = match record.goal {
            _ if self.agents.columns.state[row].status == Status::Immobilised => {
                Status::Immobilised
            }
            Goal::Manual => Status::Manual,
            _ if !self.has_reached(record.wakes_at) => Status::Delayed,
            Goal::Stand => Status::Standing,
            _ if self.leads_on(route, self.agents.columns.position(row)) => Status::Walking,
            _ => Status::NoRoute,
        };
        let state = &mut self.agents.columns.state[row];
        (state.route, state.status) = (route, status);
    }

    /// Ends the delays that are over.
    pub(crate) fn wake_due(&mut self) {
        while let Some(&Reverse((time, id))) = self.alarms.peek()
            && self.has_reached(f64::from_bits(time))
        {
            self.alarms.pop();
            if let Some(row) = self.agents.row(id)
                && self.agents.columns.state[row].status == Status::Delayed
            {
                self.pursue_goal(row);
            }
        }
    }

    pub(crate) fn leave(&mut self, row: usize, exit: PlaceId) {
        let words = [Agent::new(self, row).id().number(), exit.index() as u64, self.time.to_bits()];
        self.exit_hash = self.exit_hash.wrapping_add(words.into_iter().fold(0, absorb));
        self.last_exit_time = Some(self.time);
        self.places[exit.index()].exited += 1;
        self.counts.exited += 1;
        self.agents.swap_remove(row);
    }

    pub(crate) fn settle(&mut self, spare: &mut Columns, reach: f32) {
        let bounds = self.plan().bounds();
        self.agents.settle(spare, bounds, reach);
    }
}

fn unknown(id: PlaceId) -> Error {
    Error::UnknownPlace { name: format!("#{}", id.index()) }
}
