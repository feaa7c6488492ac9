//! Saves situations to a checkpoint, and restores them.

use std::any::Any;
use std::sync::atomic::Ordering;

use crowd_core::{Behaviour, Error, Result, Saved, World};

use crate::Situations;
use crate::areas::Areas;
use crate::sensors::Signal;
use crate::stored::StoredSituations;

const KIND: &str = "crowd-situations/situations";
const VERSION: u32 = 1;

impl Situations {
    /// Creates the situations to [restore](crowd_core::Simulation::restore) a simulation with, from
    /// their [saved state](crowd_core::Checkpoint::behaviours) in a checkpoint.
    ///
    /// # Errors
    /// If the state is of another part, or its model needs a sensor of the host's.
    pub fn from_saved(saved: &Saved) -> Result<Self> {
        let StoredSituations(model, ..) = saved.read(KIND, VERSION)?;
        Ok(Self::new(model)?)
    }

    pub(crate) fn save_state(&self) -> Result<Saved> {
        let (stock, custom) = self.sensors.split_at(self.model.sensors.len());
        let signals = self.model.sensors.keys().zip(stock).filter_map(|(name, sensor)| {
            let signal: &Signal = (&**sensor as &dyn Any).downcast_ref()?;
            Some((name.clone(), signal.into()))
        });
        let custom = self
            .custom_sensors
            .iter()
            .zip(custom)
            .map(|(name, sensor)| Ok((name.clone(), sensor.save()?)));
        let stored = StoredSituations(
            self.model.clone(),
            (&self.areas).into(),
            signals.collect(),
            custom.collect::<Result<_>>()?,
            self.compose.is_some(),
        );
        Saved::new(KIND, VERSION, &stored)
    }

    pub(crate) fn restore_state(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredSituations(model, areas, signals, custom, has_compose) =
            saved.read(KIND, VERSION)?;
        let areas = Areas::from(areas);
        let names = Vec::from_iter(custom.iter().map(|(name, _)| name.clone()));
        if names != self.custom_sensors {
            return Err(Error::checkpoint(format!(
                "has the sensors {names:?}, but was given {:?}",
                self.custom_sensors
            )));
        } else if has_compose != self.compose.is_some() {
            return Err(Error::checkpoint("was made with another rule of composition"));
        } else if self.is_alone.load(Ordering::Relaxed) && model.actions != self.model.actions {
            return Err(Error::checkpoint("was made with other actions"));
        } else if !areas.are_valid(model.situations.len()) {
            return Err(Error::damaged("situations' areas"));
        }
        let mut builder = Self::builder(model);
        for ((name, saved), mut sensor) in
            custom.into_iter().zip(self.sensors.split_off(self.model.sensors.len()))
        {
            saved.expect_kind(sensor.save()?.kind())?;
            sensor.restore(&saved)?;
            builder.sensors.push((name, sensor));
        }
        builder.compose = self.compose.take();
        *self = Self { areas, is_alone: self.is_alone.clone(), ..builder.build()? };
        for (name, signal) in signals {
            *self.signal(&name)? = signal.into();
        }
        self.prepare(world)
    }
}
