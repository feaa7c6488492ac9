//! Keeps the rows in order while a few people move, without a pass over all.

use super::Agents;
use super::sort::compare;
use crate::{Local, Segment};

/// What it costs to reinsert one person, besides the rows that it passes, in rows shifted.
const REINSERT_COST: usize = 8;
/// What a full sort costs for each person, in rows shifted.
const SORT_COST: usize = 3;

impl Agents {
    /// Stores a position. The rows are out of order until the next sort.
    pub(crate) fn put(&mut self, row: usize, Local { x, y }: Local) {
        (self.columns.x[row], self.columns.y[row]) = (x, y);
        self.mark_disordered();
    }

    /// Moves the people of `rows`, each given with its slot and step. Unless a sort is quicker, or
    /// `will_sort` anyhow, they get the rows that a sort would give them.
    pub(crate) fn move_all(
        &mut self,
        rows: &[u32],
        moves: impl Iterator<Item = (u32, Segment)> + Clone,
        will_sort: bool,
    ) {
        let cost = |(_, Segment { start: from, end: to }): (u32, Segment)| {
            let [old, new] = [from, to].map(|at| self.strips.rows(self.strips.of(at.y)).start);
            REINSERT_COST + old.abs_diff(new)
        };

        if will_sort
            || !self.is_sorted()
            || moves.clone().map(cost).sum::<usize>() > SORT_COST * self.len()
        {
            return rows
                .iter()
                .zip(moves)
                .for_each(|(&row, (_, step))| self.put(row as usize, step.end));
        }
        for (slot, Segment { start: from, end: to }) in moves {
            if from != to
                && let Some(row) = self.row_of_slot(slot)
            {
                self.reinsert(row, to);
            }
        }
    }

    /// Moves one person, and shifts its row to where the order wants it.
    fn reinsert(&mut self, row: usize, to: Local) {
        let (old, new) = (self.strips.of(self.columns.y[row]), self.strips.of(to.y));
        (self.columns.x[row], self.columns.y[row]) = (to.x, to.y);
        let rows = self.strips.rows(new);
        let is_before = |other: &usize| compare(&self.columns, *other as u32, row as u32).is_lt();
        let place = if old == new {
            let overtaken = (row + 1..rows.end).take_while(is_before).count();
            row + overtaken - (rows.start..row).rev().take_while(|other| !is_before(other)).count()
        } else {
            let first = rows.start + self.columns.x[rows.clone()].partition_point(|&x| x < to.x);
            first + (first..rows.end).take_while(is_before).count() - usize::from(old < new)
        };
        for start in &mut self.strips.starts[old.min(new) + 1..=old.max(new)] {
            *start = if old < new { *start - 1 } else { *start + 1 };
        }
        if place != row {
            self.columns.shift(row, place);
            self.attached.shift(row, place);
            for row in row.min(place)..=row.max(place) {
                self.slots.set_row(self.columns.slot[row], row);
            }
        }
    }
}

/// Moves one value to another place, and those in between by one.
#[inline]
pub(super) fn shift<T>(values: &mut [T], from: usize, to: usize) {
    match from.abs_diff(to) {
        1 => values.swap(from, to),
        _ if from < to => values[from..=to].rotate_left(1),
        _ => values[to..=from].rotate_right(1),
    }
}
