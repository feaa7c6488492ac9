//! Shapes, in the plan's coordinates and in local ones.

mod bounds;
mod crossing;
mod polygon;
mod region;
mod segment;
mod weld;

pub use bounds::Bounds;
pub use polygon::Polygon;
pub use region::Region;
pub use segment::Segment;

use crate::{Local, Point, Result, Vec2, check_range};

/// The greatest magnitude of a point's coordinate, in metres. Every map projection is within it.
const MAX_COORDINATE_M: f64 = 1e9;

impl Point {
    /// Returns the point if it can be on a plan.
    ///
    /// # Errors
    /// If a coordinate is NaN or past ±10⁹.
    pub fn checked(self) -> Result<Self> {
        for value in [self.x, self.y] {
            check_range("a coordinate", value, -MAX_COORDINATE_M..=MAX_COORDINATE_M, "m")?;
        }
        Ok(self)
    }
}
