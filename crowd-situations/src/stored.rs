//! Situations in a checkpoint.

use std::any::Any;
use std::sync::atomic::Ordering;

use crowd_core::{Behaviour, Error, Result, Saved, World};

use crate::areas::Areas;
use crate::sensors::Signal;
use crate::{Model, Situations};

const KIND: &str = "crowd-situations/situations";

/// The model, its areas, its signals, the host's sensors, and whether the host has a rule of composition.
type Stored = (Model, Areas, Vec<(String, Signal)>, Vec<(String, Saved)>, bool);

impl Situations {
    /// Situations to [restore](crowd_core::Simulation::restore) with, from their
    /// [share](crowd_core::Checkpoint::behaviours) of a checkpoint.
    ///
    /// # Errors
    /// If that is of another part, or its model needs a sensor of the host's.
    pub fn from_saved(saved: &Saved) -> Result<Self> {
        Ok(Self::new(saved.read::<Stored>(KIND, 1)?.0)?)
    }

    pub(crate) fn store(&self) -> Result<Saved> {
        let (stock, custom) = self.sensors.split_at(self.model.sensors.len());
        let signals = self.model.sensors.keys().zip(stock).filter_map(|(name, sensor)| {
            Some((name, (&**sensor as &dyn Any).downcast_ref::<Signal>()?))
        });
        let custom =
            self.custom_sensors.iter().zip(custom).map(|(name, sensor)| Ok((name, sensor.save()?)));
        let (signals, custom) = (Vec::from_iter(signals), custom.collect::<Result<Vec<_>>>()?);
        Saved::new(KIND, 1, &(&self.model, &self.areas, signals, custom, self.compose.is_some()))
    }

    pub(crate) fn take_back(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let (model, areas, signals, custom, has_compose): Stored = saved.read(KIND, 1)?;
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
        } else if !areas.are_sound(model.situations.len()) {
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
            *self.signal(&name)? = signal;
        }
        self.prepare(world)
    }
}
