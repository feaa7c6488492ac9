//! What each person wants to do in one step.

use crowd_core::{Stream, World};

use super::floor::Floor;
use super::turns::row_of;
use crate::arithmetic::{greater, vectorised};
use crate::spot::{BySpot, LANES, OWN, OnCells};
use crate::{Choosers, Layers, Scores};

/// One person's part in a step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Turn {
    /// Its column and row.
    pub(super) square: [u32; 2],
    pub(super) cell: u32,
    pub(super) wish: Wish,
}

/// Moves name one of the nine spots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Wish {
    /// It stands, by choice or because it must.
    #[default]
    Stay,
    /// It stands, but changes places with one of those who offer to.
    Yield,
    /// Its last step is not over.
    Stride,
    /// To go to the centre of its own cell first.
    Settle,
    /// It is ready to step, and has yet to choose.
    Undecided,
    /// To step to a free cell.
    Step(u8),
    /// To change places with whoever is there.
    Swap(u8),
}

/// One in this many of those who are held up takes a free spot however crowded it is, so that
/// people try a gap that the occupancy layer keeps them out of.
pub(crate) const PATIENCE: usize = 8;

/// What choosing needs.
pub(super) struct Choice<'a> {
    pub(super) world: &'a World,
    pub(super) floor: &'a Floor,
    pub(super) layers: &'a Layers,
    pub(super) ties: Stream,
    pub(super) keeps_time_gap: bool,
}

impl Choice<'_> {
    /// Gives the undecided among `turns` their wishes, and lays their claims.
    pub(super) fn decide(&self, first_turn: usize, turns: &mut [Turn]) {
        let mut held_up = Waiting::NOBODY;
        let mut undecided = Waiting::NOBODY;
        for index in 0..turns.len() {
            if matches!(turns[index].wish, Wish::Yield) {
                self.floor.claim(turns[index].cell as usize, OWN);
            }
            undecided.offer(index, matches!(turns[index].wish, Wish::Undecided));
            if undecided.len < LANES && index + 1 < turns.len() {
                continue;
            }
            let mut choosers = self.choosers(first_turn, &undecided);
            let cells = choosers.on_cells.insert(OnCells::ALONE);
            undecided.iter().for_each(|(person, index)| {
                cells.reach[person] = self.floor.reach(turns[index].cell as usize) | 1 << OWN
            });
            self.floor.prefetch(undecided.iter().map(|(_, index)| turns[index].cell));
            for (person, index) in undecided.iter() {
                let Turn { square, cell, .. } = turns[index];
                let (taken, around) = self.floor.company(cell as usize);
                (cells.squares[person], cells.taken[person]) = (square, taken);
                (0..3).for_each(|row| cells.around[row][person] = around[row]);
            }
            let mut free = std::array::from_fn(|person| cells.reach[person] & !cells.taken[person]);
            if self.keeps_time_gap {
                undecided
                    .iter()
                    .for_each(|(person, index)| free[person] &= self.cool_spots(turns[index].cell));
            }
            let best = self.spots(&choosers, &free, best_of);
            for (person, index) in undecided.iter() {
                self.wish(&mut turns[index], best[person], 0);
                held_up.offer(index, matches!(turns[index].wish, Wish::Stay));
                if held_up.len == LANES {
                    self.offer_swaps(first_turn, turns, &mut held_up);
                }
            }
            undecided.len = 0;
        }
        if held_up.len > 0 {
            self.offer_swaps(first_turn, turns, &mut held_up);
        }
    }

    /// Each looks for a spot that would be better were it alone, and offers to change places with
    /// whoever is there.
    fn offer_swaps(&self, first_turn: usize, turns: &mut [Turn], held_up: &mut Waiting) {
        let mut choosers = self.choosers(first_turn, held_up);
        let (cells, mut taken, mut offered) =
            (choosers.on_cells.insert(OnCells::ALONE), [0; LANES], [0; LANES]);
        for (person, index) in held_up.iter() {
            let Turn { square, cell, .. } = turns[index];
            (cells.squares[person], cells.reach[person]) =
                (square, self.floor.reach(cell as usize) | 1 << OWN);
            taken[person] = self.floor.company(cell as usize).0;
            let is_impatient = self.ties.clone().key(!u64::from(cell)).below(PATIENCE) == 0;
            offered[person] = cells.reach[person]
                & self.cool_spots(cell)
                & if is_impatient { u32::MAX } else { taken[person] | 1 << OWN };
        }
        let better = self.spots(&choosers, &offered, |scores| scores[OWN].map(f32::next_up));
        held_up.iter().for_each(|(person, index)| {
            self.wish(&mut turns[index], better[person], taken[person])
        });
        held_up.len = 0;
    }

    #[inline(always)]
    fn cool_spots(&self, cell: u32) -> u32 {
        if self.keeps_time_gap { !self.floor.warm_spots(cell as usize) } else { u32::MAX }
    }

    fn choosers(&self, first_turn: usize, waiting: &Waiting) -> Choosers<'_> {
        let rows = waiting.iter().map(|(_, index)| row_of(self.world, first_turn + index));
        Choosers::of_rows(self.world, rows, self.world.plan().raster().cell_size())
    }

    /// For each person, those of its `offered` spots that score at least its `enough`.
    #[inline(always)]
    fn spots(
        &self,
        choosers: &Choosers<'_>,
        offered: &[u32; LANES],
        enough: impl Fn(&BySpot) -> [f32; LANES],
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
                let (enough, mut spots) = (enough(&scores.0), [0; LANES]);
                for (spot, scores) in scores.0.iter().enumerate() {
                    (0..LANES).for_each(|person| {
                        spots[person] |= u32::from(scores[person] >= enough[person]) << spot
                    });
                }
                // A faulty layer could raise a score from 0.
                (0..LANES).for_each(|person| spots[person] &= offered[person]);
                spots
            },
        )
    }

    #[inline(always)]
    fn wish(&self, turn: &mut Turn, spots: u32, taken: u32) {
        let spot = draw(spots, &self.ties, turn.cell as usize);
        turn.wish = Wish::Stay;
        if spot != OWN {
            turn.wish = if taken >> spot & 1 == 0 {
                Wish::Step(spot as u8)
            } else {
                Wish::Swap(spot as u8)
            };
            self.floor.claim(turn.cell as usize, spot);
        }
    }
}

/// Each person's best score, and above 0.
#[inline(always)]
fn best_of(scores: &BySpot) -> [f32; LANES] {
    let mut best = [f32::MIN_POSITIVE; LANES];
    for scores in scores {
        (0..LANES).for_each(|person| best[person] = greater(scores[person], best[person]));
    }
    best
}

/// Up to 64 indices of turns, gathered without a branch.
struct Waiting {
    indices: [u16; LANES],
    len: usize,
}

impl Waiting {
    const NOBODY: Self = Self { indices: [0; LANES], len: 0 };

    #[inline(always)]
    fn offer(&mut self, index: usize, wanted: bool) {
        self.indices[self.len % LANES] = index as u16;
        self.len += usize::from(wanted);
    }

    /// Each one's place in the list, and its index.
    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        self.indices[..self.len].iter().map(|&index| usize::from(index)).enumerate()
    }
}

/// One of the spots whose bits are set, each as likely. With none, the person's own.
#[inline]
pub(super) fn draw(spots: u32, lots: &Stream, cell: usize) -> usize {
    if spots & spots.wrapping_sub(1) == 0 {
        return if spots == 0 { OWN } else { spots.trailing_zeros() as usize };
    }
    let skipped = lots.clone().key(cell as u64).below(spots.count_ones() as usize);
    (0..skipped).fold(spots, |spots, _| spots & (spots - 1)).trailing_zeros() as usize
}
