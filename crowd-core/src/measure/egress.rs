//! Egress curves.

use serde::{Deserialize, Serialize};

use super::{Leaver, Measure};
use crate::PlaceId;

/// When people leave. The nth time against n is the egress curve.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Egress(Vec<(f64, Option<PlaceId>)>);

impl Egress {
    /// When each left, in seconds, in order.
    pub fn times(&self) -> impl ExactSizeIterator<Item = f64> {
        self.0.iter().map(|&(time, _)| time)
    }

    /// The same for one exit.
    pub fn times_by(&self, exit: PlaceId) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |leaver| leaver.1 == Some(exit)).map(|&(time, _)| time)
    }
}

impl Measure for Egress {
    saved_as!("crowd-core/egress");

    fn see_off(&mut self, leaver: &Leaver) {
        self.0.push((leaver.time, leaver.exit));
    }
}
