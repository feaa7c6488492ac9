//! A plan's cells, worked out from its walls one at a time.

use super::cell_geometry::neighbours;
use super::raster::TILE;
use super::rasterise::{TOLERANCE_M, cuts_cell};
use super::{CellGeometry, Frame, Plan};
use crate::{Bounds, Local};

/// A cell of an [`ImplicitRaster`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ImplicitCell {
    column: usize,
    row: usize,
}

impl ImplicitCell {
    /// A key that sorts cells as their indices in a stored raster do.
    pub(crate) fn order(self) -> [usize; 4] {
        [self.row / TILE, self.column / TILE, self.row, self.column]
    }
}

/// The open cells and links of a plan's [`Raster`](super::Raster), with nothing stored.
///
/// A look-up is far slower than in a raster, but there is nothing to build. That suits a search of a
/// few metres on a plan whose walls have just changed.
#[derive(Clone, Copy)]
pub(crate) struct ImplicitRaster<'a> {
    plan: &'a Plan,
    geometry: CellGeometry,
}

impl<'a> ImplicitRaster<'a> {
    /// The cells of the plan itself for those who hop between cells, and otherwise those of its
    /// [refinement](Plan::refined).
    pub(crate) fn new(plan: &'a Plan, is_cellular: bool) -> Self {
        let parts = if is_cellular { 1 } else { plan.refinement_parts() };
        let cell_size = plan.0.frame.cell_size / f64::from(parts);
        Self { plan, geometry: CellGeometry::new(&Frame { cell_size, ..plan.0.frame }) }
    }

    /// A cell's side, in metres.
    pub(crate) fn cell_size(&self) -> f32 {
        self.geometry.cell_size
    }

    pub(crate) fn centre(&self, cell: ImplicitCell) -> Local {
        self.geometry.centre_of(cell.column, cell.row)
    }

    /// The open cell that represents `at`, as in [`Plan::cell_for`].
    pub(crate) fn cell_for(&self, at: Local) -> Option<ImplicitCell> {
        let own =
            self.geometry.coordinates_at(at).map(|(column, row)| ImplicitCell { column, row });
        if let Some(cell) = own.filter(|&cell| !self.is_cut(cell)) {
            return self.is_open(cell).then_some(cell);
        }
        let (columns, rows) =
            self.geometry.span(Bounds::around([at]).grown(2.0 * self.cell_size()));
        let around =
            rows.flat_map(|row| columns.clone().map(move |column| ImplicitCell { column, row }));
        around
            .filter(|&cell| self.plan.sees(at, self.centre(cell)) && self.is_open(cell))
            // The bits of floats that are not negative sort as the floats do.
            .min_by_key(|&cell| (at.distance(self.centre(cell)).to_bits(), cell.order()))
    }

    /// The neighbours that the open `cell` is linked to, anticlockwise from the east.
    pub(crate) fn linked(&self, cell: ImplicitCell) -> impl Iterator<Item = ImplicitCell> {
        let centre = self.centre(cell);
        let is_in_the_open = self.plan.free_radius(centre) > self.cell_size() + TOLERANCE_M;
        let next = neighbours(cell.column, cell.row).into_iter();
        let CellGeometry { columns, rows, .. } = self.geometry;
        let next = next.filter(move |&(column, row)| column < columns && row < rows);
        next.map(|(column, row)| ImplicitCell { column, row }).filter(move |&next| {
            // What is in sight of open ground is on the ground too.
            let other = self.centre(next);
            is_in_the_open || !self.is_on_wall(other) && self.plan.sees(centre, other)
        })
    }

    fn is_open(&self, cell: ImplicitCell) -> bool {
        let centre = self.centre(cell);
        !self.is_on_wall(centre) && self.plan.contains(centre)
    }

    fn is_on_wall(&self, at: Local) -> bool {
        self.plan.walls_near(at, TOLERANCE_M).next().is_some()
    }

    fn is_cut(&self, cell: ImplicitCell) -> bool {
        let centre = self.centre(cell);
        let mut walls = self.plan.walls_near(centre, self.cell_size());
        !self.plan.is_exact()
            && walls.any(|wall| cuts_cell(wall.segment(), centre, self.cell_size()))
    }
}
