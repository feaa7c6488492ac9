//! Keeps footprints, and shares those on open ground.

use std::sync::Mutex;

use rayon::prelude::*;

use super::footprint::{Flood, Footprint};
use crate::sca::space::TILE;
use crate::sca::{Site, Space};

/// Footprints up to 16 cells in radius are shared, with the radius rounded up to a quarter of a cell.
const PARTS: usize = 4;
const WIDEST_STAMP: usize = 16 * PARTS;
/// The first ids are those of stamps, by radius and by the source's place in its tile.
const STAMPS: usize = (WIDEST_STAMP + 1) * TILE;

pub(super) type PrintId = u32;

pub(super) struct Prints {
    through_walls: bool,
    all: Vec<Footprint>,
    free: Vec<PrintId>,
    floods: Mutex<Vec<Flood>>,
}

impl Prints {
    pub(super) fn new(through_walls: bool) -> Self {
        let all = (0..STAMPS).map(|_| Footprint::default()).collect();
        Self { through_walls, all, free: Vec::new(), floods: Mutex::default() }
    }

    #[inline]
    pub(super) fn get(&self, id: PrintId) -> &Footprint {
        &self.all[id as usize]
    }

    /// The shared footprint for an emission with no wall or rim near it. It may reach a little too far.
    #[inline]
    pub(super) fn stamp(&mut self, space: &Space, source: Site, reach: f32) -> Option<PrintId> {
        let lattice = space.lattice()?;
        let part = lattice.cell_size() / PARTS as f32;
        let mut radius = (reach / part).clamp(1.0, 1e6) as usize;
        radius += usize::from(radius as f32 * part < reach);
        if radius > WIDEST_STAMP || radius / PARTS > lattice.room(source, self.through_walls) {
            return None;
        }
        let id = radius * TILE + source.in_tile().1;
        if self.all[id].pieces.is_empty() {
            self.all[id] = self.flood(space, &[(source, radius as f32 * part)]).swap_remove(0);
        }
        Some(id as PrintId)
    }

    /// Footprints of their own for these sources and reaches.
    pub(super) fn add_all(&mut self, space: &Space, wanted: &[(Site, f32)]) -> Vec<PrintId> {
        let share = wanted.len().div_ceil(8 * rayon::current_num_threads()).max(4);
        let made: Vec<_> =
            wanted.par_chunks(share).map(|wanted| self.flood(space, wanted)).collect();
        made.into_iter().flatten().map(|footprint| self.add(footprint)).collect()
    }

    fn flood(&self, space: &Space, wanted: &[(Site, f32)]) -> Vec<Footprint> {
        let mut flood =
            self.floods.lock().ok().and_then(|mut floods| floods.pop()).unwrap_or_default();
        let made = wanted
            .iter()
            .map(|&(source, reach)| flood.footprint(space, source, reach, self.through_walls))
            .collect();
        self.floods
            .lock()
            .into_iter()
            .zip([flood])
            .for_each(|(mut floods, flood)| floods.push(flood));
        made
    }

    fn add(&mut self, footprint: Footprint) -> PrintId {
        let id = self.free.pop().unwrap_or(self.all.len() as PrintId);
        self.all.resize_with(self.all.len().max(id as usize + 1), Footprint::default);
        self.all[id as usize] = footprint;
        id
    }

    #[inline]
    pub(super) fn release(&mut self, id: PrintId) {
        if id as usize >= STAMPS {
            self.all[id as usize] = Footprint::default();
            self.free.push(id);
        }
    }
}
