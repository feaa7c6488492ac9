//! A plan's extent and resolution, and the limits on them.

use crate::{Bounds, Error, Point, Result};

/// The greatest width or height of a plan, in metres. Within half of this from the origin, `f32`
/// positions are at most 0.25 mm apart.
const MAX_SIDE_M: f64 = 8000.0;
/// The most columns or rows in a raster. It bounds the size of the directory of tiles.
const MAX_SIDE_CELLS: usize = 100_000;
/// The most cells that a raster stores.
pub(super) const MAX_CELLS: usize = 150_000_000;
/// A length may exceed a whole number of cells by this share of a cell without needing another.
const ROUNDING_CELLS: f64 = 1e-6;

/// A plan's bounding box in its own coordinates, and the side of its raster's cells in metres.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) min: Point,
    pub(super) max: Point,
    pub(super) cell_size: f64,
}

impl Frame {
    pub(super) fn new(min: Point, max: Point, cell_size: f64) -> Result<Self> {
        let frame = Self { min, max, cell_size };
        if (max.x - min.x).max(max.y - min.y) > MAX_SIDE_M {
            return Err(frame.too_large(&format!("{MAX_SIDE_M} m across"), ""));
        }
        let (columns, rows) = frame.cells();
        if columns.max(rows) > MAX_SIDE_CELLS {
            let limit = format!("{MAX_SIDE_CELLS} cells of {cell_size} m across");
            return Err(frame.too_large(&limit, ", or else choose a larger cell_size"));
        }
        Ok(frame)
    }

    /// The origin of local coordinates. It is in the middle, where `f32` offsets are smallest, and
    /// on whole metres, so that round numbers stay round.
    pub(super) fn origin(&self) -> Point {
        Point::new(self.min.x.midpoint(self.max.x).round(), self.min.y.midpoint(self.max.y).round())
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::around([self.min, self.max].map(|at| at.offset_from(self.origin())))
    }

    /// The numbers of columns and rows that cover the bounding box.
    pub(super) fn cells(&self) -> (usize, usize) {
        let count =
            |length: f64| ((length / self.cell_size - ROUNDING_CELLS).ceil() as usize).max(1);
        (count(self.max.x - self.min.x), count(self.max.y - self.min.y))
    }

    pub(super) fn too_many_cells(&self) -> Error {
        let limit = format!("{} million cells of {} m", MAX_CELLS / 1_000_000, self.cell_size);
        self.too_large(&limit, ", or else choose a larger cell_size")
    }

    fn too_large(&self, limit: &str, remedy: &str) -> Error {
        let (width, height) = (self.max.x - self.min.x, self.max.y - self.min.y);
        Error::PlanTooLarge {
            cause: format!(
                "it measures {width:.0} m by {height:.0} m, and the limit is {limit}; \
                 if it is drawn in millimetres, convert it to metres{remedy}"
            ),
        }
    }
}
