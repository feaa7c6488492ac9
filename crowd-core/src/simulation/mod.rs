//! The host's handle on a running crowd.

mod paths;
mod people;
mod places;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::engine::BackendDriver;
use crate::routing::RouteRequest;
use crate::world::Router;
use crate::{
    Backend, Behaviour, Clock, Engine, Event, ExitChoice, Goal, Movement, Observer, Problem,
    Result, Route, SavedData, World, check_range,
};

/// No run gets this far, in seconds, so a time from here on means no limit.
const NEVER_S: f64 = 1e12;
/// In a run with no limit, a backend goes on for this many seconds between looks while all are leaving.
const UNWATCHED_S: f64 = 60.0;

/// A crowd on a plan, with the parts that move it. Start with [`builder`](Self::builder).
///
/// The host owns the loop: it calls [`step`](Self::step), reads the [`world`](Self::world), and may
/// change anybody in between. Work runs in the rayon pool that the call is made in.
///
/// ```
/// use crowd_core::{EventKind, Result, Simulation};
///
/// /// Runs for a minute, and prints who leaves when.
/// fn run_for_a_minute(simulation: &mut Simulation) -> Result<()> {
///     while !simulation.world().has_reached(60.0) {
///         simulation.step()?;
///         for event in simulation.drain_events() {
///             if let EventKind::Exited(_) = event.kind {
///                 println!("person {} left at {:.1} s", event.agent, event.time);
///             }
///         }
///     }
///     Ok(())
/// }
/// ```
pub struct Simulation {
    pub(crate) engine: Engine,
    pub(crate) clock: Box<dyn Clock>,
    pub(crate) driver: Option<BackendDriver>,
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
        if steps > 0 {
            self.engine.drop_old_events();
        }
        match &mut self.driver {
            Some(driver) => driver.run_ahead(&mut self.engine, steps),
            None => (0..steps).try_for_each(|_| self.clock.advance(&mut self.engine)),
        }
    }

    /// Waits for the backend, if there is one, and brings the world and the events up to date. Any
    /// other step or change does this too.
    ///
    /// # Errors
    /// If the backend has failed. The world then stays as it was last seen.
    pub fn catch_up(&mut self) -> Result<()> {
        self.driver.as_mut().map_or(Ok(()), |driver| driver.fetch(&mut self.engine))
    }

    /// Steps until the run [is finished](Self::is_finished) or `time` is reached, in seconds.
    ///
    /// With `f64::INFINITY` it also returns once all who are left wait for the host: avatars, and
    /// those who stand, have arrived or have no route, unless a behaviour, a timed change or the end
    /// of a hazard could still send those on.
    ///
    /// # Errors
    /// If `time` is negative or NaN, or the clock or the backend fails.
    pub fn run_until(&mut self, time: f64) -> Result<()> {
        check_range("the time to run until", time, 0.0..=f64::INFINITY, "s")?;
        if time >= NEVER_S {
            return self.run_until_idle();
        }
        if let Some(driver) = &mut self.driver {
            return driver.run_until(&mut self.engine, time);
        }
        while !self.is_finished() && !self.world().has_reached(time) {
            self.step()?;
        }
        Ok(())
    }

    fn run_until_idle(&mut self) -> Result<()> {
        self.catch_up()?;
        while !self.engine.is_idle() {
            match &mut self.driver {
                // A backend halts by itself only when nobody is left but the immobilised.
                Some(driver) if self.engine.are_all_leaving() => {
                    let end = self.engine.world.time() + UNWATCHED_S;
                    driver.run_until(&mut self.engine, end)?;
                }
                _ => self.step()?,
            }
        }
        Ok(())
    }

    /// Whether nobody is present but the immobilised, and nobody is still to come. An avatar counts
    /// as present.
    pub fn is_finished(&self) -> bool {
        self.engine.is_finished()
    }

    /// Takes the crowd back from a backend, to change it.
    fn take_back(&mut self) -> Result<()> {
        self.driver.iter_mut().for_each(BackendDriver::call_engine);
        self.catch_up()?;
        // A host can ask for any number of routes between two steps.
        self.engine.evict_routes();
        Ok(())
    }

    /// Takes the events of the last step. The next step drops any that are left, so to see them all,
    /// call [`step`](Self::step) in a loop or add an [`Observer`].
    ///
    /// The events of time 0 can be taken before the first step, or else come with it. The host's own
    /// changes to people give none, except for an avatar that it [moves](Self::move_by) into an exit.
    /// Those of its changes to walls and places come with the next step.
    pub fn drain_events(&mut self) -> impl ExactSizeIterator<Item = Event> {
        self.engine.events.drain(..)
    }

    /// The first behaviour of this type.
    pub fn behaviour<T: Behaviour>(&self) -> Option<&T> {
        self.engine.behaviours.iter().find_map(|behaviour| behaviour.behaviour().downcast_ref())
    }

    /// The route that a newcomer with this goal and radius would take, which is built if it is new.
    /// `None` for a goal that needs none.
    ///
    /// # Errors
    /// If the place is unknown, or the radius is not from 0.05 to 1 m.
    pub fn route(&mut self, goal: Goal, radius: f32) -> Result<Option<Arc<dyn Route>>> {
        let goal = self.world().validate_goal(goal)?;
        let radius = check_range("radius", radius, 0.05..=1.0, "m")?;
        let route =
            Router::new(&mut self.engine.world).route(RouteRequest::of_newcomer(goal, radius));
        Ok(self.world().routes.get(route).map(|entry| entry.route.clone()))
    }

    /// The movement, if it has this type.
    pub fn movement<T: Movement>(&self) -> Option<&T> {
        (&*self.engine.movement as &dyn Any).downcast_ref()
    }

    /// The movement to change, if it has this type.
    pub fn movement_mut<T: Movement>(&mut self) -> Option<&mut T> {
        self.driver.iter_mut().for_each(BackendDriver::call_engine);
        (&mut *self.engine.movement as &mut dyn Any).downcast_mut()
    }

    /// The first behaviour of this type, to change.
    pub fn behaviour_mut<T: Behaviour>(&mut self) -> Option<&mut T> {
        self.engine
            .behaviours
            .iter_mut()
            .find_map(|behaviour| behaviour.behaviour_mut().downcast_mut())
    }

    /// The exit choice, if it has this type.
    pub fn exit_choice<T: ExitChoice>(&self) -> Option<&T> {
        (&*self.engine.systems.exits.rule as &dyn Any).downcast_ref()
    }

    /// The exit choice to change, if it has this type. People heed a change when they are next asked.
    pub fn exit_choice_mut<T: ExitChoice>(&mut self) -> Option<&mut T> {
        self.driver.iter_mut().for_each(BackendDriver::call_engine);
        (&mut *self.engine.systems.exits.rule as &mut dyn Any).downcast_mut()
    }

    /// The backend, if it has this type.
    pub fn backend<T: Backend>(&self) -> Option<&T> {
        (&*self.driver.as_ref()?.backend as &dyn Any).downcast_ref()
    }

    /// The backend to change, if it has this type.
    pub fn backend_mut<T: Backend>(&mut self) -> Option<&mut T> {
        (&mut *self.driver.as_mut()?.backend as &mut dyn Any).downcast_mut()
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

    /// The first observer of this type, to change.
    pub fn observer_mut<T: Observer>(&mut self) -> Option<&mut T> {
        let mut observers = self.engine.observers.iter_mut();
        observers.find_map(|observer| (&mut **observer as &mut dyn Any).downcast_mut())
    }

    /// Removes the first observer of this type, and gives it back.
    pub fn take_observer<T: Observer>(&mut self) -> Option<T> {
        let observers = &mut self.engine.observers;
        let index = observers.iter().position(|observer| (&**observer as &dyn Any).is::<T>())?;
        let observer: Box<dyn Any> = observers.remove(index);
        observer.downcast().ok().map(|observer| *observer)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("engine", &self.engine).finish_non_exhaustive()
    }
}
