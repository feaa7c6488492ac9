//! Finds goals, stops and exits that nobody can get to.

mod cause;

use std::sync::Arc;

use rayon::prelude::*;

use self::cause::Diagnosis;
use crate::journey::Leg;
use crate::routing::RouteKey;
use crate::routing::RoutingGround;
use crate::routing::memory::routes_at_once;
use crate::systems::blockages::BlockageId;
use crate::{
    Agent, Error, Goal, Local, Place, PlaceId, Problem, Route, Simulation, Subject, World,
};

/// Where a route ends: at a place, or with `None` at any open exit.
type End = Option<PlaceId>;

/// Checks for the start of a run. Nothing that they find stops it.
///
/// They take every exit and door that a [`Change`](crate::Change) will open as open, and every
/// obstacle that one will remove as gone.
impl Simulation {
    /// The groups that were put in only part of their area, because the rest is cut off. That may
    /// be a courtyard, or a door that is too narrow.
    pub fn remarks(&self) -> &[Problem] {
        &self.remarks
    }

    /// The groups and sources whose people have no route to their goal, or to one of their stops.
    pub fn audit(&self) -> Vec<Problem> {
        let world = self.world();
        let mut best_case = BestCase::new(self);
        let mut problems = Vec::new();
        for (index, first) in self.first_without_route(&mut best_case).into_iter().enumerate() {
            let Some((agent, end)) = first else { continue };
            let error = best_case.no_route(end, agent.radius(), agent.position());
            problems.push(Problem { subject: Subject::Group(index), error });
        }
        for (index, source) in self.engine.systems.sources.list.iter().enumerate() {
            let profile = &source.profile;
            let radius = profile.radius.most as f32;
            let error = source.area.samples(world, radius).next().and_then(|from| {
                let is_served =
                    |route: &dyn Route| source.area.has_any(world, |at| route.leads_on(at));
                let legs = profile.legs.as_deref().unwrap_or_default();
                let end = best_case.first_cut_off(&profile.goals, legs, radius, is_served)?;
                Some(best_case.no_route(end, radius, from))
            });
            problems.extend(error.map(|error| Problem { subject: Subject::Source(index), error }));
        }
        problems
    }

    /// For each group, the person with the lowest number who lacks a route, and where that route ends.
    fn first_without_route(&self, best_case: &mut BestCase<'_>) -> Vec<Option<(Agent<'_>, End)>> {
        // The groups' people are numbered from 1, in order.
        let last_numbers = Vec::from_iter(self.group_sizes.iter().scan(0, |total, &size| {
            *total += size as u64;
            Some(*total)
        }));
        let mut firsts: Vec<Option<(Agent<'_>, End)>> = vec![None; last_numbers.len()];
        // The rows are in spatial order, so going by them keeps the routes' data in the cache.
        for agent in self.world().people() {
            let number = agent.id().number();
            let group = last_numbers.partition_point(|&last| last < number);
            let Some(first) = firsts.get_mut(group) else { continue };
            if first.is_some_and(|(other, _)| other.id().number() < number) {
                continue;
            }
            let (goal, legs) = self.engine.systems.journeys.itinerary(agent);
            let serves = |route: &dyn Route| route.leads_on(agent.position());
            if let Some(end) = best_case.first_cut_off(&[goal], legs, agent.radius(), serves) {
                *first = Some((agent, end));
            }
        }
        firsts
    }

    /// The open exits that nobody has a route to. It builds a route for every exit.
    pub fn unreachable_exits(&self) -> Vec<Problem> {
        let world = self.world();
        let best_case = BestCase::new(self);
        let mut starts: Vec<Local> = world.people().map(|agent| agent.position()).collect();
        let mut radius = world.agents().radii().iter().copied().fold(f32::MAX, f32::min);
        for source in &self.engine.systems.sources.list {
            radius = radius.min(source.profile.radius.least as f32);
            starts.extend(source.area.samples(world, source.profile.radius.most as f32));
        }
        let exits = Vec::from_iter(world.places().iter().filter(|place| {
            place.is_exit() && best_case.is_open[place.id.index()] && !starts.is_empty()
        }));
        let Some(first) = exits.first() else { return Vec::new() };
        let key = |exit: &Place| world.routes.true_key(Some(exit.id), radius);
        let is_unreachable = |exit: &&Place| {
            let route = best_case.build(key(exit));
            starts.iter().all(|&at| !route.leads_on(at))
        };
        let mut unreachable = Vec::new();
        let route_bytes = world.routes.estimated_bytes(world.places(), key(first), false);
        for exits in exits.chunks(routes_at_once(route_bytes)) {
            unreachable.par_extend(exits.par_iter().copied().filter(is_unreachable));
        }
        let problem = |exit: &Place| Problem {
            subject: Subject::Place(exit.id.index(), exit.name.clone()),
            error: Error::Unreachable,
        };
        unreachable.into_iter().map(problem).collect()
    }
}

impl Simulation {
    /// Tells why there is no route, for each trip: a start, a goal and a body's radius.
    ///
    /// It judges the walls and exits as they are now. The cause may be a body that is too wide, cells
    /// that are too coarse, walls, hazards, or that no exit is open. It is `None` if none of those applies.
    pub fn no_route_causes(&self, trips: &[(Local, Goal, f32)]) -> Vec<Option<String>> {
        let world = self.world();
        let ground = &world.routes.ground;
        let is_open_exit = |place: &&Place| place.is_exit() && place.is_open();
        let open_exits = Vec::from_iter(world.places().iter().filter(is_open_exit));
        let mut diagnosis = Diagnosis::default();
        let cause = |&(from, goal, radius): &(Local, Goal, f32)| {
            let radius = crate::check_range("radius", radius, 0.0..=1.0, "m").ok()?;
            let place = match goal {
                Goal::To(id) => Some(world.place_by_id(id)?),
                Goal::NearestExit => None,
                _ => return None,
            };
            // Those whose own exit is closed make for any open one.
            match place.filter(|place| !place.is_exit() || place.is_open()) {
                Some(place) => diagnosis.any_cause(ground, &[place], radius, from),
                None => diagnosis.any_cause(ground, &open_exits, radius, from),
            }
        };
        trips.iter().map(cause).collect()
    }
}

/// The routes with everything open that will ever be.
struct BestCase<'a> {
    world: &'a World,
    /// The ground with all of that open, or `None` if that is how things are now.
    ground: Option<RoutingGround>,
    is_open: Vec<bool>,
    routes: Vec<(RouteKey, Arc<dyn Route>)>,
    diagnosis: Diagnosis,
}

impl<'a> BestCase<'a> {
    fn new(simulation: &'a Simulation) -> Self {
        let world = simulation.world();
        let blockages = &simulation.engine.systems.blockages;
        let will_be_open = |place: &Place| {
            !place.is_exit() || place.is_open || blockages.will_open(BlockageId::Exit(place.id))
        };
        let differs =
            world.routes.has_obstructions() || world.places().iter().any(|place| !place.is_open);
        let ground = differs.then(|| RoutingGround {
            plan: blockages.lasting_plan(world.routes.bare_plan()),
            ..world.routes.ground.clone()
        });
        Self {
            world,
            ground,
            is_open: world.places().iter().map(will_be_open).collect(),
            routes: Vec::new(),
            diagnosis: Diagnosis::default(),
        }
    }

    fn build(&self, key: RouteKey) -> Arc<dyn Route> {
        let routes = &self.world.routes;
        let kept = routes.built(key).filter(|_| self.ground.is_none());
        let ground = self.ground.as_ref().unwrap_or(&routes.ground);
        kept.unwrap_or_else(|| routes.build_on(ground, self.ends(key.place), key.radius))
    }

    /// The ends of a route: `place`, or with `None` every exit that will be open.
    fn ends(&self, place: Option<PlaceId>) -> impl Iterator<Item = &'a Place> {
        let is_end = move |own: &&Place| {
            place.map_or(own.is_exit() && self.is_open[own.id.index()], |id| id == own.id)
        };
        self.world.places().iter().filter(is_end)
    }

    /// The error for a body at `from` that has no route to `end`, with the cause.
    fn no_route(&mut self, end: End, radius: f32, from: Local) -> Error {
        let world = self.world;
        let ends: Vec<_> = self.ends(end).collect();
        let ground = self.ground.as_ref().unwrap_or(&world.routes.ground);
        let name = |id: PlaceId| format!("{:?}", world.places[id.index()].name);
        Error::NoRoute {
            from: world.plan().to_point(from),
            cause: self.diagnosis.cause(ground, &ends, radius, from),
            goal: end.map_or("any open exit".into(), name),
        }
    }

    /// The end of the first route to one of the stops and goals that fails `serves`.
    fn first_cut_off(
        &mut self,
        goals: &[Goal],
        legs: &[Leg],
        radius: f32,
        serves: impl Fn(&dyn Route) -> bool,
    ) -> Option<End> {
        let stops = legs.iter().rev().flat_map(Leg::stops).map(|&stop| Goal::To(stop));
        stops.chain(goals.iter().copied()).find_map(|goal| {
            let place: Option<PlaceId> = match goal {
                Goal::To(id) => self.is_open[self.world.place_by_id(id)?.id.index()].then_some(id),
                Goal::NearestExit => None,
                _ => return None,
            };
            let key = self.world.routes.true_key(place, radius);
            let index = self.routes.iter().position(|known| known.0 == key).unwrap_or_else(|| {
                self.routes.push((key, self.build(key)));
                self.routes.len() - 1
            });
            (!serves(&*self.routes[index].1)).then_some(place)
        })
    }
}
