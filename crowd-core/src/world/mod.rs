//! The state of a simulation, as its parts and its host read it.

mod agent;
mod change;
mod detour;
mod extremes;
mod hash;
mod lookup;
mod router;
mod steering;
mod stored;
mod strides;

use std::collections::BTreeMap;

pub use agent::Agent;
pub(crate) use detour::{DetourOwner, Detours};
pub(crate) use extremes::is_review_tick;
pub(crate) use lookup::validate_direction;
pub(crate) use router::Router;
use serde::{Deserialize, Serialize};
pub(crate) use steering::Steering;
pub(crate) use stored::{StoredPlace, StoredRole, StoredWorld, check_attached_columns};
pub use strides::Decision;
pub(crate) use strides::{Stride, Strides};

use crate::agents::PerSlot;
use crate::relief::Relief;
use crate::routing::{DoorPass, Routes, RoutingGround};
use crate::time::has_reached;
use crate::{AgentId, Agents, Local, NavMesh, Navigator, Place, Plan, Purpose, Stream, Vec2};

/// How many people have come and gone. Always, `spawned = exited + present + removed`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// Everybody who has ever been present.
    pub spawned: u64,
    /// The people who left by an exit.
    pub exited: u64,
    /// The people who are present.
    pub present: u64,
    /// The people who are present and have been stopped for good.
    pub immobilised: u64,
    /// The people whom the host removed.
    pub removed: u64,
    /// The people who are due at a source and wait for room. They are not spawned yet.
    pub queued: u64,
    /// The position updates so far.
    pub agent_steps: u64,
    /// The movement decisions so far.
    pub decisions: u64,
    /// The times that somebody was told of a neighbour's move, on an event clock.
    pub messages: u64,
    /// The times that somebody was [moved](crate::EventKind::Displaced) out of a door or obstacle.
    #[serde(default)]
    pub displaced: u64,
    /// The people who were immobilised inside a door or obstacle, because no ground was near.
    #[serde(default)]
    pub built_over: u64,
}

/// The plan, the people on it and the time. Parts read it, and only the engine changes it.
///
/// ```
/// use crowd_core::{Status, World};
///
/// /// Counts those who are queuing within 5 m of a point, on its side of the walls.
/// fn queuing_near(world: &World, point: [f64; 2]) -> usize {
///     let near = world.in_sight(world.plan().to_local(point), 5.0);
///     near.filter(|person| person.status() == Status::Queuing).count()
/// }
/// ```
#[derive(Debug)]
pub struct World {
    pub(crate) agents: Agents,
    pub(crate) places: Vec<Place>,
    pub(crate) routes: Routes,
    pub(crate) relief: Relief,
    pub(crate) strides: Strides,
    /// The bits of the unannounced blockages that each person knows of, which shape its routes.
    pub(crate) knowledge: PerSlot<u64>,
    /// By slot: those who are on their way through a door, or are kept from turning back through one.
    pub(crate) door_passes: BTreeMap<u32, DoorPass>,
    /// A number for how far each person's journey has got, which the state hash covers.
    pub(crate) journey_progress: PerSlot<u64>,
    /// The way and the speed limit of those who are on paths. It is empty while nobody is.
    pub(crate) steering: PerSlot<Steering>,
    /// How many times the walls have been built anew.
    pub(crate) wall_revision: u64,
    /// Whether a timed change will yet open a door or remove an obstacle.
    pub(crate) walls_will_open: bool,
    pub(crate) loyalty: f32,
    seed: u64,
    pub(crate) time: f64,
    pub(crate) steps: u64,
    pub(crate) counts: Counts,
    largest_radius: f32,
    pub(crate) fastest: f32,
    last_exit_time: Option<f64>,
    /// A sum of hashes of who left, where and when.
    exit_hash: u64,
}

impl World {
    pub(crate) fn new(
        plan: Plan,
        relief: Relief,
        navigator: Box<dyn Navigator>,
        seed: u64,
        is_cellular: bool,
    ) -> Self {
        let agents = Agents::new(plan.bounds());
        let ground = RoutingGround { costs: relief.costs(&plan).into(), plan, is_cellular };
        Self {
            agents,
            places: Vec::new(),
            routes: Routes::new(navigator, ground),
            relief,
            strides: Strides::default(),
            knowledge: PerSlot::default(),
            door_passes: BTreeMap::new(),
            journey_progress: PerSlot::default(),
            steering: PerSlot::default(),
            wall_revision: 0,
            walls_will_open: false,
            loyalty: 0.0,
            seed,
            time: 0.0,
            steps: 0,
            counts: Counts::default(),
            largest_radius: 0.0,
            fastest: 0.0,
            last_exit_time: None,
            exit_hash: 0,
        }
    }

    /// The floor plan as it is now, less the closed doors and the obstacles.
    #[inline]
    pub fn plan(&self) -> &Plan {
        &self.routes.ground.plan
    }

    /// The navigation mesh of the [plan](Self::plan) as it is now, for queries without a person.
    ///
    /// It is built on first use, by this call or by the first [`Goal::Point`](crate::Goal::Point) or
    /// [`Goal::Follow`](crate::Goal::Follow), so a game should call this while it loads. After that,
    /// doors and obstacles edit it locally.
    pub fn navmesh(&self) -> &NavMesh {
        self.routes.navmesh()
    }

    /// Whether people [hop between cells](crate::Movement::cell_size).
    #[inline]
    pub fn is_cellular(&self) -> bool {
        self.routes.ground.is_cellular
    }

    /// The side of the cells that people hop between, or else 0.
    pub(crate) fn hop(&self) -> f32 {
        if self.is_cellular() { self.plan().cell_size() } else { 0.0 }
    }

    /// The radius that keeps a body of `radius` apart from others when it is placed.
    pub(crate) fn footprint(&self, radius: f32) -> f32 {
        if self.is_cellular() { self.plan().cellular_radius() } else { radius }
    }

    /// Whether there is no slope, storey or height map.
    #[inline]
    pub fn is_level(&self) -> bool {
        self.relief.is_level()
    }

    /// The ground's height, in metres. It is 0 where none was given.
    pub fn height(&self, at: Local) -> f32 {
        self.relief.height(self.plan(), at)
    }

    /// The share of its own speed at which a person crosses the plan at `at`, along a unit vector.
    pub fn pace(&self, at: Local, direction: Vec2) -> f32 {
        self.relief.pace(self.plan(), at, direction)
    }

    /// The share by which another exit should be cheaper before people switch to it, as the movement
    /// last [set](crate::Commands::set_loyalty) it. An [`ExitChoice`](crate::ExitChoice) may heed it.
    pub fn loyalty(&self) -> f32 {
        self.loyalty
    }

    /// The simulated time, in seconds.
    #[inline]
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Whether it is `time` or later, allowing for the rounding of a step's time.
    #[inline]
    pub fn has_reached(&self, time: f64) -> bool {
        has_reached(self.time, time)
    }

    /// How many steps have been made.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Everybody who is present, as columns.
    #[inline]
    pub fn agents(&self) -> &Agents {
        &self.agents
    }

    /// Everybody who is present, one by one, in the order of the rows.
    pub fn people(&self) -> impl ExactSizeIterator<Item = Agent<'_>> {
        (0..self.agents.len()).map(|row| Agent::new(self, row))
    }

    /// The person in a row, if there is such a row.
    #[inline]
    pub fn in_row(&self, row: usize) -> Option<Agent<'_>> {
        (row < self.agents.len()).then(|| Agent::new(self, row))
    }

    /// One person, if it is still present.
    pub fn agent(&self, id: AgentId) -> Option<Agent<'_>> {
        self.agents.row(id).map(|row| Agent::new(self, row))
    }

    /// The people whose centres are within `radius` metres of `at`, with no wall in between.
    #[inline]
    pub fn in_sight(&self, at: Local, radius: f32) -> impl Iterator<Item = Agent<'_>> {
        self.those_in_sight(at, radius, self.agents.within(at, radius))
    }

    /// Keeps those of `rows` that `at` can see. They must all be within `radius` of it.
    #[inline]
    pub(crate) fn those_in_sight(
        &self,
        at: Local,
        radius: f32,
        rows: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Agent<'_>> {
        // The plan is asked only when somebody is found, since it often misses the cache.
        let mut in_the_open = None;
        rows.map(|row| Agent::new(self, row)).filter(move |other| {
            *in_the_open.get_or_insert_with(|| self.plan().free_radius(at) > radius)
                || self.plan().sees(at, other.position())
        })
    }

    /// A radius that no present body exceeds, in metres. It is that of the largest so far, but one
    /// of over 0.3 m is forgotten within about a quarter of a second of its leaving.
    #[inline]
    pub fn largest_radius(&self) -> f32 {
        self.largest_radius
    }

    /// The greatest speed that anybody has as its own, in m/s. It rises at once, and falls within
    /// about a quarter of a second. On a backend it may stay high while that costs nothing.
    #[inline]
    pub fn fastest(&self) -> f32 {
        self.fastest
    }

    /// The exits, doors and stops, in the order in which they were added.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// The exit, door or stop with this name.
    pub fn place(&self, name: &str) -> Option<&Place> {
        self.places.iter().find(|place| place.name == name)
    }

    /// How many people have come and gone.
    pub fn counts(&self) -> Counts {
        Counts {
            spawned: self.agents.slots.issued(),
            present: self.agents.len() as u64,
            ..self.counts
        }
    }

    /// When somebody last left by an exit, in seconds.
    pub fn last_exit_time(&self) -> Option<f64> {
        self.last_exit_time
    }

    /// The random stream for a purpose, under this simulation's seed.
    #[inline]
    pub fn random(&self, purpose: Purpose) -> Stream {
        Stream::new(self.seed, purpose)
    }
}
