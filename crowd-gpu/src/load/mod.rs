//! Turns a scene into what the device reads.

mod courses;
mod ground;
mod layers;
mod sources;
mod walls;

use crowd_core::backend::Scene;
use crowd_core::{Plan, Region, Vec2};
pub(crate) use layers::check_layers;

use crate::atlas::Atlas;
use crate::buffers::{Buffers, ROW_BYTES};
use crate::layout::{BLOCK, NONE, Now, SETUP_OFFSET, Setup, State, halves};
use crate::model::{Kind, Model};
use crate::program::Program;
use crate::run::{LoadSummary, Loaded};
use crate::{Gpu, Result};

/// A bin's side on cells, in cells. There the bins only keep the rows in order.
const CELLS_PER_BIN: f32 = 4.0;
/// The most bins, which keeps their counts within a default storage buffer of 128 MiB.
const BIN_LIMIT: u64 = 1 << 25;

/// All the data that a load uploads, apart from the atlas.
#[derive(Default)]
pub(crate) struct Upload {
    setup: Setup,
    summary: LoadSummary,
    parameters: Vec<f32>,
    load_records: Vec<u32>,
    columns: [Vec<[u32; 4]>; 3],
}

/// The state that the parts of a load share while they fill an [`Upload`].
struct Loader<'a> {
    gpu: &'a Gpu,
    scene: &'a Scene<'a>,
    model: Model<'a>,
    /// The plan whose cells the tables are for.
    plan: &'a Plan,
    atlas: &'a mut Atlas,
    out: Upload,

    routes: courses::Routes,
}

impl Upload {
    pub(crate) fn new(
        gpu: &Gpu,
        scene: &Scene<'_>,
        model: Model<'_>,
        atlas: &mut Atlas,
    ) -> Result<Self> {
        let newcomers =
            scene.stocks().iter().map(|stock| stock.newcomers().len() as u64).sum::<u64>();
        Buffers::check_room(gpu, scene.world().agents().len() as u64 + newcomers)?;
        let plan = model.table_plan(scene.world().plan());
        let routes = Default::default();
        let mut loader = Loader { gpu, scene, model, plan, atlas, out: Self::default(), routes };
        loader.add_model(newcomers as u32);
        loader.add_bins();
        loader.add_walls()?;
        loader.add_ground()?;
        loader.add_layers()?;
        loader.add_people();
        loader.add_sources()?;
        loader.add_routes()?;
        Ok(loader.out)
    }

    pub(crate) fn has_newcomers(&self) -> bool {
        self.setup.newcomers > 0
    }

    /// Uploads the data, and sorts the people into their bins. Also returns the number of bytes.
    pub(crate) fn write(
        self,
        gpu: &Gpu,
        program: &Program,
        buffers: &mut Buffers,
        atlas: &Atlas,
    ) -> Result<(Loaded, u64)> {
        let Self { mut setup, summary, parameters, load_records, columns } = self;
        buffers.fit(gpu, &mut setup, load_records.len())?;
        let state = State { count: setup.loaded, stop: NONE, ..State::default() };
        let taken = vec![0u32; setup.sources as usize];
        let mut bytes = gpu.write(&buffers.setup, SETUP_OFFSET, &[setup])
            + gpu.write(&buffers.model, 0, &parameters)
            + gpu.write(&buffers.load_records, 0, &load_records)
            + gpu.write(&buffers.state, 0, &[state])
            + gpu.write(&buffers.scratch, 4 * u64::from(setup.taken_at), &taken)
            + gpu.write_entries(&buffers.steps, &[Now::default()]);
        let column_bytes = buffers.capacity() * ROW_BYTES;
        for (index, column) in (0..).zip(&columns) {
            bytes += gpu.write(&buffers.next, index * column_bytes, column);
        }
        let bindings = buffers.bind(gpu, &atlas.buffer);
        let loaded = Loaded { setup, summary, bindings, made: 0, seen: 0 };
        let kernels = [&program.count_loaded].into_iter().chain(&program.sorts);
        gpu.submit(|work| {
            work.encoder.clear_buffer(&buffers.present, column_bytes, Some(column_bytes));
            loaded.record(work, &Vec::from_iter(kernels.map(|kernel| (0, kernel))), None);
        });
        Ok((loaded, bytes))
    }
}

impl Loader<'_> {
    /// Appends records, and returns their first word and the one after their last.
    fn push_records(&mut self, records: &[impl bytemuck::Pod]) -> [u32; 2] {
        let start = self.out.load_records.len() as u32;
        self.out.load_records.extend(bytemuck::cast_slice::<_, u32>(records));
        [start, self.out.load_records.len() as u32]
    }

    fn add_model(&mut self, newcomers: u32) {
        let world = self.scene.world();
        let Upload { setup, summary, parameters, .. } = &mut self.out;
        let mut purposes = crowd_layers::portable::PURPOSES;
        if let Some(numbers) = self.model.numbers() {
            purposes = [numbers.partings, numbers.whims.0];
            summary.spell = numbers.whims.1;
            parameters.extend(numbers.parameters.iter().map(|parameter| parameter.1));
        }
        if let Kind::Layered(layered) = self.model.kind {
            summary.time_gap = layered.time_gap();
        }
        [setup.first_stream, setup.second_stream] =
            purposes.map(|purpose| halves(world.random(purpose).state()));
        let counts = world.counts();
        setup.loaded = counts.present as u32;
        setup.immobilised = counts.immobilised as u32;
        setup.spawned = halves(counts.spawned);
        setup.newcomers = newcomers;
        setup.largest_radius = world.largest_radius();
        setup.reach = self.scene.movement().reach(world.largest_radius());
    }

    /// Sizes the bins of the neighbour search.
    ///
    /// Their side sets the order of sums, so it must not depend on when the load is made. Their
    /// number makes no difference to that.
    fn add_bins(&mut self) {
        let setup = &mut self.out.setup;
        let side = if self.model.is_cellular() {
            CELLS_PER_BIN * self.plan.raster().cell_size()
        } else {
            // The largest newcomer looks this far for those in its way.
            let sight = 1.0 + setup.largest_radius + 5.0 * self.scene.dt() as f32;
            // The centimetre covers rounding at a bin's edge.
            setup.reach.max(sight) + 0.01
        };
        let Vec2 { x, y } = self.plan.bounds().size() / side;
        let (columns, rows) = (x as u64 + 3, y as u64 + 3);
        let wanted = (columns * rows).min(2 * u64::from(setup.loaded + setup.newcomers));
        let count = wanted.next_power_of_two().clamp(BLOCK.into(), BIN_LIMIT);
        // Where rows wrap round, the golden ratio spreads them most evenly.
        let stride = if columns * rows <= count { columns } else { (count * 618 / 1000) | 1 };
        setup.bins_per_metre = 1.0 / side;
        setup.bin_stride = stride as u32;
        setup.bin_count = count as u32;
    }
}

fn words_of(numbers: impl IntoIterator<Item = f32>) -> impl Iterator<Item = u32> {
    numbers.into_iter().map(f32::to_bits)
}

/// Encodes a region as its box, its length in words, and its edges.
fn region_words(region: &Region) -> Vec<u32> {
    let bounds = region.bounds();
    let edges = region.edges();
    let ends = edges.iter().flat_map(|edge| [edge.start.x, edge.start.y, edge.end.x, edge.end.y]);
    words_of([bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y])
        .chain([5 + 4 * edges.len() as u32])
        .chain(words_of(ends))
        .collect()
}
