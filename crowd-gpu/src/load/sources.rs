//! Loads the sources, and the people who are to enter at them.

use crowd_core::backend::Stock;
use crowd_core::{Bounds, Status};

use super::{Loader, region_words, words_of};
use crate::Result;
use crate::atlas::Key;
use crate::layout::{HALTED, NONE, Newcomer, Source, halves};
use crate::table::Table;

impl Loader<'_> {
    pub(super) fn add_sources(&mut self) -> Result<()> {
        let mut sources = Vec::new();
        let mut newcomers = Vec::new();
        let raster = self.plan.raster();
        let stocks = self.scene.stocks().iter().enumerate();
        for (source, stock) in stocks.filter(|(_, stock)| !stock.newcomers().is_empty()) {
            let allowed = stock.revision().map(|revision| {
                let bounds = stock.region().bounds().grown(raster.cell_size());
                self.atlas.piece(Key::Allowed { source, revision }, || {
                    let allows =
                        |_, column, row| stock.allows(raster.centre_of(column, row)).into();
                    Table::new(raster, 1, 0).within(bounds).of(allows)
                })
            });
            sources.push(Source {
                first: newcomers.len() as u32,
                count: stock.newcomers().len() as u32,
                stream: halves(stock.stream().state()),
                entered: halves(stock.entered()),
                patches: self.atlas.piece(Key::Patches(source), || patch_words(stock))?,
                region: self.atlas.piece(Key::Source(source), || region_words(stock.region()))?,
                allowed: allowed.unwrap_or(Ok(NONE))?,
            });
            newcomers.extend(stock.newcomers().iter().map(|newcomer| Newcomer {
                due: newcomer.due,
                radius: newcomer.radius,
                speed: newcomer.speed,
                course: self.routes.course_word(newcomer.course, Status::Delayed),
                // This leaves room to add the steps before the person enters.
                delay: newcomer.course.delay.min(u32::MAX / 2),
                needs_way: newcomer.needs_way.into(),
                halts: HALTED * u32::from(newcomer.halts),
            }));
        }
        self.out.summary.first_due = newcomers.iter().map(|newcomer| newcomer.due).min();
        self.out.summary.may_halt |= newcomers.iter().any(|newcomer| newcomer.halts != 0);
        self.out.setup.sources = sources.len() as u32;
        self.out.setup.sources_at = self.push_records(&sources)[0];
        self.out.setup.newcomers_at = self.push_records(&newcomers)[0];
        Ok(())
    }
}

/// Encodes the rectangles that a source draws positions from: their number, and for each a
/// threshold, its corner and its size.
///
/// The threshold is the least 64 random bits that draw a later rectangle. It is found by bisection,
/// so that the shader needs no `f64` to draw as the CPU does.
fn patch_words(stock: &Stock<'_>) -> Vec<u32> {
    const SHARES: u64 = 1 << 53;
    let whole = stock.patches().last().map_or(0.0, |patch| patch.1);
    let limit = |total: f64| {
        let is_past = |share: u64| total <= share as f64 / SHARES as f64 * whole;
        let before = (0..53)
            .rev()
            .fold(0, |sum, bit| if is_past(sum | 1 << bit) { sum } else { sum | 1 << bit });
        if is_past(0) { 0 } else { (before + 1).saturating_mul(1 << 11) }
    };
    let patch = |(bounds, total): (Bounds, f64)| {
        let numbers = [bounds.min.x, bounds.min.y, bounds.size().x, bounds.size().y];
        halves(limit(total)).into_iter().chain(words_of(numbers))
    };
    [stock.patches().len() as u32].into_iter().chain(stock.patches().flat_map(patch)).collect()
}
