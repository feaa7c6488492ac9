//! Repairs arrows that point into a wall, cancel out on a ridge, or lead round in a circle.
//!
//! A walker leaves a cell through one of the one or two sides that its arrow points through. A cell
//! *arrives* when all of those lead to cells that arrive, so a walk from it must end at the goal.

use crowd_core::{Cell, Passage, Raster, Side};

use super::navigation::Arrow;
use super::waves::{Waves, resultant};

pub(super) fn ensure_arrival(
    raster: &Raster,
    passage: &Passage,
    waves: &Waves,
    arrows: &mut [Arrow],
) {
    let mut repair = Repair {
        raster,
        passage,
        waves,
        arrows,
        arrives: vec![false; raster.len()],
        stack: Vec::new(),
    };
    for wave in waves.order.chunk_by(|a, b| waves.numbers[a.index()] == waves.numbers[b.index()]) {
        wave.iter().for_each(|&cell| repair.spread_from(cell));
        // Turning a cell where arrows meet head on often makes the rest arrive as they are.
        for &cell in wave {
            if repair.is_in_valley(cell) {
                repair.redirect(cell);
            }
        }
        // A cell whose parents are all diagonal has an arriving side only after the first round.
        for &cell in wave.iter().chain(wave) {
            repair.redirect(cell);
        }
    }
}

struct Repair<'a> {
    raster: &'a Raster,
    passage: &'a Passage,
    waves: &'a Waves,
    arrows: &'a mut [Arrow],
    arrives: Vec<bool>,
    stack: Vec<Cell>,
}

impl Repair<'_> {
    /// The sides that the cell's arrow points through.
    fn exits(&self, cell: Cell) -> u8 {
        let vector = self.arrows[cell.index()].vector();
        Side::all_in(u8::MAX).filter(|side| side.direction().dot(vector) > 0.0).map(Side::bit).sum()
    }

    /// Whether a cell does not arrive yet, and points at a neighbour that points back.
    fn is_in_valley(&self, cell: Cell) -> bool {
        let points_back = |side: Side| {
            self.arrows[self.raster.beside(cell, side).index()].vector().dot(side.direction()) < 0.0
        };
        !self.arrives[cell.index()]
            && Side::all_in(self.exits(cell) & self.passage.links(cell)).any(points_back)
    }

    /// The sides of a cell that lead to cells that arrive.
    fn arriving_sides(&self, cell: Cell) -> u8 {
        let linked = Side::all_in(self.passage.links(cell));
        linked
            .filter(|&side| self.arrives[self.raster.beside(cell, side).index()])
            .map(Side::bit)
            .sum()
    }

    /// Marks `cell` if it arrives, and then the cells of its wave that were waiting for it.
    fn spread_from(&mut self, cell: Cell) {
        let wave = self.waves.numbers[cell.index()];
        self.stack.push(cell);
        while let Some(cell) = self.stack.pop() {
            if self.arrives[cell.index()] || self.waves.numbers[cell.index()] != wave {
                continue;
            }
            let exits = self.exits(cell);
            if wave == 0 || exits != 0 && exits & !self.arriving_sides(cell) == 0 {
                self.arrives[cell.index()] = true;
                self.stack.extend(
                    Side::all_in(self.passage.links(cell))
                        .map(|side| self.raster.beside(cell, side)),
                );
            }
        }
    }

    /// Turns a cell that does not arrive to the arriving side that is nearest to its arrow.
    fn redirect(&mut self, cell: Cell) {
        if self.arrives[cell.index()] {
            return;
        }
        let wanted =
            self.arrows[cell.index()].vector() + resultant(self.waves.parents[cell.index()]);
        let fit = |side: &Side| side.direction().dot(wanted);
        if let Some(side) =
            Side::all_in(self.arriving_sides(cell)).max_by(|a, b| fit(a).total_cmp(&fit(b)))
        {
            self.arrows[cell.index()] = Arrow::new(side.direction());
            self.spread_from(cell);
        }
    }
}
