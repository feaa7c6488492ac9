//! Finds jams, and makes them costly to route through.

use crowd_core::{Cell, Error, Plan, Raster, Result, Saved, Status, World, check_range};

use crate::stored::{Stored, StoredCongestion};
use crate::{Choosers, Effects, Form, Ground, Layer, Scores, Spot};

/// The time between samples of the crowd.
const SAMPLE_INTERVAL_S: f64 = 0.5;
/// The number of samples between repairs of the routes, which cost far more than a sample.
const SAMPLES_PER_REPAIR: u64 = 4;
/// Somebody below this share of its speed is held up.
const HELD_UP_SPEED_SHARE: f32 = 0.3;
/// Costs are rounded down to a multiple of this, so that small changes need no repair.
const COST_STEP: f32 = 0.125;
/// A jam counts in full this near somebody who is held up.
const FULL_JAM_RADIUS_M: f32 = 0.5;
/// A jam fades to nothing at this distance. With a sharp edge, people would circle it in search of a
/// thin spot.
const JAM_RADIUS_M: f32 = 2.0;
/// The share by which another exit must be cheaper, on average, for somebody to switch to it.
const SWITCH_MARGIN: f32 = 0.1;

/// A layer that finds jams by itself, and routes people from them to idle ways.
///
/// A cell's jam is the share of recent time for which somebody near it was held up. A metre there
/// costs 1 + strength × jam, and routes are repaired every 2 s. People keep to their exit until
/// another is clearly cheaper. The layer's value is always 1.
#[derive(Clone, Debug)]
pub struct Congestion {
    strength: f32,
    /// The share of a jam that is left after one sample.
    decay: f32,
    samples: u64,
    next_sample: Option<f64>,
    /// The jammed cells in order, each with its jam.
    jams: Vec<(Cell, f32)>,
    /// The cells near people who are held up now, nearest first, each with its distance in steps.
    near: Vec<(Cell, u16)>,
    /// Whether each cell is in `near`. It is all false between samples.
    is_near: Vec<bool>,
}

/// The default has a strength of 9 and a memory of 4 s.
impl Default for Congestion {
    fn default() -> Self {
        Self::unchecked(9.0, 4.0)
    }
}

impl Congestion {
    /// Creates the layer with a strength from 0 to 1,000 and a memory from 0.5 to 1,000 s. The
    /// memory is the time in which a jam that has cleared fades by a factor of e.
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
        let decay = libm::expf(-SAMPLE_INTERVAL_S as f32 / memory);
        Self {
            strength,
            decay,
            samples: 0,
            next_sample: None,
            jams: Vec::new(),
            near: Vec::new(),
            is_near: Vec::new(),
        }
    }

    /// The jammed cells, each with its jam from 0 to 1.
    pub fn jams(&self) -> &[(Cell, f32)] {
        &self.jams
    }

    /// Fills `near` by a breadth-first search from the people who are held up, so that a jam
    /// spreads round walls and not through them.
    fn find_near(&mut self, world: &World, most_steps: u16) {
        let plan = world.plan();
        let raster = world.plan().raster();
        self.is_near.resize(raster.len(), false);
        let mut visit = |near: &mut Vec<_>, cell: Cell, steps| {
            if !std::mem::replace(&mut self.is_near[cell.index()], true) {
                near.push((cell, steps));
            }
        };
        for agent in world.people().filter(|agent| agent.status() == Status::Walking) {
            let at = agent.position();
            let velocity = agent.velocity();
            if velocity.length()
                < HELD_UP_SPEED_SHARE * agent.speed() * world.pace(at, velocity.unit())
            {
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

    /// Adds the present crowd to the exponential moving average of each cell's jam.
    fn sample(&mut self, world: &World) {
        let cell_size = world.plan().raster().cell_size();
        let rise = 1.0 - self.decay;

        self.find_near(world, (JAM_RADIUS_M / cell_size) as u16);
        self.jams.iter_mut().for_each(|(_, jam)| *jam *= self.decay);
        let share = |steps: u16| {
            let inside = JAM_RADIUS_M - f32::from(steps) * cell_size;
            (inside / (JAM_RADIUS_M - FULL_JAM_RADIUS_M)).min(1.0)
        };
        self.jams.extend(self.near.drain(..).map(|(cell, steps)| (cell, rise * share(steps))));
        // A cell has at most two entries, so their sum does not depend on their order.
        self.jams.sort_unstable_by_key(|&(cell, _)| cell);
        self.jams.dedup_by(|next, first| {
            first.1 += if next.0 == first.0 { next.1 } else { 0.0 };
            next.0 == first.0
        });
        // Jams that have nearly faded are dropped, so that the list follows the crowd.
        self.jams.retain(|&(_, jam)| jam > 0.1 * rise);
    }
}

impl Layer for Congestion {
    fn value(&self, _: Spot<'_>) -> f32 {
        1.0
    }

    fn apply(&self, _: &Choosers<'_>, _: &mut Scores) {}

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        // People start from rest, so the first sample comes only once they could have got going.
        let due = self.next_sample.get_or_insert(world.time() + 2.0 * SAMPLE_INTERVAL_S);
        if !world.has_reached(*due) {
            return;
        }
        *due = world.time() + SAMPLE_INTERVAL_S;
        self.sample(world);
        self.samples += 1;
        if self.samples.is_multiple_of(SAMPLES_PER_REPAIR) {
            effects.set_loyalty(SWITCH_MARGIN);
            effects.reroute();
        }
    }

    fn form<'a>(&'a self, _: &'a Plan) -> Form<'a> {
        Form::Ground(Ground { update_by: self.next_sample.unwrap_or(0.0), ..Ground::default() })
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        let cost = |jam: f32| 1.0 + (self.strength * jam / COST_STEP).floor() * COST_STEP;
        costs.extend(self.jams.iter().map(|&(cell, jam)| (cell, cost(jam))));
    }

    fn save(&self) -> Result<Saved> {
        let jams = self.jams.iter().map(|&(cell, jam)| (cell.index() as u32, jam)).collect();
        StoredCongestion(self.strength, self.decay, self.samples, self.next_sample, jams).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredCongestion(strength, decay, samples, next_sample, jams) = Stored::read(saved)?;
        let jams = jams.iter().map(|&(cell, jam)| (Cell::from_index(cell as usize), jam)).collect();
        *self = Self { strength, decay, samples, next_sample, jams, ..Self::default() };
        let cells = world.plan().raster().len();
        let is_sound = (0.0..=1000.0).contains(&strength)
            && (0.0..1.0).contains(&decay)
            && samples <= world.steps()
            && self.jams.iter().all(|(cell, jam)| cell.index() < cells && (0.0..2.0).contains(jam));
        if is_sound { Ok(()) } else { Err(Error::damaged("jams")) }
    }
}
