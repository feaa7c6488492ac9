//! Movement from cell to cell, by the product of layers.
//!
//! A step has two parallel phases. First everybody reads the frozen floor and makes a wish. Then
//! each looks at the wishes round it, to learn whether its own is granted.

mod floor;
mod wish;

use crowd_core::{
    Agent, Batch, Commands, Local, Movement, Moves, Plan, Purpose, Result, Status, Stream, Vec2,
    Walker, World, check_range,
};
use floor::Floor;
use rayon::prelude::*;
use wish::{Wish, draw};

use crate::spot::{Company, OWN, offset};
use crate::{Around, Layers};

const DEFAULT_CELL_SIZE: f64 = 0.4;
/// A plan's own cells serve if they are at least this large, in metres.
const LEAST_CELL_SIZE: f32 = 0.3;
/// Rows that are worth handing to another thread.
const TASK: usize = 512;

const TIES: Purpose = Purpose::new("crowd-layers/ties");
const CONTESTS: Purpose = Purpose::new("crowd-layers/contests");

/// People stand one to a cell, and hop to the best of the nine round them by their [`Layers`].
///
/// Each walks at its own speed, and a diagonal takes √2 times as long. Ties are drawn by lot, and so
/// is the winner of a cell that several want. Two who block each other change places.
///
/// The cells are the plan's own if those are at least 0.3 m, and otherwise 0.4 m.
#[derive(Debug)]
pub struct Layered {
    layers: Layers,
    chosen_cell_size: Option<f64>,
    cell_size: f32,
    floor: Floor,
    /// By row.
    turns: Vec<Turn>,
}

/// One person's part in a step.
#[derive(Clone, Copy, Debug, Default)]
struct Turn {
    cell: u32,
    /// False for somebody whom the host has put on another's cell. It waits for that to be free.
    holds_cell: bool,
    wish: Wish,
}

/// With [`Layers::standard`].
impl Default for Layered {
    fn default() -> Self {
        Self::new(Layers::standard())
    }
}

impl Layered {
    /// With these layers.
    pub fn new(layers: Layers) -> Self {
        Self {
            layers,
            chosen_cell_size: None,
            cell_size: DEFAULT_CELL_SIZE as f32,
            floor: Floor::default(),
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

    /// The layers.
    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    /// The layers, to change.
    pub fn layers_mut(&mut self) -> &mut Layers {
        &mut self.layers
    }

    /// Marks the floor afresh, since the host may have moved anybody. That is two bits a person.
    fn mark_floor(&mut self, world: &World) {
        let floor = &mut self.floor;
        self.turns.drain(..).for_each(|turn| floor.vacate(turn.cell as usize));
        self.turns.extend(world.people().map(|agent| {
            let cell = floor.cell(coordinates(agent).0);
            Turn { cell: cell as u32, holds_cell: floor.take(cell), wish: Wish::Stay }
        }));
        // A cell that is shared is held by somebody who walks, so that it comes free.
        for agent in world.people().filter(|agent| agent.status() == Status::Walking) {
            let Turn { cell, holds_cell, .. } = self.turns[agent.row()];
            if holds_cell {
                continue;
            }
            let near = world
                .agents()
                .within(agent.position(), 5.0 * self.cell_size)
                .filter_map(|row| world.in_row(row));
            let mut idle =
                near.filter(|other| other.status() != Status::Walking).map(|other| other.row());
            if let Some(holder) =
                idle.find(|&row| self.turns[row].cell == cell && self.turns[row].holds_cell)
            {
                (self.turns[holder].holds_cell, self.turns[agent.row()].holds_cell) = (false, true);
            }
        }
    }

    /// The cells' worth of walking that a person has in hand after `dt`. A hop uses up its length.
    #[inline]
    fn credit(&self, agent: Agent<'_>, dt: f32) -> f32 {
        agent.world().agents().memos()[agent.row()] + agent.speed() * (dt / self.cell_size)
    }

    #[inline]
    fn wish(&self, agent: Agent<'_>, cell: usize, dt: f32, ties: &Stream) -> Wish {
        if agent.status() != Status::Walking {
            return Wish::Stay;
        }
        if self.credit(agent, dt) < 1.0 - 1e-4 {
            return Wish::Stride;
        }
        let (reach, (_, is_on_centre)) = (self.floor.reach(cell), coordinates(agent));
        if !is_on_centre {
            return Wish::Settle;
        }
        let scores = |company: Company, spots: u16| {
            let mut scores = std::array::from_fn(|spot| f32::from(spots >> spot & 1));
            self.layers.apply(
                &Around::new(agent, agent.position(), self.cell_size, Some(company)),
                &mut scores,
            );
            scores
        };
        let company = self.floor.company(cell);
        let free = scores(company, reach & !company.taken | 1 << OWN);
        let best = free
            .iter()
            .fold(f32::MIN_POSITIVE, |best, &score| if score > best { score } else { best });
        let spot = draw(spots_where(free, |score| score >= best), ties, cell);
        if spot != OWN {
            return Wish::Step(spot as u8);
        }
        if reach & company.taken == 0 {
            return Wish::Stay;
        }
        // Held up: offer to change places with somebody on a spot that would be better.
        let alone = scores(Company::default(), reach & company.taken | 1 << OWN);
        match draw(spots_where(alone, |score| score > alone[OWN]), ties, cell) {
            OWN => Wish::Stay,
            spot => Wish::Swap(spot as u8),
        }
    }

    /// Where a person is after the step, its velocity, and its credit.
    #[inline]
    fn outcome(&self, walker: Walker<'_>, lots: &Stream) -> (Local, Vec2, f32) {
        let Turn { cell, wish, .. } = self.turns[walker.row()];
        let (at, credit) = (walker.position(), self.credit(*walker, walker.dt()));
        let Some(spot) = wish.granted(&self.floor, cell as usize, lots) else {
            // Somebody who waits is ready for the next step, and saves up no more than that.
            let ready = 1.0 - walker.speed() * (walker.dt() / self.cell_size);
            return if wish == Wish::Stride {
                (at, walker.velocity(), credit)
            } else {
                (at, Vec2::ZERO, credit.min(ready))
            };
        };
        let ((column, row), _) = coordinates(*walker);
        let to =
            walker.world().plan().raster().centre_of(column + spot % 3 - 1, row + spot / 3 - 1);
        let length = if spot % 2 == 0 && spot != OWN { std::f32::consts::SQRT_2 } else { 1.0 };
        (to, offset(spot) * (walker.speed() / length), credit - length)
    }
}

#[inline]
fn spots_where(scores: [f32; 9], test: impl Fn(f32) -> bool) -> u16 {
    (0..9).fold(0, |spots, spot| spots | u16::from(test(scores[spot])) << spot)
}

/// The column and row of a person's cell, and whether it stands on the centre.
#[inline]
fn coordinates(agent: Agent<'_>) -> ((usize, usize), bool) {
    let (plan, at) = (agent.world().plan(), agent.position());
    let (raster, own) = (plan.raster(), plan.raster().coordinates_at(at).unwrap_or_default());
    if raster.centre_of(own.0, own.1) == at {
        return (own, true);
    }
    (plan.cell_for(at).map_or(own, |cell| raster.coordinates(cell)), false)
}

impl Movement for Layered {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        self.outcome(walker, &walker.world().random(CONTESTS).key(walker.world().steps())).1
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        let lots = batch.world().random(CONTESTS).key(batch.world().steps());
        for (index, walker) in batch.walkers().enumerate() {
            let (to, velocity, credit) = self.outcome(walker, &lots);
            moves.jump(index, to, velocity);
            moves.remember(index, credit);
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

    fn command(&mut self, world: &World, commands: &mut Commands) {
        self.layers.update(world, commands);
    }

    fn begin_step(&mut self, world: &World, dt: f32) {
        self.mark_floor(world);
        let (mut turns, ties) =
            (std::mem::take(&mut self.turns), world.random(TIES).key(world.steps()));
        turns.par_chunks_mut(TASK).enumerate().with_min_len(2).with_max_len(4).for_each(
            |(task, turns)| {
                for (turn, agent) in
                    turns.iter_mut().zip((task * TASK..).map_while(|row| world.in_row(row)))
                {
                    if turn.holds_cell {
                        turn.wish = self.wish(agent, turn.cell as usize, dt, &ties);
                        self.floor.set_wish(turn.cell as usize, turn.wish);
                    }
                }
            },
        );
        self.turns = turns;
    }
}
