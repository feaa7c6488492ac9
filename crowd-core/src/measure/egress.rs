//! Egress curves.

use serde::{Deserialize, Serialize};

use super::{Leaver, Measure, stored};
use crate::PlaceId;

/// The times at which people leave. The nth time, plotted against n, is the egress curve.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "stored::Egress", into = "stored::Egress")]
pub struct Egress {
    /// The time and the exit of each person who has left.
    pub(super) departures: Vec<(f64, Option<PlaceId>)>,
}

impl Egress {
    /// The time at which each person left, in seconds, in order.
    pub fn times(&self) -> impl ExactSizeIterator<Item = f64> {
        self.departures.iter().map(|&(time, _)| time)
    }

    /// The time at which each person left by `exit`, in seconds, in order.
    pub fn times_by(&self, exit: PlaceId) -> impl Iterator<Item = f64> {
        self.departures
            .iter()
            .filter(move |&&(_, taken)| taken == Some(exit))
            .map(|&(time, _)| time)
    }
}

impl Measure for Egress {
    saved_as!("crowd-core/egress");

    fn see_off(&mut self, leaver: &Leaver) {
        self.departures.push((leaver.time, leaver.exit));
    }
}
