//! A source as users describe it.

use super::SourceState;
use super::schedule::Schedule;
use crate::population::SpawnArea;
use crate::{Error, Polygon, Profile, World};

/// An area where people arrive at even intervals, the first of them at its start.
///
/// Somebody for whom there is no room waits its turn outside, even past the source's stop.
#[derive(Clone, Debug)]
#[must_use]
pub struct Source {
    area: Polygon,
    per_minute: f64,
    changes: Vec<(f64, f64)>,
    start: f64,
    stop: f64,
    profile: Profile,
}

impl Source {
    /// Makes a source of from 0 to a million people a minute, with their centres in `area`.
    pub fn new(area: Polygon, per_minute: f64) -> Self {
        Self {
            area,
            per_minute,
            changes: Vec::new(),
            start: 0.0,
            stop: f64::INFINITY,
            profile: Profile::default(),
        }
    }

    /// Changes the rate at `time`, in seconds. Give the changes in the order of their times.
    pub fn rate_from(mut self, time: f64, per_minute: f64) -> Self {
        self.changes.push((time, per_minute));
        self
    }

    /// Sets when the first person is due, in seconds. Default: 0.
    pub fn start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// Sets the time from which nobody more falls due, in seconds. Default: never.
    pub fn stop(self, stop: f64) -> Self {
        Self { stop, ..self }
    }

    /// Sets the kind of person. Default: [`Profile::new`].
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Returns the source's state at the start, or everything that is wrong with it.
    pub(crate) fn validate(&self, world: &World, index: usize) -> Result<SourceState, Vec<Error>> {
        let mut errors = Vec::new();
        let schedule = Schedule::new(self.per_minute, &self.changes, self.start, self.stop)
            .map_err(|more| errors.extend(more));
        let area = SpawnArea::new(world, Some(&self.area)).map_err(|error| errors.push(error));
        let profile = self.profile.validate(world).map_err(|more| errors.extend(more));
        let (Ok(schedule), Ok(area), Ok(profile)) = (schedule, area, profile) else {
            return Err(errors);
        };
        if area.samples(world, profile.radius.most as f32).next().is_none() {
            return Err(vec![Error::TooTight]);
        }
        let region = world.plan().region(&self.area);
        Ok(SourceState { index: index as u64, region, area, profile, schedule, entered: 0 })
    }
}
