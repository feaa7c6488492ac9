//! Steps the whole crowd: runs the systems and the parts, and carries out what they ask for.

mod arrival;
mod behaviours;
mod clock;
mod cursor;
mod driver;
mod ending;
mod people;
mod phases;
mod place_edits;
mod places;
mod stored;
mod stride;
mod walk;

use std::fmt;

pub(crate) use behaviours::{DynBehaviour, boxed_behaviour, check_memory};
pub use clock::{Clock, FixedClock};
pub(crate) use driver::BackendDriver;
use phases::StepStart;
pub(crate) use stored::{StoredEvent, StoredProgress};

use crate::agents::{BATCH, Columns, TASK_BATCHES};
use crate::systems::journeys::Journeys;
use crate::systems::paths::PathCommand;
use crate::systems::{Control, Systems};
use crate::world::is_review_tick;
use crate::{
    Agent, AgentData, Commands, Due, Event, EventKind, Movement, Observer, Result, World,
    check_range,
};

/// A simulation without its [`Clock`], which drives it.
pub struct Engine {
    pub(crate) world: World,
    pub(crate) systems: Systems,
    pub(crate) movement: Box<dyn Movement>,
    pub(crate) behaviours: Vec<Box<dyn DynBehaviour>>,
    pub(crate) observers: Vec<Box<dyn Observer>>,
    pub(crate) events: Vec<Event>,
    /// Whether `events` are those of time 0, which the first step keeps.
    has_start_events: bool,
    /// What the host or a blockage has caused, until the next step reports it.
    pub(crate) unreported: Vec<Event>,
    /// The revision of the walls that the parts have been told of.
    replanned_revision: u64,
    commands: Commands,
    path_commands: Vec<PathCommand>,
    /// The columns that a step writes while it reads the world's.
    next: Columns,
    /// For each batch, whether somebody in it reaches its goal.
    arrivals: Vec<bool>,
    scratch: stride::Scratch,
}

impl Engine {
    pub(crate) fn new(
        world: World,
        systems: Systems,
        movement: Box<dyn Movement>,
        behaviours: Vec<Box<dyn DynBehaviour>>,
    ) -> Self {
        Self {
            world,
            systems,
            movement,
            behaviours,
            observers: Vec::new(),
            events: Vec::with_capacity(BATCH),
            has_start_events: false,
            unreported: Vec::new(),
            replanned_revision: 0,
            commands: Commands::default(),
            path_commands: Vec::new(),
            next: Columns::default(),
            arrivals: Vec::new(),
            scratch: stride::Scratch::default(),
        }
    }

    /// Makes the changes and lets in the people that are due at time 0.
    pub(crate) fn start(&mut self) {
        self.make_timed_changes();
        self.release_sources(0.0, 0.0);
        self.end_step();
        self.has_start_events = true;
    }

    /// Drops the events that the host has left, before a step. A host looks after each step, so
    /// those of time 0 last through the first.
    pub(crate) fn drop_old_events(&mut self) {
        if !std::mem::take(&mut self.has_start_events) {
            self.events.clear();
        }
    }

    /// The present state.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The model of how people step.
    pub fn movement(&self) -> &dyn Movement {
        &*self.movement
    }

    /// Moves everybody on to `time`: in one step, or in equal parts if the movement needs that.
    ///
    /// A step runs the due changes, delays, stops and sources, the behaviours, directions, movement,
    /// the wall guard, departures and entries, and then the observers.
    ///
    /// # Errors
    /// Unless `time` is from a microsecond to an hour after the present.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        let start = self.world.time;
        let span = self.validate_step(time)?;
        self.world.set_striding(false);
        self.review_extremes(start, span);
        let parts = self.parts_in(span, self.world.fastest);
        for part in 1..=parts {
            let end = if part == parts { time } else { start + span * part as f64 / parts as f64 };
            let dt = (span / parts as f64) as f32;
            self.step(end, dt, self.world.agents.len(), |engine| engine.walk(end, dt));
        }
        Ok(())
    }

    /// Moves everybody on to `time` in one step, in which only some people decide.
    ///
    /// Those are newcomers, people whose goal, route, status or speed has changed or whom the host
    /// has moved, and those who fell due at the end of the last step. At the first call, all are new.
    /// The others keep their velocities, and their stored positions fall behind.
    ///
    /// `schedule` sees the world after the [decisions](World::decisions), and names those who fall
    /// due at `time`. It has a `T` for each row to keep its notes in, which is an
    /// [attached](crate::Simulation::attach) column.
    ///
    /// # Errors
    /// Unless `time` is from a microsecond to an hour after the present.
    pub fn advance_due<T: AgentData>(
        &mut self,
        time: f64,
        schedule: impl FnOnce(&World, &mut [T], &mut Due) + Send,
    ) -> Result<()> {
        let span = self.validate_step(time)?;
        let dt = span as f32;
        self.world.set_striding(true);
        self.review_extremes(self.world.time, span);
        // Somebody who is picked out of the columns costs about as much as four in a batch.
        let work = 4 * self.world.strides.woken.len();
        self.step(time, dt, work, |engine| engine.stride(time, dt, schedule));
        Ok(())
    }

    /// The number of steps into which the movement needs `span` seconds to be split.
    fn parts_in(&self, span: f64, fastest: f32) -> u64 {
        ((span / self.movement.longest_dt(fastest).max(1e-6) - 1e-6).ceil() as u64).max(1)
    }

    /// Forgets the speed and size of those who have gone, if the tick of `span` seconds from `start`
    /// is one to do that in. Returns whether the largest radius has changed.
    fn review_extremes(&mut self, start: f64, span: f64) -> bool {
        let has_shrunk = is_review_tick(start, span) && self.world.review_extremes();
        if has_shrunk {
            self.sort_spatially();
        }
        has_shrunk
    }

    fn validate_step(&self, time: f64) -> Result<f64> {
        check_range("the step", time - self.world.time, 1e-6..=3600.0, "s")
    }

    /// Makes one whole step, with work for about this many `people`. `make_move` goes from the
    /// movement's decisions to the arrivals.
    fn step(&mut self, end: f64, dt: f32, people: usize, make_move: impl FnOnce(&mut Self) + Send) {
        let first_new = self.events.len();
        let whole_step = |engine: &mut Self| {
            engine.begin_step(StepStart { end, dt, backend: None });
            make_move(engine);
            engine.end_step();
        };
        if people < 2 * BATCH * TASK_BATCHES {
            whole_step(self);
        } else {
            // Enter the pool once a step, since waking it costs more than a small phase does.
            rayon::scope(|_| whole_step(self));
        }
        self.notify_observers(first_new);
    }

    /// Calls each observer with the events from `first_new` on.
    fn notify_observers(&mut self, first_new: usize) {
        for observer in &mut self.observers {
            observer.observe(&self.world, &self.events[first_new..]);
        }
    }

    /// Adds an event for the person in `row`, here and now.
    fn report(&mut self, row: usize, kind: EventKind) {
        self.events.push(Agent::new(&self.world, row).event(kind));
    }

    fn sort_spatially(&mut self) {
        // `max` and `min` also take care of a NaN.
        let reach = self.movement.reach(self.world.largest_radius()).max(0.0);
        self.world.sort_spatially(&mut self.next, reach.min(1e4));
    }

    fn control(&mut self) -> Control<'_> {
        self.journeys().1
    }

    /// Borrows the journeys, together with the control that their methods take.
    fn journeys(&mut self) -> (&mut Journeys, Control<'_>) {
        let Systems { journeys, exits, paths, .. } = &mut self.systems;
        (journeys, Control::new(&mut self.world, exits, paths))
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (time, counts) = (self.world.time(), self.world.counts());
        f.debug_struct("Engine")
            .field("time", &time)
            .field("counts", &counts)
            .finish_non_exhaustive()
    }
}
