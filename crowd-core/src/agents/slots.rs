//! The table of slots, which gives each person an id and finds its row.

use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::{AgentId, Goal, PlaceId};

/// What is kept for each person outside the columns, since a step seldom reads it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    /// The generation of the slot; 0 while it is free.
    pub(crate) number: u64,
    pub(crate) goal: Goal,
    /// The time until which the person is delayed.
    pub(crate) wakes_at: f64,
    /// The exit that the person chose last, if it has made any choice.
    pub(crate) last_exit: PlaceId,
    /// How many exits the person has chosen so far.
    pub(crate) exit_choices: u8,
}

impl Record {
    pub(crate) fn chosen_exit(&self) -> Option<PlaceId> {
        (self.exit_choices > 0).then_some(self.last_exit)
    }
}

/// A record for each slot. Slots stay put while rows are reordered.
#[derive(Debug, Default)]
pub(crate) struct SlotTable {
    pub(super) records: Vec<Record>,
    pub(super) free: Vec<u32>,
    issued: u64,
    /// Each slot's row. It is filled in on first use after a sort, so a step does not pay for it.
    rows: Vec<AtomicU32>,
    rows_known: OnceLock<()>,
}

impl SlotTable {
    pub(super) fn restored(records: Vec<Record>, free: Vec<u32>, issued: u64) -> Self {
        let rows = records.iter().map(|_| AtomicU32::default()).collect();
        Self { records, free, issued, rows, rows_known: OnceLock::new() }
    }

    /// How many slots there are, free ones included.
    pub(crate) fn capacity(&self) -> usize {
        self.records.len()
    }

    /// Whether somebody who is present has this slot.
    pub(crate) fn is_taken(&self, slot: u32) -> bool {
        self.records.get(slot as usize).is_some_and(|record| record.number != 0)
    }

    pub(super) fn reserve(&mut self, more: usize) {
        self.records.reserve(more);
        self.rows.reserve(more);
        self.free.reserve(more);
    }

    /// How many ids have been given out.
    pub(crate) fn issued(&self) -> u64 {
        self.issued
    }

    /// Takes a slot for the person in `row`.
    pub(super) fn allocate(&mut self, row: usize) -> u32 {
        self.issued += 1;
        let record = Record {
            number: self.issued,
            goal: Goal::Stand,
            wakes_at: 0.0,
            last_exit: PlaceId(0),
            exit_choices: 0,
        };
        let slot = self.free.pop().unwrap_or_else(|| {
            self.records.push(record);
            self.rows.push(AtomicU32::default());
            self.free.reserve(self.records.len());
            self.records.len() as u32 - 1
        });
        self.records[slot as usize] = record;
        self.set_row(slot, row);
        slot
    }

    pub(super) fn release(&mut self, slot: u32) {
        self.records[slot as usize].number = 0;
        self.free.push(slot);
    }

    #[inline]
    pub(crate) fn id(&self, slot: u32) -> AgentId {
        AgentId { number: self.records[slot as usize].number, slot }
    }

    #[inline]
    pub(crate) fn record(&self, slot: u32) -> &Record {
        &self.records[slot as usize]
    }

    pub(crate) fn record_mut(&mut self, slot: u32) -> &mut Record {
        &mut self.records[slot as usize]
    }

    /// The person's row, given the column of slots.
    pub(super) fn row(&self, id: AgentId, slots: &[u32]) -> Option<usize> {
        self.records.get(id.slot as usize).filter(|record| record.number == id.number)?;
        self.row_of_slot(id.slot, slots)
    }

    /// The row of whoever has a slot now.
    #[inline]
    pub(super) fn row_of_slot(&self, slot: u32, slots: &[u32]) -> Option<usize> {
        self.rows_known.get_or_init(|| {
            slots.iter().enumerate().for_each(|(row, &slot)| self.set_row(slot, row));
        });
        Some(self.rows[slot as usize].load(Relaxed) as usize)
            .filter(|&row| slots.get(row) == Some(&slot))
    }

    #[inline]
    pub(super) fn set_row(&self, slot: u32, row: usize) {
        self.rows[slot as usize].store(row as u32, Relaxed);
    }

    pub(super) fn forget_rows(&mut self) {
        self.rows_known.take();
    }
}
