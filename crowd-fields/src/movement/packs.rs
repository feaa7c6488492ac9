//! Cuts a batch into packs of eight people, and finds the rows that are near any of them.

use std::ops::Range;

use crowd_core::{Agents, Batch, Local};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8};

use super::lanes::{LANES, Vectors, load};

/// Up to eight consecutive rows of one strip, a person in each lane.
pub(super) struct Pack<S: Simd> {
    pub(super) rows: Range<usize>,
    /// Each person's position. Spare lanes lie far off the plan, where they have no neighbours.
    pub(super) position: Vectors<S>,
    /// The rows within reach along x, in the three strips around.
    pub(super) windows: [Range<usize>; 3],
}

impl<S: Simd> Pack<S> {
    /// One of the world's columns, for these people.
    #[inline(always)]
    pub(super) fn load(&self, column: &[f32]) -> f32x8<S> {
        load(self.position.x.simd, column, self.rows.start)
    }
}

/// The rows within reach along x, in the three strips round a place. Rows are ordered by x, so
/// within a strip they only slide on.
pub(super) struct Windows {
    reach: f32,
    /// The strip of the last place that was asked for.
    last_strip: usize,
    /// The x of the last place that was asked for.
    last_x: f32,
    rows: [Range<usize>; 3],
    strip_ends: [usize; 3],
}

impl Windows {
    pub(super) fn new(reach: f32) -> Self {
        // The millimetre outweighs any rounding.
        Self {
            reach: reach + 0.001,
            last_strip: 0,
            last_x: 0.0,
            rows: Default::default(),
            strip_ends: [0; 3],
        }
    }

    /// The rows round one person. It is quickest for people in the order of their rows.
    #[inline(always)]
    pub(super) fn around<S: Simd>(
        &mut self,
        simd: S,
        agents: &Agents,
        at: Local,
    ) -> [Range<usize>; 3] {
        /// The distance beyond which a search is quicker than sliding, in metres.
        const LONGEST_SLIDE: f32 = 40.0;
        let strip = agents.strips().of(at.y);
        let last_strip = std::mem::replace(&mut self.last_strip, strip);
        let last_x = std::mem::replace(&mut self.last_x, at.x);
        if strip != last_strip || !(last_x..last_x + LONGEST_SLIDE).contains(&at.x) {
            self.enter(agents, strip, at.x);
        }
        self.slide(simd, agents, at.x, at.x)
    }

    fn enter(&mut self, agents: &Agents, strip: usize, left: f32) {
        for side in 0..3 {
            let rows = agents.strips().rows(strip + side - 1);
            let first =
                rows.start + agents.x()[rows.clone()].partition_point(|&x| x < left - self.reach);
            self.rows[side] = first..first;
            self.strip_ends[side] = rows.end;
        }
    }

    #[inline(always)]
    fn slide<S: Simd>(
        &mut self,
        simd: S,
        agents: &Agents,
        left: f32,
        right: f32,
    ) -> [Range<usize>; 3] {
        let left = left - self.reach;
        let right = right + self.reach;
        for (window, &end) in self.rows.iter_mut().zip(&self.strip_ends) {
            window.start = first_from(simd, agents.x(), window.start..end, left);
            window.end = first_from(simd, agents.x(), window.end.max(window.start)..end, right);
        }
        self.rows.clone()
    }
}

/// Cuts a batch into packs.
pub(super) struct Packs<'a> {
    batch: Batch<'a>,
    /// The batch's rows that are left in the present strip.
    rows: Range<usize>,
    windows: Windows,
}

impl<'a> Packs<'a> {
    pub(super) fn new(batch: Batch<'a>, reach: f32) -> Self {
        let first = batch.rows().start;
        Self { batch, rows: first..first, windows: Windows::new(reach) }
    }

    #[inline(always)]
    pub(super) fn next<S: Simd>(&mut self, simd: S) -> Option<Pack<S>> {
        const FAR: f32 = 1e6;
        let agents = self.batch.world().agents();
        if self.rows.is_empty() {
            self.enter_strip(agents)?;
        }
        let rows = self.rows.start..self.rows.end.min(self.rows.start + LANES);
        self.rows.start = rows.end;
        let windows =
            self.windows.slide(simd, agents, agents.x()[rows.start], agents.x()[rows.end - 1]);
        let used: mask32x8<S> =
            i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]).simd_lt(rows.len() as i32);
        let x = used.select(load(simd, agents.x(), rows.start), f32x8::splat(simd, FAR));
        let position = Vectors { x, y: load(simd, agents.y(), rows.start) };
        Some(Pack { rows, position, windows })
    }

    fn enter_strip(&mut self, agents: &Agents) -> Option<()> {
        let row = self.rows.end;
        let strip = agents.strips().of(*agents.y()[..self.batch.rows().end].get(row)?);
        self.rows = row..agents.strips().rows(strip).end.min(self.batch.rows().end);
        self.windows.enter(agents, strip, agents.x()[row]);
        Some(())
    }
}

/// The first of `rows` whose x is at least `least`, or their end.
#[inline(always)]
fn first_from<S: Simd>(simd: S, x: &[f32], rows: Range<usize>, least: f32) -> usize {
    let mut first = rows.start;
    loop {
        let low = load(simd, x, first).simd_lt(least).to_bitmask();
        let high = load(simd, x, first + LANES).simd_lt(least).to_bitmask();
        let passed = (low | high << LANES).trailing_ones() as usize;
        first = rows.end.min(first + passed);
        if passed < 2 * LANES || first == rows.end {
            return first;
        }
    }
}
