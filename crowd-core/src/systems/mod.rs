//! The engine's systems. Each is a struct with its own state, stored form and tests.
//!
//! A system never holds the world mutably. It reads `&World` and returns what is to be done, or, where
//! it must see the outcome of one command before it gives the next, it gives them to a [`Control`].
//! The engine runs the systems in the order of its list of phases.

pub(crate) mod blockages;
mod control;
pub(crate) mod delays;
pub(crate) mod exit_choice;
#[cfg(test)]
mod fixture;
pub(crate) mod journeys;
pub(crate) mod paths;
pub(crate) mod sources;

pub(crate) use control::Control;
use serde::{Deserialize, Serialize};

use self::blockages::{Blockages, StoredBlockages};
use self::delays::{Delays, StoredDelays};
use self::exit_choice::{ExitChooser, StoredExitChooser};
use self::journeys::{Journeys, StoredJourneys};
use self::paths::{Paths, StoredPaths};
use self::sources::{Sources, StoredSources};
use crate::agents::DataRegistry;
use crate::{ExitChoice, Result, World};

/// The state of every system.
pub(crate) struct Systems {
    pub(crate) blockages: Blockages,
    pub(crate) delays: Delays,
    pub(crate) exits: ExitChooser,
    pub(crate) journeys: Journeys,
    pub(crate) paths: Paths,
    pub(crate) sources: Sources,
}

/// The systems in a checkpoint. A new system's field needs `#[serde(default)]`, for older files.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredSystems {
    pub(crate) blockages: StoredBlockages,
    pub(crate) delays: StoredDelays,
    pub(crate) exits: StoredExitChooser,
    pub(crate) journeys: StoredJourneys,
    pub(crate) paths: StoredPaths,
    pub(crate) sources: StoredSources,
}

impl Systems {
    pub(crate) fn new(exit_choice: Box<dyn ExitChoice>) -> Self {
        Self {
            blockages: Blockages::default(),
            delays: Delays::default(),
            exits: ExitChooser::new(exit_choice),
            journeys: Journeys::default(),
            paths: Paths::default(),
            sources: Sources::default(),
        }
    }

    pub(crate) fn store(&self, data: &DataRegistry) -> Result<StoredSystems> {
        Ok(StoredSystems {
            blockages: self.blockages.store(),
            delays: self.delays.store(),
            exits: self.exits.store(),
            journeys: self.journeys.store(),
            paths: self.paths.store(),
            sources: self.sources.store(data)?,
        })
    }

    /// Rebuilds the systems in a restored world. `exit_choice` has its own state back already.
    pub(crate) fn restore(
        stored: StoredSystems,
        world: &mut World,
        exit_choice: Box<dyn ExitChoice>,
        data: &DataRegistry,
    ) -> Result<Self> {
        let mut exits = ExitChooser::restore(stored.exits, exit_choice)?;
        let mut paths = Paths::restore(stored.paths, world)?;
        Ok(Self {
            blockages: Blockages::restore(stored.blockages, world)?,
            delays: Delays::restore(stored.delays),
            journeys: Journeys::restore(
                stored.journeys,
                &mut Control::new(world, &mut exits, &mut paths),
            )?,
            sources: Sources::restore(stored.sources, world, data)?,
            exits,
            paths,
        })
    }
}
