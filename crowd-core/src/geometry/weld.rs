//! Joins polygons that were meant to share an edge.
//!
//! Rounding leaves a corner a hair off the slanting edge that it was drawn on. The sliver between
//! would be a wall, so such a corner is added to that edge too.

/// Corners this near another polygon's edge are on it, in metres.
const TOLERANCE: f64 = 0.001;

pub(super) type Ring = Vec<[f64; 2]>;

/// The rings of all `polygons`, welded.
pub(super) fn weld(polygons: &[Vec<Ring>]) -> Vec<Ring> {
    let owned = || {
        polygons
            .iter()
            .enumerate()
            .flat_map(|(owner, rings)| rings.iter().map(move |ring| (owner, ring)))
    };
    let mut corners: Vec<_> =
        owned().flat_map(|(owner, ring)| ring.iter().map(move |&at| (at, owner))).collect();
    corners.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let welded = |(owner, ring): (usize, &Ring)| {
        let mut welded = Ring::new();
        for (&start, &end) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let first =
                corners.partition_point(|corner| corner.0[0] < start[0].min(end[0]) - TOLERANCE);
            let near = corners[first..]
                .iter()
                .take_while(|corner| corner.0[0] <= start[0].max(end[0]) + TOLERANCE);
            let others = near.filter(|corner| corner.1 != owner);
            let mut on_edge: Vec<_> =
                others.filter_map(|&(at, _)| Some((share_along(start, end, at)?, at))).collect();
            on_edge.sort_by(|a, b| a.0.total_cmp(&b.0));
            welded.push(start);
            welded.extend(on_edge.into_iter().map(|(_, at)| at));
        }
        welded
    };
    owned().map(welded).collect()
}

/// How far along an edge `at` lies, if it is on it.
fn share_along(start: [f64; 2], end: [f64; 2], at: [f64; 2]) -> Option<f64> {
    let ([dx, dy], [x, y]) =
        ([end[0] - start[0], end[1] - start[1]], [at[0] - start[0], at[1] - start[1]]);
    let share = (x * dx + y * dy) / (dx * dx + dy * dy);
    let (x, y) = (x - share.clamp(0.0, 1.0) * dx, y - share.clamp(0.0, 1.0) * dy);
    (x * x + y * y < TOLERANCE * TOLERANCE).then_some(share)
}
