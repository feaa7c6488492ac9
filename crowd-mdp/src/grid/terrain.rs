//! The ground that grid plans are made on.

use std::sync::Arc;

use crowd_core::{Cell, Passage, Plan, Raster, Segment};
use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{Error, Result, Square};

const CELL_LIMIT: usize = 200_000_000;
/// The fixed-point value of a cost of 1.
const COST_SCALE: f32 = 64.0;
/// The fixed-point cost that marks a blocked cell.
const BLOCKED: u16 = 0;

/// The length of a straight step, in whole units of distance. Sums of whole numbers make equal
/// routes tie exactly.
pub(super) const STRAIGHT: u32 = 2378;
/// The length of a diagonal step, in whole units of distance. Its ratio to [`STRAIGHT`] is √2 to 4
/// × 10⁻⁸.
const DIAGONAL: u32 = 3363;

/// The bits of [`Raster::WAYS`] that are straight steps.
const STRAIGHT_WAYS: u8 = 0x55;
/// The bits of [`Raster::WAYS`] that are diagonal steps.
const DIAGONAL_WAYS: u8 = !STRAIGHT_WAYS;

/// How long a diagonal step takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Timing {
    /// A diagonal step takes √2 times as long as a straight one.
    #[default]
    Smdp,
    /// A diagonal step takes as long as a straight one.
    Mdp,
}

/// A grid of cells, each blocked or with a cost. Clones share their storage until one changes.
///
/// A step to one of the eight cells around takes its length times the cost of the cell that it
/// leaves. A cost is from 1 to 1,000, rounded to 1/64; an infinite one blocks the cell. A diagonal
/// step needs both cells beside it open, unless [corners may be cut](Self::cutting_corners).
#[derive(Clone, Debug)]
#[must_use]
pub struct Terrain {
    columns: usize,
    rows: usize,
    /// The plan whose raster numbers the cells, if only those of its tiles are stored. Otherwise every
    /// cell is stored, row by row.
    tiled_as: Option<Plan>,
    timing: Timing,
    cuts_corners: bool,
    /// True only if every open cell costs 1.
    is_uniform: bool,
    costs: Arc<Vec<u16>>,
    /// For each cell, a bit for each way that no thin wall or edge of the grid shuts.
    wall_free_ways: Arc<Vec<u8>>,
    /// For each cell, a bit for each way that neither a wall, an edge nor a blocked cell shuts.
    ways: Arc<Vec<u8>>,
}

impl Terrain {
    /// Makes a terrain from each cell's cost.
    ///
    /// # Errors
    /// If a cost is out of range or NaN, or there are over 200 million cells.
    pub fn new(costs: ArrayView2<'_, f32>) -> Result<Self> {
        let (rows, columns) = costs.dim();
        check_size(rows, columns)?;
        let costs =
            costs.indexed_iter().map(|((row, column), &cost)| to_fixed_point([row, column], cost));
        Ok(Self::without_walls(columns, rows, costs.collect::<Result<_>>()?))
    }

    /// Makes a terrain from whether each cell is open. An open cell costs 1.
    ///
    /// # Errors
    /// If there are over 200 million cells.
    pub fn from_open(open: ArrayView2<'_, bool>) -> Result<Self> {
        check_size(open.nrows(), open.ncols())?;
        let open = open.as_standard_layout();
        let costs = open.iter().map(|&open| if open { COST_SCALE as u16 } else { BLOCKED });
        Ok(Self::without_walls(open.ncols(), open.nrows(), costs.collect()))
    }

    /// The cells and steps of a plan's raster that a body of `radius` metres, up to 1, fits, at a cost of 1.
    /// Row 0 is at the bottom.
    ///
    /// # Errors
    /// If the plan's bounding box has over 200 million cells.
    pub fn from_plan(plan: &Plan, radius: f32) -> Result<Self> {
        let raster = plan.raster();
        let (columns, rows) = raster.dimensions();
        check_size(rows, columns)?;
        let cell = |index: usize| raster.cell(index % columns, index / columns);
        let (costs, wall_free_ways) = Self::measure(plan, radius, rows * columns, cell);
        Ok(Self::assemble(columns, rows, None, costs, wall_free_ways))
    }

    /// The same as [`from_plan`](Self::from_plan), but only the raster's tiles are stored. Planning is
    /// slower, and the cells outside the tiles count as off the grid.
    pub(super) fn from_tiles(plan: &Plan, radius: f32) -> Self {
        let raster = plan.raster();
        let (columns, rows) = raster.dimensions();
        let cell = |index| Some(Cell::from_index(index));
        let (costs, wall_free_ways) = Self::measure(plan, radius, raster.len(), cell);
        Self::assemble(columns, rows, Some(plan.clone()), costs, wall_free_ways)
    }

    /// The cost and the wall-free ways of the raster's `cell` for each index below `len`.
    fn measure(
        plan: &Plan,
        radius: f32,
        len: usize,
        cell: impl Fn(usize) -> Option<Cell> + Sync,
    ) -> (Vec<u16>, Vec<u8>) {
        let raster = plan.raster();
        let passage = Passage::new(plan, radius, |_| true);
        let of_cell = |index: usize| {
            let Some(cell) = cell(index).filter(|&cell| passage.is_roomy(cell)) else {
                return (BLOCKED, 0);
            };
            let mut ways = if raster.clearance(cell) > radius + 1.5 * raster.cell_size() {
                u8::MAX
            } else {
                raster.ways(cell, |cell| passage.links(cell))
            };
            // A post can stand between four cells whose sides are all open.
            if !raster.is_exact() && raster.clearance(cell) <= radius + 1.5 * raster.cell_size() {
                for way in Raster::ways_in(ways & DIAGONAL_WAYS) {
                    let next = raster.along(cell, way);
                    let path =
                        Segment::new(raster.centre(cell.min(next)), raster.centre(cell.max(next)));
                    ways &= !(u8::from(!plan.passes(path, radius - 0.002)) << way);
                }
            }
            (COST_SCALE as u16, ways)
        };
        (0..len).into_par_iter().with_min_len(4096).map(of_cell).unzip()
    }

    fn without_walls(columns: usize, rows: usize, costs: Vec<u16>) -> Self {
        let mut wall_free_ways = Array2::from_elem((rows, columns), u8::MAX);
        // The ways across the east, north, west and south edges.
        for (axis, is_far, across) in
            [(1, true, 0x83), (0, true, 0x0e), (1, false, 0x38), (0, false, 0xe0)]
        {
            let mut lines = wall_free_ways.axis_iter_mut(Axis(axis));
            let edge = if is_far { lines.next_back() } else { lines.next() };
            edge.into_iter().flatten().for_each(|ways| *ways &= !across);
        }
        Self::assemble(columns, rows, None, costs, wall_free_ways.into_raw_vec_and_offset().0)
    }

    fn assemble(
        columns: usize,
        rows: usize,
        tiled_as: Option<Plan>,
        costs: Vec<u16>,
        wall_free_ways: Vec<u8>,
    ) -> Self {
        let is_uniform = costs.iter().fold(0, |all, cost| all | cost) & !(COST_SCALE as u16) == 0;
        let costs = Arc::new(costs);
        let wall_free_ways = Arc::new(wall_free_ways);
        Self {
            columns,
            rows,
            tiled_as,
            timing: Timing::Smdp,
            cuts_corners: false,
            is_uniform,
            costs,
            wall_free_ways,
            ways: Arc::default(),
        }
        .with_ways()
    }

    /// Works out every cell's open ways afresh.
    fn with_ways(self) -> Self {
        const CELLS_PER_TASK: usize = 4096;
        let mut ways = vec![0; self.len()];
        ways.par_chunks_mut(CELLS_PER_TASK).enumerate().for_each(|(task, ways)| {
            let first = task * CELLS_PER_TASK;
            if self.tiled_as.is_some() {
                (first..).zip(ways).for_each(|(index, ways)| *ways = self.find_ways(index));
                return;
            }
            // A way at a time, so that the loops are vectorised.
            for way in 0..8 {
                let next = self.along(first, way) as isize;
                let costs = self.costs.get(next.max(0) as usize..).unwrap_or_default();
                let ways = ways.get_mut((-next).max(0) as usize..).unwrap_or_default();
                for (ways, &cost) in ways.iter_mut().zip(costs) {
                    *ways |= u8::from(cost != BLOCKED) << way;
                }
            }
            let cells = self.costs[first..].iter().zip(&self.wall_free_ways[first..]);
            for (ways, (&cost, &wall_free_ways)) in ways.iter_mut().zip(cells) {
                *ways = self.allowed(cost, *ways & wall_free_ways);
            }
        });
        Self { ways: Arc::new(ways), ..self }
    }

    /// Sets how long a diagonal step takes. Default: [`Timing::Smdp`].
    pub fn with_timing(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    /// Lets a diagonal step pass blocked cells, even between two. It still passes no wall of a plan.
    pub fn cutting_corners(self) -> Self {
        Self { cuts_corners: true, ..self }.with_ways()
    }

    /// The numbers of rows and columns.
    pub fn dim(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    /// A cell's cost: infinite if it is blocked or outside.
    pub fn cost(&self, square: Square) -> f32 {
        match self.index(square).map(|index| self.costs[index]) {
            Ok(BLOCKED) | Err(_) => f32::INFINITY,
            Ok(fixed) => f32::from(fixed) / COST_SCALE,
        }
    }

    /// A bit for each of [`Raster::WAYS`] that is open from a cell. Those are steps in columns and
    /// rows.
    #[inline]
    pub fn ways(&self, square: Square) -> u8 {
        self.index(square).map_or(0, |index| self.ways[index])
    }

    /// The cells that a step from `square` can reach, each with the time that it takes.
    pub fn steps(&self, square: Square) -> impl Iterator<Item = (Square, f64)> {
        Raster::ways_in(self.ways(square)).map(move |way| {
            let is_long = way % 2 == 1 && self.timing == Timing::Smdp;
            let next = beside(square, way);
            (
                next,
                f64::from(self.cost(square)) * if is_long { std::f64::consts::SQRT_2 } else { 1.0 },
            )
        })
    }

    /// Changes some cells' costs, or none if one is bad. Returns the cells whose steps may differ.
    pub(super) fn set_costs(
        &mut self,
        changes: impl IntoIterator<Item = (Square, f32)>,
    ) -> Result<Vec<usize>> {
        let checked = changes
            .into_iter()
            .map(|(square, cost)| Ok((self.index(square)?, to_fixed_point(square, cost)?)));
        let mut touched = Vec::new();
        for (index, fixed) in checked.collect::<Result<Vec<_>>>()? {
            let before = self.costs[index];
            if before != fixed {
                Arc::make_mut(&mut self.costs)[index] = fixed;
                self.is_uniform &= fixed == BLOCKED || fixed == COST_SCALE as u16;
                touched.push(index);
            }
            if (before == BLOCKED) != (fixed == BLOCKED) {
                touched.extend(
                    Raster::ways_in(self.wall_free_ways[index]).map(|way| self.along(index, way)),
                );
            }
        }
        touched.sort_unstable();
        touched.dedup();
        for &index in &touched {
            let ways = self.find_ways(index);
            if ways != self.ways[index] {
                Arc::make_mut(&mut self.ways)[index] = ways;
            }
        }
        Ok(touched)
    }

    fn find_ways(&self, index: usize) -> u8 {
        let is_open = |index: usize| self.costs.get(index).is_some_and(|&cost| cost != BLOCKED);
        let open =
            (0..8).fold(0, |open, way| open | u8::from(is_open(self.along(index, way))) << way);
        self.allowed(self.costs[index], open & self.wall_free_ways[index])
    }

    /// The ways that may be taken from a cell of this cost, given the ways that lead to `open`
    /// cells.
    #[inline]
    fn allowed(&self, cost: u16, open: u8) -> u8 {
        let flanked = if self.cuts_corners {
            u8::MAX
        } else {
            STRAIGHT_WAYS | open.rotate_left(1) & open.rotate_right(1)
        };
        if cost == BLOCKED { 0 } else { open & flanked }
    }

    pub(super) fn len(&self) -> usize {
        self.costs.len()
    }

    /// The raster that numbers the cells, unless they are numbered row by row.
    #[inline]
    pub(super) fn tiles(&self) -> Option<&Raster> {
        self.tiled_as.as_ref().map(Plan::raster)
    }

    #[inline]
    pub(super) fn index(&self, square: Square) -> Result<usize> {
        let [row, column] = square;
        let index = match self.tiles() {
            Some(raster) => raster.cell(column, row).map(Cell::index),
            None => (row < self.rows && column < self.columns).then(|| row * self.columns + column),
        };
        index.ok_or(Error::OffGrid { square })
    }

    pub(super) fn square(&self, index: usize) -> Square {
        let (column, row) = match self.tiles() {
            Some(raster) => raster.coordinates(Cell::from_index(index)),
            None => (index % self.columns, index / self.columns),
        };
        [row, column]
    }

    pub(super) fn is_blocked(&self, index: usize) -> bool {
        self.costs[index] == BLOCKED
    }

    #[inline]
    pub(super) fn ways_at(&self, index: usize) -> u8 {
        self.ways[index]
    }

    /// The cell that a way leads to. For a way that a wall or an edge shuts, it may be any number.
    #[inline]
    pub(super) fn along(&self, index: usize, way: usize) -> usize {
        if let Some(raster) = self.tiles() {
            return raster.along(Cell::from_index(index), way).index();
        }
        let (across, up) = Raster::WAYS[way];
        index.wrapping_add_signed(up as isize * self.columns as isize + across as isize)
    }

    /// The units of distance in a step out of a cell.
    #[inline]
    pub(super) fn step(&self, index: usize, way: usize) -> u32 {
        (self.length(way) * u32::from(self.costs[index]) + COST_SCALE as u32 / 2)
            / COST_SCALE as u32
    }

    /// The units of distance in a step at a cost of 1.
    #[inline]
    pub(super) fn length(&self, way: usize) -> u32 {
        if way % 2 == 1 && self.timing == Timing::Smdp { DIAGONAL } else { STRAIGHT }
    }

    pub(super) fn is_uniform(&self) -> bool {
        self.is_uniform
    }
}

/// The cell that an open way leads to.
#[inline]
pub(super) fn beside([row, column]: Square, way: usize) -> Square {
    let (across, up) = Raster::WAYS[way];
    [row.wrapping_add_signed(up as isize), column.wrapping_add_signed(across as isize)]
}

pub(super) fn check_size(rows: usize, columns: usize) -> Result<()> {
    let cells = rows.saturating_mul(columns);
    require(
        cells <= CELL_LIMIT,
        "the number of the grid's cells",
        cells as f64,
        "at most 200 million",
    )
    .map(drop)
}

fn to_fixed_point(square: Square, cost: f32) -> Result<u16> {
    match cost {
        f32::INFINITY => Ok(BLOCKED),
        1.0..=1000.0 => Ok((cost * COST_SCALE + 0.5) as u16),
        _ => Err(Error::Cost { square, cost }),
    }
}
