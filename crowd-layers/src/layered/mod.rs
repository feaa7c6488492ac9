//! Movement from cell to cell, by the product of layers.
//!
//! A step has two parallel phases. First everybody reads the frozen floor and claims a cell. Then
//! each looks at the claims on that cell, to learn whether it gets it.

mod choice;
mod floor;
mod trails;

use std::f32::consts::SQRT_2;

use choice::{Choice, Turn, Wish, draw};
use crowd_core::{
    Agent, Batch, Commands, Local, Movement, Moves, Plan, Purpose, Result, Status, Stream, Vec2,
    Walker, World, check_range,
};
use floor::Floor;
use rayon::prelude::*;
use trails::Trails;

use crate::Layers;
use crate::spot::{OWN, offset};

const DEFAULT_CELL_SIZE: f64 = 0.4;
/// A plan's own cells serve if they are at least this large, in metres.
const LEAST_CELL_SIZE: f32 = 0.3;
/// Rows that are worth handing to another thread.
const TASK: usize = 1024;

const TIES: Purpose = Purpose::new("crowd-layers/ties");
const CONTESTS: Purpose = Purpose::new("crowd-layers/contests");

/// People stand one to a cell, and hop to the best of the nine round them by their [`Layers`].
///
/// Each walks at its own speed, and a diagonal takes √2 times as long. Ties are drawn by lot, and so
/// is the winner of a cell that several want. Two who block each other change places. Nobody
/// enters a cell that another has [just left](Self::with_time_gap).
///
/// The cells are the plan's own if those are at least 0.3 m, and otherwise 0.4 m.
#[derive(Debug)]
pub struct Layered {
    layers: Layers,
    chosen_cell_size: Option<f64>,
    cell_size: f32,
    time_gap: f64,
    floor: Floor,
    trails: Trails,
    /// By row.
    turns: Vec<Turn>,
}

/// With [`Layers::standard`].
impl Default for Layered {
    fn default() -> Self {
        Self::new(Layers::standard())
    }
}

impl Layered {
    /// The [time gap](Self::with_time_gap) that comes nearest to measured flows. It is the default.
    pub const MEASURED_GAP: f64 = 0.6;
    /// The time gap that keeps a door of two cells within the IMO's limit.
    pub const REGULATORY_GAP: f64 = 1.2;

    /// With these layers.
    pub fn new(layers: Layers) -> Self {
        Self {
            layers,
            chosen_cell_size: None,
            cell_size: DEFAULT_CELL_SIZE as f32,
            time_gap: Self::MEASURED_GAP,
            floor: Floor::default(),
            trails: Trails::default(),
            turns: Vec::new(),
        }
    }

    /// With cells of this side, from 0.1 to 10 m, whatever the plan's are.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn with_cell_size(self, metres: f64) -> Result<Self> {
        Ok(Self {
            chosen_cell_size: Some(check_range("cell_size", metres, 0.1..=10.0, "m")?),
            ..self
        })
    }

    /// How long a cell stays empty after somebody has left it, from 0 to 10 s. It sets the flow
    /// through a door. The paper has 0.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn with_time_gap(self, seconds: f64) -> Result<Self> {
        Ok(Self { time_gap: check_range("time_gap", seconds, 0.0..=10.0, "s")?, ..self })
    }

    /// The layers.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// The layers, to change.
    pub fn layers_mut(&mut self) -> &mut Layers {
        &mut self.layers
    }

    /// Its own speed, or on a slope what is left of that in the direction of its last hop.
    #[inline]
    fn speed(agent: Agent<'_>) -> f32 {
        #[cold]
        fn on_slopes(agent: Agent<'_>) -> f32 {
            agent.speed() * agent.world().pace(agent.position(), agent.velocity().unit())
        }
        if agent.world().is_level() { agent.speed() } else { on_slopes(agent) }
    }

    /// The cells' worth of walking that a person has in hand after a step. A hop uses up its length.
    /// `pace` is the step's seconds over the cell's side.
    #[inline]
    fn credit(agent: Agent<'_>, pace: f32) -> f32 {
        f32::from_bits(agent.world().agents().memos()[agent.row()]) + Self::speed(agent) * pace
    }

    /// Finds each person's cell afresh, since the host may have moved anybody.
    fn find_turns(&mut self, world: &World, dt: f32) {
        let (floor, raster, pace) = (&mut self.floor, world.plan().raster(), dt / self.cell_size);
        self.turns.iter().for_each(|turn| floor.vacate(turn.cell as usize));
        // Turns past the crowd's end stay until their claims are dropped.
        self.turns.resize(self.turns.len().max(world.agents().len()), Turn::default());
        self.turns.par_chunks_mut(TASK).enumerate().for_each(|(task, turns)| {
            for (row, turn) in (task * TASK..).zip(turns) {
                match turn.wish {
                    Wish::Step(spot) | Wish::Swap(spot) => {
                        floor.drop_claims(floor.at(turn.cell as usize, spot.into()))
                    }
                    Wish::Yield => floor.drop_claims(turn.cell as usize),
                    _ => {}
                }
                let Some(agent) = world.in_row(row) else { continue };
                let mut square = raster.coordinates_at(agent.position()).unwrap_or_default();
                let is_ready = Self::credit(agent, pace) >= 1.0 - 1e-4;
                let mut wish =
                    std::hint::select_unpredictable(is_ready, Wish::Undecided, Wish::Stride);
                let is_on_centre = raster.centre_of(square.0, square.1) == agent.position();
                if !is_on_centre {
                    square = world
                        .plan()
                        .cell_for(agent.position())
                        .map_or(square, |cell| raster.coordinates(cell));
                    wish = if is_ready { Wish::Settle } else { wish };
                }
                wish = match agent.status() {
                    Status::Walking => wish,
                    Status::Manual | Status::Immobilised => Wish::Stay,
                    _ if is_on_centre => Wish::Yield,
                    _ => Wish::Stay,
                };
                *turn = Turn {
                    square: [square.0 as u32, square.1 as u32],
                    cell: floor.cell(square) as u32,
                    wish,
                };
            }
        });
        self.turns.truncate(world.agents().len());
        // Where the host has put several on one cell, the first who walks goes, and the rest wait.
        let mut is_shared = false;
        self.turns.iter().for_each(|turn| is_shared |= !floor.take(turn.cell as usize));
        if is_shared {
            self.turns.iter().for_each(|turn| floor.vacate(turn.cell as usize));
            for of_walkers in [true, false] {
                let turns = self
                    .turns
                    .iter_mut()
                    .filter(|turn| matches!(turn.wish, Wish::Stay | Wish::Yield) != of_walkers);
                turns
                    .filter(|turn| !floor.take(turn.cell as usize))
                    .for_each(|turn| turn.wish = Wish::Stay);
            }
        }
    }

    /// The spot that a person gets. All who claim one cell make the same draw, so just one wins.
    #[inline(always)]
    fn granted(&self, Turn { cell, wish, .. }: Turn, lots: &Stream) -> Option<usize> {
        match wish {
            Wish::Step(spot) | Wish::Swap(spot) => {
                let target = self.floor.at(cell as usize, spot.into());
                let claims = self.floor.claims(target);
                // Somebody who yields has claimed its own cell.
                let is_granted = if matches!(wish, Wish::Step(_)) || claims & 1 << OWN != 0 {
                    draw(claims & !(1 << OWN), lots, target) == usize::from(8 - spot)
                } else {
                    self.floor.claims(cell as usize) >> spot & 1 != 0
                };
                is_granted.then_some(spot.into())
            }
            Wish::Yield => {
                Some(draw(self.floor.claims(cell as usize) & !(1 << OWN), lots, cell as usize))
                    .filter(|&spot| spot != OWN)
            }
            Wish::Settle => Some(OWN),
            Wish::Stay | Wish::Stride | Wish::Undecided => None,
        }
    }

    /// Where a person is after the step, its velocity, and its credit.
    #[inline(always)]
    fn outcome(&self, walker: Walker<'_>, pace: f32, lots: &Stream) -> (Local, Vec2, f32) {
        const LENGTHS: [f32; 9] = [SQRT_2, 1.0, SQRT_2, 1.0, 1.0, 1.0, SQRT_2, 1.0, SQRT_2];
        let (turn, credit) = (self.turns[walker.row()], Self::credit(*walker, pace));
        let Some(spot) = self.granted(turn, lots) else {
            // Somebody who waits is ready for the next step, and saves up no more than that.
            let waits =
                (walker.position(), Vec2::ZERO, credit.min(1.0 - Self::speed(*walker) * pace));
            return if matches!(turn.wish, Wish::Stride) {
                (walker.position(), walker.velocity(), credit)
            } else {
                waits
            };
        };
        let ([column, row], up) =
            (turn.square.map(|index| index as usize), usize::from(spot as u8 / 3));
        let to = walker.world().plan().raster().centre_of(column + spot - 3 * up - 1, row + up - 1);
        (
            to,
            offset(spot) * (Self::speed(*walker) / LENGTHS[spot]),
            if matches!(turn.wish, Wish::Yield) { 0.0 } else { credit - LENGTHS[spot] },
        )
    }
}

impl Movement for Layered {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.outcome(
            walker,
            walker.dt() / self.cell_size,
            &walker.world().random(CONTESTS).key(walker.world().steps()),
        )
        .1
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        let lots = batch.world().random(CONTESTS).key(batch.world().steps());
        self.floor.prefetch(self.turns[batch.rows()].iter().map(|turn| turn.cell));
        let pace = batch.dt() / self.cell_size;
        for (index, walker) in batch.walkers().enumerate() {
            let (to, velocity, credit) = self.outcome(walker, pace, &lots);
            moves.jump(index, to, velocity);
            moves.remember(index, credit.to_bits());
        }
    }

    /// Neighbours are read from the floor. Tall strips only spare the engine some sorting.
    fn reach(&self, _: f32) -> f32 {
        12.0 * self.cell_size
    }

    fn preferred_dt(&self) -> f64 {
        0.1
    }

    /// Nobody hops twice in a step.
    fn longest_dt(&self, fastest: f32) -> f64 {
        f64::from(self.cell_size / fastest)
    }

    fn cell_size(&self, plan: &Plan) -> Option<f64> {
        let own = plan.raster().cell_size();
        self.chosen_cell_size.or(Some(if own >= LEAST_CELL_SIZE {
            own.into()
        } else {
            DEFAULT_CELL_SIZE
        }))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        (self.cell_size, self.floor) = (plan.raster().cell_size(), Floor::new(plan)?);
        self.layers.prepare(plan)
    }

    fn replan(&mut self, plan: &Plan) {
        // The floor has the size that `prepare` accepted.
        if let Ok(floor) = Floor::new(plan) {
            self.floor = floor;
        }
        self.layers.replan(plan);
    }

    fn command(&mut self, world: &World, commands: &mut Commands) {
        self.layers.update(world, commands);
    }

    fn begin_step(&mut self, world: &World, dt: f32) {
        let keeps_time_gap = self.time_gap > 0.0;
        if keeps_time_gap {
            self.trails.note(&self.turns);
        }
        self.find_turns(world, dt);
        self.trails.update(world, &mut self.floor, world.time() - f64::from(dt) + self.time_gap);
        let choice = Choice {
            world,
            floor: &self.floor,
            layers: &self.layers,
            ties: world.random(TIES).key(world.steps()),
            keeps_time_gap,
        };
        let tasks = self.turns.par_chunks_mut(TASK).enumerate().with_max_len(2);
        tasks.for_each(|(task, turns)| choice.decide(task * TASK, turns));
    }
}
