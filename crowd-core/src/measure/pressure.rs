//! The pressure on bodies that overlap.

use std::f64::consts::TAU;

use super::Sample;

/// Calls `visit` with each person who touches another, and the sum of its overlaps over its
/// circumference. `order` is scratch space.
pub(super) fn for_squeezed(
    people: &[Sample],
    order: &mut Vec<([i64; 2], usize)>,
    mut visit: impl FnMut(&Sample, f64),
) {
    let side =
        2.0 * f64::from(people.iter().map(|sample| sample.sighting.radius).fold(0.05, f32::max));
    let bin = |metres: f64| (metres / side).floor().clamp(-1e15, 1e15) as i64;
    order.clear();
    order.extend(
        people
            .iter()
            .enumerate()
            .map(|(index, sample)| ([bin(sample.sighting.at.y), bin(sample.sighting.at.x)], index)),
    );
    order.sort_unstable();
    // For each of the three rows of bins, where its neighbours start. These only move on.
    let mut starts = [0; 3];
    for &([row, column], index) in &*order {
        let (own, mut overlap) = (people[index].sighting, 0.0);
        for (start, row) in starts.iter_mut().zip(row - 1..) {
            *start +=
                order[*start..].iter().take_while(|entry| entry.0 < [row, column - 1]).count();
            let near = order[*start..].iter().take_while(|entry| entry.0 <= [row, column + 1]);
            for other in near.filter(|entry| entry.1 != index).map(|entry| people[entry.1].sighting)
            {
                overlap +=
                    (f64::from(own.radius + other.radius) - own.at.distance(other.at)).max(0.0);
            }
        }
        if overlap > 0.0 {
            visit(&people[index], overlap / (TAU * f64::from(own.radius)));
        }
    }
}
