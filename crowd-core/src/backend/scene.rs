//! What the engine tells a backend.

use std::fmt;

use super::Incline;
use crate::ids::RouteId;
use crate::systems::sources::{SourceState, TRIES};
use crate::target::Target;
use crate::time::INSTANT;
use crate::{
    Agent, Bounds, Goal, Local, Movement, Place, Region, Route, Segment, Status, Stream, Vec2,
    World,
};

/// All that a [`Backend`](super::Backend) needs to make some steps.
pub struct Scene<'a> {
    pub(crate) world: &'a World,
    pub(crate) movement: &'a dyn Movement,
    pub(crate) stocks: Vec<Stock<'a>>,
    pub(crate) dt: f64,
}

/// Where a person is going, and when it sets off.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Course {
    /// The person's route, for [`Scene::lead`].
    pub route: Option<usize>,
    /// The [direction](Agent::direction) that the person walks in with no route.
    pub direction: Option<Vec2>,
    /// Whether, with no route, the person leaves by any open exit that the largest body would reach.
    pub takes_any_exit: bool,
    /// For how many steps the person is still delayed.
    pub delay: u32,
    /// The person's status after that, if it has a way.
    pub awake: Status,
}

/// A route that is in use.
#[non_exhaustive]
pub struct Lead<'a> {
    /// The route.
    pub route: &'a dyn Route,
    /// The route's revision. No other route of the simulation has this number, and it changes when the route is repaired.
    pub revision: u64,
    /// The radius with which people [reach](Scene::reaches) its ends, in metres.
    pub radius: f32,
    /// The places where the route ends. Somebody who reaches several has reached the first.
    pub ends: Vec<&'a Place>,
}

/// A source, and the next of its people.
///
/// In each step the sources take turns, and each lets in those who are due until one finds no room.
/// People enter before the move on cells, and after it elsewhere.
pub struct Stock<'a> {
    pub(crate) world: &'a World,
    pub(crate) source: &'a SourceState,
    pub(crate) newcomers: Vec<Newcomer>,
}

/// Somebody who has yet to enter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Newcomer {
    /// The first step in which the person may enter.
    pub due: u32,
    /// The person's body's radius, in metres.
    pub radius: f32,
    /// The person's own speed, in m/s.
    pub speed: f32,
    /// The person's delay counts from the first step in which it could move.
    pub course: Course,
    /// Whether the person enters only where its route leads on.
    pub needs_way: bool,
    /// Whether the backend must halt after the step in which the person enters.
    pub halts: bool,
}

impl Course {
    /// Makes the course of somebody with no detour, who is delayed for `seconds` in steps of `dt`.
    pub(crate) fn new(goal: Goal, route: RouteId, seconds: f64, dt: f64) -> Self {
        Self {
            route: route.index(),
            direction: if let Goal::Along(direction) = goal { Some(direction) } else { None },
            takes_any_exit: route == RouteId::ANY_EXIT,
            delay: if goal == Goal::Manual { 0 } else { ((seconds - INSTANT) / dt).ceil() as u32 },
            awake: match goal {
                Goal::Manual => Status::Manual,
                Goal::Stand => Status::Standing,
                _ => Status::Walking,
            },
        }
    }
}

impl<'a> Scene<'a> {
    /// The world, just before the first step's move.
    pub fn world(&self) -> &'a World {
        self.world
    }

    /// The movement that the backend is to make.
    pub fn movement(&self) -> &'a dyn Movement {
        self.movement
    }

    /// The length of each step, in seconds.
    pub fn dt(&self) -> f64 {
        self.dt
    }

    /// Every source, in order.
    pub fn stocks(&self) -> &[Stock<'a>] {
        &self.stocks
    }

    /// The course of somebody who is present.
    pub fn course(&self, agent: Agent<'_>) -> Course {
        let agents = &agent.world().agents;
        let row = agent.row();
        let seconds = agents.record(row).wakes_at - self.world.time();
        let goal = match agent.detour().filter(|_| agent.goal() != Goal::Manual) {
            Some(Vec2::ZERO) => Goal::Stand,
            Some(direction) => Goal::Along(direction),
            None if agent.goal().needs_path() => Goal::Along(agent.direction().unwrap_or_default()),
            None => agent.goal(),
        };
        Course::new(goal, agents.columns.state[row].route, seconds, self.dt)
    }

    /// The speed that somebody who is present wants on the level, in m/s. It is less than the person's
    /// [own](Agent::speed) near the end of a path.
    pub fn speed(&self, agent: Agent<'_>) -> f32 {
        agent.wanted_speed()
    }

    /// The route that a [`Course`] names.
    pub fn lead(&self, route: usize) -> Option<Lead<'a>> {
        let entry = self.world.routes.nth(route)?;
        let ends = match entry.key.place {
            Some(id) => Vec::from_iter(self.world.place_by_id(id)),
            None => Vec::from_iter(self.world.exits()),
        };
        let ends = ends.into_iter().filter(|place| entry.key.ends_at(place)).collect();
        Some(Lead {
            route: &*entry.route,
            revision: entry.revision,
            radius: entry.key.radius,
            ends,
        })
    }

    /// Whether a body that moves along `path` arrives at a place: if its centre meets the area, or if
    /// it ends [in touch](Self::touch) and in sight of a [cramped](Self::is_cramped) piece.
    pub fn reaches(&self, place: &Place, path: Segment, radius: f32) -> bool {
        place.target.is_reached(self.world.plan(), path, radius, self.world.is_cellular())
    }

    /// How near its centre must be for a body to touch an area, in metres.
    pub fn touch(&self, radius: f32) -> f32 {
        Target::touch(radius, self.world.hop())
    }

    /// Whether the piece of a place that is nearest to `at` has no room for a body.
    pub fn is_cramped(&self, place: &Place, at: Local, radius: f32) -> bool {
        place.target.is_cramped(at, radius)
    }

    /// The stairs and ramps. Of two that overlap, the later counts.
    pub fn inclines(&self) -> &'a [Incline] {
        self.world.relief.inclines()
    }

    /// The gradient of the ground that is no stair or ramp, if there is a
    /// [height map](crate::SimulationBuilder::heights).
    pub fn gradients(&self) -> Option<impl Fn(Local) -> Vec2 + Sync + use<'a>> {
        let relief = &self.world.relief;
        let plan = self.world.plan();
        relief.has_hills().then_some(move |at| relief.ground_at(plan, at).1)
    }
}

impl Stock<'_> {
    /// The most who enter in one step, from all sources.
    pub const PER_STEP: usize = 128;

    /// How many positions are drawn for a newcomer in each step. It takes the first with room.
    pub const TRIES: usize = TRIES;

    /// The source's next people, in the order in which they enter.
    pub fn newcomers(&self) -> &[Newcomer] {
        &self.newcomers
    }

    /// How many of the source's people have entered before these.
    pub fn entered(&self) -> u64 {
        self.source.entered
    }

    /// The stream of positions, which takes as keys how many have entered and the step's
    /// [number](super::Step::number). Each try draws a [patch](Self::patches), an x and a y.
    pub fn stream(&self) -> Stream {
        self.source.positions(self.world)
    }

    /// The boxes that positions are drawn from, each with the sum of the areas up to its own.
    pub fn patches(&self) -> impl ExactSizeIterator<Item = (Bounds, f64)> {
        self.source.area.weighted_patches()
    }

    /// The area that centres must be in.
    pub fn region(&self) -> &Region {
        &self.source.region
    }

    /// A number that changes whenever what the source [allows](Self::allows) may have, or `None` if
    /// it allows everywhere.
    pub fn revision(&self) -> Option<u64> {
        let routes = &self.world.routes;
        (routes.bars_ground || self.world.is_cellular()).then_some(routes.ground_revision)
    }

    /// Whether a newcomer may be put at `at`. Costs may bar that, and on cells so may the area and walls.
    pub fn allows(&self, at: Local) -> bool {
        !self.world.routes.is_barred(at)
            && (!self.world.is_cellular() || self.source.area.fits(self.world, at, 0.0))
    }
}

impl fmt::Debug for Scene<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scene").field("stocks", &self.stocks).finish_non_exhaustive()
    }
}

impl fmt::Debug for Lead<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lead").field("revision", &self.revision).finish_non_exhaustive()
    }
}

impl fmt::Debug for Stock<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} newcomers", self.newcomers.len())
    }
}
