//! A view of one person.

use std::fmt;

use super::{Detours, Steering, World};
use crate::knowledge::{Fact, Knowledge};
use crate::routing::{DoorPass, RouteRequest};
use crate::{
    AgentData, AgentId, Event, EventKind, Goal, Local, PlaceId, Point, Purpose, Route, Status,
    Stream, Vec2,
};

/// One person, as it is now.
#[derive(Clone, Copy)]
pub struct Agent<'a> {
    world: &'a World,
    row: usize,
}

impl<'a> Agent<'a> {
    #[inline]
    pub(crate) fn new(world: &'a World, row: usize) -> Self {
        Self { world, row }
    }

    /// The world that the person is in.
    #[inline]
    pub fn world(&self) -> &'a World {
        self.world
    }

    /// The person's row in the [columns](crate::Agents), until the simulation next changes.
    #[inline]
    pub fn row(&self) -> usize {
        self.row
    }

    /// The person's id.
    #[inline]
    pub fn id(&self) -> AgentId {
        self.world.agents.slots.id(self.world.agents.columns.slot[self.row])
    }

    /// The person's centre, in local coordinates. On an event clock it was last updated when the person last
    /// decided, and so lags by up to the space resolution.
    #[inline]
    pub fn position(&self) -> Local {
        self.world.agents.columns.position(self.row)
    }

    /// The person's centre at this very moment, on any clock. Draw people here.
    #[inline]
    pub fn live_position(&self) -> Local {
        self.moved_by(self.lead())
    }

    /// How far the person has walked on from its stored position, walls aside.
    #[inline]
    pub(crate) fn lead(&self) -> Vec2 {
        self.world.stride(self.row).covered(self.world.time())
    }

    #[inline]
    pub(crate) fn moved_by(&self, offset: Vec2) -> Local {
        let from = self.position();
        if offset == Vec2::ZERO { from } else { self.world.plan().guard(from, from + offset) }
    }

    /// The person's [position](Self::position), in the plan's coordinates.
    #[inline]
    pub fn point(&self) -> Point {
        self.world.plan().to_point(self.position())
    }

    /// The height of the ground that the person stands on, in metres.
    pub fn height(&self) -> f32 {
        self.world.height(self.position())
    }

    /// The person's velocity over the last step, in m/s.
    #[inline]
    pub fn velocity(&self) -> Vec2 {
        self.world.agents.columns.velocity(self.row)
    }

    /// The seconds that the person has walked on without deciding, which are 0 on a fixed clock.
    #[inline]
    pub fn time_undecided(&self) -> f32 {
        ((self.world.time() - self.world.stride(self.row).decided_until) as f32).max(0.0)
    }

    /// The person's body's radius, in metres.
    #[inline]
    pub fn radius(&self) -> f32 {
        self.world.agents.radii()[self.row]
    }

    /// The speed at which the person would like to walk on the level, in m/s.
    #[inline]
    pub fn speed(&self) -> f32 {
        self.world.agents.speeds()[self.row]
    }

    /// What the person wants now. On a journey, that is its next stop.
    pub fn goal(&self) -> Goal {
        self.world.agents.record(self.row).goal
    }

    /// The exit that the [`ExitChoice`](crate::ExitChoice) last named for the person, or that it turned
    /// to after finding one closed. `None` if it has only ever taken the nearest exit or its own.
    pub fn chosen_exit(&self) -> Option<PlaceId> {
        self.world.agents.record(self.row).chosen_exit()
    }

    /// The unit or zero vector of the [detour](crate::Orders::set_detour) that the person is on, if any.
    #[inline]
    pub fn detour(&self) -> Option<Vec2> {
        self.data::<Detours>()?.prevailing()
    }

    /// The way that the person walks with no route: that of its detour, or else of [`Goal::Along`] or of
    /// its own path to a point or a person.
    #[inline]
    pub fn direction(&self) -> Option<Vec2> {
        self.detour().or_else(|| match self.goal() {
            Goal::Along(direction) => Some(direction),
            Goal::Point(_) | Goal::Follow(_) => Some(self.steering().direction),
            _ => None,
        })
    }

    /// Whether the person is walking, waiting, queuing or has arrived.
    #[inline]
    pub fn status(&self) -> Status {
        self.world.agents.columns.state[self.row].status
    }

    /// The route to the person's goal, if that is an exit or a place and it is on no detour.
    #[inline]
    pub fn route(&self) -> Option<&'a dyn Route> {
        let entry = self.world.routes.get(self.world.agents.columns.state[self.row].route)?;
        Some(&*entry.route)
    }

    /// The person's value of a type that was [attached](crate::Simulation::attach).
    #[inline]
    pub fn data<T: AgentData>(&self) -> Option<&'a T> {
        self.world.agents.data().map(|column| &column[self.row])
    }

    /// The others whose centres are within `radius` metres, with no wall in between.
    #[inline]
    pub fn neighbours(&self, radius: f32) -> impl Iterator<Item = Agent<'a>> + use<'a> {
        let Self { world, row } = *self;
        let at = self.position();
        let others = world.agents.within_from(at, radius, row).filter(move |&other| other != row);
        world.those_in_sight(at, radius, others)
    }

    /// Finds the nearest other person in sight whom `counts` picks, and its distance, if that is
    /// below `radius` metres.
    #[inline]
    pub fn nearest(
        &self,
        radius: f32,
        counts: impl Fn(Agent<'a>) -> bool,
    ) -> Option<(Agent<'a>, f32)> {
        let world = self.world;
        let at = self.position();
        let counts = |row| counts(Self::new(world, row));
        let is_seen = |row| world.plan().sees(at, world.agents.columns.position(row));
        // Walls are looked at only if the nearest of all may be behind one.
        let mut found = world.agents.nearest_to(self.row, radius, counts)?;
        if world.plan().free_radius(at) <= found.1 && !is_seen(found.0) {
            found = world.agents.nearest_to(self.row, radius, |row| counts(row) && is_seen(row))?;
        }
        Some((Self::new(world, found.0), found.1))
    }

    /// The person's own random stream, which is the same at every step. For fresh numbers each step, add
    /// [`World::steps`] as a [key](Stream::key).
    #[inline]
    pub fn random(&self, purpose: Purpose) -> Stream {
        self.world.random(purpose).key(self.id().number())
    }
}

/// What the systems ask about a person.
impl Agent<'_> {
    /// Whether the person's goal is an exit, or the nearest one.
    pub(crate) fn wants_to_leave(&self) -> bool {
        match self.goal() {
            Goal::NearestExit => true,
            Goal::To(id) => self.world.places[id.index()].is_exit(),
            _ => false,
        }
    }

    /// The unannounced blockages that the person knows of.
    pub(crate) fn known(&self) -> Knowledge {
        self.world.knowledge.get(self.world.agents.slot(self.row))
    }

    pub(crate) fn knows(&self, fact: Fact) -> bool {
        let known = self.world.knowledge.0.get(self.world.agents.slot(self.row) as usize);
        known.is_some_and(|known| known.contains(fact))
    }

    /// Whether the person knows of a closed exit whose closure has not been announced.
    pub(crate) fn has_found_exit_closed(&self) -> bool {
        !self.known().is_empty()
            && self.world.exits().filter_map(|exit| exit.unannounced).any(|fact| self.knows(fact))
    }

    #[inline]
    fn steering(&self) -> Steering {
        self.world.steering.get(self.world.agents.slot(self.row))
    }

    /// The speed that the person wants on the level now: its own, or less as it nears its path's end.
    #[inline]
    pub(crate) fn wanted_speed(&self) -> f32 {
        if self.world.steering.0.is_empty() {
            return self.speed();
        }
        self.speed().min(self.steering().speed_limit)
    }

    pub(crate) fn door_pass(&self) -> Option<DoorPass> {
        self.world.door_passes.get(&self.world.agents.slot(self.row)).copied()
    }

    pub(crate) fn route_request(&self, goal: Goal) -> RouteRequest {
        RouteRequest { goal, radius: self.radius(), known: self.known() }
    }

    /// Makes an event that happens to the person here and now.
    pub(crate) fn event(&self, kind: EventKind) -> Event {
        Event { time: self.world.time, agent: self.id(), at: self.position(), kind }
    }
}

impl fmt::Debug for Agent<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "person {} at {}, {:?}", self.id(), self.point(), self.status())
    }
}
