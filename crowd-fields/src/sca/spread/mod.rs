//! One field's values, kept up to date as its emissions change.
//!
//! Each emission has a footprint, and is listed in the tiles that this touches. A change composes
//! afresh only the sites under the old and the new footprint, so no rounding builds up.

mod footprint;
mod footprint_store;
mod tile;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use footprint_store::{FootprintId, FootprintStore};
use rayon::prelude::*;

use tile::{CompiledFieldType, Entry, Tile};

use super::space::TILE;
use super::{FieldType, Site, Space, Value};

/// The fewest stale tiles that are worth another thread.
const TILES_PER_TASK: usize = 256;

/// What one source or agent emits into a field.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Emission {
    /// Names the source or agent, and orders the composing.
    pub(super) key: u64,
    pub(super) site: Site,
    pub(super) value: Value,
}

/// An emission, and its footprint.
type Placed = (Emission, FootprintId);

pub(super) struct Field {
    pub(super) name: String,
    kind: Box<dyn CompiledFieldType>,
    footprints: FootprintStore,
    tiles: Vec<Tile>,
    /// The emissions with their footprints, in the order of their keys.
    spread: Vec<Placed>,
    /// The intensities' bits by site, once somebody reads them from outside.
    shared_intensities: Option<Arc<[AtomicU32]>>,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    next: Vec<Placed>,
    removed: Vec<Placed>,
    added: Vec<Placed>,
    stale: Vec<usize>,
}

impl Field {
    pub(super) fn new(name: String, kind: impl FieldType, space: &Space) -> Self {
        Self {
            name,
            footprints: FootprintStore::new(kind.passes_walls()),
            kind: Box::new(kind),
            tiles: (0..space.index_limit().div_ceil(TILE)).map(|_| Tile::default()).collect(),
            spread: Vec::new(),
            shared_intensities: None,
            scratch: Scratch::default(),
        }
    }

    #[inline]
    pub(super) fn kind(&self) -> &dyn FieldType {
        &*self.kind
    }

    /// The composed value of all emissions at a site.
    #[inline]
    pub(super) fn value(&self, site: Site) -> Option<Value> {
        let (tile, bit) = site.in_tile();
        self.tiles.get(tile)?.value(bit)
    }

    /// What each of the emissions that `counts`, by its key and payload, gives a site.
    #[inline]
    pub(super) fn values(
        &self,
        site: Site,
        counts: impl Fn(u64, u32) -> bool,
    ) -> impl Iterator<Item = Value> {
        let entries = self.tiles.get(site.in_tile().0).map_or(&[][..], |tile| &tile.entries);
        let counted = entries.iter().filter(move |entry| counts(entry.key, entry.value.payload));
        counted.filter_map(move |entry| entry.value_at(self.kind(), &self.footprints, site))
    }

    pub(super) fn emits(&self, key: u64) -> bool {
        self.spread.binary_search_by_key(&key, |(emission, _)| emission.key).is_ok()
    }

    pub(super) fn emissions(&self) -> Vec<Emission> {
        self.spread.iter().map(|&(emission, _)| emission).collect()
    }

    pub(super) fn shared_intensities(&mut self) -> Arc<[AtomicU32]> {
        let intensities =
            (0..self.tiles.len() * TILE).map(|index| self.tiles[index / TILE].value(index % TILE));
        self.shared_intensities
            .get_or_insert_with(|| intensities.map(|value| bits_of(value).into()).collect())
            .clone()
    }

    /// Makes `wanted`, which are in the order of their keys, the only emissions with `keys`. Returns a
    /// site at which a value was NaN.
    pub(super) fn replace(
        &mut self,
        space: &Space,
        keys: RangeInclusive<u64>,
        wanted: &[Emission],
    ) -> Option<Site> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let Scratch { next, removed, added, stale } = &mut scratch;
        let range = self.spread.partition_point(|(old, _)| old.key < *keys.start())
            ..self.spread.partition_point(|(old, _)| old.key <= *keys.end());
        let mut olds = self.spread[range.clone()].iter().copied().peekable();
        let mut unshared = Vec::new();
        for &new in wanted {
            removed.extend(std::iter::from_fn(|| {
                olds.next_if(|(old, _)| old.key <= new.key && *old != new)
            }));
            if let Some(kept) = olds.next_if(|(old, _)| *old == new) {
                next.push(kept);
            } else if let Some(shared) =
                self.footprints.shared(space, new.site, reach(&*self.kind, new))
            {
                next.push((new, shared));
                added.push((new, shared));
            } else {
                unshared.push(next.len());
                next.push((new, 0));
            }
        }
        removed.extend(olds);
        if !unshared.is_empty() {
            let searches = Vec::from_iter(
                unshared
                    .iter()
                    .map(|&index| (next[index].0.site, reach(&*self.kind, next[index].0))),
            );
            for (index, footprint_id) in
                unshared.into_iter().zip(self.footprints.add_all(space, &searches))
            {
                next[index].1 = footprint_id;
                added.push(next[index]);
            }
        }
        self.spread.splice(range, next.drain(..));

        // In the order of the sites, the tiles stay in the cache.
        [&mut *removed, added]
            .into_iter()
            .for_each(|list| list.par_sort_unstable_by_key(|(emission, _)| emission.site));
        removed.drain(..).for_each(|old| self.remove_from_tiles(old, stale));
        added.drain(..).for_each(|new| self.add_to_tiles(new, stale));
        let nan_site = self.refresh(stale);
        stale.clear();
        self.scratch = scratch;
        nan_site
    }

    /// Visits each tile under a footprint, with the number of its piece, and marks its sites as stale.
    #[inline]
    fn touch(
        &mut self,
        (emission, footprint_id): Placed,
        stale: &mut Vec<usize>,
        visit: impl Fn(&mut Tile, u32),
    ) {
        for (number, piece) in (0..).zip(&self.footprints.get(footprint_id).pieces) {
            let index = emission.site.in_tile().0.wrapping_add_signed(piece.tile as isize);
            let tile = &mut self.tiles[index];
            if tile.stale == 0 {
                stale.push(index);
            }
            tile.stale |= piece.sites;
            visit(tile, number);
        }
    }

    fn remove_from_tiles(&mut self, old: Placed, stale: &mut Vec<usize>) {
        self.touch(old, stale, |tile, _| _ = tile.entries.remove(tile.place_of(old.0.key)));
        self.footprints.release(old.1);
    }

    fn add_to_tiles(&mut self, new: Placed, stale: &mut Vec<usize>) {
        let (Emission { key, site: source, value }, footprint_id) = new;
        let reach = reach(&*self.kind, new.0);
        self.touch(new, stale, |tile, piece| {
            tile.entries.insert(
                tile.place_of(key),
                Entry { key, value, source, reach, footprint_id, piece },
            );
        });
    }

    fn refresh(&mut self, stale: &[usize]) -> Option<Site> {
        let Self { kind, footprints, tiles, shared_intensities, .. } = self;
        let refresh = |number: usize, tile: &mut Tile| {
            let nan_site = kind.refresh(tile, number, footprints);
            for (bit, copy) in shared_intensities
                .iter()
                .flat_map(|shared_intensities| &shared_intensities[number * TILE..][..TILE])
                .enumerate()
            {
                copy.store(bits_of(tile.value(bit)), Ordering::Relaxed);
            }
            nan_site
        };
        if stale.len() < TILES_PER_TASK.max(tiles.len() / 64) {
            return stale.iter().filter_map(|&number| refresh(number, &mut tiles[number])).min();
        }
        let all = tiles.par_iter_mut().enumerate().with_min_len(TILES_PER_TASK / 4);
        all.filter(|(_, tile)| tile.stale != 0)
            .filter_map(|(number, tile)| refresh(number, tile))
            .min()
    }
}

fn reach(kind: &dyn FieldType, emission: Emission) -> f32 {
    // `max` also takes care of a NaN.
    kind.reach(emission.value).max(0.0)
}

fn bits_of(value: Option<Value>) -> u32 {
    value.unwrap_or_default().intensity.to_bits()
}
