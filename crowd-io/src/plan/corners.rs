//! Small measures of lines and rings.

use crowd_core::{Point, Polygon};

/// A point of a line or a ring, as x and y.
pub(super) type Corner = [f64; 2];

/// Makes a polygon of an outline and its holes. `None` if the outline encloses nothing. Holes that
/// enclose nothing are left out.
pub(super) fn polygon(rings: Vec<Vec<Corner>>) -> crowd_core::Result<Option<Polygon>> {
    let mut rings = rings.into_iter();
    let Some(outline) = rings.next().filter(|ring| !is_flat(ring)) else { return Ok(None) };
    rings
        .filter(|ring| !is_flat(ring))
        .try_fold(Polygon::new(outline)?, Polygon::with_hole)
        .map(Some)
}

pub(super) fn distance(a: Corner, b: Corner) -> f64 {
    Point::from(a).distance(b.into())
}

/// The distance to the nearest point between two ends, which may be the same.
pub(super) fn distance_to_line(at: Corner, [from, to]: [Corner; 2]) -> f64 {
    let [x, y] = [to[0] - from[0], to[1] - from[1]];
    let along = (at[0] - from[0]) * x + (at[1] - from[1]) * y;
    let share = (along / (x * x + y * y).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    distance(at, [from[0] + share * x, from[1] + share * y])
}

/// A line with fewer corners that strays by at most `tolerance`, by Douglas and Peucker's algorithm.
pub(super) fn simplified(line: &[Corner], tolerance: f64) -> Vec<Corner> {
    let mut is_kept = vec![false; line.len()];
    let mut stretches = Vec::from_iter(line.len().checked_sub(1).map(|last| (0, last)));
    while let Some((first, last)) = stretches.pop() {
        is_kept[first] = true;
        is_kept[last] = true;
        let chord = [line[first], line[last]];
        let strays = (first + 1..last).map(|index| (distance_to_line(line[index], chord), index));
        let farthest = strays.max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, index)) = farthest.filter(|&(stray, _)| stray > tolerance) {
            stretches.extend([(first, index), (index, last)]);
        }
    }
    line.iter().zip(is_kept).filter_map(|(&at, is_kept)| is_kept.then_some(at)).collect()
}

/// Whether all corners are within a micrometre of one line.
pub(super) fn is_flat(ring: &[Corner]) -> bool {
    let Some(&first) = ring.first() else { return true };
    let far = ring
        .iter()
        .copied()
        .max_by(|&a, &b| distance(first, a).total_cmp(&distance(first, b)))
        .unwrap_or(first);
    let side = |at: &Corner| {
        (far[0] - first[0]) * (at[1] - first[1]) - (far[1] - first[1]) * (at[0] - first[0])
    };
    ring.iter().all(|at| side(at).abs() <= 1e-6 * distance(first, far))
}

/// The least and the greatest coordinates.
pub(super) fn extent(corners: impl Iterator<Item = Corner>) -> [Corner; 2] {
    corners.fold([[f64::MAX; 2], [f64::MIN; 2]], |[min, max], [x, y]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    })
}

/// An axis-aligned bounding box, as its least and its greatest coordinates.
#[derive(Clone, Copy)]
pub(super) struct Extent(pub(super) [Corner; 2]);

impl Extent {
    pub(super) fn of<'a>(polygons: impl IntoIterator<Item = &'a Polygon>) -> Self {
        Self(extent(polygons.into_iter().flat_map(Polygon::outline).map(|&at| at.into())))
    }

    pub(super) fn grown(self, margin: f64) -> Self {
        Self([self.0[0].map(|least| least - margin), self.0[1].map(|most| most + margin)])
    }

    pub(super) fn overlaps(self, Self([min, max]): Self) -> bool {
        (0..2).all(|axis| self.0[0][axis] <= max[axis] && min[axis] <= self.0[1][axis])
    }

    pub(super) fn holds(self, at: Corner) -> bool {
        self.overlaps(Self([at, at]))
    }

    pub(super) fn area(self) -> f64 {
        (self.0[1][0] - self.0[0][0]) * (self.0[1][1] - self.0[0][1])
    }
}

/// The longer side of a box. It is 0 for the box round nothing.
pub(super) fn across([min, max]: [Corner; 2]) -> f64 {
    (max[0] - min[0]).max(max[1] - min[1]).max(0.0)
}

/// A point for a message, to a centimetre.
pub(super) fn named_point(at: impl Into<Point>) -> String {
    let at = at.into();
    let [x, y] = [at.x, at.y].map(|metres| (100.0 * metres).round() / 100.0 + 0.0);
    format!("({x}, {y})")
}
