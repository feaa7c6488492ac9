//! The frozen form of sources in a checkpoint.

use serde::{Deserialize, Serialize};

use super::schedule::{RateInterval, Schedule, check_rate};
use super::{SourceState, Sources};
use crate::agents::DataRegistry;
use crate::population::{StoredArea, StoredProfile};
use crate::saved::{COUNT_LIMIT, ensure};
use crate::{Region, Result, Saved, World};

/// Each source, with the attached data that its people start with.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredSources(Vec<(StoredSource, Vec<Saved>)>);

#[derive(Serialize, Deserialize)]
struct StoredSource {
    index: u64,
    region: Region,
    ground: StoredArea,
    kind: StoredProfile,
    schedule: StoredSchedule,
    entered: u64,
}

#[derive(Serialize, Deserialize)]
struct StoredSchedule {
    spells: Vec<StoredInterval>,
    stop: f64,
    promised: u64,
}

#[derive(Serialize, Deserialize)]
struct StoredInterval {
    start: f64,
    per_second: f64,
    before: f64,
}

impl StoredSchedule {
    fn new(schedule: &Schedule) -> Self {
        let interval = |own: &RateInterval| StoredInterval {
            start: own.start,
            per_second: own.per_second,
            before: own.before,
        };
        let spells = schedule.intervals.iter().map(interval).collect();
        Self { spells, stop: schedule.stop, promised: schedule.promised }
    }

    fn restore(self) -> Result<Schedule> {
        // A factor just under 60 lets the highest rate pass in spite of rounding.
        let has_rate = |own: &StoredInterval| check_rate(own.per_second * 59.9).is_ok();
        ensure(!self.spells.is_empty() && self.spells.iter().all(has_rate), "sources")?;
        let interval = |own: StoredInterval| RateInterval {
            start: own.start,
            per_second: own.per_second,
            before: own.before,
        };
        let intervals = self.spells.into_iter().map(interval).collect();
        Ok(Schedule { intervals, stop: self.stop, promised: self.promised })
    }
}

impl Sources {
    pub(crate) fn store(&self, data: &DataRegistry) -> Result<StoredSources> {
        let store = |own: &SourceState| {
            let source = StoredSource {
                index: own.index,
                region: own.region.clone(),
                ground: StoredArea::new(&own.area),
                kind: StoredProfile::new(&own.profile),
                schedule: StoredSchedule::new(&own.schedule),
                entered: own.entered,
            };
            Ok((source, data.save_values(&own.profile.data)?))
        };
        self.list.iter().map(store).collect::<Result<_>>().map(StoredSources)
    }

    pub(crate) fn restore(
        stored: StoredSources,
        world: &World,
        data: &DataRegistry,
    ) -> Result<Self> {
        let restore = |(own, values): (StoredSource, Vec<Saved>)| {
            ensure(own.entered < COUNT_LIMIT, "sources")?;
            Ok(SourceState {
                index: own.index,
                region: own.region,
                area: own.ground.restore(world)?,
                profile: own.kind.restore(world, data.load_values(&values)?)?,
                schedule: own.schedule.restore()?,
                entered: own.entered,
            })
        };
        let list = stored.0.into_iter().map(restore).collect::<Result<_>>()?;
        Ok(Self { list, entering: Vec::new() })
    }
}
