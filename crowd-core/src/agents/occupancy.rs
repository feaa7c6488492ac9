//! Finds free spots while bodies are put on the plan one by one.

use crate::{Bounds, Local};

const NOBODY: u32 = u32::MAX;

/// The bodies placed so far, in a hash table of square cells.
pub(crate) struct Occupancy {
    corner: Local,
    side: f32,
    columns: usize,
    largest_radius: f32,
    heads: Vec<u32>,
    /// Each body's centre and radius, and the body before it in its slot of the table.
    bodies: Vec<(Local, f32, u32)>,
}

impl Occupancy {
    pub(crate) fn new(bounds: Bounds, count: usize, largest_radius: f32) -> Self {
        let side = 4.0 * largest_radius.max(0.05);
        Self {
            corner: bounds.min,
            side,
            columns: (bounds.size().x / side) as usize | 1,
            largest_radius,
            heads: vec![NOBODY; (2 * count).next_power_of_two()],
            bodies: Vec::with_capacity(count),
        }
    }

    fn cell(&self, at: Local) -> (usize, usize) {
        let cells = (at - self.corner) / self.side;
        (cells.x as usize, cells.y as usize)
    }

    fn slot(&self, (column, row): (usize, usize)) -> usize {
        (row * self.columns + column) & (self.heads.len() - 1)
    }

    pub(crate) fn insert(&mut self, at: Local, radius: f32) {
        let slot = self.slot(self.cell(at));
        self.bodies.push((at, radius, self.heads[slot]));
        self.heads[slot] = self.bodies.len() as u32 - 1;
    }

    /// How many bodies have been inserted.
    pub(crate) fn count(&self) -> usize {
        self.bodies.len()
    }

    /// Takes out all but the first `len` bodies.
    pub(crate) fn truncate(&mut self, len: usize) {
        while self.bodies.len() > len
            && let Some((at, _, before)) = self.bodies.pop()
        {
            let slot = self.slot(self.cell(at));
            self.heads[slot] = before;
        }
    }

    /// Whether a body at `at` would overlap none of the others.
    pub(crate) fn is_free(&self, at: Local, radius: f32) -> bool {
        let around = Bounds::around([at]).grown(radius + self.largest_radius);
        let (from, to) = (self.cell(around.min), self.cell(around.max));
        for cell in (from.1..=to.1).flat_map(|row| (from.0..=to.0).map(move |column| (column, row)))
        {
            let mut next = self.heads[self.slot(cell)];
            while let Some(&(other, other_radius, before)) = self.bodies.get(next as usize) {
                if at.distance(other) < radius + other_radius {
                    return false;
                }
                next = before;
            }
        }
        true
    }
}
