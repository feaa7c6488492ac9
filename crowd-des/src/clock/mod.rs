//! The event clock.

mod agenda;
mod calendar;
mod entry;

use std::ops::RangeInclusive;

use agenda::Agenda;
use crowd_core::{
    Clock, Engine, Error, FixedClock, Movement, Plan, Result, Saved, SavedData, World, check_range,
};
use entry::{Beat, Entry};

const KIND: &str = "crowd-des/event clock";

/// Each person decides in its own time: when it has walked one space resolution, when a neighbour's
/// move wakes it, or when its goal, route or status changes. Somebody who waits does not decide.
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
    /// The time and the number of the tick from which the ticks have had their present length.
    origin: (f64, u64),
    ticks: u64,
    agenda: Agenda,
}

/// With a space resolution of 0.1 m.
impl Default for EventClock {
    fn default() -> Self {
        Self::new(0.1)
    }
}

impl EventClock {
    /// The space resolutions that it takes, in metres.
    #[doc(hidden)]
    pub const RESOLUTIONS: RangeInclusive<f64> = 0.001..=10.0;

    /// With this space resolution, from 0.001 to 10 m. It is checked when the simulation is built.
    pub fn new(space_resolution: f64) -> Self {
        Self {
            resolution: space_resolution,
            longest_tick: None,
            shortest_tick: 0.0,
            tick: 0.0,
            origin: (0.0, 0),
            ticks: 0,
            agenda: Agenda::default(),
        }
    }

    /// With ticks of at most this many seconds, in place of the movement's
    /// [preferred step](Movement::preferred_dt). It has the range of a [`FixedClock`]'s step.
    ///
    /// A stride is cut to whole ticks, so shorter ticks spare some decisions and cost more steps.
    #[must_use]
    pub fn with_longest_tick(self, seconds: f64) -> Self {
        Self { longest_tick: Some(seconds), ..self }
    }

    /// The tick that fits the present crowd, and how many make a step of the fair fixed clock.
    fn fitting_tick(&self, engine: &Engine) -> (f64, u64) {
        let (world, movement) = (engine.world(), engine.movement());
        let parts = |span: f64, most: f64| (span / most - 1e-4).ceil().max(1.0);
        let longest = self.longest_tick.unwrap_or(movement.preferred_dt());
        let fair = self.resolution / f64::from(world.fastest());
        let fair = if world.is_cellular() || fair > 1e9 { longest } else { fair };
        let step = fair / parts(fair, movement.longest_dt(world.fastest()).max(1e-6));
        let ticks = parts(step, longest);
        // Speeds have seven digits, so more would only be noise in everybody's times.
        (((step / ticks * 1e8).round() / 1e8).max(self.shortest_tick), ticks as u64)
    }
}

impl Clock for EventClock {
    fn advance(&mut self, engine: &mut Engine) -> Result<()> {
        let ((tick, fair_ticks), number) = (self.fitting_tick(engine), self.ticks + 1);
        let old_tick = std::mem::replace(&mut self.tick, tick);
        if tick != old_tick {
            self.origin = (engine.world().time(), self.ticks);
        }
        // A product, because a running sum would drift.
        let end = self.origin.0 + (number - self.origin.1) as f64 * tick;
        let beat =
            Beat { resolution: self.resolution as f32, tick: tick as f32, fair_ticks, number };
        engine.advance_due(end, |world, entries, due| {
            if tick != old_tick {
                self.agenda.rescale(world, entries, number, old_tick / tick);
            }
            self.agenda.schedule(world, entries, beat, due);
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
        let Self { resolution, longest_tick, tick, origin, ticks, agenda, .. } = self;
        Saved::new(KIND, 1, &(resolution, longest_tick, tick, origin, ticks, agenda))
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let (resolution, longest_tick, tick, origin, ticks, agenda) = saved.read(KIND, 1)?;
        *self = Self { resolution, longest_tick, tick, origin, ticks, agenda, ..*self };
        let is_sound = Self::RESOLUTIONS.contains(&resolution)
            && longest_tick.is_none_or(|tick| (self.shortest_tick..=10.0).contains(&tick))
            && origin.1 <= ticks
            && ticks <= world.steps()
            && world.has_reached(origin.0 + (ticks - origin.1) as f64 * tick - 1e-3)
            && origin.0 + (ticks - origin.1) as f64 * tick + 1e-3 >= world.time()
            && self.agenda.widest_heed >= 0.0;
        if is_sound { Ok(()) } else { Err(Error::damaged("event clock")) }
    }

    fn saved_data(&self) -> Option<SavedData> {
        Some(SavedData::of::<Entry>("crowd-des/entry"))
    }
}
