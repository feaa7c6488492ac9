//! Joins polygons that were meant to share an edge.
//!
//! Rounding leaves a corner slightly off the slanting edge that it was drawn on (a T-junction). The
//! sliver between them would become a wall, so such a corner is added to that edge too.

/// Corners this near another polygon's edge are on it, in metres.
const TOLERANCE_M: f64 = 0.001;

/// A ring's corners, in the form that the overlay crate takes.
pub(super) type Ring = Vec<[f64; 2]>;

/// The rings of all `polygons`, with each corner that lies on another polygon's edge inserted into
/// that edge.
pub(super) fn weld(polygons: &[Vec<Ring>]) -> Vec<Ring> {
    let rings_with_owners = || {
        polygons
            .iter()
            .enumerate()
            .flat_map(|(owner, rings)| rings.iter().map(move |ring| (owner, ring)))
    };
    let mut corners: Vec<_> = rings_with_owners()
        .flat_map(|(owner, ring)| ring.iter().map(move |&at| (at, owner)))
        .collect();
    // Sorted by x, the corners that can lie on an edge are one run of the list.
    corners.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]));
    let welded = |(owner, ring): (usize, &Ring)| {
        let mut welded = Ring::new();
        for (&start, &end) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let first =
                corners.partition_point(|(at, _)| at[0] < start[0].min(end[0]) - TOLERANCE_M);
            let near = corners[first..]
                .iter()
                .take_while(|(at, _)| at[0] <= start[0].max(end[0]) + TOLERANCE_M);
            let others = near.filter(|&&(_, other)| other != owner);
            let mut on_edge: Vec<_> =
                others.filter_map(|&(at, _)| Some((share_along(start, end, at)?, at))).collect();
            on_edge.sort_by(|a, b| a.0.total_cmp(&b.0));
            welded.push(start);
            welded.extend(on_edge.into_iter().map(|(_, at)| at));
        }
        welded
    };
    rings_with_owners().map(welded).collect()
}

/// The share of the way from `start` to `end` at which `at` lies, if it is on that edge.
fn share_along(start: [f64; 2], end: [f64; 2], at: [f64; 2]) -> Option<f64> {
    let [dx, dy] = [end[0] - start[0], end[1] - start[1]];
    let [x, y] = [at[0] - start[0], at[1] - start[1]];
    let share = (x * dx + y * dy) / (dx * dx + dy * dy);
    let (x, y) = (x - share.clamp(0.0, 1.0) * dx, y - share.clamp(0.0, 1.0) * dy);
    (x * x + y * y < TOLERANCE_M * TOLERANCE_M).then_some(share)
}
