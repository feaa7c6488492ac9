//! The planner as a checkpoint holds it. These names are frozen, since users' files have them.

use serde::{Deserialize, Serialize};

use super::Timing;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredTiming {
    Smdp,
    Mdp,
}

impl From<Timing> for StoredTiming {
    fn from(timing: Timing) -> Self {
        match timing {
            Timing::Smdp => Self::Smdp,
            Timing::Mdp => Self::Mdp,
        }
    }
}

impl From<StoredTiming> for Timing {
    fn from(stored: StoredTiming) -> Self {
        match stored {
            StoredTiming::Smdp => Self::Smdp,
            StoredTiming::Mdp => Self::Mdp,
        }
    }
}
