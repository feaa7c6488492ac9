//! Builds the raster from the walls.

use std::ops::Range;

use rayon::prelude::*;

use super::raster::{ALL_LINKS, CLEARANCE_UNITS_PER_M, CUT, NO_TILE, OPEN, TILE, TILE_CELLS, Tile};
use super::walls::WallIndex;
use super::{Cell, Frame, MAX_CELLS, Raster, Side, Wall};
use crate::{Bounds, Error, Result, Segment, Vec2};

/// A wall this near a cell's edge runs along the edge, and a centre this near a wall is in the
/// wall. It is in metres.
pub(super) const TOLERANCE_M: f32 = 0.001;

/// A run of open cells in one row.
struct Run {
    row: usize,
    columns: Range<usize>,
}

impl Run {
    /// The indices of the run's cells in each stored tile that it crosses.
    fn parts(&self, raster: &Raster) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.columns;
        (start / TILE..end.div_ceil(TILE)).filter_map(move |tile| {
            let columns = start.max(tile * TILE)..end.min((tile + 1) * TILE);
            let first = raster.cell(columns.start, self.row)?.index();
            Some(first..first + columns.len())
        })
    }
}

/// Creates a raster with its tiles and open cells, for [`measure_cells`] to complete. This part is
/// quick, so a plan with too many cells is refused before the slow one.
pub(super) fn lay_out(walls: &[Wall], frame: &Frame, exact: bool) -> Result<Raster> {
    let (columns, rows) = frame.cells();
    let cell_size = frame.cell_size as f32;
    let tile_columns = columns.div_ceil(TILE);
    let mut raster = Raster {
        plan_corner: frame.min,
        plan_cell_size: frame.cell_size,
        corner: frame.bounds().min,
        cell_size,
        cells_per_metre: 1.0 / cell_size,
        columns,
        rows,
        tile_columns,
        directory: vec![NO_TILE; tile_columns * rows.div_ceil(TILE)],
        tiles: Vec::new(),
        flags: Vec::new(),
        clearances: Vec::new(),
        exact,
    };
    let runs = open_runs(walls, &raster, |_| true);
    if runs.is_empty() {
        let Vec2 { x: width, y: height } = frame.bounds().size();
        // A plan under a metre across is probably in the wrong unit, and gets an error of its own.
        let is_tiny = !walls.is_empty() && width.max(height) < 1.0;
        return Err(if is_tiny { Error::PlanTooSmall { width, height } } else { Error::EmptyPlan });
    }
    add_tiles(&mut raster, &runs);
    if raster.tiles.len() * TILE_CELLS > MAX_CELLS {
        return Err(frame.too_many_cells());
    }
    Ok(with_open_runs(raster, runs))
}

/// Returns a copy of `old`, with the same tiles, that is the raster of `walls`. `changed` has the
/// walls that are among either `walls` or the walls of `old`, and not both.
pub(super) fn patched(old: &Raster, walls: &WallIndex, changed: &[Wall]) -> Raster {
    let is_stale = stale_tiles(old, changed);
    let stale = || old.tiles.iter().enumerate().filter(|&(index, _)| is_stale[index]);
    let cells_of = |tile: usize| tile * TILE_CELLS..(tile + 1) * TILE_CELLS;
    let mut flags = old.flags.clone();
    let mut clearances = old.clearances.clone();
    let mut is_row_stale = vec![false; old.rows.div_ceil(TILE)];
    for (index, tile) in stale() {
        flags[cells_of(index)].fill(0);
        is_row_stale[tile.row as usize] = true;
    }
    for run in open_runs(walls.all(), old, |row| is_row_stale[row / TILE]) {
        for cells in run.parts(old).filter(|cells| is_stale[cells.start / TILE_CELLS]) {
            flags[cells].fill(OPEN);
        }
    }
    for (index, &tile) in stale() {
        measure_tile(
            old,
            walls,
            tile,
            &mut flags[cells_of(index)],
            &mut clearances[cells_of(index)],
        );
    }
    let directory = old.directory.clone();
    let tiles = old.tiles.clone();
    let mut raster = Raster { directory, tiles, flags, clearances, ..*old };
    for index in stale().flat_map(|(tile, _)| cells_of(tile)) {
        raster.flags[index] |= links(&raster, walls, Cell::from_index(index));
    }
    raster
}

/// For each tile, whether it can change when the walls in `changed` come or go.
fn stale_tiles(raster: &Raster, changed: &[Wall]) -> Vec<bool> {
    let mut is_stale = vec![false; raster.tiles.len()];
    // The changed walls enclose the cells that open or close.
    for run in open_runs(changed, raster, |_| true) {
        run.parts(raster).for_each(|cells| is_stale[cells.start / TILE_CELLS] = true);
    }
    // A wall bears on clearances up to their limit, and on links as far as the next cell.
    let reach = Raster::CLEARANCE_LIMIT.max(raster.cell_size) + TOLERANCE_M;
    for segment in changed.iter().map(Wall::segment) {
        for tile in raster.tiles_in(segment.bounds().grown(reach)) {
            let place = tile.row as usize * raster.tile_columns + tile.column as usize;
            is_stale[raster.directory[place] as usize] |=
                segment.enters(raster.bounds_of(tile).grown(reach));
        }
    }
    is_stale
}

fn with_open_runs(mut raster: Raster, runs: Vec<Run>) -> Raster {
    let mut flags = vec![0; raster.tiles.len() * TILE_CELLS];
    for run in runs {
        run.parts(&raster).for_each(|cells| flags[cells].fill(OPEN));
    }
    raster.flags = flags;
    raster
}

/// Finds the cells whose centres `walls` enclose, by an even-odd scanline fill of the rows that are
/// `wanted`.
fn open_runs(walls: &[Wall], raster: &Raster, wanted: impl Fn(usize) -> bool) -> Vec<Run> {
    let mut crossings = vec![Vec::new(); raster.rows];
    for segment in walls.iter().map(Wall::segment) {
        for row in raster.span(segment.bounds()).1.filter(|&row| wanted(row)) {
            crossings[row].extend(segment.x_at(raster.centre_of(0, row).y));
        }
    }
    let first_after = |x: f32| {
        (((x - raster.corner.x) * raster.cells_per_metre + 0.5) as usize).min(raster.columns)
    };
    let mut runs = Vec::new();
    for (row, mut xs) in crossings.into_iter().enumerate() {
        xs.sort_unstable_by(f32::total_cmp);
        let spans = xs.chunks_exact(2).map(|pair| first_after(pair[0])..first_after(pair[1]));
        runs.extend(spans.filter(|span| !span.is_empty()).map(|columns| Run { row, columns }));
    }
    runs
}

/// Stores each tile that has an open cell, and tells it its neighbours.
fn add_tiles(raster: &mut Raster, runs: &[Run]) {
    let width = raster.tile_columns;
    // Mark the tiles that are needed with 0, and then number them in the directory's order.
    for Run { row, columns } in runs {
        raster.directory[row / TILE * width..][columns.start / TILE..columns.end.div_ceil(TILE)]
            .fill(0);
    }
    for (index, entry) in raster.directory.iter_mut().enumerate().filter(|entry| *entry.1 == 0) {
        *entry = raster.tiles.len() as u32;
        let (column, row) = ((index % width) as u32, (index / width) as u32);
        raster.tiles.push(Tile { column, row, beside: [0; 4] });
    }
    for index in 0..raster.tiles.len() {
        let (column, row) = raster.coordinates(Cell::from_index(index * TILE_CELLS));
        let origins = [
            (column + TILE, row),
            (column, row + TILE),
            (column.wrapping_sub(TILE), row),
            (column, row.wrapping_sub(TILE)),
        ];
        raster.tiles[index].beside = origins.map(|(column, row)| {
            raster.cell(column, row).map_or(index * TILE_CELLS, Cell::index) as u32
        });
    }
}

/// Fills in each cell's clearance, whether a wall cuts it, and its links.
pub(super) fn measure_cells(raster: &mut Raster, walls: &WallIndex) {
    let mut flags = std::mem::take(&mut raster.flags);
    let mut clearances = vec![0; flags.len()];
    (&raster.tiles, flags.par_chunks_mut(TILE_CELLS), clearances.par_chunks_mut(TILE_CELLS))
        .into_par_iter()
        .for_each(|(&tile, flags, clearances)| {
            measure_tile(raster, walls, tile, flags, clearances)
        });
    (raster.flags, raster.clearances) = (flags, clearances);
    let linked = (0..raster.len())
        .into_par_iter()
        .with_min_len(TILE_CELLS)
        .map(|index| raster.flags[index] | links(raster, walls, Cell::from_index(index)));
    raster.flags = linked.collect();
}

/// Fills in the clearances of one tile's cells, flags those that a wall cuts, and closes those
/// whose centres are on a wall.
fn measure_tile(
    raster: &Raster,
    walls: &WallIndex,
    tile: Tile,
    flags: &mut [u8],
    clearances: &mut [u16],
) {
    let limit = Raster::CLEARANCE_LIMIT;
    let bounds = raster.bounds_of(tile);
    let half = bounds.size() * 0.5;
    let (left, bottom) = (tile.column as usize * TILE, tile.row as usize * TILE);
    let mut squared = [[limit * limit; TILE]; TILE];
    for segment in walls.near(bounds.min + half, half.length() + limit).map(Wall::segment) {
        let (_, rows) = raster.span(segment.bounds().grown(limit));
        for row in rows.start.max(bottom)..rows.end.min(bottom + TILE) {
            for (column, least_squared) in squared[row - bottom].iter_mut().enumerate() {
                let offset = segment.offset_to(raster.centre_of(left + column, row));
                *least_squared = least_squared.min(offset.length_squared());
            }
        }
        if raster.exact || !segment.enters(bounds) {
            continue;
        }
        for (within, flags) in flags.iter_mut().enumerate() {
            let centre = raster.centre_of(left + within % TILE, bottom + within / TILE);
            if segment.enters(Bounds::around([centre]).grown(0.5 * raster.cell_size - TOLERANCE_M))
            {
                *flags |= CUT;
            }
        }
    }
    for ((flags, stored), squared) in flags.iter_mut().zip(clearances).zip(squared.as_flattened()) {
        let clearance = squared.sqrt();
        if clearance < TOLERANCE_M {
            *flags &= !OPEN;
        }
        *stored =
            if *flags & OPEN == 0 { 0 } else { (clearance * CLEARANCE_UNITS_PER_M + 0.5) as u16 };
    }
}

/// The bit of each side through which `cell` sees the centre of an open neighbour.
fn links(raster: &Raster, walls: &WallIndex, cell: Cell) -> u8 {
    if !raster.is_open(cell) {
        return 0;
    }
    if raster.clearance(cell) > raster.cell_size + TOLERANCE_M {
        return ALL_LINKS;
    }
    let (column, row) = raster.coordinates(cell);
    let next = [
        (column + 1, row),
        (column, row + 1),
        (column.wrapping_sub(1), row),
        (column, row.wrapping_sub(1)),
    ];
    let in_sight = |other: Cell| {
        // The cells are put in order, so that rounding gives one answer in both directions.
        let path = Segment::new(raster.centre(cell.min(other)), raster.centre(cell.max(other)));
        raster.exact || !walls.along(path, 0.0).any(|wall| wall.segment().meets(path))
    };
    let linked = Side::ALL.into_iter().zip(next).filter(|&(_, (column, row))| {
        raster.cell(column, row).is_some_and(|other| raster.is_open(other) && in_sight(other))
    });
    linked.map(|(side, _)| side.bit()).sum()
}
