//! Checks a builder's contents, and makes the simulation.

use super::memory::check_limit;
use super::{Contents, Parts, PlaceSpec, SimulationBuilder};
use crate::engine::{BackendDriver, check_memory};
use crate::population::{ValidGroup, populate};
use crate::relief::Relief;
use crate::systems::Systems;
use crate::systems::blockages::BlockageId;
use crate::world::Router;
use crate::{Engine, Error, Group, Notice, Plan, Problem, Result, Simulation, Subject, World};

/// Everything that has been found wrong so far.
#[derive(Default)]
struct Problems(Vec<Problem>);

impl Problems {
    /// Keeps the error, if there is one, and otherwise returns the value.
    fn note<T>(&mut self, subject: Subject, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(Problem { subject, error })).ok()
    }
}

impl SimulationBuilder {
    /// Checks everything, builds the routes that are needed and places the groups.
    ///
    /// # Errors
    /// [`Error::Setup`], with every problem that was found.
    pub fn build(self) -> Result<Simulation> {
        let Self { plan, mut parts, seed, memory_limit, mut contents } = self;
        let mut problems = Problems::default();
        let cell_size = parts.movement.cell_size(&plan);
        let plan = cell_size.map_or(Ok(plan.clone()), |size| plan.resampled(size));
        let Some(plan) = problems.note(Subject::Model, plan) else {
            return Err(Error::Setup(problems.0));
        };
        if let Some(backend) = &mut parts.backend {
            parts.navigator = backend.navigator(parts.navigator);
        }
        let can_route = problems.note(Subject::Model, parts.navigator.prepare(&plan)).is_some();
        prepare_stepping(&mut parts, &plan, &mut problems);
        if !can_route {
            return Err(Error::Setup(problems.0));
        }

        let relief = contents.relief(&plan, &mut problems);
        let world = World::new(plan, relief, parts.navigator, seed, cell_size.is_some());
        let systems = Systems::new(parts.exit_choice);
        let mut engine = Engine::new(world, systems, parts.movement, parts.behaviours);
        let closed = contents.add_places(&mut engine, &mut problems);
        prepare_deciding(&mut engine, &mut problems);
        contents.schedule_changes(&mut engine, &mut problems);
        // People are placed as if all were open that will be, so that a locked room is not left empty.
        let (closed_for_now, closed_for_good): (Vec<_>, Vec<_>) =
            closed.into_iter().partition(|&id| engine.systems.blockages.will_open(id));
        close_all(&mut engine, &closed_for_good);
        let groups = contents.valid_groups(&engine.world, &mut problems);
        let source_problems = contents.add_sources(&mut engine);
        let fits = memory_limit.map_or(Ok(()), |limit| {
            check_limit(
                &engine.world,
                &groups,
                &engine.systems.sources.list,
                &*engine.movement,
                limit,
            )
        });
        let groups = problems.note(Subject::Model, fits).map_or(Vec::new(), |()| groups);
        let population = populate(Router::new(&mut engine.world), groups);
        problems.0.extend(population.problems);
        problems.0.extend(source_problems);

        // A place that was refused is reported once, and not again by all who name it.
        let is_listed = |name: &str| contents.places.iter().any(|place| place.name == name);
        problems.0.retain(
            |problem| !matches!(&problem.error, Error::UnknownPlace { name } if is_listed(name)),
        );
        if !problems.0.is_empty() {
            return Err(Error::Setup(problems.0));
        }

        engine.world.agents.reserve(population.people.len());
        population.people.into_iter().for_each(|(at, person)| _ = engine.spawn(at, person));
        close_all(&mut engine, &closed_for_now);
        engine.start();
        engine.replan_parts(parts.backend.as_deref_mut());
        let driver = parts.backend.zip(parts.clock.interval()).map(|(backend, interval)| {
            let driver = BackendDriver::new(&mut engine, backend, interval, true);
            driver.map_err(|error| Error::Setup(vec![Problem { subject: Subject::Model, error }]))
        });
        Ok(Simulation {
            driver: driver.transpose()?,
            engine,
            clock: parts.clock,
            saved_data: parts.saved_data,
            group_sizes: contents.groups.iter().map(Group::count).collect(),
            remarks: population.remarks,
        })
    }
}

/// Prepares the movement, the backend and the clock, which need only the plan.
fn prepare_stepping(parts: &mut Parts, plan: &Plan, problems: &mut Problems) {
    let prepared = match &mut parts.backend {
        Some(backend) => backend.prepare(plan, &mut *parts.movement),
        None => parts.movement.prepare(plan),
    };
    let prepared = prepared.and_then(|()| parts.clock.prepare(plan, &*parts.movement));
    problems.note(Subject::Model, prepared);
    if parts.backend.is_some() && parts.clock.interval().is_none() {
        problems.note::<()>(Subject::Model, Err(Error::ClockNeedsCpu));
    }
}

/// Prepares the exit choice and the behaviours, which need the places.
fn prepare_deciding(engine: &mut Engine, problems: &mut Problems) {
    problems.note(Subject::Model, engine.systems.exits.prepare(&engine.world));
    for (index, behaviour) in engine.behaviours.iter_mut().enumerate() {
        problems.note(Subject::Behaviour(index), behaviour.prepare(&mut engine.world));
    }
    for index in 0..engine.behaviours.len() {
        problems.note(Subject::Behaviour(index), check_memory(&engine.behaviours, index));
    }
}

/// Closes some exits and doors at once, with one rebuilding of the walls.
fn close_all(engine: &mut Engine, closed: &[BlockageId]) {
    for &id in closed {
        if let Some(place) = id.place() {
            let region = engine.world.places()[place.index()].region();
            engine.systems.blockages.block(id, region, Notice::AtOnce);
        }
    }
    if !closed.is_empty() {
        engine.apply_blockages();
    }
}

impl Contents {
    fn relief(&mut self, plan: &Plan, problems: &mut Problems) -> Relief {
        let mut relief = Relief::default();
        for (index, slope) in self.slopes.iter().enumerate() {
            problems.note(Subject::Slope(index), relief.add_slope(plan, slope));
        }
        for (index, (area, height)) in self.storeys.iter().enumerate() {
            problems.note(Subject::Storey(index), relief.add_storey(plan, area, *height));
        }
        if let Some(heights) = self.heights.take() {
            problems.note(Subject::Heights, relief.set_heights(plan, heights));
        }
        relief
    }

    /// Adds every place as open, and returns those that are to be closed.
    fn add_places(&self, engine: &mut Engine, problems: &mut Problems) -> Vec<BlockageId> {
        let add = |(index, PlaceSpec { name, stop, role, is_open }): (usize, &PlaceSpec)| {
            let added = engine.add_place(name, stop, *role);
            let id = problems.note(Subject::Place(index, name.clone()), added)?;
            BlockageId::of(&engine.world.places()[id.index()]).ok().filter(|_| !is_open)
        };
        self.places.iter().enumerate().filter_map(add).collect()
    }

    fn schedule_changes(&self, engine: &mut Engine, problems: &mut Problems) {
        for (index, (at, change)) in self.changes.iter().enumerate() {
            let scheduled = engine.systems.blockages.schedule(&engine.world, *at, change);
            problems.note(Subject::Change(index), scheduled);
        }
    }

    fn valid_groups(&self, world: &World, problems: &mut Problems) -> Vec<ValidGroup> {
        let mut valid = Vec::new();
        let mut total = 0;
        for (index, group) in self.groups.iter().enumerate() {
            let problem = |error| Problem { subject: Subject::Group(index), error };
            match group.validate(world, index, total) {
                Ok(group) => {
                    total += group.count;
                    valid.push(group);
                }
                Err(errors) => problems.0.extend(errors.into_iter().map(problem)),
            }
        }
        valid
    }

    /// Adds the valid sources, and returns what is wrong with the others.
    fn add_sources(&self, engine: &mut Engine) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (index, source) in self.sources.iter().enumerate() {
            let problem = |error| Problem { subject: Subject::Source(index), error };
            match source.validate(&engine.world, index) {
                Ok(source) => engine.systems.sources.list.push(source),
                Err(errors) => problems.extend(errors.into_iter().map(problem)),
            }
        }
        problems
    }
}
