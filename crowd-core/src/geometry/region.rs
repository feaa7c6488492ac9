//! Areas in local coordinates.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use serde::{Deserialize, Serialize};

use super::weld::{Ring, weld};
use super::{Bounds, Local, Point, Polygon, Segment, Vec2};

/// An area in local coordinates. Make one with [`Plan::region`](crate::Plan::region).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Edges", into = "Edges")]
pub struct Region {
    /// The edges of all rings, each with the inside on its left.
    edges: Vec<Segment>,
    bounds: Bounds,
}

/// A region's stored form.
#[derive(Serialize, Deserialize)]
struct Edges(Vec<[Local; 2]>);

impl From<Region> for Edges {
    fn from(region: Region) -> Self {
        Self(region.edges.iter().map(|edge| [edge.start, edge.end]).collect())
    }
}

impl TryFrom<Edges> for Region {
    type Error = crate::Error;

    fn try_from(Edges(edges): Edges) -> crate::Result<Self> {
        for at in edges.iter().flatten() {
            crate::check_range(
                "a corner's distance",
                at.distance(Local::default()),
                0.0..=3e9,
                "m",
            )?;
        }
        let bounds = Bounds::around(edges.iter().flatten().copied());
        Ok(Self {
            edges: edges.into_iter().map(|[start, end]| Segment::new(start, end)).collect(),
            bounds,
        })
    }
}

impl Region {
    /// The union of `polygons` relative to `origin`, as closed rings with the inside on the left.
    pub(crate) fn rings(polygons: &[Polygon], origin: Point) -> Vec<Vec<Local>> {
        let shift = |ring: &[Point]| -> Ring {
            ring.iter().map(|at| [at.x - origin.x, at.y - origin.y]).collect()
        };
        let cut = |polygon: &Polygon| -> Vec<Ring> {
            let outline = shift(polygon.outline());
            let holes = Vec::from_iter(polygon.holes().map(shift));
            if holes.is_empty() {
                return vec![outline];
            }
            outline.overlay(&holes, OverlayRule::Difference, FillRule::NonZero).concat()
        };
        let rings = match polygons {
            [polygon] => cut(polygon),
            _ => weld(&Vec::from_iter(polygons.iter().map(cut)))
                .simplify_shape(FillRule::NonZero)
                .concat(),
        };
        Self::rings_to_local(rings)
    }

    /// Rounds rings to `f32`, and closes each by repeating its first corner. A ring that is left
    /// with under three corners is dropped.
    pub(crate) fn rings_to_local(rings: Vec<Ring>) -> Vec<Vec<Local>> {
        let to_local = |ring: Ring| {
            let mut ring: Vec<_> =
                ring.iter().map(|&[x, y]| Local::new(x as f32, y as f32)).collect();
            ring.extend(ring.first().copied());
            ring.dedup();
            ring
        };
        rings.into_iter().map(to_local).filter(|ring| ring.len() > 3).collect()
    }

    /// Converts `polygon` to coordinates that are measured from `origin`.
    pub(crate) fn new(polygon: &Polygon, origin: Point) -> Self {
        let rings = Self::rings(std::slice::from_ref(polygon), origin);
        let pairs = rings.iter().flat_map(|ring| ring.windows(2));
        let edges = pairs.map(|pair| Segment::new(pair[0], pair[1])).collect();
        Self { edges, bounds: Bounds::around(rings.into_iter().flatten()) }
    }

    /// Creates a region from edges that form closed rings, with the inside on their left. The edges
    /// may be in any order.
    pub(crate) fn from_edges(edges: Vec<Segment>) -> Self {
        Self { bounds: Bounds::around(edges.iter().map(|edge| edge.start)), edges }
    }

    /// The region's bounding box.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The region's edges, each with the inside on its left.
    pub fn edges(&self) -> &[Segment] {
        &self.edges
    }

    /// Whether `at` is inside the region.
    pub fn contains(&self, at: Local) -> bool {
        let to_the_right = |edge: &&Segment| edge.x_at(at.y).is_some_and(|x| x > at.x);
        self.bounds.contains(at) && self.edges.iter().filter(to_the_right).count() % 2 == 1
    }

    /// The shortest vector from `at` to the region. It is zero if `at` is inside.
    pub fn offset_from(&self, at: Local) -> Vec2 {
        if self.contains(at) {
            return Vec2::ZERO;
        }
        let offsets = self.edges.iter().map(|edge| -edge.offset_to(at));
        let shortest = offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        shortest.unwrap_or(Vec2::new(f32::MAX, 0.0))
    }

    /// Whether any of `path` is in the region.
    pub fn meets(&self, path: Segment) -> bool {
        self.bounds.overlaps(path.bounds())
            && (self.contains(path.end) || self.edges.iter().any(|edge| edge.meets(path)))
    }
}
