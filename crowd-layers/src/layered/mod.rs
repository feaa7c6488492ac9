//! Movement from cell to cell, by the product of layers.
//!
//! A step has two parallel phases. First everybody reads the frozen grid and claims a cell. Then
//! each looks at the claims on that cell, to learn whether it gets it.

mod choice;
mod decisions;
mod grid;
mod trails;

use std::f32::consts::SQRT_2;

pub(crate) use choice::IMPATIENT_ONE_IN;
use choice::{ChoiceContext, Decision, Intent, draw};
use crowd_core::{
    Agent, Batch, Commands, Error, Local, Movement, Moves, Plan, Purpose, Result, Saved, Status,
    Stream, Vec2, Walker, World, check_range,
};
use decisions::Decisions;
use grid::CellGrid;
use rayon::prelude::*;
pub use trails::Trails;

use crate::Layers;
use crate::spot::{OWN, offset};
use crate::stored::{Stored, StoredLayered};

/// The side of a cell when the plan's are too small. It is the usual one for cellular automata.
const DEFAULT_CELL_SIZE_M: f64 = 0.4;
/// A plan's own cells serve if they are at least this large.
const LEAST_CELL_SIZE_M: f32 = 0.3;
/// The number of rows that is worth handing to another thread.
const ROWS_PER_TASK: usize = 1024;

/// The credit with which a person can hop: a cell, less some rounding.
pub(crate) const HOP_CREDIT: f32 = 1.0 - 1e-4;

pub(crate) const TIES: Purpose = Purpose::new("crowd-layers/ties");
pub(crate) const CONTESTS: Purpose = Purpose::new("crowd-layers/contests");

/// A cellular movement model: people stand one to a cell, and hop to the best of the nine cells
/// round them by their [`Layers`].
///
/// Each walks at its own speed, and a diagonal takes √2 times as long. Ties are drawn at random, and so
/// is the winner of a cell that several want. Two who block each other change places. Nobody
/// enters a cell that another has [just left](Self::with_time_gap).
///
/// The cells are the plan's own if those are at least 0.3 m, and otherwise 0.4 m.
///
/// A movement that wraps this one must pass on every call. It panics if it is asked to move people
/// before `begin_step`.
///
/// ```
/// use crowd_layers::{Layered, Layers};
///
/// // The model of Banerjee et al. has no time gap.
/// let movement = Layered::new(Layers::standard()).with_cell_size(0.5)?.with_time_gap(0.0)?;
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Layered {
    layers: Layers,
    chosen_cell_size: Option<f64>,
    cell_size: f32,
    time_gap: f64,
    grid: CellGrid,
    trails: Trails,
    decisions: Decisions,
    /// The length of the present step, in seconds.
    dt: f32,
}

/// The default has the [standard](Layers::standard) layers.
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

    /// Creates the movement with these layers and the [measured](Self::MEASURED_GAP) time gap.
    pub fn new(layers: Layers) -> Self {
        Self {
            layers,
            chosen_cell_size: None,
            cell_size: DEFAULT_CELL_SIZE_M as f32,
            time_gap: Self::MEASURED_GAP,
            grid: CellGrid::default(),
            trails: Trails::default(),
            decisions: Decisions::default(),
            dt: 0.0,
        }
    }

    /// Sets the side of a cell, from 0.1 to 10 m, whatever the plan's cells are.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn with_cell_size(self, metres: f64) -> Result<Self> {
        Ok(Self {
            chosen_cell_size: Some(check_range("cell_size", metres, 0.1..=10.0, "m")?),
            ..self
        })
    }

    /// Sets how long a cell stays empty after somebody has left it, from 0 to 10 s. This sets the
    /// flow through a door. Banerjee et al. have 0.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn with_time_gap(self, seconds: f64) -> Result<Self> {
        Ok(Self { time_gap: check_range("time_gap", seconds, 0.0..=10.0, "s")?, ..self })
    }

    /// Creates the movement with the [standard](Layers::standard) layers and the
    /// [regulatory](Self::REGULATORY_GAP) time gap.
    pub fn regulatory() -> Self {
        Self { time_gap: Self::REGULATORY_GAP, ..Self::default() }
    }

    /// The [time gap](Self::with_time_gap), in seconds.
    pub fn time_gap(&self) -> f64 {
        self.time_gap
    }

    /// A bit for each of the nine spots that a step from this cell can reach.
    #[doc(hidden)]
    pub fn spots_in_reach(&self, column: usize, row: usize) -> u32 {
        self.grid.reach(self.grid.cell((column, row)))
    }

    /// The cells that people have just left.
    #[doc(hidden)]
    pub fn trails(&self) -> Trails {
        let mut trails = self.trails.clone();
        if self.time_gap > 0.0 {
            trails.record_departures(&self.decisions.all);
        }
        trails
    }

    /// Replaces the cells that people have just left. The movement must not have made a step
    /// itself, as when a backend makes them.
    #[doc(hidden)]
    pub fn set_trails(&mut self, trails: Trails) -> Result<()> {
        let reserved = || trails.cooling.iter().map(|&(cell, _)| cell as usize);
        if reserved()
            .chain(trails.maybe_left.iter().map(|&cell| cell as usize))
            .any(|cell| cell >= self.grid.len())
        {
            return Err(Error::damaged("trails"));
        }
        self.grid.set_reserved(reserved());
        self.trails = trails;
        Ok(())
    }

    /// The layers.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// Mutably borrows the layers, to change them during a run.
    pub fn layers_mut(&mut self) -> &mut Layers {
        &mut self.layers
    }

    /// Resolves conflicts, and returns the spot that a person moves to. All who claim one cell make
    /// the same draw, so just one wins.
    #[inline(always)]
    fn granted(&self, Decision { cell, intent, .. }: Decision, stream: &Stream) -> Option<usize> {
        match intent {
            Intent::Step(spot) | Intent::Swap(spot) => {
                let target = self.grid.at(cell as usize, spot.into());
                let claims = self.grid.claims(target);
                // Somebody who yields has claimed its own cell.
                let is_granted = if matches!(intent, Intent::Step(_)) || claims & 1 << OWN != 0 {
                    draw(claims & !(1 << OWN), stream, target) == usize::from(8 - spot)
                } else {
                    self.grid.claims(cell as usize) >> spot & 1 != 0
                };
                is_granted.then_some(spot.into())
            }
            Intent::Yield => {
                Some(draw(self.grid.claims(cell as usize) & !(1 << OWN), stream, cell as usize))
                    .filter(|&spot| spot != OWN)
            }
            Intent::Recentre => Some(OWN),
            Intent::Stay | Intent::MidStep | Intent::Undecided => None,
        }
    }

    /// A person's position, velocity and credit after the step. The two times are those since the
    /// person's last decision and of the step, each over the cell's side. They differ on an event
    /// clock.
    #[inline(always)]
    fn outcome(
        &self,
        walker: Walker<'_>,
        decision: Decision,
        [dt_per_cell, step_dt_per_cell]: [f32; 2],
        stream: &Stream,
    ) -> (Local, Vec2, f32) {
        const LENGTHS: [f32; 9] = [SQRT_2, 1.0, SQRT_2, 1.0, 1.0, 1.0, SQRT_2, 1.0, SQRT_2];
        let credit = credit(*walker, dt_per_cell);
        let Some(spot) = self.granted(decision, stream) else {
            // Somebody who waits is ready for the next step, and saves up no more than that.
            let waits = (
                walker.position(),
                Vec2::ZERO,
                credit.min(1.0 - speed(*walker) * step_dt_per_cell),
            );
            return if matches!(decision.intent, Intent::MidStep) {
                (walker.position(), walker.velocity(), credit)
            } else {
                waits
            };
        };
        let [column, row] = decision.coordinates.map(|index| index as usize);
        let up = usize::from(spot as u8 / 3);
        let to = walker.world().plan().raster().centre_of(column + spot - 3 * up - 1, row + up - 1);
        (
            to,
            offset(spot) * (speed(*walker) / LENGTHS[spot]),
            if matches!(decision.intent, Intent::Yield) { 0.0 } else { credit - LENGTHS[spot] },
        )
    }
}

/// A person's own speed, or on a slope what is left of that in the direction of its last hop.
#[inline]
fn speed(agent: Agent<'_>) -> f32 {
    #[cold]
    fn on_slopes(agent: Agent<'_>) -> f32 {
        agent.speed() * agent.world().pace(agent.position(), agent.velocity().unit())
    }
    if agent.world().is_level() { agent.speed() } else { on_slopes(agent) }
}

/// The distance in cells that a person has earned and not yet walked, after a step. A hop uses up
/// its length. `dt_per_cell` is the step's seconds over the cell's side.
#[inline]
fn credit(agent: Agent<'_>, dt_per_cell: f32) -> f32 {
    f32::from_bits(agent.world().agents().memos()[agent.row()]) + speed(agent) * dt_per_cell
}

/// The random stream that decides this step's contests for cells.
fn contest_stream(world: &World) -> Stream {
    world.random(CONTESTS).key(world.steps())
}

impl Movement for Layered {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let decision = self.decisions.starting_at(walker.world(), walker.row())[0];
        let dts_per_cell = [walker.dt(), self.dt].map(|dt| dt / self.cell_size);
        self.outcome(walker, decision, dts_per_cell, &contest_stream(walker.world())).1
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        let decisions =
            &self.decisions.starting_at(batch.world(), batch.rows().start)[..batch.rows().len()];
        self.grid.prefetch(decisions.iter().map(|decision| decision.cell));
        let stream = contest_stream(batch.world());
        let dts_per_cell = [batch.dt(), self.dt].map(|dt| dt / self.cell_size);
        for (index, (walker, &decision)) in batch.walkers().zip(decisions).enumerate() {
            let (to, velocity, credit) = self.outcome(walker, decision, dts_per_cell, &stream);
            moves.jump(index, to, velocity);
            moves.remember(index, credit.to_bits());
        }
    }

    /// Somebody who walks is asked again when it can hop. Somebody who stands is asked when another
    /// next to it can, so that the two may change places.
    fn move_scattered(&self, walkers: &[Walker<'_>], moves: &mut Moves<'_>) {
        let Some(first) = walkers.first() else { return };
        let world = first.world();
        let stream = contest_stream(world);
        for (index, (&walker, &decision)) in
            walkers.iter().zip(self.decisions.starting_at(world, first.row())).enumerate()
        {
            let dts_per_cell = [walker.dt(), self.dt].map(|dt| dt / self.cell_size);
            let (to, velocity, mut credit) = self.outcome(walker, decision, dts_per_cell, &stream);
            moves.jump(index, to, velocity);
            if walker.status() == Status::Walking {
                // The walker's speed has the slope in it already, so this takes the person's own.
                let speed = Agent::speed(&walker) * world.pace(to, velocity.unit());
                let steps = ((HOP_CREDIT - credit) / (speed * dts_per_cell[1])).ceil();
                moves.hold_for(index, (steps * self.dt).min(f32::MAX));
                moves.heed_within(index, 0.0);
            } else {
                // While a person rests, it gets ready to hop.
                credit = if velocity == Vec2::ZERO {
                    1.0 - walker.speed() * dts_per_cell[1]
                } else {
                    credit
                };
                moves.hold_for(index, 0.0);
                moves.heed_within(index, 1.5 * self.cell_size);
            }
            moves.remember(index, credit.to_bits());
        }
    }

    /// Neighbours are read from the grid. Tall strips only spare the engine some sorting.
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
        self.chosen_cell_size.or(Some(if own >= LEAST_CELL_SIZE_M {
            own.into()
        } else {
            DEFAULT_CELL_SIZE_M
        }))
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.grid = CellGrid::new(plan)?;
        self.cell_size = plan.raster().cell_size();
        self.layers.prepare(plan)
    }

    fn replan(&mut self, plan: &Plan) {
        // The grid has the size that `prepare` accepted.
        if let Ok(grid) = CellGrid::new(plan) {
            self.grid.rebuild_as(grid);
        }
        self.layers.replan(plan);
    }

    fn command(&mut self, world: &World, commands: &mut Commands) {
        self.layers.update(world, commands);
    }

    fn begin_step(&mut self, world: &World, dt: f32) {
        let keeps_time_gap = self.time_gap > 0.0;
        if keeps_time_gap {
            self.trails.record_departures(&self.decisions.all);
        }
        self.dt = dt;
        self.decisions.find(world, &mut self.grid, dt);
        self.trails.update(world, &mut self.grid, world.time() - f64::from(dt) + self.time_gap);
        let choice = ChoiceContext {
            world,
            grid: &self.grid,
            layers: &self.layers,
            ties: world.random(TIES).key(world.steps()),
            keeps_time_gap,
        };
        let tasks = self.decisions.all.par_chunks_mut(ROWS_PER_TASK).enumerate().with_max_len(2);
        tasks.for_each(|(task, decisions)| choice.decide(task * ROWS_PER_TASK, decisions));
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
