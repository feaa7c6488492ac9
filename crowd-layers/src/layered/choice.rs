//! Chooses the cell that each person tries to move to in one step.

use crowd_core::{Stream, World};

use super::decisions::row_of;
use super::grid::CellGrid;
use crate::arithmetic::{greater, vectorised};
use crate::spot::{BySpot, CellSurroundings, LANES, OWN};
use crate::{Choosers, Layers, Scores};

/// One person's cell and intent in a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Decision {
    /// The person's column and row in the raster.
    pub(super) coordinates: [u32; 2],
    /// The index of that cell in the [`CellGrid`].
    pub(super) cell: u32,
    pub(super) intent: Intent,
}

/// What a person tries to do in a step. A move names one of the nine spots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Intent {
    /// Stands, by choice or because it must.
    #[default]
    Stay,
    /// Stands, but changes places with one of the neighbours who offer to.
    Yield,
    /// Is still making its last step.
    MidStep,
    /// Goes to the centre of its own cell first.
    Recentre,
    /// Is ready to step, and has yet to choose.
    Undecided,
    /// Steps to a free cell.
    Step(u8),
    /// Changes places with whoever is on the spot.
    Swap(u8),
}

/// One in this many of the people who are held up takes a free spot however crowded it is, so that
/// people try a gap that the occupancy layer keeps them out of.
pub(crate) const IMPATIENT_ONE_IN: usize = 8;

/// The frozen state from which everybody chooses in parallel.
pub(super) struct ChoiceContext<'a> {
    pub(super) world: &'a World,
    pub(super) grid: &'a CellGrid,
    pub(super) layers: &'a Layers,
    pub(super) ties: Stream,
    pub(super) keeps_time_gap: bool,
}

impl ChoiceContext<'_> {
    /// Gives each undecided person an intent, and claims the cell that it wants. `decisions` starts at
    /// index `first_decision` of the step's decisions.
    pub(super) fn decide(&self, first_decision: usize, decisions: &mut [Decision]) {
        let mut held_up = IndexBatch::EMPTY;
        let mut undecided = IndexBatch::EMPTY;
        for index in 0..decisions.len() {
            if matches!(decisions[index].intent, Intent::Yield) {
                self.grid.claim(decisions[index].cell as usize, OWN);
            }
            undecided.push_if(index, matches!(decisions[index].intent, Intent::Undecided));
            if undecided.len < LANES && index + 1 < decisions.len() {
                continue;
            }
            let mut choosers = self.choosers(first_decision, &undecided);
            let cells = choosers.on_cells.insert(CellSurroundings::ALONE);
            undecided.iter().for_each(|(person, index)| {
                cells.reach[person] = self.grid.reach(decisions[index].cell as usize) | 1 << OWN
            });
            self.grid.prefetch(undecided.iter().map(|(_, index)| decisions[index].cell));
            for (person, index) in undecided.iter() {
                let Decision { coordinates, cell, .. } = decisions[index];
                let (taken, around) = self.grid.neighbours(cell as usize);
                cells.coordinates[person] = coordinates;
                cells.taken[person] = taken;
                (0..3).for_each(|row| cells.around[row][person] = around[row]);
            }
            let mut free = std::array::from_fn(|person| cells.reach[person] & !cells.taken[person]);
            if self.keeps_time_gap {
                undecided.iter().for_each(|(person, index)| {
                    free[person] &= self.unreserved_spots(decisions[index].cell)
                });
            }
            let best = self.spots(&choosers, &free, best_of);
            for (person, index) in undecided.iter() {
                self.set_intent(&mut decisions[index], best[person], 0);
                held_up.push_if(index, matches!(decisions[index].intent, Intent::Stay));
                if held_up.len == LANES {
                    self.offer_swaps(first_decision, decisions, &mut held_up);
                }
            }
            undecided.len = 0;
        }
        if held_up.len > 0 {
            self.offer_swaps(first_decision, decisions, &mut held_up);
        }
    }

    /// Lets each person who is held up offer to change places with a neighbour, on a spot that
    /// would be better than its own if nobody else were about.
    fn offer_swaps(
        &self,
        first_decision: usize,
        decisions: &mut [Decision],
        held_up: &mut IndexBatch,
    ) {
        let mut choosers = self.choosers(first_decision, held_up);
        let cells = choosers.on_cells.insert(CellSurroundings::ALONE);
        let mut taken = [0; LANES];
        let mut offered = [0; LANES];
        for (person, index) in held_up.iter() {
            let Decision { coordinates, cell, .. } = decisions[index];
            cells.coordinates[person] = coordinates;
            cells.reach[person] = self.grid.reach(cell as usize) | 1 << OWN;
            taken[person] = self.grid.neighbours(cell as usize).0;
            let is_impatient = self.ties.clone().key(!u64::from(cell)).below(IMPATIENT_ONE_IN) == 0;
            offered[person] = cells.reach[person]
                & self.unreserved_spots(cell)
                & if is_impatient { u32::MAX } else { taken[person] | 1 << OWN };
        }
        let better = self.spots(&choosers, &offered, |scores| scores[OWN].map(f32::next_up));
        held_up.iter().for_each(|(person, index)| {
            self.set_intent(&mut decisions[index], better[person], taken[person])
        });
        held_up.len = 0;
    }

    /// A bit for each spot round `cell` that the time gap does not keep empty.
    #[inline(always)]
    fn unreserved_spots(&self, cell: u32) -> u32 {
        if self.keeps_time_gap { !self.grid.reserved_spots(cell as usize) } else { u32::MAX }
    }

    fn choosers(&self, first_decision: usize, batch: &IndexBatch) -> Choosers<'_> {
        let rows = batch.iter().map(|(_, index)| row_of(self.world, first_decision + index));
        Choosers::of_rows(self.world, rows, self.world.plan().raster().cell_size())
    }

    /// For each person, a bit for each of its `offered` spots that scores at least its `threshold`.
    #[inline(always)]
    fn spots(
        &self,
        choosers: &Choosers<'_>,
        offered: &[u32; LANES],
        threshold: impl Fn(&BySpot) -> [f32; LANES],
    ) -> [u32; LANES] {
        vectorised(
            #[inline(always)]
            || {
                let mut scores = Scores::filled(0.0);
                for (spot, scores) in scores.0.iter_mut().enumerate() {
                    scores
                        .iter_mut()
                        .zip(offered)
                        .for_each(|(score, spots)| *score = (spots >> spot & 1) as i32 as f32);
                }
                self.layers.apply(choosers, &mut scores);
                let threshold = threshold(&scores.0);
                let mut spots = [0; LANES];
                for (spot, scores) in scores.0.iter().enumerate() {
                    (0..LANES).for_each(|person| {
                        spots[person] |= u32::from(scores[person] >= threshold[person]) << spot
                    });
                }
                // A faulty layer could raise a score from 0.
                (0..LANES).for_each(|person| spots[person] &= offered[person]);
                spots
            },
        )
    }

    /// Draws one of `spots`, makes the move to it the person's intent, and claims it.
    #[inline(always)]
    fn set_intent(&self, decision: &mut Decision, spots: u32, taken: u32) {
        let spot = draw(spots, &self.ties, decision.cell as usize);
        decision.intent = Intent::Stay;
        if spot != OWN {
            decision.intent = if taken >> spot & 1 == 0 {
                Intent::Step(spot as u8)
            } else {
                Intent::Swap(spot as u8)
            };
            self.grid.claim(decision.cell as usize, spot);
        }
    }
}

/// Each person's best score. It is above 0, so that a forbidden spot never reaches it.
#[inline(always)]
fn best_of(scores: &BySpot) -> [f32; LANES] {
    let mut best = [f32::MIN_POSITIVE; LANES];
    for scores in scores {
        (0..LANES).for_each(|person| best[person] = greater(scores[person], best[person]));
    }
    best
}

/// Up to 64 indices of decisions, gathered without a branch that the CPU could mispredict.
struct IndexBatch {
    indices: [u16; LANES],
    len: usize,
}

impl IndexBatch {
    const EMPTY: Self = Self { indices: [0; LANES], len: 0 };

    #[inline(always)]
    fn push_if(&mut self, index: usize, wanted: bool) {
        self.indices[self.len % LANES] = index as u16;
        self.len += usize::from(wanted);
    }

    /// Yields each entry's position in the batch, and its index among the decisions.
    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        self.indices[..self.len].iter().map(|&index| usize::from(index)).enumerate()
    }
}

/// Draws one of the spots whose bits are set, each as likely. With none, it gives the person's own.
#[inline]
pub(super) fn draw(spots: u32, stream: &Stream, cell: usize) -> usize {
    if spots & spots.wrapping_sub(1) == 0 {
        return if spots == 0 { OWN } else { spots.trailing_zeros() as usize };
    }
    let skipped = stream.clone().key(cell as u64).below(spots.count_ones() as usize);
    (0..skipped).fold(spots, |spots, _| spots & (spots - 1)).trailing_zeros() as usize
}
