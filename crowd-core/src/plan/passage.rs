//! The cells, and the links between them, that a body of some size fits through.

use rayon::prelude::*;

use super::{Cell, Plan, Side};
use crate::{Local, Segment, Vec2};

/// A gap may be this much narrower than a radius asks for, in metres, to allow for rounding.
const GAP_TOLERANCE_M: f32 = 0.002;
/// A stored clearance may be this much too great, in metres. Links allow for the error, or else a
/// cell in which the body only just fits would be cut off from its neighbours.
const ROUNDING_M: f32 = 0.0005;
/// Half a cell's diagonal, in cells, and a little more.
const HALF_DIAGONAL_CELLS: f32 = 0.71;
/// From this radius on, in cells, a body in a narrow gap may stand off the cell's centre.
const MIN_OFF_CENTRE_RADIUS_CELLS: f32 = 1.5;
/// Two walls face each other if the cosine between their normals is below this: about 135°.
const FACING_COSINE: f32 = -0.7;
/// The fewest cells that are worth a thread's task.
const MIN_CELLS_PER_TASK: usize = 4096;

/// The flag of a cell in which the body fits. The four bits below it are the cell's links.
const FITS: u8 = 1 << 4;

/// The part of a plan's [`Raster`](super::Raster) that a body of some size can use.
///
/// The body must fit at a cell's centre. In a gap so narrow that this would be a matter of luck,
/// anywhere in the cell will do, if the body's radius is over one and a half cells.
///
/// Its methods panic if a cell's index is not below [`Raster::len`](crate::Raster::len).
///
/// ```
/// use crowd_core::{Passage, Plan, Polygon};
///
/// // A corridor 1 m wide.
/// let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 5.0, 1.0)?])?;
/// let passage = Passage::new(&plan, 0.3, |_| true);
/// let cell_at = |at: [f64; 2]| plan.cell_for(plan.to_local(at)).expect("it is on the ground");
/// assert!(passage.is_roomy(cell_at([2.55, 0.55])));
/// assert!(!passage.is_roomy(cell_at([2.55, 0.05])));
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Passage(Vec<u8>);

impl Passage {
    /// Finds the cells and links that a body of `radius` metres, up to 1, can use. Cells that
    /// `allowed` rejects count as too tight.
    pub fn new(plan: &Plan, radius: f32, allowed: impl Fn(Cell) -> bool + Sync) -> Self {
        let raster = plan.raster();
        let size = plan.raster().cell_size();
        let radius = plan.clearance_for(radius);
        let min_clearance = if raster.is_exact() || radius < MIN_OFF_CENTRE_RADIUS_CELLS * size {
            radius
        } else {
            radius - HALF_DIAGONAL_CELLS * size
        };
        let standing_position = |cell: Cell| {
            if raster.clearance(cell) >= radius {
                Some(raster.centre(cell))
            } else {
                position_in_gap(plan, cell, radius)
            }
        };
        let cells = || {
            (0..raster.len()).into_par_iter().with_min_len(MIN_CELLS_PER_TASK).map(Cell::from_index)
        };
        let has_room = |cell| raster.clearance(cell) >= radius || standing_position(cell).is_some();
        let fits: Vec<bool> = cells()
            .map(|cell| {
                raster.is_open(cell) & (raster.clearance(cell) >= min_clearance)
                    && has_room(cell)
                    && allowed(cell)
            })
            .collect();
        // With less clearance than this, a wall's corner could be in the body's way between two
        // centres, even though the body fits at both.
        let safe_clearance = if raster.is_exact() { 0.0 } else { libm::hypotf(radius, 0.5 * size) };
        let passes = |cell: Cell, next: Cell| {
            let tightest = raster.clearance(cell).min(raster.clearance(next));
            // Between two positions that touch one corner, a body goes round the corner in an arc,
            // so the straight path may come nearer than the radius.
            let curve_allowance =
                if tightest < radius { size * size / (4.0 * radius) } else { 0.0 };
            // The cells are put in order, so that rounding gives one answer in both directions.
            let path = || {
                Some(Segment::new(
                    standing_position(cell.min(next))?,
                    standing_position(cell.max(next))?,
                ))
            };
            tightest >= safe_clearance
                || path()
                    .is_some_and(|path| plan.passes(path, radius - ROUNDING_M - curve_allowance))
        };
        let flags = cells().map(|cell| {
            let next_fits =
                |side: Side| u8::from(fits[raster.beside(cell, side).index()]) << side as u8;
            let mut links = raster.links(cell)
                & (next_fits(Side::East)
                    | next_fits(Side::North)
                    | next_fits(Side::West)
                    | next_fits(Side::South));
            if safe_clearance > 0.0
                && fits[cell.index()]
                && raster.clearance(cell) < safe_clearance + size
            {
                links = Side::all_in(links)
                    .filter(|&side| passes(cell, raster.beside(cell, side)))
                    .map(Side::bit)
                    .sum();
            }
            // A corner beside an opening can pass for a gap. Such a cell leads nowhere, and whoever
            // was pushed into it would have no route.
            let is_stray = links == 0 && raster.clearance(cell) < radius;
            (links | FITS) * u8::from(fits[cell.index()] && !is_stray)
        });
        Self(flags.collect())
    }

    /// Whether the body fits in the cell.
    #[inline]
    pub fn is_roomy(&self, cell: Cell) -> bool {
        self.0[cell.index()] & FITS != 0
    }

    /// The [`Side::bit`] of each side through which the body can go to the next cell.
    #[inline]
    pub fn links(&self, cell: Cell) -> u8 {
        self.0[cell.index()] & !FITS
    }
}

impl Plan {
    /// How far from the walls a body of `radius` must be able to stay for a route to lead it there.
    pub(crate) fn clearance_for(&self, radius: f32) -> f32 {
        // On a map a gap can be exactly a body wide, and bodies wedge in such a gap.
        (radius + if self.is_exact() { GAP_TOLERANCE_M } else { -GAP_TOLERANCE_M }).max(0.0)
    }
}

/// A position near the cell's centre at which the body fits, if the cell is in a narrow gap. It is
/// for a body that is too near a wall at the centre itself.
fn position_in_gap(plan: &Plan, cell: Cell, radius: f32) -> Option<Local> {
    let centre = plan.raster().centre(cell);
    let diagonal = 2.0 * HALF_DIAGONAL_CELLS * plan.raster().cell_size();
    let offsets =
        plan.walls_near(centre, radius + ROUNDING_M).map(|wall| wall.segment().offset_to(centre));
    let away = offsets.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let position = centre - away + away.unit() * radius;
    // In a gap the other wall faces the first. In a corner, or before a gap, it does not.
    let faces = |from: Vec2| from.unit().dot(away.unit()) < FACING_COSINE;
    let is_narrow = plan
        .walls_near(position, radius + diagonal)
        .any(|wall| faces(wall.segment().offset_to(position)));
    (is_narrow && plan.fits(position, radius - ROUNDING_M)).then_some(position)
}
