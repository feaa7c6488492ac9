//! Who takes part in a step, and on which cell each is.

use crowd_core::{Agent, Status, World};
use rayon::prelude::*;

use super::choice::{Turn, Wish};
use super::floor::Floor;
use super::{TASK, credit};

/// How far from a person's centre another can be and still be on the 5 × 5 cells round it, in cells.
const AROUND: f32 = 3.6;
/// A search round one person costs about as much as marking this many.
const SEARCH: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Turns {
    /// In the order of the rows.
    pub(super) all: Vec<Turn>,
    /// The cells that are marked for people who take no part.
    bystanders: Vec<u32>,
}

/// The row of the person who has a turn.
#[inline(always)]
pub(super) fn row_of(world: &World, turn: usize) -> usize {
    world.deciding().map_or(turn, |rows| rows.get(turn).map_or(usize::MAX, |&row| row as usize))
}

/// A person's column and row, and whether it is on that cell's centre.
#[inline(always)]
fn square_of(agent: Agent<'_>) -> ((usize, usize), bool) {
    let (plan, at) = (agent.world().plan(), agent.position());
    let square = plan.raster().coordinates_at(at).unwrap_or_default();
    if plan.raster().centre_of(square.0, square.1) == at {
        return (square, true);
    }
    (plan.cell_for(at).map_or(square, |cell| plan.raster().coordinates(cell)), false)
}

impl Turns {
    /// The turns of consecutive rows, which are deciding, from `row` on.
    #[inline]
    pub(super) fn from(&self, world: &World, row: usize) -> &[Turn] {
        let first =
            world.deciding().map_or(row, |rows| rows.partition_point(|&own| own < row as u32));
        &self.all[first..]
    }

    /// Finds each person's cell afresh, since the host may have moved anybody.
    pub(super) fn find(&mut self, world: &World, floor: &mut Floor, dt: f32) {
        let (cell_size, is_partial) =
            (world.plan().raster().cell_size(), world.deciding().is_some());
        let count = world.deciding().map_or(world.agents().len(), <[u32]>::len);
        self.all.iter().for_each(|turn| floor.vacate(turn.cell as usize));
        self.bystanders.drain(..).for_each(|cell| floor.vacate(cell as usize));
        // Turns past the last stay until their claims are dropped.
        self.all.resize(self.all.len().max(count), Turn::default());
        self.all.par_chunks_mut(TASK).enumerate().for_each(|(task, turns)| {
            let pace = dt / cell_size;
            for (index, turn) in (task * TASK..).zip(turns) {
                match turn.wish {
                    Wish::Step(spot) | Wish::Swap(spot) => {
                        floor.drop_claims(floor.at(turn.cell as usize, spot.into()))
                    }
                    Wish::Yield => floor.drop_claims(turn.cell as usize),
                    _ => {}
                }
                let Some(agent) = world.in_row(row_of(world, index)) else { continue };
                let pace =
                    if is_partial { (dt + agent.time_undecided()) / cell_size } else { pace };
                *turn = open_turn(agent, floor, credit(agent, pace) >= super::READY);
            }
        });
        self.all.truncate(count);
        self.mark(world, floor);
        if is_partial {
            self.mark_bystanders(world, floor);
        }
    }

    /// Where the host has put several on one cell, the walker with the lowest id goes, and the rest wait.
    fn mark(&mut self, world: &World, floor: &mut Floor) {
        let mut is_shared = false;
        self.all.iter().for_each(|turn| is_shared |= !floor.take(turn.cell as usize));
        if is_shared {
            self.all.iter().for_each(|turn| floor.vacate(turn.cell as usize));
            let mut turns: Vec<_> = self.all.iter_mut().enumerate().collect();
            turns.sort_by_cached_key(|(index, turn)| {
                let id = world.in_row(row_of(world, *index)).map(|agent| agent.id());
                (matches!(turn.wish, Wish::Stay | Wish::Yield), id)
            });
            for (_, turn) in turns {
                if !floor.take(turn.cell as usize) {
                    turn.wish = Wish::Stay;
                }
            }
        }
    }

    /// Marks at least all whom those who decide can see.
    fn mark_bystanders(&mut self, world: &World, floor: &mut Floor) {
        let (agents, radius) = (world.agents(), AROUND * world.plan().raster().cell_size());
        let mut mark = |agent: Agent<'_>| {
            let cell = floor.cell(square_of(agent).0);
            if floor.take(cell) {
                self.bystanders.push(cell as u32);
            }
        };
        if SEARCH * self.all.len() > agents.len() {
            return world.people().for_each(mark);
        }
        for agent in (0..self.all.len()).filter_map(|turn| world.in_row(row_of(world, turn))) {
            let near = agents.within(agent.position(), radius);
            near.filter_map(|row| world.in_row(row)).for_each(&mut mark);
        }
    }
}

#[inline(always)]
fn open_turn(agent: Agent<'_>, floor: &Floor, is_ready: bool) -> Turn {
    let (square, is_on_centre) = square_of(agent);
    let ready = if is_on_centre { Wish::Undecided } else { Wish::Settle };
    let wish = match agent.status() {
        Status::Walking => std::hint::select_unpredictable(is_ready, ready, Wish::Stride),
        Status::Manual | Status::Immobilised => Wish::Stay,
        _ if is_on_centre => Wish::Yield,
        _ => Wish::Stay,
    };
    Turn { square: [square.0 as u32, square.1 as u32], cell: floor.cell(square) as u32, wish }
}
