//! Finds jams, and makes them costly to route through.

use crowd_core::{Cell, Error, Plan, Raster, Result, Saved, Status, World, check_range};

use crate::stored::{Stored, StoredCongestion};
use crate::{Choosers, Effects, Form, Ground, Layer, Scores, Spot};

/// Seconds between looks at the crowd.
const LOOK_EVERY: f64 = 0.5;
/// Looks between repairs of the routes.
const LOOKS_PER_PLAN: u64 = 4;
/// Somebody below this share of its speed is held up.
const HELD_UP: f32 = 0.3;
/// Costs are rounded down to a multiple of this, so that small changes need no repair.
const COST_STEP: f32 = 0.125;
/// A jam counts in full this near somebody who is held up, and fades to nothing this far, in metres.
/// With a sharp edge, people would circle a jam in search of a thin spot.
const SPREAD: (f32, f32) = (0.5, 2.0);
/// How much cheaper another exit must be, on average, for somebody to change.
const LOYALTY: f32 = 0.1;

/// Turns people from a jam to an idle way, without being told where the jam is.
///
/// A cell's jam is the share of recent time for which somebody near it was held up. A metre there
/// costs 1 + strength × jam, and routes are repaired every 2 s. People keep to their exit until
/// another is clearly cheaper. The layer's value is always 1.
#[derive(Clone, Debug)]
pub struct Congestion {
    strength: f32,
    /// The share of a jam that is left after one look.
    kept: f32,
    looks: u64,
    next_look: Option<f64>,
    /// In the order of the cells.
    jams: Vec<(Cell, f32)>,
    /// The cells near those who are held up now, nearest first, with their steps from them.
    near: Vec<(Cell, u16)>,
    /// By cell: whether it is in `near`.
    is_near: Vec<bool>,
}

/// A strength of 9 and a memory of 4 s.
impl Default for Congestion {
    fn default() -> Self {
        Self::unchecked(9.0, 4.0)
    }
}

impl Congestion {
    /// With a strength from 0 to 1,000, and a memory from 0.5 to 1,000 s: the time in which a jam
    /// that has cleared fades by a factor of e.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(strength: f32, memory: f32) -> Result<Self> {
        Ok(Self::unchecked(
            check_range("strength", strength, 0.0..=1000.0, "")?,
            check_range("memory", memory, 0.5..=1000.0, "s")?,
        ))
    }

    fn unchecked(strength: f32, memory: f32) -> Self {
        let kept = libm::expf(-LOOK_EVERY as f32 / memory);
        Self {
            strength,
            kept,
            looks: 0,
            next_look: None,
            jams: Vec::new(),
            near: Vec::new(),
            is_near: Vec::new(),
        }
    }

    /// The cells with a jam, and its size from 0 to 1.
    pub fn jams(&self) -> &[(Cell, f32)] {
        &self.jams
    }

    /// Spreads out from those who are held up, round walls and not through them.
    fn find_near(&mut self, world: &World, most_steps: u16) {
        let (plan, raster) = (world.plan(), world.plan().raster());
        self.is_near.resize(raster.len(), false);
        let mut visit = |near: &mut Vec<_>, cell: Cell, steps| {
            if !std::mem::replace(&mut self.is_near[cell.index()], true) {
                near.push((cell, steps));
            }
        };
        for agent in world.people().filter(|agent| agent.status() == Status::Walking) {
            let (at, velocity) = (agent.position(), agent.velocity());
            if velocity.length() < HELD_UP * agent.speed() * world.pace(at, velocity.unit()) {
                plan.cell_for(at).into_iter().for_each(|cell| visit(&mut self.near, cell, 0));
            }
        }
        let mut done = 0;
        while let Some(&(cell, steps)) = self.near.get(done).filter(|near| near.1 < most_steps) {
            // Diagonals at every other step make an octagon, which is round enough.
            let ways = raster.ways(cell, |cell| raster.links(cell))
                & if steps % 2 == 0 { 0b0101_0101 } else { u8::MAX };
            Raster::ways_in(ways)
                .for_each(|way| visit(&mut self.near, raster.along(cell, way), steps + 1));
            done += 1;
        }
        self.near.iter().for_each(|(cell, _)| self.is_near[cell.index()] = false);
    }

    fn look(&mut self, world: &World) {
        let (size, rise) = (world.plan().raster().cell_size(), 1.0 - self.kept);
        let (full, fade) = SPREAD;
        self.find_near(world, (fade / size) as u16);
        self.jams.iter_mut().for_each(|(_, jam)| *jam *= self.kept);
        let share = |steps: u16| ((fade - f32::from(steps) * size) / (fade - full)).min(1.0);
        self.jams.extend(self.near.drain(..).map(|(cell, steps)| (cell, rise * share(steps))));
        // A cell has at most two entries, so their sum does not depend on their order.
        self.jams.sort_unstable_by_key(|&(cell, _)| cell);
        self.jams.dedup_by(|next, first| {
            first.1 += if next.0 == first.0 { next.1 } else { 0.0 };
            next.0 == first.0
        });
        self.jams.retain(|&(_, jam)| jam > 0.1 * rise);
    }
}

impl Layer for Congestion {
    fn value(&self, _: Spot<'_>) -> f32 {
        1.0
    }

    fn apply(&self, _: &Choosers<'_>, _: &mut Scores) {}

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        // People start from rest, so the first look comes only once they could have got going.
        let due = self.next_look.get_or_insert(world.time() + 2.0 * LOOK_EVERY);
        if !world.has_reached(*due) {
            return;
        }
        *due = world.time() + LOOK_EVERY;
        self.look(world);
        self.looks += 1;
        if self.looks.is_multiple_of(LOOKS_PER_PLAN) {
            effects.set_loyalty(LOYALTY);
            effects.reroute();
        }
    }

    fn form<'a>(&'a self, _: &'a Plan) -> Form<'a> {
        Form::Ground(Ground { update_by: self.next_look.unwrap_or(0.0), ..Ground::default() })
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        let cost = |jam: f32| 1.0 + (self.strength * jam / COST_STEP).floor() * COST_STEP;
        costs.extend(self.jams.iter().map(|&(cell, jam)| (cell, cost(jam))));
    }

    fn save(&self) -> Result<Saved> {
        let jams = self.jams.iter().map(|&(cell, jam)| (cell.index() as u32, jam)).collect();
        StoredCongestion(self.strength, self.kept, self.looks, self.next_look, jams).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredCongestion(strength, kept, looks, next_look, jams) = Stored::read(saved)?;
        let jams = jams.iter().map(|&(cell, jam)| (Cell::from_index(cell as usize), jam)).collect();
        *self = Self { strength, kept, looks, next_look, jams, ..Self::default() };
        let cells = world.plan().raster().len();
        let is_sound = (0.0..=1000.0).contains(&strength)
            && (0.0..1.0).contains(&kept)
            && looks <= world.steps()
            && self.jams.iter().all(|(cell, jam)| cell.index() < cells && (0.0..2.0).contains(jam));
        if is_sound { Ok(()) } else { Err(Error::damaged("jams")) }
    }
}
