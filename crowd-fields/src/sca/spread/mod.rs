//! One field's values, kept up to date as its emissions change.
//!
//! Each emission has a footprint, and is listed in the tiles that this touches. A change composes
//! afresh only the sites under the old and the new footprint, so no rounding builds up.

mod footprint;
mod prints;
mod tile;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use prints::{PrintId, Prints};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tile::{Entry, Kind, Tile};

use super::space::TILE;
use super::{FieldType, Site, Space, Value};

/// Fewer stale tiles than this are not worth another thread.
const TASK: usize = 256;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Emission {
    /// Names the source or agent, and orders the composing.
    pub(super) key: u64,
    pub(super) site: Site,
    pub(super) value: Value,
}

/// An emission, and its footprint.
type Spread = (Emission, PrintId);

pub(super) struct Field {
    pub(super) name: String,
    kind: Box<dyn Kind>,
    prints: Prints,
    tiles: Vec<Tile>,
    /// In the order of their keys.
    spread: Vec<Spread>,
    /// The intensities' bits by site, once somebody reads them from outside.
    mirror: Option<Arc<[AtomicU32]>>,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    next: Vec<Spread>,
    gone: Vec<Spread>,
    come: Vec<Spread>,
    stale: Vec<usize>,
}

impl Field {
    pub(super) fn new(name: String, kind: impl FieldType, space: &Space) -> Self {
        Self {
            name,
            prints: Prints::new(kind.passes_walls()),
            kind: Box::new(kind),
            tiles: (0..space.index_limit().div_ceil(TILE)).map(|_| Tile::default()).collect(),
            spread: Vec::new(),
            mirror: None,
            scratch: Scratch::default(),
        }
    }

    #[inline]
    pub(super) fn kind(&self) -> &dyn FieldType {
        &*self.kind
    }

    /// All that is at a site, composed.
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
        counted.filter_map(move |entry| entry.value_at(self.kind(), &self.prints, site))
    }

    pub(super) fn emits(&self, key: u64) -> bool {
        self.spread.binary_search_by_key(&key, |(emission, _)| emission.key).is_ok()
    }

    pub(super) fn emissions(&self) -> Vec<Emission> {
        self.spread.iter().map(|&(emission, _)| emission).collect()
    }

    pub(super) fn mirror(&mut self) -> Arc<[AtomicU32]> {
        let intensities =
            (0..self.tiles.len() * TILE).map(|index| self.tiles[index / TILE].value(index % TILE));
        self.mirror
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
        let Scratch { next, gone, come, stale } = &mut scratch;
        let range = self.spread.partition_point(|(old, _)| old.key < *keys.start())
            ..self.spread.partition_point(|(old, _)| old.key <= *keys.end());
        let (mut olds, mut unshared) =
            (self.spread[range.clone()].iter().copied().peekable(), Vec::new());
        for &new in wanted {
            gone.extend(std::iter::from_fn(|| {
                olds.next_if(|(old, _)| old.key <= new.key && *old != new)
            }));
            if let Some(kept) = olds.next_if(|(old, _)| *old == new) {
                next.push(kept);
            } else if let Some(stamp) = self.prints.stamp(space, new.site, reach(&*self.kind, new))
            {
                next.push((new, stamp));
                come.push((new, stamp));
            } else {
                unshared.push(next.len());
                next.push((new, 0));
            }
        }
        gone.extend(olds);
        if !unshared.is_empty() {
            let floods = Vec::from_iter(
                unshared
                    .iter()
                    .map(|&index| (next[index].0.site, reach(&*self.kind, next[index].0))),
            );
            for (index, print) in unshared.into_iter().zip(self.prints.add_all(space, &floods)) {
                next[index].1 = print;
                come.push(next[index]);
            }
        }
        self.spread.splice(range, next.drain(..));

        // In the order of the sites, the tiles stay in the cache.
        [&mut *gone, come]
            .into_iter()
            .for_each(|list| list.par_sort_unstable_by_key(|(emission, _)| emission.site));
        gone.drain(..).for_each(|old| self.lift(old, stale));
        come.drain(..).for_each(|new| self.lay(new, stale));
        let faulty = self.refresh(stale);
        stale.clear();
        self.scratch = scratch;
        faulty
    }

    /// Visits each tile under a footprint, with the number of its piece, and marks its sites as stale.
    #[inline]
    fn touch(
        &mut self,
        (emission, print): Spread,
        stale: &mut Vec<usize>,
        visit: impl Fn(&mut Tile, u32),
    ) {
        for (number, piece) in (0..).zip(&self.prints.get(print).pieces) {
            let index = emission.site.in_tile().0.wrapping_add_signed(piece.tile as isize);
            let tile = &mut self.tiles[index];
            if tile.stale == 0 {
                stale.push(index);
            }
            tile.stale |= piece.sites;
            visit(tile, number);
        }
    }

    fn lift(&mut self, old: Spread, stale: &mut Vec<usize>) {
        self.touch(old, stale, |tile, _| _ = tile.entries.remove(tile.place_of(old.0.key)));
        self.prints.release(old.1);
    }

    fn lay(&mut self, new: Spread, stale: &mut Vec<usize>) {
        let ((Emission { key, site: source, value }, print), reach) =
            (new, reach(&*self.kind, new.0));
        self.touch(new, stale, |tile, piece| {
            tile.entries
                .insert(tile.place_of(key), Entry { key, value, source, reach, print, piece });
        });
    }

    fn refresh(&mut self, stale: &[usize]) -> Option<Site> {
        let Self { kind, prints, tiles, mirror, .. } = self;
        let refresh = |number: usize, tile: &mut Tile| {
            let faulty = kind.refresh(tile, number, prints);
            for (bit, copy) in
                mirror.iter().flat_map(|mirror| &mirror[number * TILE..][..TILE]).enumerate()
            {
                copy.store(bits_of(tile.value(bit)), Ordering::Relaxed);
            }
            faulty
        };
        if stale.len() < TASK.max(tiles.len() / 64) {
            return stale.iter().filter_map(|&number| refresh(number, &mut tiles[number])).min();
        }
        let all = tiles.par_iter_mut().enumerate().with_min_len(TASK / 4);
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
