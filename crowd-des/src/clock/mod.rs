//! The event clock.

mod calendar;
mod schedule;
mod scheduler;
mod stored;

use std::ops::RangeInclusive;

use crowd_core::{
    Clock, Engine, Error, FixedClock, Movement, Plan, Result, Saved, SavedData, World, check_range,
};
use schedule::{Schedule, Tick};
use scheduler::Scheduler;
use stored::{StoredClock, StoredScheduler};

const KIND: &str = "crowd-des/event clock";

/// A clock on which each person decides in its own time: when it has walked one space resolution,
/// when a neighbour's move wakes it, or when its goal, route or status changes. Somebody who waits
/// does not decide.
///
/// ```
/// # use crowd_core::{SimulationBuilder, Result};
/// # fn on_events(builder: SimulationBuilder) -> Result<()> {
/// let simulation = builder.clock(crowd_des::EventClock::new(0.1)).build()?;
/// # Ok(())
/// # }
/// ```
///
/// Events fall on ticks, so that those of one tick are decided together, on all threads, and nobody
/// decides twice at one instant. A step is one tick. That is the time in which the fastest person
/// walks the resolution, cut into equal parts if the movement prefers a shorter step.
///
/// Between decisions a person's [`position`](crowd_core::Agent::position) lags by up to the
/// resolution. [`live_position`](crowd_core::Agent::live_position) and frames do not.
///
/// People who hop between cells decide at each hop, whatever the resolution.
#[derive(Clone, Debug)]
pub struct EventClock {
    resolution: f64,
    longest_tick: Option<f64>,
    shortest_tick: f64,
    tick: f64,
    /// The time from which the ticks have had their present length, in seconds.
    origin_time: f64,
    /// How many ticks had passed by `origin_time`.
    origin_ticks: u64,
    ticks: u64,
    scheduler: Scheduler,
}

/// A clock with a space resolution of 0.1 m.
impl Default for EventClock {
    fn default() -> Self {
        Self::new(0.1)
    }
}

impl EventClock {
    /// The space resolutions that the clock accepts, in metres.
    pub const RESOLUTIONS: RangeInclusive<f64> = 0.001..=10.0;

    /// A clock with this space resolution, from 0.001 to 10 m. The resolution is checked when the
    /// simulation is built.
    pub fn new(space_resolution: f64) -> Self {
        Self {
            resolution: space_resolution,
            longest_tick: None,
            shortest_tick: 0.0,
            tick: 0.0,
            origin_time: 0.0,
            origin_ticks: 0,
            ticks: 0,
            scheduler: Scheduler::default(),
        }
    }

    /// Limits a tick to this many seconds, in place of the movement's [preferred
    /// step](Movement::preferred_dt). The limit has the range of a [`FixedClock`]'s step.
    ///
    /// A stride is cut to whole ticks, so shorter ticks spare some decisions and cost more steps.
    #[must_use]
    pub fn with_longest_tick(self, seconds: f64) -> Self {
        Self { longest_tick: Some(seconds), ..self }
    }

    /// The time at which a tick ends, in seconds. It is a product, because a running sum would drift.
    fn end_of_tick(&self, number: u64) -> f64 {
        self.origin_time + (number - self.origin_ticks) as f64 * self.tick
    }

    /// The length of tick that fits the present crowd, in seconds, and how many such ticks make a
    /// step of the fair fixed clock.
    fn fitting_tick(&self, engine: &Engine) -> (f64, u64) {
        let world = engine.world();
        let movement = engine.movement();
        // The margin keeps rounding from adding a part.
        let parts = |span: f64, most: f64| (span / most - 1e-4).ceil().max(1.0);
        let longest = self.longest_tick.unwrap_or(movement.preferred_dt());
        let fair = self.resolution / f64::from(world.fastest());
        // Cells have no resolution, and a crowd that stands still would give an endless step.
        let fair = if world.is_cellular() || fair > 1e9 { longest } else { fair };
        let step = fair / parts(fair, movement.longest_dt(world.fastest()).max(1e-6));
        let ticks = parts(step, longest);
        // Speeds have seven digits, so more would only be noise in everybody's times.
        (((step / ticks * 1e8).round() / 1e8).max(self.shortest_tick), ticks as u64)
    }
}

impl Clock for EventClock {
    fn advance(&mut self, engine: &mut Engine) -> Result<()> {
        let (tick, fair_ticks) = self.fitting_tick(engine);
        let number = self.ticks + 1;
        let old_tick = std::mem::replace(&mut self.tick, tick);
        if tick != old_tick {
            self.origin_time = engine.world().time();
            self.origin_ticks = self.ticks;
        }
        let end = self.end_of_tick(number);
        let present =
            Tick { resolution: self.resolution as f32, seconds: tick as f32, fair_ticks, number };
        engine.advance_due(end, |world, schedules, due| {
            if tick != old_tick {
                self.scheduler.rescale(world, schedules, number, old_tick / tick);
            }
            self.scheduler.schedule(world, schedules, present, due);
        })?;
        self.ticks = number;
        Ok(())
    }

    fn prepare(&mut self, plan: &Plan, movement: &dyn Movement) -> Result<()> {
        if let Some(reason) = movement.needs_fixed_clock() {
            return Err(Error::needs_fixed_clock(reason));
        }
        check_range("space_resolution", self.resolution, Self::RESOLUTIONS, "m")?;
        self.shortest_tick = FixedClock::shortest_dt(plan);
        let longest = self.longest_tick.unwrap_or(movement.preferred_dt());
        check_range("the longest tick", longest, self.shortest_tick..=10.0, "s").map(drop)
    }

    fn save(&self) -> Result<Saved> {
        let origin = (self.origin_time, self.origin_ticks);
        let scheduler = StoredScheduler::from(&self.scheduler);
        let stored: StoredClock =
            (self.resolution, self.longest_tick, self.tick, origin, self.ticks, scheduler);
        Saved::new(KIND, 1, &stored)
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let stored: StoredClock = saved.read(KIND, 1)?;
        let (resolution, longest_tick, tick, (origin_time, origin_ticks), ticks, scheduler) =
            stored;
        let scheduler = scheduler.into();
        *self = Self {
            resolution,
            longest_tick,
            tick,
            origin_time,
            origin_ticks,
            ticks,
            scheduler,
            ..*self
        };
        let is_valid = Self::RESOLUTIONS.contains(&resolution)
            && longest_tick.is_none_or(|tick| (self.shortest_tick..=10.0).contains(&tick))
            && origin_ticks <= ticks
            && ticks <= world.steps()
            && world.has_reached(self.end_of_tick(ticks) - 1e-3)
            && self.end_of_tick(ticks) + 1e-3 >= world.time()
            && self.scheduler.largest_wake_radius >= 0.0;
        if is_valid { Ok(()) } else { Err(Error::damaged("event clock")) }
    }

    fn saved_data(&self) -> Option<SavedData> {
        Some(SavedData::of::<Schedule>("crowd-des/entry"))
    }
}
