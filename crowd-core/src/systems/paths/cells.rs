//! Finds a path from cell to cell by A*, for people who hop between cells' centres.
//!
//! The mesh will not do for them, since a slanting gap that a body fits may hold no chain of cells.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::f32::consts::SQRT_2;

use crate::{Cell, Local, Plan, Raster, Segment, Side};

/// The best way to a cell that has been found so far.
#[derive(Clone, Copy)]
struct Visit {
    /// The way's length, in cells.
    length: f32,
    from: Option<Cell>,
    is_closed: bool,
}

/// Returns the centres of the cells from `from` to `to`, or to the nearest cell that can be reached.
/// It adds the number of cells that it visits to `work`.
pub(super) fn find_path(plan: &Plan, from: Local, to: Local, work: &mut u64) -> Option<Vec<Local>> {
    let raster = plan.raster();
    let start = plan.cell_for(from)?;
    let goal = plan.cell_for(to);
    let end = goal.map_or(to, |cell| raster.centre(cell));
    let mut visits = HashMap::from([(start, Visit { length: 0.0, from: None, is_closed: false })]);
    // Costs are not negative, so their bits sort as they do. Ties go to the cell nearer the end.
    let mut open = BinaryHeap::from([Reverse((0, 0, start))]);
    let mut nearest = start;
    while let Some(Reverse((_, _, cell))) = open.pop() {
        let visit = visits.get_mut(&cell)?;
        if std::mem::replace(&mut visit.is_closed, true) {
            continue;
        }
        let so_far = visit.length;
        *work += 1;
        if raster.centre(cell).distance(end) < raster.centre(nearest).distance(end) {
            nearest = cell;
        }
        if Some(cell) == goal {
            break;
        }
        for way in Raster::ways_in(raster.ways(cell, |cell| links(plan, cell))) {
            let next = raster.along(cell, way);
            let length = so_far + if way % 2 == 0 { 1.0 } else { SQRT_2 };
            if visits.get(&next).is_none_or(|known| !known.is_closed && length < known.length) {
                visits.insert(next, Visit { length, from: Some(cell), is_closed: false });
                let rest = octile_distance(raster, next, end);
                open.push(Reverse(((length + rest).to_bits(), rest.to_bits(), next)));
            }
        }
    }
    let backwards = std::iter::successors(Some(nearest), |cell| visits[cell].from);
    let mut centres: Vec<_> = backwards.map(|cell| raster.centre(cell)).collect();
    centres.reverse();
    Some(centres)
}

/// The bit of each side through which a person can hop to the next cell.
fn links(plan: &Plan, cell: Cell) -> u8 {
    let raster = plan.raster();
    if raster.clearance(cell) > plan.cellular_radius() + raster.cell_size() {
        return raster.links(cell);
    }
    let has_room = |&side: &Side| {
        let hop = Segment::new(raster.centre(cell), raster.centre(raster.beside(cell, side)));
        plan.passes(hop, plan.cellular_radius())
    };
    Side::all_in(raster.links(cell)).filter(has_room).map(Side::bit).sum()
}

/// The length of the shortest way to `end` if there were no walls, in cells.
fn octile_distance(raster: &Raster, cell: Cell, end: Local) -> f32 {
    let offset = (end - raster.centre(cell)) / raster.cell_size();
    let (x, y) = (offset.x.abs(), offset.y.abs());
    x.max(y) + (SQRT_2 - 1.0) * x.min(y)
}
