//! The pressure on bodies that overlap.

use std::f64::consts::TAU;

use super::Sample;

/// The least radius that the bins are sized for, in metres. A recording may give radii of 0.
const MIN_RADIUS_M: f32 = 0.05;
/// The greatest index of a bin. It leaves room to add 1 without overflow.
const MAX_BIN: f64 = 1e15;

/// Calls `visit` with each person who overlaps another, and with that person's compression: the sum
/// of the overlaps, divided by the body's circumference. `binned` is scratch space.
pub(super) fn for_each_compressed(
    people: &[Sample],
    binned: &mut Vec<([i64; 2], usize)>,
    mut visit: impl FnMut(&Sample, f64),
) {
    // With bins as wide as the widest body, people who touch are in the same or adjacent bins.
    let bin_side = 2.0
        * f64::from(
            people.iter().map(|sample| sample.sighting.radius).fold(MIN_RADIUS_M, f32::max),
        );
    let bin = |metres: f64| (metres / bin_side).floor().clamp(-MAX_BIN, MAX_BIN) as i64;
    binned.clear();
    binned.extend(
        people
            .iter()
            .enumerate()
            .map(|(index, sample)| ([bin(sample.sighting.at.y), bin(sample.sighting.at.x)], index)),
    );
    binned.sort_unstable();
    // Where the candidates start in the rows below, at and above a person's own. People come in
    // sorted order, so these indices only ever advance.
    let mut starts = [0; 3];
    for &([row, column], index) in &*binned {
        let own = people[index].sighting;
        let mut overlap = 0.0;
        for (start, row) in starts.iter_mut().zip(row - 1..) {
            *start +=
                binned[*start..].iter().take_while(|(bin, _)| *bin < [row, column - 1]).count();
            let near = binned[*start..].iter().take_while(|(bin, _)| *bin <= [row, column + 1]);
            for &(_, other) in near.filter(|(_, other)| *other != index) {
                let other = people[other].sighting;
                overlap +=
                    (f64::from(own.radius + other.radius) - own.at.distance(other.at)).max(0.0);
            }
        }
        if overlap > 0.0 {
            visit(&people[index], overlap / (TAU * f64::from(own.radius)));
        }
    }
}
