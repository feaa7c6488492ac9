//! The navigators that can be chosen by name.

use clap::ValueEnum;
use crowd_core::Navigator;
use crowd_fields::{Backflow, Eikonal, Wavefront};
use crowd_mdp::{Planner, Timing};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Navigation {
    Eikonal,
    Backflow,
    Wavefront,
    Smdp,
    Mdp,
}

impl Navigation {
    pub(crate) const NAMES: [&str; 5] = ["eikonal", "backflow", "wavefront", "smdp", "mdp"];

    pub(crate) fn timing(self) -> Option<Timing> {
        match self {
            Self::Smdp => Some(Timing::Smdp),
            Self::Mdp => Some(Timing::Mdp),
            Self::Eikonal | Self::Backflow | Self::Wavefront => None,
        }
    }

    /// Takes the one of `eikonal` and `backflow` that is wanted, if either is.
    pub(crate) fn navigator(self, eikonal: Eikonal, backflow: Backflow) -> Box<dyn Navigator> {
        match self {
            Self::Eikonal => Box::new(eikonal),
            Self::Backflow => Box::new(backflow),
            Self::Wavefront => Box::new(Wavefront::default()),
            Self::Smdp | Self::Mdp => Box::new(Planner::new(self.timing().unwrap_or_default())),
        }
    }
}
