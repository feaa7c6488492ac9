//! Named areas that people head for: exits, and places to stand.

use std::sync::Arc;

use crate::Region;
use crate::target::Target;

/// Names an exit or place of one simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub(crate) u32);

impl PlaceId {
    /// Its index in [`World::places`](crate::World::places).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A named area that people can head for. If it is an exit, they leave on entering it.
#[derive(Debug)]
pub struct Place {
    pub(crate) id: PlaceId,
    pub(crate) name: String,
    pub(crate) target: Arc<Target>,
    pub(crate) is_exit: bool,
    pub(crate) is_open: bool,
    pub(crate) exited: u64,
}

impl Place {
    /// Its id, for a [`Goal`](crate::Goal).
    pub fn id(&self) -> PlaceId {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its area.
    pub fn region(&self) -> &Region {
        &self.target.region
    }

    /// Whether people leave the simulation here.
    pub fn is_exit(&self) -> bool {
        self.is_exit
    }

    /// False for an exit that is closed.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// How many have left here.
    pub fn exited(&self) -> u64 {
        self.exited
    }
}
