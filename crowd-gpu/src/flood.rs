//! Builds navigation and collision fields on the device. `flood.wgsl` has the method.

use std::collections::{BTreeSet, HashMap};
use std::sync::LazyLock;

use crowd_core::{Cell, Destination, Raster};
use crowd_fields::Backflow;
use crowd_fields::fields::{Collision, NavigationField};
use crowd_fields::portable::Flood;
use rayon::prelude::*;
use wgpu::{BindGroup, Buffer, BufferUsages};

use crate::kernels::{self, ENTRY_BYTES, Slot};
use crate::layout::{Job, NONE, TILE, declarations};
use crate::source::library;
use crate::submission_size::SubmissionSize;
use crate::table::{Table, first_cell};
use crate::{Gpu, Result};

const LABEL: &str = "a field's cells";
const SLOTS: [Slot; 6] =
    [Slot::Entry, Slot::Read, Slot::Write, Slot::Write, Slot::Write, Slot::Write];
/// The queues repeat after this many rounds: there are two of them, and three lengths.
const PHASES: u32 = 6;
/// The most rounds between two checks of whether any tile is still queued.
const ROUNDS_PER_CHECK: usize = 24;
/// The tiles in the first submission of a pass over all cells, before any has been timed.
const FIRST_TILES: usize = 256;
/// The most iterations of backflow in a submission, over all its cells. Tiles differ in cost, so the
/// time of some does not vouch for any number of others.
const WORK_LIMIT: u32 = 1 << 28;

static SOURCE: LazyLock<String> = LazyLock::new(|| {
    let own = [include_str!("wgsl/ways.wgsl"), include_str!("wgsl/flood.wgsl")];
    library(&[&declarations(), own[0], own[1]])
});

/// Building fields on the device, and reading them back.
impl Gpu {
    /// Builds the same field as [`Wavefront::field`](crowd_fields::Wavefront::field).
    ///
    /// # Errors
    /// If the plan has too many cells for the device, or the device fails.
    pub fn wavefront(&self, destination: &Destination) -> Result<NavigationField> {
        self.navigation(destination, 1)
    }

    /// Builds the same field as [`Backflow::field`], but for rounding.
    ///
    /// # Errors
    /// If the plan has too many cells for the device, or the device fails.
    pub fn backflow(
        &self,
        backflow: Backflow,
        destination: &Destination,
    ) -> Result<NavigationField> {
        self.navigation(destination, backflow.iterations())
    }

    fn navigation(&self, destination: &Destination, iterations: u32) -> Result<NavigationField> {
        let flood = Flood::new(destination);
        let raster = flood.plan().raster();
        let firsts = (0..raster.len()).step_by(Raster::TILE_CELLS).map(Cell::from_index);
        let tiles = Tiles::new(raster, firsts.map(|cell| tile_of(raster, cell)).collect());
        let (marks, seeds) = tiles.inputs(|cell| flood.ways(cell), flood.seeds());
        let [waves, results] = self.checked(|| {
            let on_device = DeviceFlood::new(self, &tiles, &marks, &seeds)?;
            on_device.relax(0, NONE)?;
            on_device.for_each_cell("find_parents", iterations, 1)?;
            if iterations > 1 {
                on_device.relax(8, iterations)?;
            }
            on_device.for_each_cell("aim", iterations, iterations)?;
            let read = |buffer: &Buffer| self.read(&[(buffer, 0..4 * raster.len() as u64)]);
            Ok([read(&on_device.levels)?, read(&on_device.results)?])
        })?;
        let (parents, arrows): (_, Vec<_>) =
            results.into_iter().map(|word| (word as u8, (word >> 16) as u16)).unzip();
        Ok(flood.finish(waves, parents, &arrows))
    }

    /// Builds the collision field, and returns the start of its table and a buffer with the rest.
    /// Only the tiles that a wave can reach are kept.
    pub(crate) fn collision(
        &self,
        raster: &Raster,
        last_wave: u32,
    ) -> Result<(Vec<u32>, Option<Buffer>)> {
        let seeds: Vec<_> = Collision::seeds(raster).collect();
        let mut near: BTreeSet<_> = seeds.iter().map(|&cell| tile_of(raster, cell)).collect();
        for _ in 0..last_wave.div_ceil(TILE) {
            let round = near.iter().flat_map(|&tile| tiles_round(tile));
            near = round.filter(|&tile| first_cell(raster, tile).is_some()).collect();
        }
        let tiles = Tiles::new(raster, near.into_iter().collect());
        let ways = |cell| raster.ways(cell, |cell| raster.links(cell));
        let (marks, seeds) = tiles.inputs(ways, seeds.into_iter());
        let on_device = DeviceFlood::new(self, &tiles, &marks, &seeds)?;
        on_device.relax(0, last_wave)?;
        on_device.for_each_cell("repel", last_wave, 1)?;
        Ok((Table::new(raster, 32, 0).followed_by(&tiles.indices), Some(on_device.results)))
    }
}

fn tile_of(raster: &Raster, cell: Cell) -> [u32; 2] {
    <[usize; 2]>::from(raster.coordinates(cell)).map(|index| index as u32 / TILE)
}

/// The 3 × 3 tiles round a tile. Off the raster's low edges the numbers wrap, and so match no tile.
fn tiles_round([column, row]: [u32; 2]) -> impl Iterator<Item = [u32; 2]> {
    (0..9)
        .map(move |index| [(column + index % 3).wrapping_sub(1), (row + index / 3).wrapping_sub(1)])
}

/// Some of a raster's tiles, by column and row. The device numbers their cells in this order.
struct Tiles<'a> {
    raster: &'a Raster,
    list: Vec<[u32; 2]>,
    indices: HashMap<[u32; 2], u32>,
}

impl<'a> Tiles<'a> {
    fn new(raster: &'a Raster, list: Vec<[u32; 2]>) -> Self {
        Self { raster, indices: list.iter().copied().zip(0..).collect(), list }
    }

    /// Returns each cell's open ways, and its initial level, which is 0 for a seed.
    fn inputs(
        &self,
        ways: impl Fn(Cell) -> u8 + Sync,
        seeds: impl Iterator<Item = Cell>,
    ) -> (Vec<u32>, Vec<u32>) {
        let mut marks = vec![0; self.list.len() * Raster::TILE_CELLS];
        marks.par_chunks_mut(Raster::TILE_CELLS).zip(&self.list).for_each(|(marks, &tile)| {
            let first = first_cell(self.raster, tile).map_or(0, Cell::index);
            for (mark, index) in marks.iter_mut().zip(first..) {
                *mark = ways(Cell::from_index(index)).into();
            }
        });
        let mut levels = vec![NONE; marks.len()];
        for cell in seeds {
            let tile = self.indices[&tile_of(self.raster, cell)] as usize;
            levels[tile * Raster::TILE_CELLS + cell.index() % Raster::TILE_CELLS] = 0;
        }
        (marks, levels)
    }
}

/// The buffers of one flood on the device.
struct DeviceFlood<'a> {
    gpu: &'a Gpu,
    tiles: u32,
    jobs: Buffer,
    queues: Buffer,
    levels: Buffer,
    results: Buffer,
    /// The bindings that relax the levels, and those that relax the results in their place.
    bindings: [BindGroup; 2],
}

impl<'a> DeviceFlood<'a> {
    fn new(gpu: &'a Gpu, tiles: &Tiles<'_>, marks: &[u32], levels: &[u32]) -> Result<Self> {
        let round = tiles.list.iter().flat_map(|&tile| tiles_round(tile));
        let around: Vec<_> =
            round.map(|tile| tiles.indices.get(&tile).copied().unwrap_or(NONE)).collect();
        let results = gpu.storage(LABEL, 4 * marks.len() as u64)?;
        let marks = gpu.storage_of(LABEL, marks)?;
        let levels = gpu.storage_of(LABEL, levels)?;
        let around = gpu.storage_of(LABEL, &around)?;
        let tiles = tiles.list.len() as u32;
        let jobs = gpu.buffer(LABEL, u64::from(PHASES) * ENTRY_BYTES, BufferUsages::UNIFORM)?;
        let queues = gpu.storage(LABEL, 4 * (3 + 4 * u64::from(tiles)))?;
        let bindings = [[&levels, &results], [&results, &levels]].map(|[first, second]| {
            kernels::bind(gpu.device(), &SLOTS, [&jobs, &around, &marks, first, second, &queues])
        });
        Ok(Self { gpu, tiles, jobs, queues, levels, results, bindings })
    }

    /// Relaxes the waves along the ways, or with a `shift` the iterations along the parents.
    fn relax(&self, shift: u32, last: u32) -> Result<()> {
        let Self { gpu, tiles, .. } = *self;
        let jobs =
            Vec::from_iter((0..PHASES).map(|phase| Job { phase, tiles, first: 0, shift, last }));
        gpu.write_entries(&self.jobs, &jobs);
        gpu.write(&self.queues, 0, &Vec::from_iter([tiles, 0, 0].into_iter().chain(0..tiles)));
        let kernel = gpu.kernel(&SOURCE, "relax", &SLOTS)?;
        let groups = tiles.div_ceil(16).max(tiles.min(64)).min(u16::MAX.into());
        let mut submission_size = SubmissionSize::default();
        let mut phase = 0;
        loop {
            let rounds = submission_size.most().min(ROUNDS_PER_CHECK);
            let took = gpu.submit_timed(|work| {
                work.pass(None, |pass| {
                    pass.set_pipeline(&kernel);
                    for _ in 0..rounds {
                        let offset = phase * ENTRY_BYTES as u32;
                        pass.set_bind_group(0, &self.bindings[usize::from(shift > 0)], &[offset]);
                        pass.dispatch_workgroups(groups, 1, 1);
                        phase = (phase + 1) % PHASES;
                    }
                });
            })?;
            submission_size.record_time(rounds, took);
            let next_length = 4 * u64::from(phase % 3);
            if gpu.read(&[(&self.queues, next_length..next_length + 4)])? == [0] {
                return Ok(());
            }
        }
    }

    /// Runs a kernel once for each cell, in as many submissions as that needs. `work` is the most
    /// iterations that one cell takes.
    fn for_each_cell(&self, entry: &'static str, last: u32, work: u32) -> Result<()> {
        let Self { gpu, tiles, .. } = *self;
        let kernel = gpu.kernel(&SOURCE, entry, &SLOTS)?;
        let most = (WORK_LIMIT / (TILE * TILE) / work).clamp(1, u16::MAX.into());
        let mut submission_size = SubmissionSize::starting_at(FIRST_TILES);
        let mut first = 0;
        while first < tiles {
            let count = submission_size.most().min(most.min(tiles - first) as usize);
            gpu.write_entries(&self.jobs, &[Job { phase: 0, tiles, first, shift: 0, last }]);
            let took = gpu.submit_timed(|work| {
                work.pass(None, |pass| {
                    pass.set_pipeline(&kernel);
                    pass.set_bind_group(0, &self.bindings[0], &[0]);
                    pass.dispatch_workgroups(count as u32, 1, 1);
                });
            })?;
            submission_size.record_time(count, took);
            first += count as u32;
        }
        Ok(())
    }
}
