//! Puts the rows back into the order of [`Strips`] after a step.
//!
//! A step changes the order little. Most people stay in their strip, where an insertion sort restores
//! it, and the few who move to another are merged in. Ties go by slot, so the order depends on
//! where people are and not on how they got there.

use std::cmp::Ordering;
use std::ops::Range;

use super::Strips;
use super::columns::{BATCH, Columns, TASK_BATCHES};

#[derive(Debug, Default)]
pub(super) struct Sorter {
    /// For each old strip: the rows that stay, in order, and then those that leave.
    partitioned: Vec<u32>,
    staying: Vec<u32>,
    /// The rows that join each strip.
    joining: Vec<u32>,
    joining_starts: Vec<u32>,
    new_starts: Vec<u32>,
    order: Vec<u32>,
}

impl Sorter {
    /// Returns the present rows in their new order. `strips` is updated to match.
    pub(super) fn sort(&mut self, columns: &Columns, strips: &mut Strips) -> &[u32] {
        let len = columns.len();
        let count = strips.count();
        for start in &mut strips.starts {
            *start = (*start).min(len as u32);
        }
        self.partitioned.resize(len, 0);
        self.order.resize(len, 0);
        self.staying.resize(count, 0);

        let old = &*strips;
        let parts = (&mut self.partitioned[..old.end()], &mut self.staying[..]);
        for_strips(0..count, parts, &old.starts, &|strip| strip, &|strip, partitioned, staying| {
            staying[0] = partition(columns, old, strip, partitioned);
        });
        self.group_leavers(columns, old);

        let (partitioned, staying, joining_starts) =
            (&self.partitioned, &self.staying, &self.joining_starts);
        let parts = (&mut self.order[..], &mut self.joining[..]);
        let joining_start = |strip: usize| joining_starts[strip] as usize;
        for_strips(0..count, parts, &self.new_starts, &joining_start, &|strip, order, joining| {
            let staying = &partitioned[old.rows(strip)][..staying[strip] as usize];
            merge(columns, staying, joining, order);
        });
        std::mem::swap(&mut strips.starts, &mut self.new_starts);
        &self.order
    }

    /// Groups the rows that left their strip, or had none, by the strip that they join.
    fn group_leavers(&mut self, columns: &Columns, old: &Strips) {
        let (partitioned, staying) = (&self.partitioned, &self.staying);
        let leavers = || {
            let left = |strip| &partitioned[old.rows(strip)][staying[strip] as usize..];
            let rows = (0..old.count()).flat_map(left).copied();
            let rows = rows.chain(old.end() as u32..columns.len() as u32);
            rows.map(|row| (old.of(columns.y[row as usize]), row))
        };
        let starts = &mut self.joining_starts;
        starts.clear();
        starts.resize(old.count() + 1, 0);
        leavers().for_each(|(strip, _)| starts[strip] += 1);

        self.new_starts.clear();
        let (mut joined, mut stayed) = (0, 0);
        for (start, stay) in starts.iter_mut().zip(staying.iter().chain(&[0])) {
            self.new_starts.push(joined + stayed);
            (joined, stayed) = (joined + *start, stayed + stay);
            *start = joined;
        }
        self.joining.clear();
        self.joining.reserve(columns.len());
        self.joining.resize(joined as usize, 0);
        leavers().for_each(|(strip, row)| {
            starts[strip] -= 1;
            self.joining[starts[strip] as usize] = row;
        });
    }
}

/// Calls `work` with each strip's share of two slices, on as many threads as pays.
fn for_strips(
    strips: Range<usize>,
    (mut rows, mut other): (&mut [u32], &mut [u32]),
    starts: &[u32],
    other_start: &(impl Fn(usize) -> usize + Sync),
    work: &(impl Fn(usize, &mut [u32], &mut [u32]) + Sync),
) {
    let lengths = |from: usize, to: usize| {
        ((starts[to] - starts[from]) as usize, other_start(to) - other_start(from))
    };
    if strips.len() > 1 && rows.len() > 8 * BATCH * TASK_BATCHES {
        let middle = strips.start.midpoint(strips.end);
        let (row_count, other_count) = lengths(strips.start, middle);
        let (rows, other) = (rows.split_at_mut(row_count), other.split_at_mut(other_count));
        rayon::join(
            || for_strips(strips.start..middle, (rows.0, other.0), starts, other_start, work),
            || for_strips(middle..strips.end, (rows.1, other.1), starts, other_start, work),
        );
        return;
    }
    for strip in strips {
        let (row_count, other_count) = lengths(strip, strip + 1);
        let (row_parts, other_parts) =
            (rows.split_at_mut(row_count), other.split_at_mut(other_count));
        work(strip, row_parts.0, other_parts.0);
        (rows, other) = (row_parts.1, other_parts.1);
    }
}

/// Orders two rows of one strip by x, and then by slot.
#[inline]
pub(super) fn compare(columns: &Columns, a: u32, b: u32) -> Ordering {
    let (a, b) = (a as usize, b as usize);
    // The keys are whole numbers, so that the many ties among people on cells need no branch.
    let key = |row: usize| {
        let bits = (columns.x[row] + 0.0).to_bits() as i32;
        i64::from(bits ^ ((bits >> 31) & i32::MAX)) << 32 | i64::from(columns.slot[row])
    };
    key(a).cmp(&key(b))
}

/// Lists the strip's rows with those that stay first, in order. Returns how many stay.
fn partition(columns: &Columns, strips: &Strips, strip: usize, partitioned: &mut [u32]) -> u32 {
    let rows = strips.rows(strip);
    let stays = strips.holds(strip);
    let (mut front, mut back) = (0, partitioned.len());
    let mut rightmost = f32::MIN;
    // Insertion is quadratic after a shuffle, so it gives up when it has shifted this many.
    let mut budget = 8 * partitioned.len();
    for ((row, &x), &y) in (rows.start as u32..).zip(&columns.x[rows.clone()]).zip(&columns.y[rows])
    {
        if !stays(y) {
            back -= 1;
            partitioned[back] = row;
            continue;
        }
        let mut place = front;
        if x > rightmost {
            rightmost = x;
        } else {
            while place > 0 && budget > 0 && compare(columns, row, partitioned[place - 1]).is_lt() {
                partitioned[place] = partitioned[place - 1];
                (place, budget) = (place - 1, budget - 1);
            }
        }
        partitioned[place] = row;
        front += 1;
    }
    if budget == 0 {
        partitioned[..front].sort_unstable_by(|&a, &b| compare(columns, a, b));
    }
    front as u32
}

fn merge(columns: &Columns, mut staying: &[u32], joining: &mut [u32], order: &mut [u32]) {
    joining.sort_unstable_by(|&a, &b| compare(columns, a, b));
    let mut filled = 0;
    for &row in &*joining {
        let before = staying.partition_point(|&other| compare(columns, other, row).is_lt());
        order[filled..][..before].copy_from_slice(&staying[..before]);
        order[filled + before] = row;
        (filled, staying) = (filled + before + 1, &staying[before..]);
    }
    order[filled..].copy_from_slice(staying);
}
