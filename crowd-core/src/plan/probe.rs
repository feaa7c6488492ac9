//! Reads a few cells of a plan with obstacles, without building its raster.

use super::raster::CLEARANCE_UNITS_PER_M;
use super::rasterise::TOLERANCE_M;
use super::{Cell, Cells, Plan, Raster, Side};
use crate::{Bounds, Segment};

/// Gives the answers of a plan's [`Raster`], cell by cell. On a plan with obstacles it works each
/// out from the walls, so a local search costs nothing for the rest of the plan.
#[derive(Clone, Copy)]
pub(crate) struct CellProbe<'a> {
    plan: &'a Plan,
    /// The raster of the plan without its obstacles. It has the same cells, of which more are open.
    pub(crate) layout: &'a Raster,
    is_obstructed: bool,
}

impl Plan {
    pub(crate) fn probe(&self) -> CellProbe<'_> {
        let (bare, is_obstructed) = match &self.0.cells {
            Cells::Obstructed(own) => (own.bare(), true),
            _ => (self, false),
        };
        CellProbe { plan: self, layout: bare.raster(), is_obstructed }
    }

    #[cfg(test)]
    pub(crate) fn has_raster_of_obstacles(&self) -> bool {
        matches!(&self.0.cells, Cells::Obstructed(own) if own.has_raster())
    }
}

impl CellProbe<'_> {
    pub(crate) fn is_open(self, cell: Cell) -> bool {
        self.layout.is_open(cell)
            && (!self.is_obstructed || self.plan.fits(self.layout.centre(cell), TOLERANCE_M))
    }

    pub(crate) fn open_cells_in(self, bounds: Bounds) -> impl Iterator<Item = Cell> {
        self.layout.open_cells_in(bounds).filter(move |&cell| self.is_open(cell))
    }

    /// The cells that an open cell is [linked](Raster::links) to.
    pub(crate) fn neighbours(self, cell: Cell) -> impl Iterator<Item = Cell> {
        let layout = self.layout;
        let is_linked = move |&other: &Cell| {
            let path = Segment::new(layout.centre(cell.min(other)), layout.centre(cell.max(other)));
            !self.is_obstructed
                || self.is_open(other)
                    && (layout.is_exact() || self.plan.sees(path.start, path.end))
        };
        Side::all_in(layout.links(cell))
            .map(move |side| layout.beside(cell, side))
            .filter(is_linked)
    }

    /// The [clearance](Raster::clearance) of an open cell.
    pub(crate) fn clearance(self, cell: Cell) -> f32 {
        if !self.is_obstructed {
            return self.layout.clearance(cell);
        }
        let centre = self.layout.centre(cell);
        let walls = self.plan.walls_near(centre, Raster::CLEARANCE_LIMIT);
        let distances = walls.map(|wall| wall.segment().offset_to(centre).length());
        let clearance = distances.fold(Raster::CLEARANCE_LIMIT, f32::min);
        f32::from((clearance * CLEARANCE_UNITS_PER_M + 0.5) as u16) * (1.0 / CLEARANCE_UNITS_PER_M)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Plan, Polygon, Purpose, Side, Stream};

    #[test]
    fn a_probe_agrees_with_the_raster_that_it_does_not_build() -> crate::Result<()> {
        let mut stream = Stream::new(3, Purpose::new("probe"));
        for round in 0..12 {
            let mut bare = Plan::new([Polygon::rectangle(0.0, 0.0, 6.0, 4.0)?])?;
            if round % 3 == 0 {
                let open = ndarray::Array2::from_elem((8, 12), true);
                bare = Plan::from_cells(&crate::Grid::new(open, [0.0, 0.0], 0.5)?)?;
            }
            let mut corner = || [7.0 * stream.uniform(), 5.0 * stream.uniform()];
            let slanted = Polygon::new([corner(), corner(), corner()])?;
            // These sides run through the centres of cells, and along their edges.
            let upright = Polygon::rectangle(1.05, 1.0, 1.5, 2.25)?;
            let plan = bare.without(&[&bare.region(&slanted), &bare.region(&upright)]);
            let probe = plan.probe();
            let raster = plan.raster();
            for cell in bare.raster().open_cells() {
                assert_eq!(probe.is_open(cell), raster.is_open(cell));
                if raster.is_open(cell) {
                    let sides = Side::all_in(raster.links(cell));
                    assert!(probe.neighbours(cell).eq(sides.map(|side| raster.beside(cell, side))));
                    assert_eq!(probe.clearance(cell), raster.clearance(cell));
                }
            }
        }
        Ok(())
    }
}
