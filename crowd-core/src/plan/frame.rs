//! A plan's extent and resolution, and the limits on them.

use crate::{Bounds, Error, Point, Result};

const SIDE_LIMIT: f64 = 8000.0;
const SIDE_CELL_LIMIT: usize = 100_000;
pub(super) const CELL_LIMIT: usize = 150_000_000;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) min: Point,
    pub(super) max: Point,
    pub(super) cell_size: f64,
}

impl Frame {
    pub(super) fn new(min: Point, max: Point, cell_size: f64) -> Result<Self> {
        let frame = Self { min, max, cell_size };
        if (max.x - min.x).max(max.y - min.y) > SIDE_LIMIT {
            return Err(frame.too_large(&format!("{SIDE_LIMIT} m across"), ""));
        }
        let (columns, rows) = frame.cells();
        if columns.max(rows) > SIDE_CELL_LIMIT {
            let limit = format!("{SIDE_CELL_LIMIT} cells of {cell_size} m across");
            return Err(frame.too_large(&limit, ", or else choose a larger cell_size"));
        }
        Ok(frame)
    }

    /// The middle, where `f32` offsets are smallest. Whole metres keep round numbers round.
    pub(super) fn origin(&self) -> Point {
        Point::new(self.min.x.midpoint(self.max.x).round(), self.min.y.midpoint(self.max.y).round())
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::around([self.min, self.max].map(|at| at.offset_from(self.origin())))
    }

    pub(super) fn cells(&self) -> (usize, usize) {
        let count = |length: f64| ((length / self.cell_size - 1e-6).ceil() as usize).max(1);
        (count(self.max.x - self.min.x), count(self.max.y - self.min.y))
    }

    pub(super) fn too_many_cells(&self) -> Error {
        let limit = format!("{} million cells of {} m", CELL_LIMIT / 1_000_000, self.cell_size);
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
