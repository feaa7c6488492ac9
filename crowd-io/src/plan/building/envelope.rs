//! Tells a building's inside from its outside.

use crate::plan::areas::{self, Shape};
use crate::plan::builder::WALL_THICKNESS_M;
use crate::plan::corners::{across, extent};
use crate::plan::edge::Edge;

/// Half of the widths of the gaps that are closed in turn, in metres.
const HALF_GAPS_M: [f64; 5] = [0.3, 0.55, 0.8, 1.1, 1.6];
/// Half of the wider gaps that are closed as well while little is enclosed, as in a hall with a
/// wide gate.
const WIDE_HALF_GAPS_M: [f64; 2] = [2.5, 5.0];
/// The least share of a building's footprint that is floor. Town blocks and lone walls have less.
const LEAST_FLOOR: f64 = 0.5;
/// What stands alone and is at most this many metres across is a post.
const WIDEST_POST_M: f64 = 0.45;
/// The largest porch, in square metres.
const LARGEST_PORCH_M2: f64 = 15.0;
/// How far from a line its two sides are probed, in metres.
const PROBE_M: f64 = WALL_THICKNESS_M;

/// The footprint of the buildings that `walls` make, walls included. It is empty if they make none.
pub(super) fn footprint(walls: &[Shape]) -> Vec<Shape> {
    let walls = areas::union(walls.iter().cloned());
    let has_floor =
        |footprint: &[Shape]| areas::area(&walls) <= (1.0 - LEAST_FLOOR) * areas::area(footprint);
    let mut footprint = areas::filled(&walls);
    // A row of posts holds a roof, and encloses nothing.
    footprint.retain(|shape| across(extent(shape[0].iter().copied())) > WIDEST_POST_M);
    for half_gap in HALF_GAPS_M.into_iter().chain(WIDE_HALF_GAPS_M) {
        if WIDE_HALF_GAPS_M.contains(&half_gap) && has_floor(&footprint) {
            break;
        }
        let grown = areas::roughly_grown(&footprint, half_gap);
        // Gaps are closed only if that encloses a room, so that a recess in the facade stays outside.
        if grown.iter().any(|shape| shape.len() > 1) {
            let closed = areas::roughly_grown(&areas::filled(&grown), -half_gap);
            footprint = areas::filled(&[footprint, closed].concat());
        }
    }
    if has_floor(&footprint) { footprint } else { Vec::new() }
}

/// Takes the edges of porches out of `lines`, and returns them.
///
/// Architects draw the edge of a slab or a deck as a single line, often on the layer of the walls.
/// A porch is a small space outside `house` that a door leads to and such lines shut off.
pub(super) fn take_porch_edges(
    lines: &mut Vec<Edge>,
    house: &[Shape],
    doors: &[Edge],
) -> Vec<Edge> {
    let strips = lines.iter().map(|line| line.strip(0.5 * PROBE_M));
    let drawn = areas::union(strips.chain(house.iter().cloned()));
    let enclosed = areas::filled(&drawn);
    let mut porches = areas::difference(&enclosed, &drawn);
    porches.retain(|porch| {
        let porch = std::slice::from_ref(porch);
        let leads_there = |&door: &Edge| {
            // The far face of the door's wall may be well away from the leaf.
            [0.3, 0.6].into_iter().any(|reach| {
                joins(door, reach, |at| areas::contains(porch, at), |at| areas::contains(house, at))
            })
        };
        areas::area(porch) <= LARGEST_PORCH_M2 && doors.iter().any(leads_there)
    });
    let is_porch_edge = |line: &mut Edge| {
        joins(
            *line,
            PROBE_M,
            |at| areas::contains(&porches, at),
            |at| !areas::contains(&enclosed, at),
        )
    };
    lines.extract_if(.., is_porch_edge).collect()
}

/// Whether one side of the edge's middle is `one`, and the other side is `other`.
fn joins(
    edge: Edge,
    reach: f64,
    one: impl Fn([f64; 2]) -> bool,
    other: impl Fn([f64; 2]) -> bool,
) -> bool {
    let side = |left: f64| edge.point(0.5 * edge.length(), left);
    [reach, -reach].into_iter().any(|left| one(side(left)) && other(side(-left)))
}
