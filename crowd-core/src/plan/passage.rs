//! The cells, and the links between them, that a body of some size fits through.

use rayon::prelude::*;

use super::{Cell, Plan, Side};
use crate::Segment;

/// A gap may be this much narrower than a radius asks for, to allow for rounding. Metres.
const TOLERANCE: f32 = 0.002;

/// A stored clearance may be this much too great, in metres. Links allow for it, or a cell that just
/// counts as roomy would be cut off from all round it.
const ROUNDING: f32 = 0.0005;

/// The body fits at the cell's centre. The bits below this are its links.
const ROOMY: u8 = 1 << 4;

/// The part of a plan's [`Raster`](super::Raster) that a body of some size can use.
#[derive(Clone, Debug)]
pub struct Passage(Vec<u8>);

impl Passage {
    /// For a body of `radius` metres, up to 1. Cells that `allowed` rejects count as too tight.
    pub fn new(plan: &Plan, radius: f32, allowed: impl Fn(Cell) -> bool + Sync) -> Self {
        let raster = plan.raster();
        // On a map a gap can be exactly a body wide, and bodies wedge in such a gap.
        let radius = (radius + if raster.is_exact() { TOLERANCE } else { -TOLERANCE }).max(0.0);
        let cells = || (0..raster.len()).into_par_iter().with_min_len(4096).map(Cell::from_index);
        let roomy: Vec<bool> = cells()
            .map(|cell| raster.is_open(cell) & (raster.clearance(cell) >= radius) && allowed(cell))
            .collect();
        // Nearer a wall than this, its tip could come within the radius between two centres.
        let doubtful =
            if raster.is_exact() { 0.0 } else { libm::hypotf(radius, 0.5 * raster.cell_size()) };
        let flags = cells().map(|cell| {
            let next_roomy =
                |side: Side| u8::from(roomy[raster.beside(cell, side).index()]) << side as u8;
            let mut links = raster.links(cell)
                & (next_roomy(Side::East)
                    | next_roomy(Side::North)
                    | next_roomy(Side::West)
                    | next_roomy(Side::South));
            if doubtful > 0.0
                && roomy[cell.index()]
                && raster.clearance(cell) < doubtful + raster.cell_size()
            {
                for side in Side::all_in(links) {
                    let next = raster.beside(cell, side);
                    let path =
                        Segment::new(raster.centre(cell.min(next)), raster.centre(cell.max(next)));
                    if raster.clearance(cell).min(raster.clearance(next)) < doubtful
                        && !plan.passes(path, radius - ROUNDING)
                    {
                        links &= !side.bit();
                    }
                }
            }
            (links | ROOMY) * u8::from(roomy[cell.index()])
        });
        Self(flags.collect())
    }

    /// Whether the body fits at the cell's centre.
    #[inline]
    pub fn is_roomy(&self, cell: Cell) -> bool {
        self.0[cell.index()] & ROOMY != 0
    }

    /// The [`Side::bit`] of each side through which the body can go to the next centre.
    #[inline]
    pub fn links(&self, cell: Cell) -> u8 {
        self.0[cell.index()] & !ROOMY
    }
}
