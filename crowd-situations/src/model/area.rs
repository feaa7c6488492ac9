//! The areas of situations and sensors.

use crowd_core::{Point, Polygon, check_range};
use serde::{Deserialize, Serialize};

use super::stored::Shape;

/// The number of sides of the polygon that stands for a disc.
const SIDES: u32 = 32;

/// An area in the plan's coordinates: `[x_min, y_min, x_max, y_max]`, any [`Polygon`], or a disc.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Area(Shape);

impl Area {
    /// A disc with a radius of 0.01 to 10⁶ m, as the polygon of 32 sides within it.
    pub fn disc(centre: impl Into<Point>, radius: f64) -> Self {
        Self(Shape::Disc { centre: centre.into().into(), radius })
    }

    /// Converts the area to a checked polygon.
    ///
    /// # Errors
    /// If it has no area, crosses itself, or has a number out of range.
    pub fn to_polygon(&self) -> crowd_core::Result<Polygon> {
        match &self.0 {
            &Shape::Rectangle([x_min, y_min, x_max, y_max]) => {
                Polygon::rectangle(x_min, y_min, x_max, y_max)
            }
            Shape::Polygon { outline, holes } => {
                holes.iter().cloned().try_fold(Polygon::new(outline.clone())?, Polygon::with_hole)
            }
            &Shape::Disc { centre: [x, y], radius } => {
                check_range("radius", radius, 0.01..=1e6, "m")?;
                Polygon::new((0..SIDES).map(|side| {
                    let angle = std::f64::consts::TAU * f64::from(side) / f64::from(SIDES);
                    [x + radius * libm::cos(angle), y + radius * libm::sin(angle)]
                }))
            }
        }
    }
}

impl From<[f64; 4]> for Area {
    fn from(rectangle: [f64; 4]) -> Self {
        Self(Shape::Rectangle(rectangle))
    }
}

impl From<Polygon> for Area {
    fn from(polygon: Polygon) -> Self {
        let ring = |corners: &[Point]| corners.iter().map(|&corner| corner.into()).collect();
        let holes = polygon.holes().map(ring).collect();
        Self(Shape::Polygon { outline: ring(polygon.outline()), holes })
    }
}
