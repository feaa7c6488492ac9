//! Assembles a simulation from its parts.

use std::fmt;

use crate::engine::{Decider, decider};
use crate::population::{Populated, populate};
use crate::{
    Behaviour, Clock, Engine, Error, FixedClock, Group, Movement, Navigator, Plan, Polygon,
    Problem, Result, Simulation, Source, Subject, World,
};

/// Collects a simulation's parts and people. [`build`](Self::build) checks them all.
#[must_use]
pub struct Builder {
    plan: Plan,
    navigator: Box<dyn Navigator>,
    movement: Box<dyn Movement>,
    clock: Box<dyn Clock>,
    deciders: Vec<Box<dyn Decider>>,
    seed: u64,
    places: Vec<PlaceSpec>,
    groups: Vec<Group>,
    sources: Vec<Source>,
}

struct PlaceSpec {
    name: String,
    area: Polygon,
    is_exit: bool,
    is_open: bool,
}

impl Simulation {
    /// Starts a simulation on `plan`, with the two parts that have no default.
    pub fn builder(plan: Plan, navigator: impl Navigator, movement: impl Movement) -> Builder {
        Builder {
            plan,
            navigator: Box::new(navigator),
            movement: Box::new(movement),
            clock: Box::new(FixedClock::default()),
            deciders: Vec::new(),
            seed: 0,
            places: Vec::new(),
            groups: Vec::new(),
            sources: Vec::new(),
        }
    }
}

impl Builder {
    /// The seed of every random stream. Default: 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Replaces the navigator.
    pub fn navigator(self, navigator: impl Navigator) -> Self {
        Self { navigator: Box::new(navigator), ..self }
    }

    /// Replaces the movement.
    pub fn movement(self, movement: impl Movement) -> Self {
        Self { movement: Box::new(movement), ..self }
    }

    /// The clock. Default: a [`FixedClock`] with the step that suits the movement.
    pub fn clock(self, clock: impl Clock) -> Self {
        Self { clock: Box::new(clock), ..self }
    }

    /// Adds a behaviour, which runs after those added before it.
    pub fn behaviour(mut self, behaviour: impl Behaviour) -> Self {
        self.deciders.push(decider(behaviour));
        self
    }

    /// Adds an open exit. A person who is heading for it leaves when its centre enters `area`, or,
    /// if that has no room for a body, when its body touches it.
    pub fn exit(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(PlaceSpec { name: name.into(), area, is_exit: true, is_open: true })
    }

    /// Adds an exit that is closed until the host [opens](Simulation::set_exit_open) it.
    pub fn closed_exit(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(PlaceSpec { name: name.into(), area, is_exit: true, is_open: false })
    }

    /// Adds a place that people can be sent to without leaving.
    pub fn place(self, name: impl Into<String>, area: Polygon) -> Self {
        self.with_place(PlaceSpec { name: name.into(), area, is_exit: false, is_open: true })
    }

    fn with_place(mut self, place: PlaceSpec) -> Self {
        self.places.push(place);
        self
    }

    /// Adds people who are present at the start. They are numbered in the order of the groups.
    pub fn group(mut self, group: Group) -> Self {
        self.groups.push(group);
        self
    }

    /// Adds people who arrive during the run.
    pub fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// Checks everything, builds the routes that are needed and places the groups.
    ///
    /// # Errors
    /// [`Error::Setup`], with every problem that was found.
    pub fn build(mut self) -> Result<Simulation> {
        let of_model = |error| Problem { subject: Subject::Model, error };
        let cell_size = self.movement.cell_size(&self.plan);
        if let Some(cell_size) = cell_size {
            self.plan = self
                .plan
                .resampled(cell_size)
                .map_err(|error| Error::Setup(vec![of_model(error)]))?;
        }
        let prepared = [
            self.navigator.prepare(&self.plan),
            self.movement
                .prepare(&self.plan)
                .and_then(|()| self.clock.prepare(&self.plan, &*self.movement)),
        ];
        let navigator_works = prepared[0].is_ok();
        let mut problems: Vec<_> =
            prepared.into_iter().filter_map(Result::err).map(of_model).collect();
        if !navigator_works {
            return Err(Error::Setup(problems));
        }

        let mut world = World::new(self.plan, self.navigator, self.seed, cell_size.is_some());
        for (index, PlaceSpec { name, area, is_exit, is_open }) in self.places.iter().enumerate() {
            if let Err(error) = world.add_place(name, area, *is_exit, *is_open) {
                problems.push(Problem { subject: Subject::Place(index, name.clone()), error });
            }
        }
        let Populated { problems: more, remarks } = populate(&mut world, &self.groups);
        problems.extend(more);
        let mut springs = Vec::new();
        for (index, source) in self.sources.iter().enumerate() {
            let of_source = |error| Problem { subject: Subject::Source(index), error };
            match source.admit(&world, index) {
                Ok(spring) => springs.push(spring),
                Err(errors) => problems.extend(errors.into_iter().map(of_source)),
            }
        }
        // A place that was refused is reported once, and not again by all who head for it.
        let is_echo = |problem: &Problem| matches!(&problem.error, Error::UnknownPlace { name } if self.places.iter().any(|place| place.name == *name));
        problems.retain(|problem| !is_echo(problem));
        if !problems.is_empty() {
            return Err(Error::Setup(problems));
        }
        let group_sizes = self.groups.iter().map(Group::count).collect();
        Ok(Simulation::new(
            Engine::new(world, self.movement, self.deciders, springs),
            self.clock,
            group_sizes,
            remarks,
        ))
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("plan", &self.plan)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
