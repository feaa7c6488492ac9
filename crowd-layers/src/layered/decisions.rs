//! Who takes part in a step, and on which cell each is.

use crowd_core::{Agent, Status, World};
use rayon::prelude::*;

use super::choice::{Decision, Intent};
use super::grid::CellGrid;
use super::{ROWS_PER_TASK, credit};

/// How far from a person's centre another can be and still be on the 5 × 5 cells round it, in cells.
const NEIGHBOURHOOD_RADIUS_CELLS: f32 = 3.6;
/// A neighbour search round one person costs about as much as marking this many people.
const SEARCH_COST: usize = 16;

/// The decisions of one step. On an event clock, only the people who are due have one.
#[derive(Debug, Default)]
pub(super) struct Decisions {
    /// One decision for each person who decides, in the order of the rows.
    pub(super) all: Vec<Decision>,
    /// The cells that are marked for people who take no part.
    bystanders: Vec<u32>,
}

/// The row of the person whose decision has this index.
#[inline(always)]
pub(super) fn row_of(world: &World, index: usize) -> usize {
    world.deciding().map_or(index, |rows| rows.get(index).map_or(usize::MAX, |&row| row as usize))
}

/// A person's column and row, and whether it is on that cell's centre.
#[inline(always)]
fn coordinates_of(agent: Agent<'_>) -> ((usize, usize), bool) {
    let plan = agent.world().plan();
    let at = agent.position();
    let coordinates = plan.raster().coordinates_at(at).unwrap_or_default();
    if plan.raster().centre_of(coordinates.0, coordinates.1) == at {
        return (coordinates, true);
    }
    (plan.cell_for(at).map_or(coordinates, |cell| plan.raster().coordinates(cell)), false)
}

impl Decisions {
    /// The decisions from that of `row` on. The person in `row` must be deciding.
    #[inline]
    pub(super) fn starting_at(&self, world: &World, row: usize) -> &[Decision] {
        let first =
            world.deciding().map_or(row, |rows| rows.partition_point(|&other| other < row as u32));
        &self.all[first..]
    }

    /// Finds each person's cell afresh, since the host may have moved anybody.
    pub(super) fn find(&mut self, world: &World, grid: &mut CellGrid, dt: f32) {
        let cell_size = world.plan().raster().cell_size();
        let is_partial = world.deciding().is_some();
        let count = world.deciding().map_or(world.agents().len(), <[u32]>::len);
        self.all.iter().for_each(|decision| grid.vacate(decision.cell as usize));
        self.bystanders.drain(..).for_each(|cell| grid.vacate(cell as usize));
        // Decisions past the last stay until their claims are dropped.
        self.all.resize(self.all.len().max(count), Decision::default());
        self.all.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(|(task, decisions)| {
            let dt_per_cell = dt / cell_size;
            for (index, decision) in (task * ROWS_PER_TASK..).zip(decisions) {
                match decision.intent {
                    Intent::Step(spot) | Intent::Swap(spot) => {
                        grid.drop_claims(grid.at(decision.cell as usize, spot.into()))
                    }
                    Intent::Yield => grid.drop_claims(decision.cell as usize),
                    _ => {}
                }
                let Some(agent) = world.in_row(row_of(world, index)) else { continue };
                let dt_per_cell = if is_partial {
                    (dt + agent.time_undecided()) / cell_size
                } else {
                    dt_per_cell
                };
                *decision =
                    initial_decision(agent, grid, credit(agent, dt_per_cell) >= super::HOP_CREDIT);
            }
        });
        self.all.truncate(count);
        self.mark(world, grid);
        if is_partial {
            self.mark_bystanders(world, grid);
        }
    }

    /// Marks the deciding people's cells as occupied. Where the host has put several on one cell,
    /// the walker with the lowest id moves, and the rest wait.
    fn mark(&mut self, world: &World, grid: &mut CellGrid) {
        let mut is_shared = false;
        self.all.iter().for_each(|decision| is_shared |= !grid.take(decision.cell as usize));
        if is_shared {
            self.all.iter().for_each(|decision| grid.vacate(decision.cell as usize));
            let mut decisions: Vec<_> = self.all.iter_mut().enumerate().collect();
            decisions.sort_by_cached_key(|(index, decision)| {
                let id = world.in_row(row_of(world, *index)).map(|agent| agent.id());
                (matches!(decision.intent, Intent::Stay | Intent::Yield), id)
            });
            for (_, decision) in decisions {
                if !grid.take(decision.cell as usize) {
                    decision.intent = Intent::Stay;
                }
            }
        }
    }

    /// Marks the cells of the people who do not decide, at least of all whom a deciding person can
    /// see.
    fn mark_bystanders(&mut self, world: &World, grid: &mut CellGrid) {
        let agents = world.agents();
        let radius = NEIGHBOURHOOD_RADIUS_CELLS * world.plan().raster().cell_size();
        let mut mark = |agent: Agent<'_>| {
            let cell = grid.cell(coordinates_of(agent).0);
            if grid.take(cell) {
                self.bystanders.push(cell as u32);
            }
        };
        if SEARCH_COST * self.all.len() > agents.len() {
            return world.people().for_each(mark);
        }
        for agent in (0..self.all.len()).filter_map(|index| world.in_row(row_of(world, index))) {
            let near = agents.within(agent.position(), radius);
            near.filter_map(|row| world.in_row(row)).for_each(&mut mark);
        }
    }
}

/// A person's decision before any layer is asked. `is_ready` says whether it has the credit to hop.
#[inline(always)]
fn initial_decision(agent: Agent<'_>, grid: &CellGrid, is_ready: bool) -> Decision {
    let (coordinates, is_on_centre) = coordinates_of(agent);
    let ready = if is_on_centre { Intent::Undecided } else { Intent::Recentre };
    let intent = match agent.status() {
        Status::Walking => std::hint::select_unpredictable(is_ready, ready, Intent::MidStep),
        Status::Manual | Status::Immobilised => Intent::Stay,
        _ if is_on_centre => Intent::Yield,
        _ => Intent::Stay,
    };
    Decision {
        coordinates: [coordinates.0 as u32, coordinates.1 as u32],
        cell: grid.cell(coordinates) as u32,
        intent,
    }
}
