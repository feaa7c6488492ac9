//! People as columns in spatial order, and the search for neighbours.

mod attached;
mod columns;
mod nearest;
mod occupancy;
mod per_slot;
mod reinsert;
mod saved_data;
mod slots;
mod sort;
mod stored;
mod strips;

use std::any::TypeId;
use std::ops::Range;

pub use attached::AgentData;
use attached::Attached;
pub(crate) use attached::InitialValue;
use columns::Row;
pub(crate) use columns::{BATCH, Columns, State, TASK_BATCHES};
pub(crate) use occupancy::Occupancy;
pub(crate) use per_slot::PerSlot;
pub(crate) use saved_data::DataRegistry;
pub use saved_data::SavedData;
use slots::{Record, SlotTable};
use sort::Sorter;
pub(crate) use stored::StoredAgents;
pub use strips::Strips;

use crate::{AgentId, Bounds, Local, Status};

/// The most people who can be present at once.
pub(crate) const AGENT_LIMIT: usize = 50_000_000;
/// No person's velocity is kept above this, in m/s, so that no sum of velocities overflows.
pub(crate) const VELOCITY_LIMIT: f32 = 1000.0;

/// Everybody who is present, as columns with a row for each person.
///
/// Rows are reordered at every step, so keep an [`AgentId`] and never a row.
#[derive(Debug)]
pub struct Agents {
    pub(crate) columns: Columns,
    attached: Attached,
    pub(crate) slots: SlotTable,
    strips: Strips,
    reach: f32,
    sorter: Sorter,
    /// Whether somebody within the strips has been moved or removed since the last sort.
    is_disordered: bool,
}

impl Agents {
    pub(crate) fn new(bounds: Bounds) -> Self {
        Self {
            columns: Columns::default(),
            attached: Attached::default(),
            slots: SlotTable::default(),
            strips: Strips::new(bounds, 0.0),
            reach: 0.0,
            sorter: Sorter::default(),
            is_disordered: false,
        }
    }

    /// How many people are present.
    #[inline]
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// Whether nobody is present.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The x of each [`Local`] position, in metres.
    #[inline]
    pub fn x(&self) -> &[f32] {
        &self.columns.x
    }

    /// The y of each [`Local`] position, in metres.
    #[inline]
    pub fn y(&self) -> &[f32] {
        &self.columns.y
    }

    /// The x of each velocity, in m/s.
    #[inline]
    pub fn vx(&self) -> &[f32] {
        &self.columns.vx
    }

    /// The y of each velocity, in m/s.
    #[inline]
    pub fn vy(&self) -> &[f32] {
        &self.columns.vy
    }

    /// Each body's radius, in metres.
    #[inline]
    pub fn radii(&self) -> &[f32] {
        &self.columns.radius
    }

    /// The speed at which each person would like to walk, in m/s.
    #[inline]
    pub fn speeds(&self) -> &[f32] {
        &self.columns.speed
    }

    /// The 32 bits that the movement [keeps](crate::Moves::remember) for each person, all 0 at first.
    #[inline]
    pub fn memos(&self) -> &[u32] {
        &self.columns.memo
    }

    /// The column of a type that was [attached](crate::Simulation::attach).
    #[inline]
    pub fn data<T: AgentData>(&self) -> Option<&[T]> {
        self.attached.get()
    }

    /// The person's row, if it is present.
    pub fn row(&self, id: AgentId) -> Option<usize> {
        self.slots.row(id, &self.columns.slot)
    }

    #[inline]
    pub(crate) fn row_of_slot(&self, slot: u32) -> Option<usize> {
        self.slots.row_of_slot(slot, &self.columns.slot)
    }

    /// The rows whose centres are within `radius` metres of `at`, walls or no walls.
    ///
    /// After the host has moved or removed somebody, this looks at every row until the next step.
    #[inline]
    pub fn within(&self, at: Local, radius: f32) -> impl Iterator<Item = usize> {
        self.within_from(at, radius, usize::MAX)
    }

    /// Finds the rows [`within`](Self::within) a radius, more quickly if `near` is a row at about that place.
    #[inline]
    pub(crate) fn within_from(
        &self,
        at: Local,
        radius: f32,
        near: usize,
    ) -> impl Iterator<Item = usize> {
        let reach = radius * 1.0001 + 0.001;
        let strips = self.strips.of(at.y - reach)..self.strips.of(at.y + reach) + 1;
        let (strips, loose) =
            if self.is_disordered { (0..0, 0) } else { (strips, self.strips.end()) };
        let window = move |strip| {
            let Range { start, end } = self.strips.rows(strip);
            let is_before = |&x: &f32| x < at.x - reach;
            let first = if (start..end).contains(&near) {
                near - self.x()[start..near].iter().rev().take_while(|x| !is_before(x)).count()
            } else {
                start + self.x()[start..end].partition_point(is_before)
            };
            (first..end).take_while(move |&row| self.x()[row] <= at.x + reach)
        };
        let rows = strips.flat_map(window).chain(loose..self.len());
        rows.filter(move |&row| {
            (self.columns.position(row) - at).length_squared() <= radius * radius.abs()
        })
    }

    /// The column of `T`, which is added if it is new.
    pub(crate) fn attach<T: AgentData>(&mut self) -> &mut Vec<T> {
        self.attached.get_or_add(self.columns.len())
    }

    /// The id and name of each attached type that has any size.
    pub(crate) fn attached_types(&self) -> impl Iterator<Item = (TypeId, &'static str)> {
        self.attached.types()
    }

    /// A box around some consecutive rows, which must be in order.
    pub(crate) fn bounds(&self, rows: Range<usize>) -> Bounds {
        let strip = self.strips.of(self.y()[rows.start]);
        if self.strips.rows(strip).end < rows.end {
            return Bounds::around(rows.map(|row| self.columns.position(row)));
        }
        let (bottom, top) = self.strips.extent(strip);
        Bounds {
            min: Local::new(self.x()[rows.start], bottom),
            max: Local::new(self.x()[rows.end - 1], top),
        }
    }

    /// The order of the rows, for a kernel that finds neighbours itself. It holds after each step
    /// and while a movement is asked, but not after the host has added, moved or removed somebody.
    #[inline]
    pub fn strips(&self) -> &Strips {
        &self.strips
    }

    #[inline]
    pub(crate) fn slot(&self, row: usize) -> u32 {
        self.columns.slot[row]
    }

    #[inline]
    pub(crate) fn status(&self, row: usize) -> Status {
        self.columns.state[row].status
    }

    pub(crate) fn record(&self, row: usize) -> &Record {
        self.slots.record(self.columns.slot[row])
    }

    pub(crate) fn record_mut(&mut self, row: usize) -> &mut Record {
        self.slots.record_mut(self.columns.slot[row])
    }

    pub(crate) fn reserve(&mut self, more: usize) {
        self.columns.reserve(more);
        self.slots.reserve(more);
    }

    /// Adds a person who stands still, and returns its row.
    pub(crate) fn push(&mut self, Local { x, y }: Local, radius: f32, speed: f32) -> usize {
        let row = self.len();
        let slot = self.slots.allocate(row);
        let state = State::default();
        self.columns.push(Row { x, y, vx: 0.0, vy: 0.0, radius, speed, memo: 0, slot, state });
        self.attached.push_default();
        row
    }

    /// Removes a row, whose place the last row takes.
    pub(crate) fn swap_remove(&mut self, row: usize) {
        self.slots.release(self.columns.slot[row]);
        self.columns.swap_remove(row);
        self.attached.swap_remove(row);
        if let Some(&slot) = self.columns.slot.get(row) {
            self.slots.set_row(slot, row);
        }
        self.mark_disordered();
    }

    /// Whether the rows are in the order of the strips.
    pub(crate) fn is_sorted(&self) -> bool {
        !self.is_disordered && self.strips.end() == self.len()
    }

    /// Notes that positions have changed.
    pub(crate) fn mark_disordered(&mut self) {
        self.is_disordered = true;
    }

    /// Restores the spatial order, in strips for `reach`, unless it holds already.
    pub(crate) fn sort_spatially(&mut self, spare: &mut Columns, bounds: Bounds, reach: f32) {
        if reach != self.reach {
            self.strips = Strips::new(bounds, reach);
            self.reach = reach;
        }
        if self.is_sorted() {
            return;
        }
        let order = self.sorter.sort(&self.columns, &mut self.strips);
        spare.gather(&self.columns, order);
        std::mem::swap(&mut self.columns, spare);
        self.attached.reorder(order);
        self.slots.forget_rows();
        self.is_disordered = false;
    }
}
