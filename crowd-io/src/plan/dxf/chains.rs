//! Joins lines end to end.

use std::collections::HashMap;

use crate::plan::corners::{Corner, distance};

/// Ends this near each other meet, in metres.
const GAP_M: f64 = 0.002;

/// Some corners, and the line of the file where they start.
pub(super) type Chain = (Vec<Corner>, usize);

pub(super) fn is_closed(corners: &[Corner]) -> bool {
    matches!(corners, &[first, _, .., last] if distance(first, last) <= GAP_M)
}

fn bucket([x, y]: Corner) -> [i64; 2] {
    [x, y].map(|metres| (metres / GAP_M).clamp(-1e15, 1e15).floor() as i64)
}

/// Joins pieces into chains, so that each piece is in one. A loop with a tail becomes two chains.
pub(super) fn join(pieces: Vec<Chain>) -> Vec<Chain> {
    let mut ends: HashMap<_, Vec<usize>> = HashMap::new();
    let open = pieces.iter().enumerate().filter(|(_, (corners, _))| !is_closed(corners));
    for (index, (corners, _)) in open.rev() {
        for &end in corners.first().into_iter().chain(corners.last()) {
            ends.entry(bucket(end)).or_default().push(index);
        }
    }
    let mut pieces = Vec::from_iter(pieces.into_iter().map(Some));
    let mut chains = Vec::new();
    for index in 0..pieces.len() {
        let Some((mut corners, line)) = pieces[index].take() else { continue };
        for _ in ["forwards", "backwards"] {
            // Where in the chain each joint is.
            let mut joints = HashMap::new();
            while let Some(&end) = corners.last().filter(|_| !is_closed(&corners)) {
                match joints.insert(bucket(end), corners.len() - 1) {
                    Some(joint) if joint + 1 < corners.len() => {
                        chains.push((corners[joint..].to_vec(), line));
                        corners.truncate(joint + 1);
                        joints.clear();
                    }
                    _ => match take_from(end, &mut ends, &mut pieces) {
                        Some(next) => corners.extend(&next[1..]),
                        None => break,
                    },
                }
            }
            corners.reverse();
        }
        chains.push((corners, line));
    }
    chains
}

/// Takes a piece that has an end at `at`, and turns it to start there.
fn take_from(
    at: Corner,
    ends: &mut HashMap<[i64; 2], Vec<usize>>,
    pieces: &mut [Option<Chain>],
) -> Option<Vec<Corner>> {
    let [column, row] = bucket(at);
    let index = [4, 1, 3, 5, 7, 0, 2, 6, 8].into_iter().find_map(|spot| {
        let near = ends.get_mut(&[column + spot % 3 - 1, row + spot / 3 - 1])?;
        std::iter::from_fn(|| near.pop()).find(|&index| pieces[index].is_some())
    })?;
    let (mut corners, _) = pieces[index].take()?;
    if distance(at, corners[0]) > distance(at, corners[corners.len() - 1]) {
        corners.reverse();
    }
    Some(corners)
}
