//! Named areas that people head for: exits, doors and stops.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Region;
use crate::journey::Desk;
use crate::target::Target;

/// Names an exit, door or stop of one simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PlaceId(pub(crate) u32);

impl PlaceId {
    /// Its index in [`World::places`](crate::World::places).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    Exit,
    Door,
    Stop,
}

/// A named area that people can head for. If it is an exit, they leave on entering it.
#[derive(Debug)]
pub struct Place {
    pub(crate) id: PlaceId,
    pub(crate) name: String,
    pub(crate) target: Arc<Target>,
    pub(crate) role: Role,
    pub(crate) is_open: bool,
    /// Also true while its closure is unannounced.
    pub(crate) seems_open: bool,
    pub(crate) desk: Desk,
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
        self.role == Role::Exit
    }

    /// Whether it is an obstacle while it is closed.
    pub fn is_door(&self) -> bool {
        self.role == Role::Door
    }

    /// False for an exit or door that is closed, whether or not people know that.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// How many are in its queue.
    pub fn queued(&self) -> usize {
        self.desk.queue.len()
    }

    /// How many have finished a stop here.
    pub fn served(&self) -> u64 {
        self.desk.served
    }

    /// How many have left here.
    pub fn exited(&self) -> u64 {
        self.exited
    }
}
