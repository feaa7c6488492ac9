//! The cells that people have just left, which nobody may enter yet.

use std::collections::VecDeque;

use crowd_core::World;

use super::choice::{Turn, Wish};
use super::floor::Floor;
use crate::stored::StoredTrails;

/// Cells are numbered row by row, with a border of two.
#[derive(Clone, Debug, Default)]
pub struct Trails {
    /// The cells of those who wanted to step on.
    pub maybe_left: Vec<u32>,
    /// Each cell and when it is free again, soonest first.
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
    /// Call it with the last step's turns.
    pub(super) fn note(&mut self, turns: &[Turn]) {
        self.maybe_left.extend(
            turns.iter().filter(|turn| matches!(turn.wish, Wish::Step(_))).map(|turn| turn.cell),
        );
    }

    /// Call it once the floor shows where everybody is now. Cells that were left cool until `until`.
    pub(super) fn update(&mut self, world: &World, floor: &mut Floor, until: f64) {
        for cell in self.maybe_left.drain(..) {
            // Somebody who was put on a warm cell starts its time anew.
            if floor.is_warm(cell as usize) {
                floor.cool(cell as usize);
                self.cooling.retain(|cooling| cooling.0 != cell);
            }
            if floor.set_warm_if_empty(cell as usize) {
                self.cooling.push_back((cell, until));
            }
        }
        while let Some(&(cell, _)) =
            self.cooling.front().filter(|&&(_, until)| world.has_reached(until))
        {
            floor.cool(cell as usize);
            self.cooling.pop_front();
        }
    }
}
