//! Gathers a checkpoint from a simulation.

use super::engine::{KIND, StoredEngine, VERSION, data_registry};
use super::{Checkpoint, Sections};
use crate::world::StoredWorld;
use crate::{Result, Saved, Simulation};

/// Saving it.
impl Simulation {
    /// Saves the simulation as it is now, which does not change the run.
    ///
    /// # Errors
    /// If a part or some attached data has not opted in, or a backend fails.
    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        let is_called = match &mut self.driver {
            Some(driver) => driver.prepare_to_save(&mut self.engine)?,
            None => true,
        };
        let engine = &self.engine;
        let data = data_registry(&self.saved_data, &*self.clock, &engine.behaviours)?;
        let behaviours = engine.behaviours.iter().map(|own| own.save()).collect::<Result<_>>()?;
        let stored = StoredEngine {
            world: StoredWorld::new(&engine.world),
            systems: engine.systems.store(&data)?,
            progress: engine.store_progress(),
            group_sizes: self.group_sizes.clone(),
            is_called,
        };
        Ok(Checkpoint(Sections {
            navigator: engine.world.routes.navigator.save()?,
            movement: engine.movement.save()?,
            clock: self.clock.save()?,
            exit_choice: engine.systems.exits.rule.save()?,
            behaviours,
            data: data.save_columns(&engine.world.agents)?,
            engine: Saved::new(KIND, VERSION, &stored)?,
            notes: Default::default(),
        }))
    }
}
