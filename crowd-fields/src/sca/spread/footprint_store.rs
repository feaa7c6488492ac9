//! Keeps footprints, and shares those on open ground.

use std::sync::Mutex;

use rayon::prelude::*;

use super::footprint::{Dijkstra, Footprint};
use crate::sca::space::TILE;
use crate::sca::{Site, Space};

/// The steps in a cell to which a shared footprint's radius is rounded up.
const STEPS_PER_CELL: usize = 4;
/// The radius of the widest shared footprint, in steps of [`STEPS_PER_CELL`]. It is 16 cells.
const WIDEST_SHARED: usize = 16 * STEPS_PER_CELL;
/// How many ids are kept for shared footprints: one for each radius and each place of the source in
/// its tile.
const SHARED_COUNT: usize = (WIDEST_SHARED + 1) * TILE;

pub(super) type FootprintId = u32;

pub(super) struct FootprintStore {
    through_walls: bool,
    all: Vec<Footprint>,
    free: Vec<FootprintId>,
    searches: Mutex<Vec<Dijkstra>>,
}

impl FootprintStore {
    pub(super) fn new(through_walls: bool) -> Self {
        let all = (0..SHARED_COUNT).map(|_| Footprint::default()).collect();
        Self { through_walls, all, free: Vec::new(), searches: Mutex::default() }
    }

    #[inline]
    pub(super) fn get(&self, id: FootprintId) -> &Footprint {
        &self.all[id as usize]
    }

    /// The shared footprint for an emission with no wall or rim near it. It may reach a little too far.
    #[inline]
    pub(super) fn shared(
        &mut self,
        space: &Space,
        source: Site,
        reach: f32,
    ) -> Option<FootprintId> {
        let lattice = space.lattice()?;
        let part = lattice.cell_size() / STEPS_PER_CELL as f32;
        let mut radius = (reach / part).clamp(1.0, 1e6) as usize;
        radius += usize::from(radius as f32 * part < reach);
        if radius > WIDEST_SHARED
            || radius / STEPS_PER_CELL > lattice.open_radius(source, self.through_walls)
        {
            return None;
        }
        let id = radius * TILE + source.in_tile().1;
        if self.all[id].pieces.is_empty() {
            self.all[id] = self.search(space, &[(source, radius as f32 * part)]).swap_remove(0);
        }
        Some(id as FootprintId)
    }

    /// Makes a footprint of its own for each of these sources and reaches.
    pub(super) fn add_all(&mut self, space: &Space, wanted: &[(Site, f32)]) -> Vec<FootprintId> {
        let share = wanted.len().div_ceil(8 * rayon::current_num_threads()).max(4);
        let made: Vec<_> =
            wanted.par_chunks(share).map(|wanted| self.search(space, wanted)).collect();
        made.into_iter().flatten().map(|footprint| self.add(footprint)).collect()
    }

    fn search(&self, space: &Space, wanted: &[(Site, f32)]) -> Vec<Footprint> {
        let mut search =
            self.searches.lock().ok().and_then(|mut searches| searches.pop()).unwrap_or_default();
        let made = wanted
            .iter()
            .map(|&(source, reach)| search.footprint(space, source, reach, self.through_walls))
            .collect();
        if let Ok(mut searches) = self.searches.lock() {
            searches.push(search);
        }
        made
    }

    fn add(&mut self, footprint: Footprint) -> FootprintId {
        let id = self.free.pop().unwrap_or(self.all.len() as FootprintId);
        self.all.resize_with(self.all.len().max(id as usize + 1), Footprint::default);
        self.all[id as usize] = footprint;
        id
    }

    #[inline]
    pub(super) fn release(&mut self, id: FootprintId) {
        if id as usize >= SHARED_COUNT {
            self.all[id as usize] = Footprint::default();
            self.free.push(id);
        }
    }
}
