//! Heights and gradients from a height map.

use crate::{Grid, Point, Result, Vec2};

/// A checked height map. Its values are at the centres of its cells.
#[derive(Clone, Debug)]
pub(super) struct Hills(pub(super) Grid<f32>);

impl Hills {
    pub(super) fn new(heights: Grid<f32>) -> Result<Self> {
        heights
            .view()
            .iter()
            .try_for_each(|&height| super::check_height(height.into()).map(drop))?;
        Ok(Self(heights))
    }

    /// The height and the gradient, if the map covers `at`.
    ///
    /// Along each axis the gradient is the gentler of those to the two neighbours, and 0 on a ridge.
    /// So a sheer step, as between two storeys, slows nobody.
    pub(super) fn at(&self, at: Point) -> Option<(f32, Vec2)> {
        let grid = &self.0;
        let &height = grid.at(at)?;
        let size = grid.cell_size();
        let rise = |dx: f64, dy: f64| {
            let ahead = grid.at([at.x + dx, at.y + dy]).map(|other| other - height);
            let behind = grid.at([at.x - dx, at.y - dy]).map(|other| height - other);
            let (ahead, behind) =
                (ahead.or(behind).unwrap_or(0.0), behind.or(ahead).unwrap_or(0.0));
            if ahead * behind <= 0.0 { 0.0 } else { ahead.abs().min(behind.abs()).copysign(ahead) }
        };
        let rises = Vec2::new(rise(size, 0.0), rise(0.0, size));
        let off_centre = |metres: f64| ((metres / size).fract() - 0.5) as f32;
        let within =
            Vec2::new(off_centre(at.x - grid.corner().x), off_centre(at.y - grid.corner().y));
        Some((height + rises.dot(within), rises / size as f32))
    }
}
