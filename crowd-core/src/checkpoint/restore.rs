//! Assembles a simulation from a checkpoint.

use std::fmt;

use super::engine::{KIND, StoredEngine, VERSION, data_registry};
use super::{Checkpoint, Sections};
use crate::builder::{Parts, boxed_exit_choice};
use crate::engine::{BackendDriver, DynBehaviour, boxed_behaviour};
use crate::saved::ensure;
use crate::systems::Systems;
use crate::world::check_attached_columns;
use crate::{
    Backend, Behaviour, Clock, Engine, Error, ExitChoice, Movement, Navigator, Result, Saved,
    SavedData, Simulation, World,
};

/// Restoring it.
impl Simulation {
    /// Starts to assemble the simulation that a checkpoint was made from. It needs parts of the same
    /// kinds. Stock parts take their parameters from the checkpoint, so their defaults will do.
    pub fn restore(
        checkpoint: &Checkpoint,
        navigator: impl Navigator,
        movement: impl Movement,
    ) -> Restorer<'_> {
        Restorer { checkpoint, parts: Parts::new(navigator, movement) }
    }
}

/// Collects the parts for a [`Checkpoint`]. Its methods are those of a [`SimulationBuilder`](crate::SimulationBuilder).
#[must_use]
pub struct Restorer<'a> {
    checkpoint: &'a Checkpoint,
    parts: Parts,
}

impl Restorer<'_> {
    /// Gives the clock, unless it was a [`FixedClock`](crate::FixedClock).
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.parts.clock = Box::new(clock);
        self
    }

    /// Gives the exit choice, unless it was the [stock rule](crate::StockExitChoice).
    pub fn exit_choice(mut self, rule: impl ExitChoice) -> Self {
        self.parts.exit_choice = boxed_exit_choice(rule);
        self
    }

    /// Gives the next of the behaviours, in their order.
    pub fn behaviour(mut self, behaviour: impl Behaviour) -> Self {
        self.parts.behaviours.push(boxed_behaviour(behaviour));
        self
    }

    /// Gives a backend, which need not be the one that the checkpoint was made on.
    pub fn backend(mut self, backend: impl Backend) -> Self {
        self.parts.backend = Some(Box::new(backend));
        self
    }

    /// Takes a type of the host's attached data.
    pub fn save_data(mut self, data: SavedData) -> Self {
        self.parts.saved_data.push(data);
        self
    }

    /// Builds the walls and routes anew, and gives each part its state.
    ///
    /// # Errors
    /// If a part is missing, extra or of another kind, or the checkpoint is damaged.
    pub fn build(self) -> Result<Simulation> {
        self.check_kinds()?;
        let Self { checkpoint: Checkpoint(checkpoint), mut parts } = self;
        let data = data_registry(&parts.saved_data, &*parts.clock, &parts.behaviours)?;
        let stored: StoredEngine = checkpoint.engine.read(KIND, VERSION)?;
        let people =
            stored.group_sizes.iter().try_fold(0, |sum: usize, &size| sum.checked_add(size));
        ensure(people.is_some(), "groups")?;

        parts.navigator.restore(&checkpoint.navigator)?;
        if let Some(backend) = &mut parts.backend {
            parts.navigator = backend.navigator(parts.navigator);
        }
        let obstructions = stored.systems.blockages.obstructions();
        let mut world = stored.world.restore(parts.navigator, obstructions)?;
        data.load_columns(&checkpoint.data, &mut world.agents)?;
        check_attached_columns(&world)?;
        parts.exit_choice.prepare(&world)?;
        parts.exit_choice.restore(&checkpoint.exit_choice, &world)?;
        let systems = Systems::restore(stored.systems, &mut world, parts.exit_choice, &data)?;

        let backend = parts.backend.as_deref_mut();
        restore_movement(&mut *parts.movement, backend, &checkpoint.movement, &world)?;
        parts.clock.prepare(world.routes.bare_plan(), &*parts.movement)?;
        parts.clock.restore(&checkpoint.clock, &world)?;
        for (behaviour, saved) in parts.behaviours.iter_mut().zip(&checkpoint.behaviours) {
            restore_behaviour(&mut **behaviour, saved, &mut world)?;
        }

        let mut engine = Engine::new(world, systems, parts.movement, parts.behaviours);
        engine.restore_progress(stored.progress);
        let driver = parts.backend.map(|backend| {
            let interval = parts.clock.interval().ok_or(Error::ClockNeedsCpu)?;
            BackendDriver::new(&mut engine, backend, interval, stored.is_called)
        });
        Ok(Simulation {
            driver: driver.transpose()?,
            engine,
            clock: parts.clock,
            saved_data: parts.saved_data,
            group_sizes: stored.group_sizes,
            remarks: Vec::new(),
        })
    }

    fn check_kinds(&self) -> Result<()> {
        let Sections { navigator, movement, clock, exit_choice, behaviours, .. } =
            &self.checkpoint.0;
        let parts = &self.parts;
        if behaviours.len() != parts.behaviours.len() {
            let kinds: Vec<_> = behaviours.iter().map(Saved::kind).collect();
            let given = parts.behaviours.len();
            return Err(Error::checkpoint(format!(
                "has the behaviours {kinds:?}, but was given {given}"
            )));
        }
        let given = [
            parts.navigator.save(),
            parts.movement.save(),
            parts.clock.save(),
            parts.exit_choice.save(),
        ];
        let given =
            given.into_iter().chain(parts.behaviours.iter().map(|behaviour| behaviour.save()));
        let saved = [navigator, movement, clock, exit_choice].into_iter().chain(behaviours);
        saved.zip(given).try_for_each(|(saved, given)| saved.expect_kind(given?.kind()))
    }
}

/// Prepares the movement as the first run did, tells it of any new walls, and gives it its state.
fn restore_movement(
    movement: &mut dyn Movement,
    mut backend: Option<&mut dyn Backend>,
    saved: &Saved,
    world: &World,
) -> Result<()> {
    let bare = world.routes.bare_plan();
    ensure(movement.cell_size(bare).is_some() == world.is_cellular(), "kind of movement")?;
    match &mut backend {
        Some(backend) => backend.prepare(bare, movement)?,
        None => movement.prepare(bare)?,
    }
    if world.wall_revision > 0 {
        match backend {
            Some(backend) => backend.replan(world.plan(), movement),
            None => movement.replan(world.plan()),
        }
    }
    movement.restore(saved, world)
}

fn restore_behaviour(
    behaviour: &mut dyn DynBehaviour,
    saved: &Saved,
    world: &mut World,
) -> Result<()> {
    behaviour.prepare(world)?;
    if world.wall_revision > 0 {
        behaviour.replan(world.plan());
    }
    behaviour.restore(saved, world)
}

impl fmt::Debug for Restorer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Restorer").field("checkpoint", &self.checkpoint).finish_non_exhaustive()
    }
}
