//! Named areas that people head for: exits, doors and stops.

use std::sync::{Arc, OnceLock};

use crate::door::DoorSide;
use crate::knowledge::Fact;
use crate::target::Target;
use crate::{PlaceId, Plan, Region};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    pub(crate) is_removed: bool,
    pub(crate) revision: u64,
    /// The place's number in people's knowledge while it is closed unannounced.
    pub(crate) unannounced: Option<Fact>,
    pub(crate) queued: usize,
    pub(crate) served: u64,
    pub(crate) exited: u64,
    /// A door's sides, once somebody has been sent through it.
    pub(crate) sides: OnceLock<Vec<DoorSide>>,
}

impl Place {
    /// Makes an open place that nobody has used yet.
    pub(crate) fn new(id: PlaceId, name: String, role: Role, target: Arc<Target>) -> Self {
        Self {
            id,
            name,
            target,
            role,
            is_open: true,
            is_removed: false,
            revision: 0,
            unannounced: None,
            queued: 0,
            served: 0,
            exited: 0,
            sides: OnceLock::new(),
        }
    }

    /// A door's sides on `bare`, the plan with nothing blocked. Any other place has no sides.
    pub(crate) fn sides_on(&self, bare: &Plan) -> &[DoorSide] {
        if !self.is_door() {
            return &[];
        }
        self.sides.get_or_init(|| DoorSide::all_of(bare, self.region()))
    }

    /// Whether the place is open, or its closure has not been announced.
    pub(crate) fn seems_open(&self) -> bool {
        self.is_open || self.unannounced.is_some()
    }

    /// The place's id, for a [`Goal`](crate::Goal).
    pub fn id(&self) -> PlaceId {
        self.id
    }

    /// The name under which the place was added.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The place's area.
    pub fn region(&self) -> &Region {
        &self.target.region
    }

    /// Whether people leave the simulation here.
    pub fn is_exit(&self) -> bool {
        self.role == Role::Exit
    }

    /// Whether the place is an inner door, which is an obstacle while it is closed.
    pub fn is_door(&self) -> bool {
        self.role == Role::Door
    }

    /// Whether the place is open in fact, whatever people believe. A stop is open until it is removed.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether the place has been [removed](crate::Simulation::remove_place). It then is closed, and
    /// keeps its last name, area and counts.
    pub fn is_removed(&self) -> bool {
        self.is_removed
    }

    /// How many times the place with this [index](PlaceId::index) has been moved, removed or replaced.
    /// What has been worked out from a place's area holds while its index and revision are the same.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// How many people are in the place's queue.
    pub fn queued(&self) -> usize {
        self.queued
    }

    /// How many people have finished a stop here.
    pub fn served(&self) -> u64 {
        self.served
    }

    /// How many people have left the simulation here.
    pub fn exited(&self) -> u64 {
        self.exited
    }
}
