//! The one list of what happens in a step before anybody moves.
//!
//! The fixed clock, the event clock and a backend all begin a step by running this list. They differ
//! only in the move that follows, and then all end the step with [`Engine::end_step`].

use super::Engine;
use super::cursor::StepCursor;
use crate::backend::Stock;
use crate::systems::paths::PathCommand;
use crate::systems::sources::SourceState;
use crate::world::{DetourOwner, Router};
use crate::{Agent, Backend, Status};

/// One part of a step.
struct Phase {
    run: fn(&mut Engine, &mut StepStart<'_>),
    /// Whether the phase may have work in a step that a backend does not do itself. The engine then
    /// takes the crowd back and runs every phase. No phase can leave this out, so none is skipped on a
    /// backend unnoticed.
    ///
    /// The answer must follow from the engine's own state, and not from people's positions, which are
    /// stale while a backend has the crowd. So a run is the same however often the host looks at it.
    needs_engine: fn(&Engine, &dyn Backend, StepCursor) -> bool,
}

/// What the phases are told of the step that is beginning.
pub(super) struct StepStart<'a> {
    /// The time at which the step ends, in seconds.
    pub(super) end: f64,
    pub(super) dt: f32,
    pub(super) backend: Option<&'a mut dyn Backend>,
}

/// The phases in their order. A new system gets an entry here.
const PHASES: &[Phase] = &[
    Phase {
        run: |engine, _| engine.make_timed_changes(),
        needs_engine: |engine, _, step| step.is_at_or_after(engine.systems.blockages.next_change()),
    },
    // Eviction can wait for a step that the engine begins anyway.
    Phase {
        run: |engine, _| engine.maintain_routes(),
        needs_engine: |engine, _, _| engine.world.routes.has_backlog(),
    },
    // Only a timed change or the host moves a wall, and either has called the engine already.
    Phase { run: replan_parts, needs_engine: |_, _, _| false },
    Phase {
        run: end_delays,
        needs_engine: |engine, _, step| {
            step.is_at_or_after(engine.systems.delays.next_time()) && chooses_exits(engine)
        },
    },
    Phase {
        run: run_journeys,
        needs_engine: |engine, _, _| engine.systems.journeys.is_in_use(&engine.world),
    },
    Phase {
        run: discover_blockages,
        needs_engine: |engine, _, step| {
            let blockages = &engine.systems.blockages;
            blockages.has_unannounced_walls() || step.is_at_or_after(blockages.next_telling())
        },
    },
    Phase {
        run: review_exits,
        needs_engine: |engine, _, step| step.is_at_or_after(engine.systems.exits.next_review()),
    },
    Phase { run: release_sources, needs_engine: sources_need_engine },
    Phase { run: run_behaviours, needs_engine: |engine, _, _| !engine.behaviours.is_empty() },
    Phase {
        run: carry_out_movement_commands,
        needs_engine: |engine, backend, step| {
            step.is_at_or_after(Some(backend.quiet_until(&engine.world, &*engine.movement)))
        },
    },
    // This comes after every order, so that an order takes effect in the step in which it is given.
    Phase { run: follow_paths, needs_engine: |engine, _, _| engine.systems.paths.is_in_use() },
];

impl Engine {
    /// Runs every phase, and leaves the rows in order for the move.
    pub(super) fn begin_step(&mut self, mut step: StepStart<'_>) {
        for phase in PHASES {
            (phase.run)(self, &mut step);
        }
        self.sort_spatially();
    }

    /// Adds those for whom the sources have found room, and puts the rows back in order.
    pub(super) fn end_step(&mut self) {
        self.let_in_entering();
        self.sort_spatially();
    }

    /// Whether `backend` cannot make `step` unless the engine has begun it.
    pub(super) fn must_begin(&self, backend: &dyn Backend, step: StepCursor) -> bool {
        PHASES.iter().any(|phase| (phase.needs_engine)(self, backend, step))
    }
}

/// Whether somebody who sets off may need an exit chosen, which a backend cannot do.
fn chooses_exits(engine: &Engine) -> bool {
    engine.systems.exits.rule.is_active(&engine.world)
        || engine.systems.blockages.next_telling().is_some()
}

fn replan_parts(engine: &mut Engine, step: &mut StepStart<'_>) {
    engine.replan_parts(step.backend.as_deref_mut());
    // New walls or the host may have moved people, and the later phases search for neighbours.
    engine.sort_spatially();
}

fn end_delays(engine: &mut Engine, _: &mut StepStart<'_>) {
    while let Some(id) = engine.systems.delays.pop_due(engine.world.time()) {
        let delayed = engine.world.agent(id).filter(|agent| agent.status() == Status::Delayed);
        if let Some(row) = delayed.map(|agent| agent.row()) {
            engine.reroute(row);
        }
    }
}

fn run_journeys(engine: &mut Engine, _: &mut StepStart<'_>) {
    let mut events = std::mem::take(&mut engine.events);
    let (journeys, mut crowd) = engine.journeys();
    journeys.run(&mut crowd, &mut events);
    engine.events = events;
}

fn discover_blockages(engine: &mut Engine, _: &mut StepStart<'_>) {
    for discovery in engine.systems.blockages.discoveries(&engine.world, &mut engine.events) {
        engine.inform(discovery.row, &discovery.facts);
    }
}

fn review_exits(engine: &mut Engine, _: &mut StepStart<'_>) {
    if !engine.systems.exits.take_review(&engine.world) {
        return;
    }
    for row in 0..engine.world.agents().len() {
        let agent = Agent::new(&engine.world, row);
        if agent.wants_to_leave() && matches!(agent.status(), Status::Walking | Status::NoRoute) {
            engine.reroute(row);
        }
    }
}

fn release_sources(engine: &mut Engine, step: &mut StepStart<'_>) {
    if engine.world.is_cellular() {
        // Nobody can tell which cells will be free after the move, so newcomers take theirs now.
        engine.release_sources(engine.world.time(), 0.0);
        engine.end_step();
    } else {
        engine.release_sources(step.end, step.dt);
    }
}

/// A backend lets people in itself, unless they need a journey, a path or an exit, or are too many at once.
fn sources_need_engine(engine: &Engine, _: &dyn Backend, step: StepCursor) -> bool {
    let sources = &engine.systems.sources;
    let time = step.entry_time(engine.world.is_cellular());
    let needs_guidance = |own: &SourceState| {
        let has_paths = own.profile.goals.iter().any(|goal| goal.needs_path());
        (has_paths || own.profile.legs.is_some()) && !own.is_exhausted()
    };
    let falling_due = |own: &SourceState| {
        own.schedule.due(time).saturating_sub(own.schedule.due(time - step.dt()))
    };
    sources.list.iter().any(needs_guidance)
        || sources.queued(time) > 0 && chooses_exits(engine)
        || sources.list.iter().map(falling_due).sum::<u64>() > Stock::PER_STEP as u64 / 2
}

fn run_behaviours(engine: &mut Engine, _: &mut StepStart<'_>) {
    let mut behaviours = std::mem::take(&mut engine.behaviours);
    for (index, behaviour) in (0..).zip(&mut behaviours) {
        let queues = behaviour.run(DetourOwner(index), &mut engine.world);
        for (row, order) in queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            engine.obey_or_report(row as usize, order);
        }
    }
    engine.behaviours = behaviours;
}

fn carry_out_movement_commands(engine: &mut Engine, _: &mut StepStart<'_>) {
    let mut commands = std::mem::take(&mut engine.commands);
    engine.movement.command(&engine.world, &mut commands);
    engine.carry_out(&mut commands);
    engine.commands = commands;
}

fn follow_paths(engine: &mut Engine, step: &mut StepStart<'_>) {
    if !engine.systems.paths.is_in_use() {
        return;
    }
    let mut commands = std::mem::take(&mut engine.path_commands);
    engine.systems.paths.run(Router::new(&mut engine.world), step.dt, &mut commands);
    for command in commands.drain(..) {
        match command {
            PathCommand::Steer { slot, steering } => engine.world.steer(slot, steering),
            PathCommand::SetStatus { row, status } => engine.control().set_status(row, status),
            PathCommand::Report { row, kind } => engine.report(row, kind),
        }
    }
    engine.path_commands = commands;
    if !engine.systems.paths.is_in_use() {
        engine.world.steering.0.clear();
    }
}

impl Engine {
    /// Finds room for the sources' people, which must be done while the rows are in order.
    pub(super) fn release_sources(&mut self, time: f64, dt: f32) {
        self.systems.sources.release_due(Router::new(&mut self.world), time, dt);
        self.world.counts.queued = self.systems.sources.queued(time);
    }
}
