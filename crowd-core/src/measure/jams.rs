//! Time in jams.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Measure, Sample, Snapshot, stored};

/// How long each person is [jammed](Sample::is_jammed). That includes queuing for a stop.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "stored::JamTime", into = "stored::JamTime")]
pub struct JamTime {
    pub(super) seconds_by_id: BTreeMap<u64, f64>,
}

impl JamTime {
    /// The number of each person who was seen, and that person's seconds in jams.
    pub fn by_person(&self) -> impl ExactSizeIterator<Item = (u64, f64)> {
        self.seconds_by_id.iter().map(|(&id, &seconds)| (id, seconds))
    }

    /// The mean time in jams over everybody who was seen, in seconds.
    pub fn mean(&self) -> Option<f64> {
        (!self.seconds_by_id.is_empty())
            .then(|| self.seconds_by_id.values().sum::<f64>() / self.seconds_by_id.len() as f64)
    }

    /// The longest time in jams of any one person, in seconds.
    pub fn longest(&self) -> Option<f64> {
        self.seconds_by_id.values().copied().reduce(f64::max)
    }
}

impl Measure for JamTime {
    saved_as!("crowd-core/jam time");

    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let is_first_frame = self.seconds_by_id.is_empty();
        // A newcomer needs an entry, to count in the mean. After that, only a jam changes the entry.
        let needs_update =
            |sample: &&Sample| is_first_frame || sample.before.is_none() || sample.is_jammed();
        for sample in snapshot.people.iter().filter(needs_update) {
            *self.seconds_by_id.entry(sample.sighting.id).or_default() +=
                snapshot.interval * f64::from(sample.is_jammed());
        }
    }
}
