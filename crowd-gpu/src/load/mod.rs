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
use crate::run::{Loaded, Terms};
use crate::{Gpu, Result};

/// A bin's side on cells, in cells. There the bins only keep the rows in order.
const CELLS_PER_BIN: f32 = 4.0;
const BIN_LIMIT: u64 = 1 << 25;

/// All that a load writes, but for the atlas.
#[derive(Default)]
pub(crate) struct Manifest {
    setup: Setup,
    terms: Terms,
    parameters: Vec<f32>,
    notes: Vec<u32>,
    columns: [Vec<[u32; 4]>; 3],
}

/// What each part of a load works with.
struct Loader<'a> {
    gpu: &'a Gpu,
    scene: &'a Scene<'a>,
    model: Model<'a>,
    /// The plan whose cells the tables are for.
    plan: &'a Plan,
    atlas: &'a mut Atlas,
    out: Manifest,

    routes: courses::Routes,
}

impl Manifest {
    pub(crate) fn new(
        gpu: &Gpu,
        scene: &Scene<'_>,
        model: Model<'_>,
        atlas: &mut Atlas,
    ) -> Result<Self> {
        let newcomers =
            scene.stocks().iter().map(|stock| stock.newcomers().len() as u64).sum::<u64>();
        Buffers::check_room(gpu, scene.world().agents().len() as u64 + newcomers)?;
        let (plan, routes) = (model.tabled(scene.world().plan()), Default::default());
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

    /// Writes it, and sorts the people into their bins. Also returns the number of bytes.
    pub(crate) fn upload(
        self,
        gpu: &Gpu,
        program: &Program,
        buffers: &mut Buffers,
        atlas: &Atlas,
    ) -> Result<(Loaded, u64)> {
        let Self { mut setup, terms, parameters, notes, columns } = self;
        buffers.fit(gpu, &mut setup, notes.len())?;
        let (state, taken) = (
            State { count: setup.loaded, stop: NONE, ..State::default() },
            vec![0u32; setup.sources as usize],
        );
        let mut bytes = gpu.write(&buffers.setup, SETUP_OFFSET, &[setup])
            + gpu.write(&buffers.model, 0, &parameters)
            + gpu.write(&buffers.notes, 0, &notes)
            + gpu.write(&buffers.state, 0, &[state])
            + gpu.write(&buffers.scratch, 4 * u64::from(setup.taken_at), &taken)
            + gpu.write_entries(&buffers.steps, &[Now::default()]);
        let column_bytes = buffers.capacity() * ROW_BYTES;
        for (index, column) in (0..).zip(&columns) {
            bytes += gpu.write(&buffers.next, index * column_bytes, column);
        }
        let bindings = buffers.bind(gpu, &atlas.buffer);
        let loaded = Loaded { setup, terms, bindings, made: 0, seen: 0 };
        let kernels = [&program.count_loaded].into_iter().chain(&program.sorts);
        gpu.submit(|work| {
            work.encoder.clear_buffer(&buffers.present, column_bytes, Some(column_bytes));
            loaded.record(work, &Vec::from_iter(kernels.map(|kernel| (0, kernel))), None);
        });
        Ok((loaded, bytes))
    }
}

impl Loader<'_> {
    /// Appends records to the notes, and returns their first word and the one after their last.
    fn note(&mut self, records: &[impl bytemuck::Pod]) -> [u32; 2] {
        let start = self.out.notes.len() as u32;
        self.out.notes.extend(bytemuck::cast_slice::<_, u32>(records));
        [start, self.out.notes.len() as u32]
    }

    fn add_model(&mut self, newcomers: u32) {
        let (world, Manifest { setup, terms, parameters, .. }) =
            (self.scene.world(), &mut self.out);
        let mut purposes = crowd_layers::portable::PURPOSES;
        if let Some(numbers) = self.model.numbers() {
            (purposes, terms.spell) = ([numbers.partings, numbers.whims.0], numbers.whims.1);
            parameters.extend(numbers.parameters.iter().map(|parameter| parameter.1));
        }
        if let Kind::Layered(layered) = self.model.kind {
            terms.time_gap = layered.time_gap();
        }
        [setup.first_stream, setup.second_stream] =
            purposes.map(|purpose| halves(world.random(purpose).state()));
        let counts = world.counts();
        (setup.loaded, setup.immobilised) = (counts.present as u32, counts.immobilised as u32);
        (setup.spawned, setup.newcomers) = (halves(counts.spawned), newcomers);
        setup.largest_radius = world.largest_radius();
        setup.reach = self.scene.movement().reach(world.largest_radius());
    }

    /// The side of the bins sets the order of sums, so it must not depend on when the load is made.
    /// Their number makes no difference to that.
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
        (setup.bins_per_metre, setup.bin_stride, setup.bin_count) =
            (1.0 / side, stride as u32, count as u32);
    }
}

fn words_of(numbers: impl IntoIterator<Item = f32>) -> impl Iterator<Item = u32> {
    numbers.into_iter().map(f32::to_bits)
}

/// Its box, the number of its words, and its edges.
fn region_words(region: &Region) -> Vec<u32> {
    let (bounds, edges) = (region.bounds(), region.edges());
    let ends = edges.iter().flat_map(|edge| [edge.start.x, edge.start.y, edge.end.x, edge.end.y]);
    words_of([bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y])
        .chain([5 + 4 * edges.len() as u32])
        .chain(words_of(ends))
        .collect()
}
