//! Cuts obstacles out of a plan.

use std::sync::Arc;

use super::walls::WallIndex;
use super::{Plan, Wall, outline, rasterise};
use crate::{Bounds, Point, Region};

/// An obstacle must reach this far into a map's cell to close it, in metres.
const MIN_OVERLAP_M: f32 = 0.002;

impl Plan {
    /// Returns the plan with `obstacles` cut out. Its cells keep their indices, so values that are
    /// stored by cell stay valid.
    ///
    /// A plan that was made from cells loses every cell that an obstacle reaches into.
    pub(crate) fn without(&self, obstacles: &[&Region]) -> Self {
        if obstacles.is_empty() {
            return self.clone();
        }
        self.cached(|| crate::saved::encode(&obstacles).ok(), || self.adopt(self.cut(obstacles)))
    }

    fn cut(&self, obstacles: &[&Region]) -> Self {
        let walls = if self.raster().is_exact() {
            self.walls_without_cells(obstacles)
        } else {
            outline::without(self.walls(), obstacles)
        };
        let frame = self.0.frame;
        let area = outline::area(&walls);
        let raster = rasterise::lay_out_like(self.raster(), &walls);
        Self::assemble(frame, area, Arc::new(WallIndex::new(walls, frame.bounds())), raster)
    }

    /// The walls that result from closing every cell that an obstacle reaches into.
    fn walls_without_cells(&self, obstacles: &[&Region]) -> Vec<Wall> {
        let raster = self.raster();
        let min = self.0.frame.min;
        let size = self.0.frame.cell_size;
        let mut open = raster.to_grid(false, |_| true).into_array();
        for region in obstacles {
            for cell in raster.open_cells_in(region.bounds()) {
                let centre = raster.centre(cell);
                let inside =
                    Bounds::around([centre]).grown(0.5 * raster.cell_size() - MIN_OVERLAP_M);
                if region.contains(centre) || region.edges().iter().any(|edge| edge.enters(inside))
                {
                    let (column, row) = raster.coordinates(cell);
                    open[[row, column]] = false;
                }
            }
        }
        let corner = |x: isize, y: isize| {
            self.to_local(Point::new(min.x + x as f64 * size, min.y + y as f64 * size))
        };
        outline::of_cells(open.view(), corner).collect()
    }
}
