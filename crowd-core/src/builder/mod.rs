//! Assembles a simulation from its parts.

mod assemble;
mod memory;
mod parts;

use std::fmt;

pub(crate) use parts::{Parts, boxed_exit_choice};

use crate::engine::boxed_behaviour;
use crate::place::Role;
use crate::{
    Backend, Behaviour, Change, Clock, ExitChoice, Grid, Group, Movement, Navigator, Plan, Polygon,
    SavedData, SecondChoice, Simulation, Slope, Source, StockExitChoice, Stop,
};

/// Collects a simulation's parts and people. [`build`](Self::build) checks them all.
#[must_use]
pub struct SimulationBuilder {
    plan: Plan,
    parts: Parts,
    seed: u64,
    memory_limit: Option<u64>,
    contents: Contents,
}

/// All that is on the plan.
#[derive(Default)]
struct Contents {
    places: Vec<PlaceSpec>,
    groups: Vec<Group>,
    sources: Vec<Source>,
    changes: Vec<(f64, Change)>,
    slopes: Vec<Slope>,
    storeys: Vec<(Polygon, f64)>,
    heights: Option<Grid<f32>>,
}

struct PlaceSpec {
    name: String,
    stop: Stop,
    role: Role,
    is_open: bool,
}

impl Simulation {
    /// Starts a simulation on `plan`, with the two parts that have no default.
    pub fn builder(
        plan: Plan,
        navigator: impl Navigator,
        movement: impl Movement,
    ) -> SimulationBuilder {
        SimulationBuilder {
            plan,
            parts: Parts::new(navigator, movement),
            seed: 0,
            memory_limit: None,
            contents: Contents::default(),
        }
    }
}

/// The parts.
impl SimulationBuilder {
    /// Sets the seed of every random stream. Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Has [`build`](Self::build) refuse a simulation that would need more than this many bytes,
    /// before it builds a route or places anybody. Default: no limit.
    ///
    /// The estimate counts the groups' people, and the [routes](Navigator::route_bytes) to the goals
    /// and stops of groups and sources. It leaves out the plan, and routes that are asked for later.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Replaces the navigator.
    pub fn navigator(mut self, navigator: impl Navigator) -> Self {
        self.parts.navigator = Box::new(navigator);
        self
    }

    /// Replaces the movement.
    pub fn movement(mut self, movement: impl Movement) -> Self {
        self.parts.movement = Box::new(movement);
        self
    }

    /// Sets the clock. Default: a [`FixedClock`](crate::FixedClock) with the step that suits the movement.
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.parts.clock = Box::new(clock);
        self
    }

    /// Sets the rule by which people choose an exit. Default: [`StockExitChoice`].
    pub fn exit_choice(mut self, rule: impl ExitChoice) -> Self {
        self.parts.exit_choice = boxed_exit_choice(rule);
        self
    }

    /// Has `backend` make the steps, which needs a [`FixedClock`](crate::FixedClock). Default: the CPU makes them.
    pub fn backend(mut self, backend: impl Backend) -> Self {
        self.parts.backend = Some(Box::new(backend));
        self
    }

    /// Adds a behaviour, which runs after those added before it.
    pub fn behaviour(mut self, behaviour: impl Behaviour) -> Self {
        self.parts.behaviours.push(boxed_behaviour(behaviour));
        self
    }

    /// Lets a [checkpoint](crate::Checkpoint) keep a type of the host's attached data.
    pub fn save_data(mut self, data: SavedData) -> Self {
        self.parts.saved_data.push(data);
        self
    }
}

/// Places. They share one set of names.
impl SimulationBuilder {
    /// Adds an open exit. A person who is heading for it leaves when its centre enters `area`, or,
    /// if that has no room for a body, when its body touches it.
    pub fn exit(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(name, Stop::new(area), Role::Exit, true)
    }

    /// Adds an exit that is closed at the start.
    pub fn closed_exit(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(name, Stop::new(area), Role::Exit, false)
    }

    /// Adds an open inner door. While it is closed, `area` is an obstacle, so it should reach from
    /// one side of the doorway to the other.
    pub fn door(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(name, Stop::new(area), Role::Door, true)
    }

    /// Adds an inner door that is closed at the start.
    pub fn closed_door(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(name, Stop::new(area), Role::Door, false)
    }

    /// Adds a place that people can be sent to without leaving.
    pub fn place(self, name: impl Into<String>, area: Polygon) -> Self {
        self.stop(name, Stop::new(area))
    }

    /// Adds a place where those on a [`Journey`](crate::Journey) wait, and may have to queue.
    pub fn stop(self, name: impl Into<String>, stop: Stop) -> Self {
        self.with_place(name, stop, Role::Stop, true)
    }

    fn with_place(
        mut self,
        name: impl Into<String>,
        stop: Stop,
        role: Role,
        is_open: bool,
    ) -> Self {
        self.contents.places.push(PlaceSpec { name: name.into(), stop, role, is_open });
        self
    }

    /// Opens or shuts something at the first step that starts at or after `at`, in seconds.
    pub fn change(mut self, at: f64, change: Change) -> Self {
        self.contents.changes.push((at, change));
        self
    }

    /// Sets which exit people try when they find their own closed. Default: any other.
    ///
    /// This is short for giving [`StockExitChoice::new`] to [`exit_choice`](Self::exit_choice).
    pub fn second_choice(self, choice: SecondChoice) -> Self {
        self.exit_choice(StockExitChoice::new(choice))
    }
}

/// Heights, within ±10,000 m. Slopes lie over storeys, and those over the height map. Routes weigh the time that a
/// slope takes, if the navigator weighs costs.
impl SimulationBuilder {
    /// Adds a stair or ramp.
    pub fn slope(mut self, slope: Slope) -> Self {
        self.contents.slopes.push(slope);
        self
    }

    /// Sets the height of a level part of the plan, in metres. Draw storeys side by side, with
    /// their stairs as the ground between them.
    pub fn storey(mut self, area: Polygon, height: f64) -> Self {
        self.contents.storeys.push((area, height));
        self
    }

    /// Sets a height map in metres, of any extent and cell size. On a gradient g, people keep the share
    /// exp(−3.5 (|g + 0.05| − 0.05)) of their speed, up to 1: Tobler's hiking function.
    pub fn heights(mut self, heights: Grid<f32>) -> Self {
        self.contents.heights = Some(heights);
        self
    }
}

/// People.
impl SimulationBuilder {
    /// Adds people who are present at the start. They are numbered in the order of the groups.
    pub fn group(mut self, group: Group) -> Self {
        self.contents.groups.push(group);
        self
    }

    /// Adds people who arrive during the run.
    pub fn source(mut self, source: Source) -> Self {
        self.contents.sources.push(source);
        self
    }
}

impl fmt::Debug for SimulationBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SimulationBuilder")
            .field("plan", &self.plan)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
