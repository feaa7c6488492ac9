//! Time in jams.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Measure, Snapshot};

/// How long each person is [jammed](super::Sample::is_jammed). That includes queuing for a stop.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct JamTime(BTreeMap<u64, f64>);

impl JamTime {
    /// Everybody who was seen, by number, and its seconds in jams.
    pub fn by_person(&self) -> impl ExactSizeIterator<Item = (u64, f64)> {
        self.0.iter().map(|(&id, &seconds)| (id, seconds))
    }

    /// The mean over everybody who was seen, in seconds.
    pub fn mean(&self) -> Option<f64> {
        (!self.0.is_empty()).then(|| self.0.values().sum::<f64>() / self.0.len() as f64)
    }

    /// The most of anybody, in seconds.
    pub fn longest(&self) -> Option<f64> {
        self.0.values().copied().reduce(f64::max)
    }
}

impl Measure for JamTime {
    saved_as!("crowd-core/jam time");

    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let is_first = self.0.is_empty();
        for sample in snapshot
            .people
            .iter()
            .filter(|sample| is_first || sample.before.is_none() || sample.is_jammed())
        {
            *self.0.entry(sample.sighting.id).or_default() +=
                snapshot.interval * f64::from(sample.is_jammed());
        }
    }
}
