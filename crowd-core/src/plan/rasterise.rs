//! Builds the raster from the walls.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::cell_geometry::neighbours;
use super::raster::{
    ALL_LINKS, CLEARANCE_UNITS_PER_M, CUT, NO_TILE, OPEN, OPEN_GROUND, TILE, TILE_CELLS, Tile,
    TileCells, cells_of,
};
use super::walls::WallIndex;
use super::{Cell, CellGeometry, Frame, MAX_CELLS, Raster, Side, Wall};
use crate::{Bounds, Error, Local, Result, Segment, Vec2};

/// A wall this near a cell's edge runs along the edge, and a centre this near a wall is in the
/// wall. It is in metres.
pub(super) const TOLERANCE_M: f32 = 0.001;
/// The largest cells for which tiles of open ground are shared, in metres. With larger ones, a wall
/// beyond the clearance limit could still break a link or a diagonal.
const MAX_SHARED_CELL_SIZE_M: f32 = 0.5 * Raster::CLEARANCE_LIMIT;
/// The tiles whose links are worked out before any is stored. It bounds the temporary memory.
const TILES_PER_ROUND: usize = 4096;

/// For each row, the runs of columns whose centres some walls enclose, from left to right.
struct OpenRuns(Vec<Vec<Range<usize>>>);

impl OpenRuns {
    /// Makes an even-odd scanline fill of the rows that are `wanted`.
    fn new(walls: &[Wall], geometry: &CellGeometry, wanted: impl Fn(usize) -> bool) -> Self {
        let mut crossings = vec![Vec::new(); geometry.rows];
        for segment in walls.iter().map(Wall::segment) {
            for row in geometry.span(segment.bounds()).1.filter(|&row| wanted(row)) {
                crossings[row].extend(segment.x_at(geometry.centre_of(0, row).y));
            }
        }
        let first_after = |x: f32| {
            let cells = (x - geometry.corner.x) * geometry.cells_per_metre;
            ((cells + 0.5) as usize).min(geometry.columns)
        };
        let runs = |mut xs: Vec<f32>| {
            xs.sort_unstable_by(f32::total_cmp);
            let spans = xs.chunks_exact(2).map(|pair| first_after(pair[0])..first_after(pair[1]));
            spans.filter(|span| !span.is_empty()).collect()
        };
        Self(crossings.into_iter().map(runs).collect())
    }

    /// For each run, the entries in the directory of the tiles that it crosses.
    fn directory_spans(&self, tile_columns: usize) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().enumerate().flat_map(move |(row, runs)| {
            let first = row / TILE * tile_columns;
            runs.iter().map(move |run| first + run.start / TILE..first + run.end.div_ceil(TILE))
        })
    }

    /// The parts of a row's runs that lie in a tile, counted from the tile's `left` column.
    fn parts(&self, row: usize, left: usize) -> impl Iterator<Item = Range<usize>> {
        let runs = self.0.get(row).map_or(&[][..], Vec::as_slice);
        let runs = runs[runs.partition_point(|run| run.end <= left)..].iter();
        runs.take_while(move |run| run.start < left + TILE)
            .map(move |run| run.start.saturating_sub(left)..(run.end - left).min(TILE))
    }
}

/// Creates a raster with its tiles, for [`measure_cells`] to complete. This part is quick, so a
/// plan with too many cells is refused before the slow one.
pub(super) fn lay_out(walls: &[Wall], frame: &Frame, exact: bool) -> Result<Raster> {
    let geometry = CellGeometry::new(frame);
    let tile_columns = geometry.columns.div_ceil(TILE);
    let mut directory = vec![NO_TILE; tile_columns * geometry.rows.div_ceil(TILE)];
    // Mark the tiles that have an open cell with 0, and then number them in the directory's order.
    for span in OpenRuns::new(walls, &geometry, |_| true).directory_spans(tile_columns) {
        directory[span].fill(0);
    }
    let mut count = 0;
    for entry in directory.iter_mut().filter(|entry| **entry == 0) {
        *entry = count;
        count += 1;
    }
    if count == 0 {
        let Vec2 { x: width, y: height } = frame.bounds().size();
        // A plan under a metre across is probably in the wrong unit, and gets an error of its own.
        let is_tiny = !walls.is_empty() && width.max(height) < 1.0;
        return Err(if is_tiny { Error::PlanTooSmall { width, height } } else { Error::EmptyPlan });
    }
    if count as usize > MAX_CELLS / TILE_CELLS {
        return Err(frame.too_many_cells());
    }
    Ok(Raster {
        plan_corner: frame.min,
        plan_cell_size: frame.cell_size,
        geometry,
        tile_columns,
        tiles: list_tiles(&directory, tile_columns).collect(),
        directory: directory.into(),
        cells: Vec::new(),
        exact,
    })
}

/// The tiles that are in `directory`, each with its neighbours.
fn list_tiles(directory: &[u32], tile_columns: usize) -> impl Iterator<Item = Tile> {
    let stored = directory.iter().enumerate().filter(|&(_, &index)| index != NO_TILE);
    stored.map(move |(entry, &index)| {
        let column = entry % tile_columns;
        let row = entry / tile_columns;
        let beside = neighbours(column, row).map(|(column, row)| {
            let is_inside = column < tile_columns && row < directory.len() / tile_columns;
            let other = if is_inside { directory[row * tile_columns + column] } else { NO_TILE };
            TILE_CELLS as u32 * if other == NO_TILE { index } else { other }
        });
        Tile { column: column as u32, row: row as u32, beside }
    })
}

/// Fills in whether each cell is open, its clearance, whether a wall cuts it, and its links.
pub(super) fn measure_cells(raster: &mut Raster, walls: &WallIndex) {
    let runs = OpenRuns::new(walls.all(), &raster.geometry, |_| true);
    let cells = raster.tiles.par_iter().map(|&tile| measure_tile(raster, walls, &runs, tile));
    raster.cells = cells.collect();
    let near_walls = (0..raster.tiles.len()).filter(|&tile| raster.cells[tile].is_some());
    for round in Vec::from_iter(near_walls).chunks(TILES_PER_ROUND) {
        let flags: Vec<_> =
            round.par_iter().map(|&tile| linked_flags(raster, walls, tile)).collect();
        for (&tile, flags) in round.iter().zip(flags) {
            set_flags(raster, tile, flags);
        }
    }
}

/// Returns the raster of `walls` on the tiles of `old`, with which it shares all that stay the same.
/// `changed` has the walls that are among either `walls` or the walls of `old`, and not both.
pub(super) fn patched(old: &Raster, walls: &WallIndex, changed: &[Wall]) -> Raster {
    let stale = stale_tiles(old, changed);
    let mut is_row_stale = vec![false; old.geometry.rows.div_ceil(TILE)];
    for &tile in &stale {
        is_row_stale[old.tiles[tile].row as usize] = true;
    }
    let runs = OpenRuns::new(walls.all(), &old.geometry, |row| is_row_stale[row / TILE]);
    let mut raster = Raster {
        directory: old.directory.clone(),
        tiles: old.tiles.clone(),
        cells: old.cells.clone(),
        ..*old
    };
    for &tile in &stale {
        raster.cells[tile] = measure_tile(old, walls, &runs, old.tiles[tile]);
    }
    for &tile in &stale {
        let flags = linked_flags(&raster, walls, tile);
        set_flags(&mut raster, tile, flags);
    }
    raster
}

/// The indices of the tiles that can change when the walls in `changed` come or go.
fn stale_tiles(raster: &Raster, changed: &[Wall]) -> Vec<usize> {
    // The changed walls enclose the cells that open or close.
    let enclosed = OpenRuns::new(changed, &raster.geometry, |_| true);
    let mut entries = Vec::from_iter(enclosed.directory_spans(raster.tile_columns).flatten());
    // A wall bears on clearances up to their limit, and on links as far as the next cell.
    let reach = Raster::CLEARANCE_LIMIT.max(raster.cell_size()) + TOLERANCE_M;
    for segment in changed.iter().map(Wall::segment) {
        let near = raster.tiles_in(segment.bounds().grown(reach));
        let near = near.filter(|&tile| segment.enters(raster.bounds_of(tile).grown(reach)));
        entries.extend(
            near.map(|tile| tile.row as usize * raster.tile_columns + tile.column as usize),
        );
    }
    entries.sort_unstable();
    entries.dedup();
    let tiles = entries.into_iter().map(|entry| raster.directory[entry]);
    tiles.filter(|&tile| tile != NO_TILE).map(|tile| tile as usize).collect()
}

/// Works out all but the links of one tile's cells. `None` stands for [`OPEN_GROUND`].
fn measure_tile(
    raster: &Raster,
    walls: &WallIndex,
    runs: &OpenRuns,
    tile: Tile,
) -> Option<Arc<TileCells>> {
    let bounds = raster.bounds_of(tile);
    let left = tile.column as usize * TILE;
    let bottom = tile.row as usize * TILE;
    let may_share = raster.cell_size() <= MAX_SHARED_CELL_SIZE_M;
    // With no wall near, either all of the cells are open or none is.
    if may_share && walls.is_clear(bounds) && runs.parts(bottom, left).next().is_some() {
        return None;
    }

    let mut flags = [0; TILE_CELLS];
    for (row, flags) in (bottom..).zip(flags.chunks_exact_mut(TILE)) {
        runs.parts(row, left).for_each(|columns| flags[columns].fill(OPEN));
    }
    let limit = Raster::CLEARANCE_LIMIT;
    let half = bounds.size() * 0.5;
    let mut squared = [[limit * limit; TILE]; TILE];
    for segment in walls.near(bounds.min + half, half.length() + limit).map(Wall::segment) {
        let (_, rows) = raster.geometry.span(segment.bounds().grown(limit));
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
            if cuts_cell(segment, centre, raster.cell_size()) {
                *flags |= CUT;
            }
        }
    }
    let mut clearances = [0; TILE_CELLS];
    for (within, squared) in squared.as_flattened().iter().enumerate() {
        let clearance = squared.sqrt();
        if clearance < TOLERANCE_M {
            flags[within] &= !OPEN;
        }
        if flags[within] & OPEN != 0 {
            clearances[within] = (clearance * CLEARANCE_UNITS_PER_M + 0.5) as u16;
        }
    }
    let is_open_ground = may_share && clearances == OPEN_GROUND.clearances;
    (!is_open_ground).then(|| Arc::new(TileCells { flags, clearances }))
}

/// Whether a wall runs through the cell round `centre`, and not just along its edge.
pub(super) fn cuts_cell(wall: Segment, centre: Local, cell_size: f32) -> bool {
    wall.enters(Bounds::around([centre]).grown(0.5 * cell_size - TOLERANCE_M))
}

/// The flags of a measured tile's cells, with their links added.
fn linked_flags(raster: &Raster, walls: &WallIndex, tile: usize) -> [u8; TILE_CELLS] {
    let mut flags = raster.cells[tile].as_deref().unwrap_or(&OPEN_GROUND).flags;
    for (flags, cell) in flags.iter_mut().zip(cells_of(tile)) {
        *flags |= links(raster, walls, cell);
    }
    flags
}

/// Replaces the flags of a tile that has just been measured, unless it is open ground.
fn set_flags(raster: &mut Raster, tile: usize, flags: [u8; TILE_CELLS]) {
    if let Some(cells) = &mut raster.cells[tile] {
        Arc::make_mut(cells).flags = flags;
    }
}

/// The bit of each side through which `cell` sees the centre of an open neighbour.
fn links(raster: &Raster, walls: &WallIndex, cell: Cell) -> u8 {
    if !raster.is_open(cell) {
        return 0;
    }
    if raster.clearance(cell) > raster.cell_size() + TOLERANCE_M {
        return ALL_LINKS;
    }
    let (column, row) = raster.coordinates(cell);
    let next = neighbours(column, row);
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
