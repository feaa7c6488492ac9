//! Plain answers from the list of walls alone, to hold the mesh against.

use std::f32::consts::{PI, TAU};

use crowd_core::*;

fn walls(plan: &Plan) -> impl Iterator<Item = Segment> {
    plan.walls().iter().map(Wall::segment)
}

/// The least distance from `way` to any wall.
pub(super) fn gap(plan: &Plan, way: Segment) -> f32 {
    walls(plan).map(|wall| wall.gap(way)).fold(f32::MAX, f32::min)
}

/// The radius of the largest body that fits at `at`, or zero off the ground.
pub(super) fn clearance(plan: &Plan, at: Local) -> f32 {
    let nearest = walls(plan).map(|wall| wall.distance(at)).fold(f32::MAX, f32::min);
    if plan.contains(at) { nearest } else { 0.0 }
}

/// The radius of the largest disc that can get from `from` to `to`, if that is below 1.1 m.
///
/// A disc is stopped exactly if walls, and gaps between them that are too narrow, form a loop
/// around one end only. Such a loop crosses the line between the ends an odd number of times.
/// Gaps are closed from the narrowest on, until there is one.
pub(super) fn widest_passing(plan: &Plan, from: Local, to: Local) -> f32 {
    let walls = Vec::from_iter(walls(plan));
    let mut gaps = Vec::new();
    for (a, first) in walls.iter().enumerate() {
        for (b, second) in walls.iter().enumerate().filter(|&(b, _)| b != a) {
            let foot = first.start - second.offset_to(first.start);
            let width = second.distance(first.start);
            if width < 2.2 {
                let is_odd = crosses([from, to], [first.start, foot])
                    != crosses([from, to], [foot, second.start]);
                gaps.push((width, a, b, is_odd));
            }
        }
    }
    gaps.sort_by(|a, b| a.0.total_cmp(&b.0));

    // Each wall has a group, and the parity of the crossings on a way to that group's first wall.
    let mut groups = Vec::from_iter((0..walls.len()).map(|wall| (wall, false)));
    let at_ends = clearance(plan, from).min(clearance(plan, to));
    for (width, a, b, is_odd) in gaps {
        let (kept, merged) = (groups[a].0, groups[b].0);
        let differs = groups[a].1 ^ groups[b].1 ^ is_odd;
        if kept != merged {
            groups
                .iter_mut()
                .filter(|wall| wall.0 == merged)
                .for_each(|wall| *wall = (kept, wall.1 ^ differs));
        } else if differs {
            return at_ends.min(0.5 * width);
        }
    }
    at_ends
}

fn crosses(a: [Local; 2], b: [Local; 2]) -> bool {
    let is_left = |[start, end]: [Local; 2], at: Local| {
        let from_start = |at: Local| {
            [f64::from(at.x) - f64::from(start.x), f64::from(at.y) - f64::from(start.y)]
        };
        from_start(end)[0] * from_start(at)[1] > from_start(end)[1] * from_start(at)[0]
    };
    is_left(a, b[0]) != is_left(a, b[1]) && is_left(b, a[0]) != is_left(b, a[1])
}

/// The length of the shortest way on a visibility graph, which has a ring of nodes round each corner.
pub(super) fn shortest(plan: &Plan, from: Local, to: Local, radius: f32) -> Option<f32> {
    const RING: usize = 16;
    let reach = 1.001 * radius / (PI / RING as f32).cos();
    let ring = (0..RING)
        .map(|step| step as f32 * TAU / RING as f32)
        .map(|angle| Vec2::new(angle.cos(), angle.sin()));
    let around = walls(plan).flat_map(|wall| ring.clone().map(move |way| wall.start + way * reach));
    let nodes = around.filter(|&at| clearance(plan, at) >= radius).chain([to]);
    let mut open = Vec::from_iter(nodes.map(|at| (at, f32::INFINITY)).chain([(from, 0.0)]));
    loop {
        let estimate = |index: usize| open[index].1 + open[index].0.distance(to);
        let best = (0..open.len()).min_by(|&a, &b| estimate(a).total_cmp(&estimate(b)))?;
        let (at, length) = open.swap_remove(best);
        if at == to || length == f32::INFINITY {
            return length.is_finite().then_some(length);
        }
        for (next, known) in &mut open {
            let way = Segment::new(at, *next);
            let is_clear_of = |wall: Segment| {
                !wall.bounds().grown(radius).overlaps(way.bounds()) || wall.gap(way) >= radius
            };
            if length + at.distance(*next) < *known && walls(plan).all(is_clear_of) {
                *known = length + at.distance(*next);
            }
        }
    }
}
