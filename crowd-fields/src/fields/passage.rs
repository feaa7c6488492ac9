//! The cells, and the links between them, that a body of some size fits through.

use crowd_core::{Cell, Destination, Segment, Side};
use rayon::prelude::*;

/// A gap may be this much narrower than a radius asks for, to allow for rounding. Metres.
const TOLERANCE: f32 = 0.002;

/// For each cell: a [`Side::bit`] for each link that the body can use, and [`ROOMY`].
pub(super) struct Passage(pub(super) Vec<u8>);

/// The body fits at the cell's centre.
const ROOMY: u8 = 1 << 4;
pub(super) const LINKS: u8 = 0b1111;

/// The sides whose bits are set.
#[inline]
pub(super) fn sides(links: u8) -> impl Iterator<Item = Side> {
    Side::ALL.into_iter().filter(move |side| links & side.bit() != 0)
}

impl Passage {
    /// Cells that `allowed` rejects count as too tight.
    pub(super) fn new(destination: &Destination, allowed: impl Fn(Cell) -> bool + Sync) -> Self {
        let (plan, raster) = (destination.plan(), destination.plan().raster());
        // On a map a gap can be exactly a body wide, and bodies wedge in such a gap.
        let radius = (destination.radius()
            + if raster.is_exact() { TOLERANCE } else { -TOLERANCE })
        .max(0.0);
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
                for side in sides(links) {
                    let next = raster.beside(cell, side);
                    let path =
                        Segment::new(raster.centre(cell.min(next)), raster.centre(cell.max(next)));
                    if raster.clearance(cell).min(raster.clearance(next)) < doubtful
                        && !plan.passes(path, radius)
                    {
                        links &= !side.bit();
                    }
                }
            }
            (links | ROOMY) * u8::from(roomy[cell.index()])
        });
        Self(flags.collect())
    }

    #[inline]
    pub(super) fn is_roomy(&self, cell: Cell) -> bool {
        self.0[cell.index()] & ROOMY != 0
    }

    #[inline]
    pub(super) fn links(&self, cell: Cell) -> u8 {
        self.0[cell.index()] & LINKS
    }
}
