//! The sides of a door, for those who are sent through it.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::target::Target;
use crate::{Cell, Local, Plan, Raster, Region, Segment, Side, Vec2};

/// How far a side reaches from its door, in metres. It reaches two cells at least.
const DEPTH_M: f32 = 0.6;
/// Cells with less clearance than this, in metres, join no sides. So a door that is drawn a little
/// narrower than its doorway still parts them.
const CRACK_M: f32 = 0.1;
/// The cosine of the angle within which a cell lies squarely before a door's face.
const SQUARE_ON: f32 = 0.99;
/// More sides than this cannot be numbered.
const SIDE_LIMIT: usize = u8::MAX as usize;

/// The ground just outside a door, on one side of it.
#[derive(Debug)]
pub(crate) struct DoorSide {
    /// The side's cells, in order.
    pub(crate) cells: Vec<Cell>,
    /// The ground of all the other sides.
    pub(crate) beyond: Arc<Target>,
}

impl DoorSide {
    /// The sides of a door on a plan where it is open. There are none if it leads nowhere.
    pub(crate) fn all_of(plan: &Plan, door: &Region) -> Vec<Self> {
        let door = Target::on(plan, door.clone());
        let mut sides = pieces_around(plan, &door);
        if let [all_round] = &sides[..] {
            sides = faces(plan, &door.region, all_round);
        }
        if !(2..=SIDE_LIMIT).contains(&sides.len()) {
            return Vec::new();
        }
        let side = |own: &Vec<Cell>| {
            let others = sides.iter().filter(|&other| other != own).flatten().copied();
            let beyond = Target::on(plan, ground_of(plan.raster(), others));
            Self { cells: own.clone(), beyond: Arc::new(beyond) }
        };
        sides.iter().map(side).collect()
    }

    pub(crate) fn contains(&self, plan: &Plan, at: Local) -> bool {
        plan.probe().layout.cell_at(at).is_some_and(|cell| self.cells.binary_search(&cell).is_ok())
    }

    /// The distance from `at` to the nearest centre of its cells.
    pub(crate) fn distance(&self, plan: &Plan, at: Local) -> f32 {
        let distances =
            self.cells.iter().map(|&cell| plan.probe().layout.centre(cell).distance(at));
        distances.fold(f32::INFINITY, f32::min)
    }
}

/// The pieces of ground that lie against the door, and are not joined to each other near it.
fn pieces_around(plan: &Plan, door: &Target) -> Vec<Vec<Cell>> {
    let raster = plan.raster();
    let is_outside =
        |&(cell, distance): &(Cell, f32)| distance > 0.0 && raster.clearance(cell) >= CRACK_M;
    let depth = DEPTH_M.max(2.0 * raster.cell_size());
    let mut around: Vec<_> = door.cells_within(plan, depth).filter(is_outside).collect();
    around.sort_unstable_by_key(|&(cell, _)| cell);
    let mut is_taken = vec![false; around.len()];
    let mut pieces = Vec::new();
    for first in (0..around.len()).filter(|&index| around[index].1 <= 1.5 * raster.cell_size()) {
        let mut piece = Vec::new();
        let mut front = vec![first];
        while let Some(index) = front.pop() {
            if std::mem::replace(&mut is_taken[index], true) {
                continue;
            }
            let cell = around[index].0;
            piece.push(cell);
            for next in Side::all_in(raster.links(cell)).map(|side| raster.beside(cell, side)) {
                // A door may be thinner than a cell.
                if !door.region.meets(Segment::new(raster.centre(cell), raster.centre(next))) {
                    front.extend(around.binary_search_by_key(&next, |&(cell, _)| cell).ok());
                }
            }
        }
        piece.sort_unstable();
        pieces.extend((!piece.is_empty()).then_some(piece));
    }
    pieces
}

/// The sides of a door that can be walked round: those of `cells` that lie before and behind its longest edge.
fn faces(plan: &Plan, door: &Region, cells: &[Cell]) -> Vec<Vec<Cell>> {
    let spans = door.edges().iter().map(|edge| edge.span());
    let longest = spans.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    let across = longest.unwrap_or_default().unit().left();
    let face = |towards: Vec2| -> Vec<Cell> {
        let looks_at_it = |cell: &Cell| {
            door.offset_from(plan.raster().centre(*cell)).unit().dot(towards) > SQUARE_ON
        };
        cells.iter().copied().filter(looks_at_it).collect()
    };
    [across, -across].into_iter().map(face).filter(|face| !face.is_empty()).collect()
}

/// The area that some cells cover.
fn ground_of(raster: &Raster, cells: impl Iterator<Item = Cell>) -> Region {
    let mut edges = BTreeSet::new();
    for (x, y) in cells.map(|cell| raster.coordinates(cell)) {
        let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)];
        for pair in corners.windows(2) {
            // Two neighbours run along their common edge in opposite ways.
            if !edges.remove(&[pair[1], pair[0]]) {
                edges.insert([pair[0], pair[1]]);
            }
        }
    }
    let corner = |(x, y): (usize, usize)| {
        raster.corner() + Vec2::new(x as f32, y as f32) * raster.cell_size()
    };
    Region::from_edges(
        edges.into_iter().map(|[from, to]| Segment::new(corner(from), corner(to))).collect(),
    )
}
