//! A field on 64 consecutive sites.

use super::footprint::{Footprint, Piece};
use super::footprint_store::{FootprintId, FootprintStore};
use crate::sca::space::TILE;
use crate::sca::{FieldType, Path, Site, Value};

/// An emission that reaches into a tile.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) key: u64,
    pub(super) value: Value,
    pub(super) source: Site,
    pub(super) reach: f32,
    pub(super) footprint_id: FootprintId,
    pub(super) piece: u32,
}

impl Entry {
    #[inline]
    fn piece<'a>(&self, footprints: &'a FootprintStore) -> (&'a Footprint, Piece) {
        let footprint = footprints.get(self.footprint_id);
        (footprint, footprint.pieces[self.piece as usize])
    }

    /// What the emission gives a site of its tile.
    #[inline]
    pub(super) fn value_at(
        &self,
        kind: &dyn FieldType,
        footprints: &FootprintStore,
        site: Site,
    ) -> Option<Value> {
        let (footprint, piece) = self.piece(footprints);
        let distance = footprint
            .distance(piece, site.in_tile().1)
            .filter(|&distance| distance < self.reach)?;
        Some(kind.diffuse(self.value, Path { source: self.source, site, distance }))
            .filter(|value| !value.intensity.is_nan())
    }
}

#[derive(Default)]
pub(super) struct Tile {
    /// The emissions that reach into the tile, in the order of their keys.
    pub(super) entries: Vec<Entry>,
    /// The composed value at each site. It is `None` until the field first gets here.
    values: Option<Box<[Value; TILE]>>,
    /// A bit for each site that has a value.
    active: u64,
    /// A bit for each site whose value is out of date.
    pub(super) stale: u64,
}

impl Tile {
    #[inline]
    pub(super) fn value(&self, bit: usize) -> Option<Value> {
        self.values
            .as_ref()
            .filter(|_| self.active >> bit & 1 == 1)
            .map(|values| values[bit % TILE])
    }

    #[inline]
    pub(super) fn place_of(&self, key: u64) -> usize {
        self.entries.partition_point(|entry| entry.key < key)
    }
}

/// A [`FieldType`] with the loop that is compiled for it.
pub(super) trait CompiledFieldType: FieldType {
    /// Composes the stale sites' values afresh. Returns a site at which one was NaN, and was dropped.
    fn refresh(&self, tile: &mut Tile, number: usize, footprints: &FootprintStore) -> Option<Site>;
}

impl<T: FieldType> CompiledFieldType for T {
    fn refresh(&self, tile: &mut Tile, number: usize, footprints: &FootprintStore) -> Option<Site> {
        let stale = std::mem::take(&mut tile.stale);
        let values = &mut **tile.values.get_or_insert_with(|| Box::new([Value::default(); TILE]));
        let mut active = tile.active & !stale;
        let mut nan_site = None;
        for entry in &tile.entries {
            let (footprint, piece) = entry.piece(footprints);
            if piece.sites & stale == 0 {
                continue;
            }
            let mut sites = piece.sites;
            for &distance in footprint.distances(piece) {
                let bit = sites.trailing_zeros() as usize % TILE;
                sites &= sites - 1;
                if stale >> bit & 1 == 0 || distance >= entry.reach {
                    continue;
                }
                let site = Site((number * TILE + bit) as u32);
                let value =
                    self.diffuse(entry.value, Path { source: entry.source, site, distance });
                let sum =
                    if active >> bit & 1 == 1 { self.compose(values[bit], value) } else { value };
                if value.intensity.is_nan() || sum.intensity.is_nan() {
                    nan_site = Some(site);
                } else {
                    values[bit] = sum;
                    active |= 1 << bit;
                }
            }
        }
        tile.active = active;
        nan_site
    }
}
