//! The buffers of a step. They grow at a load, and never shrink.

use std::ops::Range;

use wgpu::{BindGroup, Buffer, BufferUsages};

use crate::kernels::{self, ENTRY_BYTES, Slot};
use crate::layout::{BLOCK, BORDER, NONE, SETUP_OFFSET, Setup, State};
use crate::{Error, Gpu, Result};

/// The most steps in one submission.
pub(crate) const STEP_LIMIT: usize = 200;
/// The bytes of a person in one column, and the columns.
pub(crate) const ROW_BYTES: u64 = 16;
pub(crate) const COLUMNS: u64 = 3;
/// The bytes of a happening in the state's journal.
pub(crate) const HAPPENING_BYTES: u64 = 32;
/// The words that each row has in the scratch space, and each cell in the floor.
const SCRATCH_COLUMNS: u32 = 6;
const FLOOR_PLANES: u64 = 3;

/// As `people.wgsl` declares them.
pub(crate) const SLOTS: [Slot; 11] = {
    use Slot::{Entry, Read, Uniform, Write};
    [Entry, Uniform, Uniform, Write, Write, Write, Write, Write, Write, Read, Read]
};

pub(crate) struct Buffers {
    pub(crate) steps: Buffer,
    pub(crate) setup: Buffer,

    pub(crate) model: Buffer,
    pub(crate) present: Buffer,
    pub(crate) next: Buffer,
    tallies: Buffer,
    pub(crate) scratch: Buffer,
    pub(crate) state: Buffer,
    floor: Buffer,
    floor_cells: u64,
    pub(crate) notes: Buffer,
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
            tallies: empty()?,
            scratch: empty()?,
            state: empty()?,
            floor: empty()?,
            floor_cells: 0,
            notes: empty()?,
        })
    }

    /// The rows in each column.
    pub(crate) fn capacity(&self) -> u64 {
        self.present.size() / (COLUMNS * ROW_BYTES)
    }

    pub(crate) fn check_room(gpu: &Gpu, people: u64) -> Result<u64> {
        // A multiple of 16 rows lets a host bind each column by itself.
        let most = gpu.buffer_limit() / (COLUMNS * ROW_BYTES) / 16 * 16;
        if people > most { Err(Error::TooManyPeople { people, most }) } else { Ok(most) }
    }

    /// Makes room for what `setup` counts, and notes there where the parts of the buffers are.
    pub(crate) fn fit(&mut self, gpu: &Gpu, setup: &mut Setup, notes: usize) -> Result<()> {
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

        // Each may enter once, and arrive once.
        let happenings = self.capacity() + u64::from(setup.newcomers);
        let cells: u64 = setup.cells.iter().map(|&cells| u64::from(cells + 2 * BORDER)).product();
        self.floor_cells = cells * u64::from(setup.reach_at != NONE);
        let needs = [
            (&mut self.next, "the people", self.present.size()),
            (&mut self.tallies, "the bins", 4 * u64::from(setup.bin_count)),
            (&mut self.scratch, "the sort", 4 * u64::from(setup.taken_at + setup.sources)),
            (
                &mut self.state,
                "the arrivals",
                size_of::<State>() as u64 + HAPPENING_BYTES * happenings,
            ),
            (&mut self.floor, "the plan's cells", 4 * FLOOR_PLANES * self.floor_cells),
            (&mut self.notes, "the routes and sources", 4 * notes as u64),
        ];
        for (buffer, what, bytes) in needs.into_iter().filter(|need| need.0.size() < need.2) {
            *buffer = gpu.checked(|| gpu.storage(what, bytes))?;
        }
        Ok(())
    }

    /// The floor's last plane, which has each cell's [stamp](crate::cooling).
    pub(crate) fn stamps(&self) -> (&Buffer, Range<u64>) {
        let plane = 4 * self.floor_cells;
        (&self.floor, (FLOOR_PLANES - 1) * plane..FLOOR_PLANES * plane)
    }

    fn all<'a>(&'a self, atlas: &'a Buffer) -> [&'a Buffer; 11] {
        let Self {
            steps, setup, model, present, next, tallies, scratch, state, floor, notes, ..
        } = self;
        [steps, setup, model, present, next, tallies, scratch, state, floor, atlas, notes]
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
