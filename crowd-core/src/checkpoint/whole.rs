//! Gathers a checkpoint from a simulation, and assembles one from a checkpoint.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::data::Registry;
use super::{Checkpoint, Saved, SavedData, Shares, ensure};
use crate::builder::Parts;
use crate::closure::Timetable;
use crate::engine::{Decider, Offload, Resumption, decider};
use crate::population::Spring;
use crate::world::StoredWorld;
use crate::{Backend, Behaviour, Clock, Engine, Error, Movement, Navigator, Result, Simulation};

const ENGINE: &str = "crowd-core/engine";

#[derive(Serialize, Deserialize)]
struct StoredEngine {
    world: StoredWorld,
    /// Each with the data that its people start with.
    springs: Vec<(Spring, Vec<Saved>)>,
    timetable: Timetable,
    resumption: Resumption,
    group_sizes: Vec<usize>,
    /// Whether a backend's next step is one that the engine begins.
    is_called: bool,
}

fn registry(
    host: &[SavedData],
    clock: &dyn Clock,
    deciders: &[Box<dyn Decider>],
) -> Result<Registry> {
    let parts =
        deciders.iter().filter_map(|decider| decider.saved_data()).chain(clock.saved_data());
    Registry::new(host.iter().cloned().chain(parts))
}

/// Checkpoints.
impl Simulation {
    /// Saves it as it is now, which does not change the run.
    ///
    /// # Errors
    /// If a part or some attached data has not opted in, or a backend fails.
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        let offload =
            self.offload.as_mut().map(|offload| offload.prepare_to_save(&mut self.engine));
        let (is_called, engine) = (offload.unwrap_or(Ok(true))?, &self.engine);
        let registry = registry(&self.saved_data, &*self.clock, &engine.deciders)?;
        let behaviours =
            engine.deciders.iter().map(|decider| decider.save()).collect::<Result<_>>()?;
        let springs = engine.springs.iter();
        let springs = springs.map(|own| Ok((own.clone(), registry.save_values(&own.kind.data)?)));
        let stored = StoredEngine {
            world: engine.world.store(),
            springs: springs.collect::<Result<_>>()?,
            timetable: engine.timetable.clone(),
            resumption: engine.resumption(),
            group_sizes: self.group_sizes.clone(),
            is_called,
        };
        Ok(Checkpoint(Shares {
            navigator: engine.world.routes.navigator.save()?,
            movement: engine.movement.save()?,
            clock: self.clock.save()?,
            behaviours,
            data: registry.save_columns(&engine.world.agents)?,
            engine: Saved::new(ENGINE, 1, &stored)?,
            notes: Default::default(),
        }))
    }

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
    /// The clock, unless it was a [`FixedClock`](crate::FixedClock).
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.parts.clock = Box::new(clock);
        self
    }

    /// The next of the behaviours, in their order.
    pub fn behaviour(mut self, behaviour: impl Behaviour) -> Self {
        self.parts.deciders.push(decider(behaviour));
        self
    }

    /// A backend, which need not be the one that the checkpoint was made on.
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
    /// If a part is missing, extra or of another kind, or the checkpoint is unsound.
    pub fn build(self) -> Result<Simulation> {
        self.check_kinds()?;
        let Self { checkpoint: Checkpoint(checkpoint), mut parts } = self;
        let registry = registry(&parts.saved_data, &*parts.clock, &parts.deciders)?;
        let stored: StoredEngine = checkpoint.engine.read(ENGINE, 1)?;
        parts.navigator.restore(&checkpoint.navigator)?;
        if let Some(backend) = &mut parts.backend {
            parts.navigator = backend.navigator(parts.navigator);
        }
        let mut world = stored.world.restore(parts.navigator)?;
        registry.load_columns(&checkpoint.data, &mut world.agents)?;
        world.check_strides()?;
        stored.timetable.check(&world)?;
        let mut springs = Vec::new();
        for (mut spring, data) in stored.springs {
            spring.check(&world)?;
            spring.kind.data = registry.load_values(&data)?.into();
            springs.push(spring);
        }
        let sizes =
            stored.group_sizes.iter().try_fold(0, |sum: usize, &size| sum.checked_add(size));
        ensure(sizes.is_some(), "groups")?;

        let (bare, movement) = (world.closures.bare.clone(), &mut *parts.movement);
        ensure(movement.cell_size(&bare).is_some() == world.is_cellular(), "kind of movement")?;
        let has_new_walls = world.closures.rebuilds > 0;
        match &mut parts.backend {
            Some(backend) => backend.prepare(&bare, movement)?,
            None => movement.prepare(&bare)?,
        }
        match &mut parts.backend {
            Some(backend) if has_new_walls => backend.replan(world.plan(), movement),
            None if has_new_walls => movement.replan(world.plan()),
            _ => {}
        }
        movement.restore(&checkpoint.movement, &world)?;
        parts.clock.prepare(&bare, movement)?;
        parts.clock.restore(&checkpoint.clock, &world)?;
        for (decider, saved) in parts.deciders.iter_mut().zip(&checkpoint.behaviours) {
            decider.prepare(&mut world)?;
            if has_new_walls {
                decider.replan(world.plan());
            }
            decider.restore(saved, &world)?;
        }

        let mut engine =
            Engine::new(world, parts.movement, parts.deciders, springs, stored.timetable);
        engine.resume(stored.resumption);
        let offload = parts.backend.map(|backend| {
            let interval = parts.clock.interval().ok_or(Error::ClockNeedsCpu)?;
            Offload::new(&mut engine, backend, interval, stored.is_called)
        });
        let (offload, group_sizes) = (offload.transpose()?, stored.group_sizes);
        let Parts { clock, saved_data, .. } = parts;
        Ok(Simulation { engine, clock, offload, saved_data, group_sizes, remarks: Vec::new() })
    }

    fn check_kinds(&self) -> Result<()> {
        let Shares { navigator, movement, clock, behaviours, .. } = &self.checkpoint.0;
        let parts = &self.parts;
        if behaviours.len() != parts.deciders.len() {
            let kinds: Vec<_> = behaviours.iter().map(Saved::kind).collect();
            let given = parts.deciders.len();
            return Err(Error::checkpoint(format!(
                "has the behaviours {kinds:?}, but was given {given}"
            )));
        }
        let given = [parts.navigator.save(), parts.movement.save(), parts.clock.save()];
        let given = given.into_iter().chain(parts.deciders.iter().map(|decider| decider.save()));
        let saved = [navigator, movement, clock].into_iter().chain(behaviours);
        saved.zip(given).try_for_each(|(saved, given)| saved.expect_kind(given?.kind()))
    }
}

impl fmt::Debug for Restorer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Restorer").field("checkpoint", &self.checkpoint).finish_non_exhaustive()
    }
}
