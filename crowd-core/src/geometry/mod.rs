//! Points, vectors and shapes, in the plan's coordinates and in local ones.

mod bounds;
mod crossing;
mod polygon;
mod region;
mod segment;
mod vector;
mod weld;

pub use bounds::Bounds;
pub use polygon::Polygon;
pub use region::Region;
pub use segment::Segment;
pub use vector::{Local, Point, Vec2};
