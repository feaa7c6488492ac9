//! The cells, and the links between them, that a body of some size fits through.

use rayon::prelude::*;

use super::{Cell, Plan, Side};
use crate::{Local, Segment, Vec2};

/// A gap may be this much narrower than a radius asks for, to allow for rounding. Metres.
const TOLERANCE: f32 = 0.002;
/// A stored clearance may be this much too great, in metres. Links allow for it, or a cell that just
/// counts as roomy would be cut off from all round it.
const ROUNDING: f32 = 0.0005;
/// Half a cell's diagonal, in cells, and a little more.
const HALF_DIAGONAL: f32 = 0.71;

/// The body fits in the cell. The bits below this are its links.
const ROOMY: u8 = 1 << 4;

/// The part of a plan's [`Raster`](super::Raster) that a body of some size can use.
///
/// The body must fit at a cell's centre. In a gap so narrow that this would be a matter of luck,
/// anywhere in the cell will do, if the body's radius is over one and a half cells.
///
/// Its methods panic if a cell's index is not below [`Raster::len`](crate::Raster::len).
#[derive(Clone, Debug)]
pub struct Passage(Vec<u8>);

impl Passage {
    /// For a body of `radius` metres, up to 1. Cells that `allowed` rejects count as too tight.
    pub fn new(plan: &Plan, radius: f32, allowed: impl Fn(Cell) -> bool + Sync) -> Self {
        let (raster, size) = (plan.raster(), plan.raster().cell_size());
        // On a map a gap can be exactly a body wide, and bodies wedge in such a gap.
        let radius = (radius + if raster.is_exact() { TOLERANCE } else { -TOLERANCE }).max(0.0);
        let least = if raster.is_exact() || radius < 1.5 * size {
            radius
        } else {
            radius - HALF_DIAGONAL * size
        };
        let stand = |cell: Cell| {
            if raster.clearance(cell) >= radius {
                Some(raster.centre(cell))
            } else {
                in_a_gap(plan, cell, radius)
            }
        };
        let cells = || (0..raster.len()).into_par_iter().with_min_len(4096).map(Cell::from_index);
        let has_room = |cell| raster.clearance(cell) >= radius || stand(cell).is_some();
        let roomy: Vec<bool> = cells()
            .map(|cell| {
                raster.is_open(cell) & (raster.clearance(cell) >= least)
                    && has_room(cell)
                    && allowed(cell)
            })
            .collect();
        // Nearer a wall than this, its tip could come within the radius between two centres.
        let doubtful = if raster.is_exact() { 0.0 } else { libm::hypotf(radius, 0.5 * size) };
        let passes = |cell: Cell, next: Cell| {
            let tightest = raster.clearance(cell).min(raster.clearance(next));
            // Between two spots that touch one tip, a body goes round it and not straight.
            let curve = if tightest < radius { size * size / (4.0 * radius) } else { 0.0 };
            let path = || Some(Segment::new(stand(cell.min(next))?, stand(cell.max(next))?));
            tightest >= doubtful
                || path().is_some_and(|path| plan.passes(path, radius - ROUNDING - curve))
        };
        let flags = cells().map(|cell| {
            let next_roomy =
                |side: Side| u8::from(roomy[raster.beside(cell, side).index()]) << side as u8;
            let mut links = raster.links(cell)
                & (next_roomy(Side::East)
                    | next_roomy(Side::North)
                    | next_roomy(Side::West)
                    | next_roomy(Side::South));
            if doubtful > 0.0 && roomy[cell.index()] && raster.clearance(cell) < doubtful + size {
                links = Side::all_in(links)
                    .filter(|&side| passes(cell, raster.beside(cell, side)))
                    .map(Side::bit)
                    .sum();
            }
            (links | ROOMY) * u8::from(roomy[cell.index()])
        });
        Self(flags.collect())
    }

    /// Whether the body fits in the cell.
    #[inline]
    pub fn is_roomy(&self, cell: Cell) -> bool {
        self.0[cell.index()] & ROOMY != 0
    }

    /// The [`Side::bit`] of each side through which the body can go to the next cell.
    #[inline]
    pub fn links(&self, cell: Cell) -> u8 {
        self.0[cell.index()] & !ROOMY
    }
}

/// Where a body that is too near a wall at the cell's centre does fit, if that is in a narrow gap.
fn in_a_gap(plan: &Plan, cell: Cell, radius: f32) -> Option<Local> {
    let (centre, diagonal) =
        (plan.raster().centre(cell), 2.0 * HALF_DIAGONAL * plan.raster().cell_size());
    let offsets =
        plan.walls_near(centre, radius + ROUNDING).map(|wall| wall.segment().offset_to(centre));
    let away = offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let spot = centre - away + away.unit() * radius;
    // In a gap the other wall faces the first. In a corner, or before a gap, it does not.
    let faces = |from: Vec2| from.unit().dot(away.unit()) < -0.7;
    let is_narrow =
        plan.walls_near(spot, radius + diagonal).any(|wall| faces(wall.segment().offset_to(spot)));
    (is_narrow && plan.fits(spot, radius - ROUNDING)).then_some(spot)
}
