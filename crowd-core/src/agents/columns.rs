//! The columns that every step reads, a row for each person.

use rayon::prelude::*;

use crate::ids::RouteId;
use crate::{Local, Status, Vec2};

/// The number of rows in a batch: few enough for a model's scratch space to stay on the stack.
pub(crate) const BATCH: usize = 256;
/// The fewest batches that are worth handing to another thread.
pub(crate) const TASK_BATCHES: usize = 2;

/// A person's route and status, packed into four bytes.
#[derive(Clone, Copy, Debug)]
#[repr(align(4))]
pub(crate) struct State {
    pub(crate) route: RouteId,
    pub(crate) status: Status,
    /// Set for the rest of the step in which the person reaches its goal.
    pub(crate) arriving: bool,
}

impl Default for State {
    fn default() -> Self {
        Self { route: RouteId::NONE, status: Status::Standing, arriving: false }
    }
}

macro_rules! columns {
    ($($name:ident: $type:ty),*) => {
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Columns {
            $(pub(crate) $name: Vec<$type>,)*
        }

        pub(crate) struct Row {
            $(pub(crate) $name: $type,)*
        }

        impl Columns {
            pub(crate) fn push(&mut self, row: Row) {
                $(self.$name.push(row.$name);)*
            }

            pub(crate) fn swap_remove(&mut self, row: usize) {
                $(self.$name.swap_remove(row);)*
            }

            pub(super) fn shift(&mut self, from: usize, to: usize) {
                $(super::reinsert::shift(&mut self.$name, from, to);)*
            }

            pub(crate) fn resize(&mut self, len: usize) {
                $(self.$name.resize(len, Default::default());)*
            }

            pub(crate) fn reserve(&mut self, more: usize) {
                $(self.$name.reserve(more);)*
            }

            /// Becomes the rows of `from` that `order` lists.
            pub(crate) fn gather(&mut self, from: &Self, order: &[u32]) {
                const CHUNK: usize = 4 * BATCH * TASK_BATCHES;
                self.resize(order.len());
                (order.par_chunks(CHUNK), $(self.$name.par_chunks_mut(CHUNK)),*)
                    .into_par_iter()
                    .for_each(|(order, $($name),*)| {
                        // People who hop between cells leave no long runs.
                        let breaks = order.windows(2).take(BATCH).filter(|pair| pair[1] != pair[0] + 1);
                        if breaks.count() > BATCH / 5 {
                            $(for (value, &row) in $name.iter_mut().zip(order) {
                                *value = from.$name[row as usize];
                            })*
                            return;
                        }
                        for_runs(order, from.len(), |to, row, len| {
                            if len == BLOCK {
                                $($name[to..to + BLOCK].copy_from_slice(&from.$name[row..row + BLOCK]);)*
                            } else {
                                $($name[to] = from.$name[row];)*
                            }
                        });
                    });
            }
        }
    };
}

/// The number of rows that are copied at once.
const BLOCK: usize = 8;

/// Covers `order` with calls of `copy(to, from, len)`, where `len` is 1 or [`BLOCK`].
///
/// Most of a step's order is long runs of consecutive rows. A block may overshoot its run, since
/// the next call writes over the excess.
#[inline]
fn for_runs(order: &[u32], rows: usize, mut copy: impl FnMut(usize, usize, usize)) {
    let mut to = 0;
    while let Some(&row) = order.get(to) {
        match order[to..].first_chunk::<BLOCK>() {
            Some(block) if row as usize + BLOCK <= rows => {
                copy(to, row as usize, BLOCK);
                let breaks =
                    (0..BLOCK).map(|lane| u32::from(block[lane] != row + lane as u32) << lane);
                to += (breaks.sum::<u32>() | 1 << BLOCK).trailing_zeros() as usize;
            }
            _ => {
                copy(to, row as usize, 1);
                to += 1;
            }
        }
    }
}

columns!(x: f32, y: f32, vx: f32, vy: f32, radius: f32, speed: f32, memo: u32, slot: u32, state: State);

impl Columns {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.x.len()
    }

    #[inline]
    pub(crate) fn position(&self, row: usize) -> Local {
        Local::new(self.x[row], self.y[row])
    }

    #[inline]
    pub(crate) fn velocity(&self, row: usize) -> Vec2 {
        Vec2::new(self.vx[row], self.vy[row])
    }
}
