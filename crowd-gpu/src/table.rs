//! Encodes a value for each cell of a raster as a sparse table for the atlas.
//!
//! Cells come in tiles of 16 × 16, and tiles in blocks of 16 × 16. A table starts with its first
//! block's column and row, its columns and rows of blocks, the value outside those, and the bits of a
//! value. Then each block has the word where its tiles are listed, and each tile the word where its
//! values are. Those that are alike are stored once, so open ground and empty space cost little.

use std::collections::HashMap;

use crowd_core::{Bounds, Cell, Local, Raster};
use rayon::prelude::*;

use crate::layout::TILE;

const HEADER: usize = 6;

#[derive(Clone, Copy)]
pub(crate) struct Table<'a> {
    raster: &'a Raster,
    /// The bits in a value: a power of two, up to 32.
    bits: u32,
    outside: u32,
    /// The first column and row of tiles, and those after the last.
    first: [u32; 2],
    end: [u32; 2],
}

/// A table's words so far, and where each distinct run of them starts.
#[derive(Default)]
struct Words {
    all: Vec<u32>,
    known: HashMap<Vec<u32>, u32>,
}

impl Words {
    /// Stores a run of words unless it is there already, and returns where it starts.
    fn intern(&mut self, run: Vec<u32>) -> u32 {
        *self.known.entry(run).or_insert_with_key(|run| {
            self.all.extend(run);
            (self.all.len() - run.len()) as u32
        })
    }
}

impl<'a> Table<'a> {
    /// Starts a table for the whole raster. Cells that are not stored have the value `outside`.
    pub(crate) fn new(raster: &'a Raster, bits: u32, outside: u32) -> Self {
        let end =
            <[usize; 2]>::from(raster.dimensions()).map(|cells| (cells as u32).div_ceil(TILE));
        Self { raster, bits, outside, first: [0; 2], end }
    }

    /// Limits the table to the tiles that `bounds` overlaps.
    pub(crate) fn within(self, bounds: Bounds) -> Self {
        let tile = |at: Local, beyond: f32| {
            let tiles = (at - self.raster.corner()) / (self.raster.cell_size() * TILE as f32);
            [0, 1].map(|axis| (([tiles.x, tiles.y][axis] + beyond) as u32).min(self.end[axis]))
        };
        Self { first: tile(bounds.min, 0.0), end: tile(bounds.max, 1.0), ..self }
    }

    /// Encodes the table, with `value` called for each stored cell, its column and its row.
    pub(crate) fn of(self, value: impl Fn(Cell, usize, usize) -> u32 + Sync) -> Vec<u32> {
        self.of_tiles(|words, tiles| {
            let values = tiles.par_iter().map(|tile| {
                let [left, bottom] = tile.map(|tile| (tile * TILE) as usize);
                self.packed(|x, y| {
                    let (column, row) = (left + x, bottom + y);
                    let cell = self.raster.cell(column, row);
                    cell.map_or(self.outside, |cell| value(cell, column, row))
                })
            });
            values.collect::<Vec<_>>().into_iter().map(|values| words.intern(values)).collect()
        })
    }

    /// Encodes the table, with `value` called at the centre of each open cell.
    pub(crate) fn of_open(self, value: impl Fn(Local) -> u32 + Sync) -> Vec<u32> {
        self.of(|cell, column, row| match self.raster.is_open(cell) {
            true => value(self.raster.centre_of(column, row)),
            false => self.outside,
        })
    }

    /// Encodes all but the tiles' values, which the device will append. `indices` gives each tile's
    /// place among those, by its column and row.
    pub(crate) fn followed_by(self, indices: &HashMap<[u32; 2], u32>) -> Vec<u32> {
        let with_length = |length: u32| {
            self.of_tiles(|words, tiles| {
                let outside = words.intern(self.packed(|_, _| self.outside));
                let start = |index: &u32| length + index * self.tile_words();
                tiles.iter().map(|tile| indices.get(tile).map_or(outside, start)).collect()
            })
        };
        // The offsets depend on the table's own length, which a first try with any great length finds.
        with_length(with_length(1 << 30).len() as u32)
    }

    /// Encodes the header and the blocks. `place` is given one block's stored tiles, and returns
    /// the word where each tile's values start.
    fn of_tiles(self, place: impl Fn(&mut Words, &[[u32; 2]]) -> Vec<u32>) -> Vec<u32> {
        let first = self.first.map(|tile| tile / TILE);
        let size = [0, 1].map(|axis| self.end[axis].div_ceil(TILE).saturating_sub(first[axis]));
        let mut words = Words::default();
        words.all.extend([first[0], first[1], size[0], size[1], self.outside, self.bits]);
        words.all.resize(HEADER + (size[0] * size[1]) as usize, 0);
        let outside = words.intern(self.packed(|_, _| self.outside));
        let empty = words.intern(vec![outside; Raster::TILE_CELLS]);
        for block in 0..size[0] * size[1] {
            let tiles = self.stored_tiles([first[0] + block % size[0], first[1] + block / size[0]]);
            words.all[HEADER + block as usize] = if tiles.is_empty() {
                empty
            } else {
                let mut list = vec![outside; Raster::TILE_CELLS];
                for (&[column, row], at) in tiles.iter().zip(place(&mut words, &tiles)) {
                    list[(row % TILE * TILE + column % TILE) as usize] = at;
                }
                words.intern(list)
            };
        }
        words.all
    }

    fn stored_tiles(self, block: [u32; 2]) -> Vec<[u32; 2]> {
        let span = |axis: usize| {
            self.first[axis].max(block[axis] * TILE)..self.end[axis].min((block[axis] + 1) * TILE)
        };
        let tiles = span(1).flat_map(|row| span(0).map(move |column| [column, row]));
        tiles.filter(|&tile| first_cell(self.raster, tile).is_some()).collect()
    }

    fn tile_words(self) -> u32 {
        TILE * TILE * self.bits / 32
    }

    fn packed(self, value: impl Fn(usize, usize) -> u32) -> Vec<u32> {
        let mut words = vec![0; self.tile_words() as usize];
        for index in 0..TILE * TILE {
            let first = index * self.bits;
            words[first as usize / 32] |=
                value((index % TILE) as usize, (index / TILE) as usize) << (first % 32);
        }
        words
    }
}

/// The first cell of the tile in this column and row, if the raster stores that tile.
pub(crate) fn first_cell(raster: &Raster, [column, row]: [u32; 2]) -> Option<Cell> {
    raster.cell(column.checked_mul(TILE)? as usize, row.checked_mul(TILE)? as usize)
}
