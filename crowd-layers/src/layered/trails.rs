//! The cells that people have just left, which nobody may enter yet.

use std::collections::VecDeque;

use crowd_core::World;

use super::choice::{Decision, Intent};
use super::grid::CellGrid;
use crate::stored::StoredTrails;

/// The cells that the time gap keeps empty, numbered row by row with a border of two.
#[derive(Clone, Debug, Default)]
pub struct Trails {
    /// The cells of the people who tried to step on in the last step.
    pub maybe_left: Vec<u32>,
    /// Each vacated cell and the time at which it is free again, soonest first.
    pub cooling: VecDeque<(u32, f64)>,
}

impl From<Trails> for StoredTrails {
    fn from(trails: Trails) -> Self {
        Self { maybe_left: trails.maybe_left, cooling: trails.cooling.into() }
    }
}

impl From<StoredTrails> for Trails {
    fn from(stored: StoredTrails) -> Self {
        Self { maybe_left: stored.maybe_left, cooling: stored.cooling.into() }
    }
}

impl Trails {
    /// Records the cells that people tried to leave in the last step's `decisions`.
    pub(super) fn record_departures(&mut self, decisions: &[Decision]) {
        self.maybe_left.extend(
            decisions
                .iter()
                .filter(|decision| matches!(decision.intent, Intent::Step(_)))
                .map(|decision| decision.cell),
        );
    }

    /// Reserves the cells that were indeed left until `until`, and releases those whose time is up.
    /// The grid must already show where everybody is now.
    pub(super) fn update(&mut self, world: &World, grid: &mut CellGrid, until: f64) {
        for cell in self.maybe_left.drain(..) {
            // Somebody who was put on a reserved cell starts its time anew.
            if grid.is_reserved(cell as usize) {
                grid.release(cell as usize);
                self.cooling.retain(|cooling| cooling.0 != cell);
            }
            if grid.reserve_if_empty(cell as usize) {
                self.cooling.push_back((cell, until));
            }
        }
        while let Some(&(cell, _)) =
            self.cooling.front().filter(|&&(_, until)| world.has_reached(until))
        {
            grid.release(cell as usize);
            self.cooling.pop_front();
        }
    }
}
