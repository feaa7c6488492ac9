//! Resamples a grid to square cells of the plan's metres.

use crowd_core::Grid;
use crowd_core::ndarray::Array2;

use super::{LARGEST_CELL_M, Raster};
use crate::plan::Site;
use crate::{Error, Result};

type Corner = [f64; 2];

const CELL_LIMIT: f64 = 5e7;
/// Heights are kept this far round a plan, for the rooms that a scenario adds.
const MARGIN_M: f64 = 100.0;

/// Resamples a raster, whose coordinates `place` takes to the plan's. What is far from the `site`
/// is left out.
pub(super) fn resample(
    raster: &Raster,
    place: impl Fn(Corner) -> Corner,
    site: Option<Site>,
) -> Result<Grid<f32>> {
    let corners =
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|at| place(raster.point(at)));
    let mut min = [0, 1].map(|axis| corners.iter().fold(f64::MAX, |least, at| least.min(at[axis])));
    let mut max = [0, 1].map(|axis| corners.iter().fold(f64::MIN, |most, at| most.max(at[axis])));
    if let Some(site) = site {
        for (axis, middle) in [site.middle.x, site.middle.y].into_iter().enumerate() {
            min[axis] = min[axis].max(middle - site.radius - MARGIN_M);
            max[axis] = max[axis].min(middle + site.radius + MARGIN_M);
        }
    }
    if min[0] >= max[0] || min[1] >= max[1] {
        return Err(Error::new(
            "the grid does not cover the plan; save it in the plan's coordinates",
        ));
    }
    // Newton's method finds the raster's point for each of the plan's.
    let middle = [0, 1].map(|axis| 0.5 * (min[axis] + max[axis]));
    let mut jacobian = Jacobian::at(raster.point([0.5, 0.5]), raster.cell, &place);
    for _ in 0..4 {
        jacobian = Jacobian::at(jacobian.source_of(middle, &place), raster.cell, &place);
    }
    let size =
        jacobian.steps.iter().fold(LARGEST_CELL_M, |size, [x, y]| size.min(libm::hypot(*x, *y)));
    let [columns, rows] =
        [0, 1].map(|axis| ((max[axis] - min[axis]) / size - 1e-6).ceil().max(1.0));
    if columns * rows > CELL_LIMIT {
        return Err(Error::new(format!(
            "the grid would need over {CELL_LIMIT} cells of {size:.2} m; crop it to the plan"
        )));
    }
    let heights = Array2::from_shape_fn((rows as usize, columns as usize), |(row, column)| {
        let centre = [min[0] + (column as f64 + 0.5) * size, min[1] + (row as f64 + 0.5) * size];
        interpolate(raster, jacobian.source_of(centre, &place))
    });
    Ok(Grid::new(heights, min, size)?)
}

/// The Jacobian of the mapping from the raster's coordinates to the plan's, near one point.
struct Jacobian {
    source: Corner,
    cell: Corner,
    /// Where a step of one cell along each axis leads, in metres.
    steps: [Corner; 2],
}

impl Jacobian {
    fn at(source @ [x, y]: Corner, cell: Corner, place: impl Fn(Corner) -> Corner) -> Self {
        let from = place(source);
        let steps = [[x + cell[0], y], [x, y + cell[1]]].map(&place);
        Self { source, cell, steps: steps.map(|to| [to[0] - from[0], to[1] - from[1]]) }
    }

    fn source_of(&self, target: Corner, place: impl Fn(Corner) -> Corner) -> Corner {
        let [[a, b], [c, d]] = self.steps;
        (0..2).fold(self.source, |at, _| {
            let reached = place(at);
            let [x, y] = [0, 1].map(|axis| (target[axis] - reached[axis]) / (a * d - b * c));
            [at[0] + self.cell[0] * (d * x - c * y), at[1] + self.cell[1] * (a * y - b * x)]
        })
    }
}

/// Interpolates bilinearly between the four nearest centres. Slopes carry on to the raster's edge.
fn interpolate(raster: &Raster, at: Corner) -> f32 {
    let (rows, columns) = raster.values.dim();
    let neighbours = |axis: usize, count: usize| {
        let cells = ((at[axis] - raster.corner[axis]) / raster.cell[axis]).clamp(0.0, count as f64);
        let first = ((cells - 0.5) as usize).min(count.saturating_sub(2));
        (first, (first + 1).min(count - 1), (cells - 0.5 - first as f64) as f32)
    };
    let (left, right, across) = neighbours(0, columns);
    let (below, above, up) = neighbours(1, rows);
    let [low, high] = [below, above].map(|row| {
        let first = raster.values[[row, left]];
        first + across * (raster.values[[row, right]] - first)
    });
    low + up * (high - low)
}
