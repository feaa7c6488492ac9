//! Checked polygons in the plan's coordinates.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use serde::{Deserialize, Serialize};

use super::Point;
use super::crossing::self_crossing;
use crate::{Error, Result, check_range};

/// The most corners in one ring.
const MAX_CORNERS: usize = 100_000;
/// The most corners in a ring that may cross itself. The crossings can be as many as the square of
/// this number.
const MAX_UNTANGLED_CORNERS: usize = 1_000;
/// A ring with less area than this has none, in square metres.
const MIN_AREA_M2: f64 = 1e-12;

/// An outline with any number of holes, in the plan's coordinates.
///
/// Rings may run either way round, and may repeat points. A ring has at most 100,000 corners.
///
/// ```
/// use crowd_core::Polygon;
///
/// let pillar = [[4.0, 2.0], [5.0, 2.0], [5.0, 3.0], [4.0, 3.0]];
/// let room = Polygon::rectangle(0.0, 0.0, 10.0, 5.0)?.with_hole(pillar)?;
/// assert_eq!(room.area(), 49.0);
///
/// // An outline that crosses itself is refused.
/// assert!(Polygon::new([[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]]).is_err());
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Vec<Point>>", into = "Vec<Vec<Point>>")]
pub struct Polygon {
    outline: Vec<Point>,
    holes: Vec<Vec<Point>>,
    /// The bottom left and top right corners of the outline's bounding box.
    extent: (Point, Point),
}

impl Polygon {
    /// Creates a polygon with these corners, and no holes.
    ///
    /// # Errors
    /// If a coordinate is NaN or past ±10⁹, or the ring has no area or crosses itself.
    pub fn new(corners: impl IntoIterator<Item = impl Into<Point>>) -> Result<Self> {
        let outline = checked_ring(corners)?;
        Ok(Self { extent: extent(&outline), outline, holes: Vec::new() })
    }

    /// Splits a ring that may cross itself into the polygons that it winds round.
    ///
    /// # Errors
    /// If a coordinate is NaN or past ±10⁹, or there are over 1,000 corners.
    pub fn untangled(corners: impl IntoIterator<Item = impl Into<Point>>) -> Result<Vec<Self>> {
        let ring = corners.into_iter().map(|at| at.into().checked().map(<[f64; 2]>::from));
        let ring: Vec<_> = ring.collect::<Result<_>>()?;
        check_range(
            "the number of a tangled ring's corners",
            ring.len(),
            0..=MAX_UNTANGLED_CORNERS,
            "",
        )?;
        let shapes = ring.simplify_shape(FillRule::NonZero).into_iter();
        let rings = |shape: Vec<Vec<[f64; 2]>>| {
            Vec::from_iter(
                shape.into_iter().map(|ring| Vec::from_iter(ring.into_iter().map(Point::from))),
            )
        };
        shapes
            .map(|shape| Self::try_from(rings(shape)))
            .filter(|part| !matches!(part, Err(Error::NoArea { .. })))
            .collect()
    }

    /// Creates an axis-aligned rectangle.
    ///
    /// # Errors
    /// If a coordinate is NaN or past ±10⁹, or a maximum is not above its minimum.
    pub fn rectangle(x_min: f64, y_min: f64, x_max: f64, y_max: f64) -> Result<Self> {
        for (name, value, least) in [("x_max", x_max, x_min), ("y_max", y_max, y_min)] {
            if value <= least {
                return Err(Error::Parameter { name, value, expected: format!("above {least}") });
            }
        }
        Self::new([[x_min, y_min], [x_max, y_min], [x_max, y_max], [x_min, y_max]])
    }

    /// Creates a rectangle `width` metres wide along the line from `from` to `to`. It extends
    /// `overhang` metres past each end of the line.
    ///
    /// # Errors
    /// If a coordinate is NaN or past ±10⁹, the line has no length, or `width` is not from
    /// 0.001 to 1,000 m.
    pub fn strip(
        from: impl Into<Point>,
        to: impl Into<Point>,
        width: f64,
        overhang: f64,
    ) -> Result<Self> {
        let from = from.into().checked()?;
        let to = to.into().checked()?;
        let half = 0.5 * check_range("thickness", width, 0.001..=1000.0, "m")?;
        let length = check_range("the line's length", from.distance(to), 1e-6..=3e9, "m")?;
        let (x, y) = ((to.x - from.x) / length, (to.y - from.y) / length);
        let corner = |end: Point, along: f64, left: f64| {
            [end.x + x * along - y * left, end.y + y * along + x * left]
        };
        Self::new([
            corner(from, -overhang, -half),
            corner(to, overhang, -half),
            corner(to, overhang, half),
            corner(from, -overhang, half),
        ])
    }

    /// Cuts a hole. Holes may overlap each other and the outline.
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if the hole is outside the box around the outline.
    pub fn with_hole(
        mut self,
        corners: impl IntoIterator<Item = impl Into<Point>>,
    ) -> Result<Self> {
        let hole = checked_ring(corners)?;
        let (min, max) = self.extent;
        let (hole_min, hole_max) = extent(&hole);
        if hole_min.x >= max.x || hole_max.x <= min.x || hole_min.y >= max.y || hole_max.y <= min.y
        {
            return Err(Error::StrayHole { at: hole[0] });
        }
        self.holes.push(hole);
        Ok(self)
    }

    /// The outline's corners, anticlockwise. The first is not repeated at the end.
    pub fn outline(&self) -> &[Point] {
        &self.outline
    }

    /// Each hole's corners, anticlockwise.
    pub fn holes(&self) -> impl Iterator<Item = &[Point]> {
        self.holes.iter().map(Vec::as_slice)
    }

    /// The area of the outline less the areas of the holes, in square metres.
    pub fn area(&self) -> f64 {
        (signed_area(&self.outline) - self.holes().map(signed_area).sum::<f64>()).max(0.0)
    }

    /// The distance from `at` to the polygon, in metres: 0 inside it.
    pub fn distance(&self, at: Point) -> f64 {
        super::Region::new(self, at).offset_from(super::Local::default()).length().into()
    }

    /// A point inside the polygon, by which a message can name it.
    ///
    /// It is the middle of the widest stretch of a horizontal line at half of the polygon's height.
    pub fn interior_point(&self) -> Point {
        let (min, max) = self.extent;
        let y = 0.5 * (min.y + max.y);
        let rings = [&self.outline].into_iter().chain(&self.holes);
        let edges = rings.flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let mut crossings: Vec<f64> = edges
            .filter(|(a, b)| (a.y > y) != (b.y > y))
            .map(|(a, b)| a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x))
            .collect();
        crossings.sort_by(f64::total_cmp);
        let widest =
            crossings.chunks_exact(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        widest.map_or(min, |ends| Point::new(0.5 * (ends[0] + ends[1]), y))
    }

    /// Creates a polygon from an outline and clockwise holes, without checks. It is for the rings
    /// that an overlay produces, which may touch themselves.
    pub(crate) fn unchecked(rings: Vec<Vec<Point>>) -> Self {
        let mut rings = rings.into_iter();
        let outline = rings.next().unwrap_or_default();
        let holes = rings.map(|hole| hole.into_iter().rev().collect()).collect();
        Self { extent: extent(&outline), outline, holes }
    }

    /// The bottom left and top right corners of the box around `polygons`.
    pub(crate) fn extent(polygons: &[Self]) -> (Point, Point) {
        extent(polygons.iter().flat_map(|polygon| [&polygon.extent.0, &polygon.extent.1]))
    }
}

/// Lists the polygon's outline, and then its holes.
impl From<Polygon> for Vec<Vec<Point>> {
    fn from(polygon: Polygon) -> Self {
        [polygon.outline].into_iter().chain(polygon.holes).collect()
    }
}

/// Takes the first ring as the outline, and the rest as holes.
impl TryFrom<Vec<Vec<Point>>> for Polygon {
    type Error = Error;

    fn try_from(rings: Vec<Vec<Point>>) -> Result<Self> {
        let mut rings = rings.into_iter();
        let outline = Self::new(rings.next().unwrap_or_default())?;
        rings.try_fold(outline, Self::with_hole)
    }
}

/// The bottom left and top right corners of the box around `corners`.
fn extent<'a>(corners: impl IntoIterator<Item = &'a Point>) -> (Point, Point) {
    let empty = (Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN));
    corners.into_iter().fold(empty, |(min, max), at| {
        (Point::new(min.x.min(at.x), min.y.min(at.y)), Point::new(max.x.max(at.x), max.y.max(at.y)))
    })
}

/// Validates a ring, drops its repeated corners, and makes it anticlockwise.
fn checked_ring(corners: impl IntoIterator<Item = impl Into<Point>>) -> Result<Vec<Point>> {
    let mut ring: Vec<Point> = corners.into_iter().map(Into::into).collect();
    ring.iter().try_for_each(|at| at.checked().map(drop))?;
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    check_range("the number of a ring's corners", ring.len(), 3..=MAX_CORNERS, "")?;
    if let Some(at) = self_crossing(&ring) {
        return Err(Error::SelfCrossing { at });
    }
    let area = signed_area(&ring);
    if area.abs() < MIN_AREA_M2 {
        return Err(Error::NoArea { at: ring[0] });
    }
    if area < 0.0 {
        ring.reverse();
    }
    Ok(ring)
}

/// The area inside `ring`, which is positive if the ring runs anticlockwise.
pub(super) fn signed_area(ring: &[Point]) -> f64 {
    // Offsets from the first corner keep their precision where map coordinates are in the millions.
    let from_first = |at: Point| (at.x - ring[0].x, at.y - ring[0].y);
    let triangles = ring.windows(2).map(|pair| (from_first(pair[0]), from_first(pair[1])));
    triangles.map(|(a, b)| a.0 * b.1 - a.1 * b.0).sum::<f64>() / 2.0
}
