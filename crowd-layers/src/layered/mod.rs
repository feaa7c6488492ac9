//! Movement from cell to cell, by the product of layers.
//!
//! A step has two parallel phases. First everybody reads the frozen floor and claims a cell. Then
//! each looks at the claims on that cell, to learn whether it gets it.

mod choice;
mod floor;
mod trails;
mod turns;

use std::f32::consts::SQRT_2;

pub(crate) use choice::PATIENCE;
use choice::{Choice, Turn, Wish, draw};
use crowd_core::{
    Agent, Batch, Commands, Error, Local, Movement, Moves, Plan, Purpose, Result, Saved, Status,
    Stream, Vec2, Walker, World, check_range,
};
use floor::Floor;
use rayon::prelude::*;
pub use trails::Trails;
use turns::Turns;

use crate::Layers;
use crate::spot::{OWN, offset};
use crate::stored::{Stored, StoredLayered};

const DEFAULT_CELL_SIZE: f64 = 0.4;
/// A plan's own cells serve if they are at least this large, in metres.
const LEAST_CELL_SIZE: f32 = 0.3;
/// Rows that are worth handing to another thread.
const TASK: usize = 1024;

/// The credit with which a person can hop: a cell, less some rounding.
pub(crate) const READY: f32 = 1.0 - 1e-4;

pub(crate) const TIES: Purpose = Purpose::new("crowd-layers/ties");
pub(crate) const CONTESTS: Purpose = Purpose::new("crowd-layers/contests");

/// People stand one to a cell, and hop to the best of the nine round them by their [`Layers`].
///
/// Each walks at its own speed, and a diagonal takes √2 times as long. Ties are drawn by lot, and so
/// is the winner of a cell that several want. Two who block each other change places. Nobody
/// enters a cell that another has [just left](Self::with_time_gap).
///
/// The cells are the plan's own if those are at least 0.3 m, and otherwise 0.4 m.
///
/// A movement that wraps it must pass on every call. Asked to move before `begin_step`, it panics.
#[derive(Debug)]
pub struct Layered {
    layers: Layers,
    chosen_cell_size: Option<f64>,
    cell_size: f32,
    time_gap: f64,
    floor: Floor,
    trails: Trails,
    turns: Turns,
    /// The length of the present step.
    dt: f32,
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
            turns: Turns::default(),
            dt: 0.0,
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

    /// With the [standard](Layers::standard) layers and the [regulatory](Self::REGULATORY_GAP) time gap.
    pub fn regulatory() -> Self {
        Self { time_gap: Self::REGULATORY_GAP, ..Self::default() }
    }

    /// Its [time gap](Self::with_time_gap), in seconds.
    pub fn time_gap(&self) -> f64 {
        self.time_gap
    }

    /// A bit for each of the nine spots that a step from this cell can reach.
    #[doc(hidden)]
    pub fn spots_in_reach(&self, column: usize, row: usize) -> u32 {
        self.floor.reach(self.floor.cell((column, row)))
    }

    /// The cells that people have just left.
    #[doc(hidden)]
    pub fn trails(&self) -> Trails {
        let mut trails = self.trails.clone();
        if self.time_gap > 0.0 {
            trails.note(&self.turns.all);
        }
        trails
    }

    /// For a movement that makes no steps itself, or has made none.
    #[doc(hidden)]
    pub fn set_trails(&mut self, trails: Trails) -> Result<()> {
        let warm = || trails.cooling.iter().map(|&(cell, _)| cell as usize);
        if warm()
            .chain(trails.maybe_left.iter().map(|&cell| cell as usize))
            .any(|cell| cell >= self.floor.len())
        {
            return Err(Error::damaged("trails"));
        }
        self.floor.set_warm(warm());
        self.trails = trails;
        Ok(())
    }

    /// The layers.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// The layers, to change.
    pub fn layers_mut(&mut self) -> &mut Layers {
        &mut self.layers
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

    /// Where a person is after the step, its velocity, and its credit. The paces are the person's own
    /// and the step's, which differ on an event clock.
    #[inline(always)]
    fn outcome(
        &self,
        walker: Walker<'_>,
        turn: Turn,
        [pace, step_pace]: [f32; 2],
        lots: &Stream,
    ) -> (Local, Vec2, f32) {
        const LENGTHS: [f32; 9] = [SQRT_2, 1.0, SQRT_2, 1.0, 1.0, 1.0, SQRT_2, 1.0, SQRT_2];
        let credit = credit(*walker, pace);
        let Some(spot) = self.granted(turn, lots) else {
            // Somebody who waits is ready for the next step, and saves up no more than that.
            let waits =
                (walker.position(), Vec2::ZERO, credit.min(1.0 - speed(*walker) * step_pace));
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
            offset(spot) * (speed(*walker) / LENGTHS[spot]),
            if matches!(turn.wish, Wish::Yield) { 0.0 } else { credit - LENGTHS[spot] },
        )
    }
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
    f32::from_bits(agent.world().agents().memos()[agent.row()]) + speed(agent) * pace
}

fn lots(world: &World) -> Stream {
    world.random(CONTESTS).key(world.steps())
}

impl Movement for Layered {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let turn = self.turns.from(walker.world(), walker.row())[0];
        let paces = [walker.dt(), self.dt].map(|dt| dt / self.cell_size);
        self.outcome(walker, turn, paces, &lots(walker.world())).1
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        let turns = &self.turns.from(batch.world(), batch.rows().start)[..batch.rows().len()];
        self.floor.prefetch(turns.iter().map(|turn| turn.cell));
        let (lots, paces) =
            (lots(batch.world()), [batch.dt(), self.dt].map(|dt| dt / self.cell_size));
        for (index, (walker, &turn)) in batch.walkers().zip(turns).enumerate() {
            let (to, velocity, credit) = self.outcome(walker, turn, paces, &lots);
            moves.jump(index, to, velocity);
            moves.remember(index, credit.to_bits());
        }
    }

    /// Somebody who walks is asked again when it can hop. Somebody who stands is asked when another
    /// next to it can, so that the two may change places.
    fn move_scattered(&self, walkers: &[Walker<'_>], moves: &mut Moves<'_>) {
        let Some(first) = walkers.first() else { return };
        let (world, lots) = (first.world(), lots(first.world()));
        for (index, (&walker, &turn)) in
            walkers.iter().zip(self.turns.from(world, first.row())).enumerate()
        {
            let paces = [walker.dt(), self.dt].map(|dt| dt / self.cell_size);
            let (to, velocity, mut credit) = self.outcome(walker, turn, paces, &lots);
            moves.jump(index, to, velocity);
            if walker.status() == Status::Walking {
                // The walker's speed has the slope in it already, so this takes the person's own.
                let speed = Agent::speed(&walker) * world.pace(to, velocity.unit());
                let steps = ((READY - credit) / (speed * paces[1])).ceil();
                moves.hold_for(index, (steps * self.dt).min(f32::MAX));
                moves.heed_within(index, 0.0);
            } else {
                // While it rests, it gets ready to hop.
                credit =
                    if velocity == Vec2::ZERO { 1.0 - walker.speed() * paces[1] } else { credit };
                moves.hold_for(index, 0.0);
                moves.heed_within(index, 1.5 * self.cell_size);
            }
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
            self.floor.rebuild_as(floor);
        }
        self.layers.replan(plan);
    }

    fn command(&mut self, world: &World, commands: &mut Commands) {
        self.layers.update(world, commands);
    }

    fn begin_step(&mut self, world: &World, dt: f32) {
        let keeps_time_gap = self.time_gap > 0.0;
        if keeps_time_gap {
            self.trails.note(&self.turns.all);
        }
        self.dt = dt;
        self.turns.find(world, &mut self.floor, dt);
        self.trails.update(world, &mut self.floor, world.time() - f64::from(dt) + self.time_gap);
        let choice = Choice {
            world,
            floor: &self.floor,
            layers: &self.layers,
            ties: world.random(TIES).key(world.steps()),
            keeps_time_gap,
        };
        let tasks = self.turns.all.par_chunks_mut(TASK).enumerate().with_max_len(2);
        tasks.for_each(|(task, turns)| choice.decide(task * TASK, turns));
    }

    fn save(&self) -> Result<Saved> {
        StoredLayered(self.time_gap, self.trails().into(), self.layers.save()?).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredLayered(time_gap, trails, layers) = Stored::read(saved)?;
        self.time_gap = check_range("time_gap", time_gap, 0.0..=10.0, "s")?;
        self.set_trails(trails.into())?;
        self.layers.restore(&layers, world)
    }
}
