//! The buffers that a step uses. They grow at a load, and never shrink.

use std::ops::Range;

use wgpu::{BindGroup, Buffer, BufferUsages};

use crate::kernels::{self, ENTRY_BYTES, Slot};
use crate::layout::{BLOCK, BORDER, NONE, SETUP_OFFSET, Setup, State};
use crate::{Error, Gpu, Result};

/// The most steps in one submission.
pub(crate) const STEP_LIMIT: usize = 200;
/// The bytes of one person in one column.
pub(crate) const ROW_BYTES: u64 = 16;
/// The number of columns in the people's buffer.
pub(crate) const COLUMNS: u64 = 3;
/// The bytes of one event in the state's log.
pub(crate) const EVENT_BYTES: u64 = 32;
/// The words that each row has in the scratch space. `bins.wgsl` names them.
const SCRATCH_COLUMNS: u32 = 6;
/// The words that each cell has in layered movement's grid. `grid.wgsl` names them.
const GRID_PLANES: u64 = 3;

/// The bindings of a step's shaders, as `people.wgsl` declares them.
pub(crate) const SLOTS: [Slot; 11] = {
    use Slot::{Entry, Read, Uniform, Write};
    [Entry, Uniform, Uniform, Write, Write, Write, Write, Write, Write, Read, Read]
};

pub(crate) struct Buffers {
    /// An entry for each step of the present submission.
    pub(crate) steps: Buffer,
    pub(crate) setup: Buffer,

    /// The parameters of a continuous model.
    pub(crate) model: Buffer,
    /// The people, sorted by bin.
    pub(crate) present: Buffer,
    /// The people after their moves, before they are sorted.
    pub(crate) next: Buffer,
    /// The number of people in each bin.
    bin_sizes: Buffer,
    pub(crate) scratch: Buffer,
    pub(crate) state: Buffer,
    grid: Buffer,
    grid_cells: u64,
    /// The records that change with each load: routes, layers, sources and newcomers.
    pub(crate) load_records: Buffer,
}

impl Buffers {
    pub(crate) fn new(gpu: &Gpu) -> Result<Self> {
        let uniform = |what, bytes| gpu.buffer(what, bytes, BufferUsages::UNIFORM);
        let empty = || gpu.storage("nothing yet", 0);
        Ok(Self {
            steps: uniform("the steps", STEP_LIMIT as u64 * ENTRY_BYTES)?,
            setup: uniform("the set-up", SETUP_OFFSET + size_of::<Setup>() as u64)?,

            model: uniform("the model's parameters", ENTRY_BYTES)?,
            present: people_buffer(gpu, 256)?,
            next: empty()?,
            bin_sizes: empty()?,
            scratch: empty()?,
            state: empty()?,
            grid: empty()?,
            grid_cells: 0,
            load_records: empty()?,
        })
    }

    /// The number of rows in each column.
    pub(crate) fn capacity(&self) -> u64 {
        self.present.size() / (COLUMNS * ROW_BYTES)
    }

    /// Checks that this many people fit in one buffer, and returns the most that do.
    pub(crate) fn check_room(gpu: &Gpu, people: u64) -> Result<u64> {
        // A multiple of 16 rows lets a host bind each column by itself.
        let most = gpu.buffer_limit() / (COLUMNS * ROW_BYTES) / 16 * 16;
        if people > most { Err(Error::TooManyPeople { people, most }) } else { Ok(most) }
    }

    /// Grows the buffers for the counts in `setup`, and writes there where each part of them
    /// starts.
    pub(crate) fn fit(&mut self, gpu: &Gpu, setup: &mut Setup, load_records: usize) -> Result<()> {
        let people = u64::from(setup.loaded) + u64::from(setup.newcomers);
        let most = Self::check_room(gpu, people)?;
        if people > self.capacity() {
            let rows = (people + people / 8).next_multiple_of(16).min(most);
            self.present = gpu.checked(|| people_buffer(gpu, rows))?;
        }
        setup.capacity = self.capacity() as u32;
        setup.blocks_at = setup.bin_count + 1;
        setup.columns_at = setup.blocks_at + setup.bin_count / BLOCK + 1;
        setup.taken_at = setup.columns_at + SCRATCH_COLUMNS * setup.capacity;

        // Each person may enter once, and arrive once.
        let events = self.capacity() + u64::from(setup.newcomers);
        let cells: u64 = setup.cells.iter().map(|&cells| u64::from(cells + 2 * BORDER)).product();
        self.grid_cells = cells * u64::from(setup.reach_at != NONE);
        let needs = [
            (&mut self.next, "the people", self.present.size()),
            (&mut self.bin_sizes, "the bins", 4 * u64::from(setup.bin_count)),
            (&mut self.scratch, "the sort", 4 * u64::from(setup.taken_at + setup.sources)),
            (&mut self.state, "the arrivals", size_of::<State>() as u64 + EVENT_BYTES * events),
            (&mut self.grid, "the plan's cells", 4 * GRID_PLANES * self.grid_cells),
            (&mut self.load_records, "the routes and sources", 4 * load_records as u64),
        ];
        for (buffer, what, bytes) in needs.into_iter().filter(|need| need.0.size() < need.2) {
            *buffer = gpu.checked(|| gpu.storage(what, bytes))?;
        }
        Ok(())
    }

    /// The grid's last plane, which has each cell's [stamp](crate::cooling).
    pub(crate) fn stamps(&self) -> (&Buffer, Range<u64>) {
        let plane = 4 * self.grid_cells;
        (&self.grid, (GRID_PLANES - 1) * plane..GRID_PLANES * plane)
    }

    fn all<'a>(&'a self, atlas: &'a Buffer) -> [&'a Buffer; 11] {
        let Self {
            steps,
            setup,
            model,
            present,
            next,
            bin_sizes,
            scratch,
            state,
            grid,
            load_records,
            ..
        } = self;
        [steps, setup, model, present, next, bin_sizes, scratch, state, grid, atlas, load_records]
    }

    pub(crate) fn bind(&self, gpu: &Gpu, atlas: &Buffer) -> BindGroup {
        kernels::bind(gpu.device(), &SLOTS, self.all(atlas))
    }

    pub(crate) fn bytes(&self, atlas: &Buffer) -> u64 {
        self.all(atlas).into_iter().map(Buffer::size).sum()
    }
}

fn people_buffer(gpu: &Gpu, rows: u64) -> Result<Buffer> {
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::VERTEX;
    gpu.buffer("the people", rows * COLUMNS * ROW_BYTES, usage)
}
