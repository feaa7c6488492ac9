//! The host's handle on a running crowd.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::closure::Shut;
use crate::engine::{Offload, VELOCITY_LIMIT};
use crate::parts::Order;
use crate::place::Role;
use crate::population::AGENT_LIMIT;
use crate::{
    Agent, AgentData, AgentId, Backend, Behaviour, Clock, Engine, Error, Event, Goal, Movement,
    Notice, Observer, ObstacleId, PlaceId, Point, Polygon, Problem, Profile, Purpose, Result,
    Route, SavedData, Status, Stop, Vec2, World, check_range,
};

const HOST_DRAWS: Purpose = Purpose::new("crowd-core/host");

/// A crowd on a plan, with the parts that move it. Start with [`builder`](Self::builder).
///
/// The host owns the loop: it calls [`step`](Self::step), reads the [`world`](Self::world), and may
/// change anybody in between. Work runs in the rayon pool that the call is made in.
pub struct Simulation {
    pub(crate) engine: Engine,
    pub(crate) clock: Box<dyn Clock>,
    pub(crate) offload: Option<Offload>,
    pub(crate) saved_data: Vec<SavedData>,
    pub(crate) group_sizes: Vec<usize>,
    pub(crate) remarks: Vec<Problem>,
}

/// Running it.
impl Simulation {
    /// The present state. After [running ahead](Self::run_ahead), it may be an earlier one.
    pub fn world(&self) -> &World {
        &self.engine.world
    }

    /// Advances by one step of the clock.
    ///
    /// # Errors
    /// If the clock or the backend fails. [`FixedClock`](crate::FixedClock) does not.
    pub fn step(&mut self) -> Result<()> {
        self.run_ahead(1)?;
        self.catch_up()
    }

    /// Advances by some steps of the clock. A [`Backend`] may still be at work when this returns, and
    /// keeps the crowd: the [`world`](Self::world) and the events fall behind until they are
    /// [caught up](Self::catch_up). That makes no difference to the run.
    ///
    /// # Errors
    /// If the clock or the backend fails.
    pub fn run_ahead(&mut self, steps: u64) -> Result<()> {
        self.engine.events.clear();
        match &mut self.offload {
            Some(offload) => offload.run_ahead(&mut self.engine, steps),
            None => (0..steps).try_for_each(|_| self.clock.advance(&mut self.engine)),
        }
    }

    /// Waits for the backend, if there is one, and brings the world and the events up to date. Any
    /// other step or change does this too.
    ///
    /// # Errors
    /// If the backend has failed. The world then stays as it was last seen.
    pub fn catch_up(&mut self) -> Result<()> {
        self.offload.as_mut().map_or(Ok(()), |offload| offload.fetch(&mut self.engine))
    }

    /// Steps until the run [is finished](Self::is_finished) or `time` is reached, in seconds.
    ///
    /// # Errors
    /// If `time` is negative or NaN, or the clock or the backend fails.
    pub fn run_until(&mut self, time: f64) -> Result<()> {
        check_range("the time to run until", time, 0.0..=f64::INFINITY, "s")?;
        if let Some(offload) = &mut self.offload {
            return offload.run_until(&mut self.engine, time);
        }
        while !self.is_finished() && !self.world().has_reached(time) {
            self.step()?;
        }
        Ok(())
    }

    /// Whether nobody is present but the immobilised, and nobody is still to come.
    pub fn is_finished(&self) -> bool {
        self.engine.is_finished()
    }

    /// Takes the events of the last step. The next step drops any that are left.
    pub fn drain_events(&mut self) -> impl ExactSizeIterator<Item = Event> {
        self.engine.events.drain(..)
    }

    /// The first behaviour of this type.
    pub fn behaviour<T: Behaviour>(&self) -> Option<&T> {
        self.engine.deciders.iter().find_map(|decider| decider.behaviour().downcast_ref())
    }

    /// The route that a newcomer with this goal and radius would take, which is built if it is new.
    /// `None` for a goal that needs none.
    ///
    /// # Errors
    /// If the place is unknown, or the radius is not from 0.05 to 1 m.
    pub fn route(&mut self, goal: Goal, radius: f32) -> Result<Option<Arc<dyn Route>>> {
        let (goal, world) = (self.world().admit_goal(goal)?, &mut self.engine.world);
        let route = world.route_for(goal, check_range("radius", radius, 0.05..=1.0, "m")?, 0);
        Ok(world.routes.get(route).map(|entry| entry.route.clone()))
    }

    /// The movement, if it has this type.
    pub fn movement<T: Movement>(&self) -> Option<&T> {
        (&*self.engine.movement as &dyn Any).downcast_ref()
    }

    /// The backend, if it has this type.
    pub fn backend<T: Backend>(&self) -> Option<&T> {
        (&*self.offload.as_ref()?.backend as &dyn Any).downcast_ref()
    }

    /// The backend to change, if it has this type.
    pub fn backend_mut<T: Backend>(&mut self) -> Option<&mut T> {
        (&mut *self.offload.as_mut()?.backend as &mut dyn Any).downcast_mut()
    }

    /// Adds an observer, and shows it the present state.
    pub fn add_observer(&mut self, mut observer: impl Observer) {
        // A backend that has failed says so at the next step.
        _ = self.catch_up();
        observer.observe(&self.engine.world, &self.engine.events);
        self.engine.observers.push(Box::new(observer));
    }

    /// The first observer of this type.
    pub fn observer<T: Observer>(&self) -> Option<&T> {
        self.engine.observers.iter().find_map(|observer| (&**observer as &dyn Any).downcast_ref())
    }

    /// Removes the first observer of this type, and gives it back.
    pub fn take_observer<T: Observer>(&mut self) -> Option<T> {
        let observers = &mut self.engine.observers;
        let index = observers.iter().position(|observer| (&**observer as &dyn Any).is::<T>())?;
        let observer: Box<dyn Any> = observers.remove(index);
        observer.downcast().ok().map(|observer| *observer)
    }
}

/// Changing it between steps. A method that takes an id refuses a stale one with
/// [`Error::UnknownAgent`]. Any fails if it cannot [catch up](Self::catch_up) with a backend.
impl Simulation {
    /// Adds a person, who may overlap others.
    ///
    /// # Errors
    /// If `at` is in a wall or off the plan, the profile is bad, or 50 million are present.
    pub fn add(&mut self, at: impl Into<Point>, profile: &Profile) -> Result<AgentId> {
        self.take_back()?;
        let world = &mut self.engine.world;
        let at = world.plan().admit(at)?;
        let kind = profile.admit(world).map_err(|mut errors| errors.swap_remove(0))?;
        check_range("the number of people", world.agents().len() + 1, 0..=AGENT_LIMIT, "")?;
        let body = kind.draw(world, HOST_DRAWS, [world.counts().spawned, 0]);
        Ok(world.spawn(at, body))
    }

    /// Removes a person, who then counts as removed and not as exited.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn remove(&mut self, id: AgentId) -> Result<()> {
        let row = self.row(id)?;
        let was_immobilised = Agent::new(self.world(), row).status() == Status::Immobilised;
        self.engine.world.counts.immobilised -= u64::from(was_immobilised);
        self.engine.world.end_journey(row);
        self.engine.world.agents.swap_remove(row);
        self.engine.world.counts.removed += 1;
        Ok(())
    }

    /// Puts a person at `at`, whatever lies in between. To make walls stop an avatar, pass its
    /// move through [`Plan::guard`](crate::Plan::guard) first.
    ///
    /// # Errors
    /// If the id is stale, or `at` is in a wall or off the plan.
    pub fn set_position(&mut self, id: AgentId, at: impl Into<Point>) -> Result<()> {
        let row = self.row(id)?;
        let world = &mut self.engine.world;
        let at = world.plan().admit(at)?;
        world.agents.put(row, at);
        world.start_afresh(row);
        world.reconsider(row);
        Ok(())
    }

    /// Sets a person's velocity, in m/s. With [`Goal::Manual`] it only tells others what to expect.
    ///
    /// # Errors
    /// If the id is stale, or the velocity is NaN or above 1,000 m/s.
    pub fn set_velocity(&mut self, id: AgentId, velocity: impl Into<Vec2>) -> Result<()> {
        let (row, velocity) = (self.row(id)?, velocity.into());
        check_range("velocity", velocity.length(), 0.0..=VELOCITY_LIMIT, "m/s")?;
        let columns = &mut self.engine.world.agents.columns;
        (columns.vx[row], columns.vy[row]) = (velocity.x, velocity.y);
        self.engine.world.rouse(row);
        Ok(())
    }

    /// Gives a person a new goal, which ends its journey. The first to head for a place waits for
    /// its route to be built.
    ///
    /// # Errors
    /// If the id is stale, the place is unknown, or the direction is NaN.
    pub fn set_goal(&mut self, id: AgentId, goal: Goal) -> Result<()> {
        self.order(id, Order::Goal(goal))
    }

    /// Sets the speed at which a person would like to walk.
    ///
    /// # Errors
    /// If the id is stale, or `speed` is not from 0 to 20 m/s.
    pub fn set_speed(&mut self, id: AgentId, speed: f32) -> Result<()> {
        self.order(id, Order::Speed(speed))
    }

    /// Makes a person stand for this many seconds from now. 0 ends a delay.
    ///
    /// # Errors
    /// If the id is stale, or `seconds` is not from 0 to 10⁹.
    pub fn delay(&mut self, id: AgentId, seconds: f64) -> Result<()> {
        self.order(id, Order::Delay(seconds))
    }

    /// Starts or ends a [detour](crate::Orders::set_detour).
    ///
    /// # Errors
    /// If the id is stale, or the direction is NaN.
    pub fn set_detour(&mut self, id: AgentId, direction: Option<Vec2>) -> Result<()> {
        self.order(id, Order::Detour(direction))
    }

    /// Stops a person for good, where it stands.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn immobilise(&mut self, id: AgentId) -> Result<()> {
        let row = self.row(id)?;
        self.engine.world.immobilise(row);
        Ok(())
    }

    /// The movement to change, if it has this type.
    pub fn movement_mut<T: Movement>(&mut self) -> Option<&mut T> {
        self.offload.iter_mut().for_each(Offload::call_engine);
        (&mut *self.engine.movement as &mut dyn Any).downcast_mut()
    }

    /// The first behaviour of this type.
    pub fn behaviour_mut<T: Behaviour>(&mut self) -> Option<&mut T> {
        self.engine.deciders.iter_mut().find_map(|decider| decider.behaviour_mut().downcast_mut())
    }

    /// Keeps a `T` for each person from now on, and borrows the column, in the order of the rows.
    pub fn attach<T: AgentData>(&mut self) -> &mut [T] {
        self.engine.world.agents.attach::<T>()
    }

    /// Borrows one person's `T`, which is [attached](Self::attach) if it is new.
    ///
    /// # Errors
    /// If the id is stale.
    pub fn data_mut<T: AgentData>(&mut self, id: AgentId) -> Result<&mut T> {
        self.catch_up()?;
        let row = self.world().agents().row(id).ok_or(Error::UnknownAgent { id })?;
        Ok(&mut self.attach()[row])
    }

    /// Takes the crowd back from a backend, to change it.
    fn take_back(&mut self) -> Result<()> {
        self.offload.iter_mut().for_each(Offload::call_engine);
        self.catch_up()
    }

    /// The row of somebody who is to be changed.
    fn row(&mut self, id: AgentId) -> Result<usize> {
        self.take_back()?;
        self.world().agents().row(id).ok_or(Error::UnknownAgent { id })
    }

    fn order(&mut self, id: AgentId, order: Order) -> Result<()> {
        let row = self.row(id)?;
        self.engine.world.obey(row, order)
    }
}

/// Changing its places between steps.
impl Simulation {
    /// Adds a place that people can be sent to with [`Goal::To`].
    ///
    /// # Errors
    /// If the name is taken, the area is off the plan, or there are 750 places already.
    pub fn add_place(&mut self, name: &str, area: &Polygon) -> Result<PlaceId> {
        self.take_back()?;
        self.engine.world.add_place(name, &Stop::new(area.clone()), Role::Stop)
    }

    /// Opens an exit or door. Everybody knows at once.
    ///
    /// # Errors
    /// If `place` is not one of this simulation's exits or doors.
    pub fn open(&mut self, place: PlaceId) -> Result<()> {
        let what = self.world().closable(place)?;
        self.change(|world| world.reopen(what))?;
        Ok(())
    }

    /// Closes an exit or door. A closed door is an [obstacle](Self::add_obstacle).
    ///
    /// # Errors
    /// If `place` is not one of this simulation's exits or doors.
    pub fn close(&mut self, place: PlaceId, notice: Notice) -> Result<()> {
        let (what, region) =
            (self.world().closable(place)?, self.world().places[place.index()].region().clone());
        self.change(|world| world.shut(what, &region, notice))?;
        Ok(())
    }

    /// Takes `area` from the walkable ground, and builds the walls and routes anew. A plan that was
    /// made from cells loses every cell that `area` reaches into.
    ///
    /// Anybody in it is put on the nearest ground with room that it could have walked to. If there
    /// is none, it is immobilised where it stands.
    ///
    /// # Errors
    /// If the area is off the plan.
    pub fn add_obstacle(&mut self, area: &Polygon, notice: Notice) -> Result<ObstacleId> {
        let region = self.world().closures.bare.admit_area(area)?;
        self.take_back()?;
        let id = self.engine.world.new_obstacle();
        self.change(|world| world.shut(Shut::Obstacle(id), &region, notice))?;
        Ok(id)
    }

    /// Gives an obstacle's ground back. Everybody knows at once.
    ///
    /// # Errors
    /// If it has been removed already.
    pub fn remove_obstacle(&mut self, id: ObstacleId) -> Result<()> {
        self.change(|world| world.reopen(Shut::Obstacle(id)))?
            .then_some(())
            .ok_or(Error::UnknownObstacle)
    }

    /// Sets a source's rate from now on, in place of any later ones. Sources count from 0.
    ///
    /// # Errors
    /// If there is no such source, or the rate is not from 0 to a million.
    pub fn set_rate(&mut self, source: usize, per_minute: f64) -> Result<()> {
        self.take_back()?;
        let (time, count) = (self.world().time(), self.engine.springs.len());
        let unknown = || Error::Parameter {
            name: "the source's index",
            value: source as f64,
            expected: format!("below {count}"),
        };
        self.engine
            .springs
            .get_mut(source)
            .ok_or_else(unknown)?
            .schedule
            .change_now(time, per_minute)
    }

    /// `change` and this return whether anything has changed.
    fn change(&mut self, change: impl FnOnce(&mut World) -> bool) -> Result<bool> {
        self.take_back()?;
        let has_changed = change(&mut self.engine.world);
        if has_changed {
            self.engine.world.settle_closures(&mut self.engine.caused);
        }
        Ok(has_changed)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("engine", &self.engine).finish_non_exhaustive()
    }
}
