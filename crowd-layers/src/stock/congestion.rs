//! Finds jams, and makes them costly to route through.

use crowd_core::{Bounds, Cell, Result, Status, World, check_range};

use crate::{Choosers, Effects, Layer, Scores, Spot};

/// Seconds between looks at the crowd.
const LOOK_EVERY: f64 = 0.5;
/// Looks between repairs of the routes.
const LOOKS_PER_PLAN: u64 = 4;
/// Somebody below this share of its own speed is held up.
const HELD_UP: f32 = 0.3;

/// Turns people from a jam to an idle way, without being told where the jam is.
///
/// A cell's jam is the share of recent time for which it held somebody who was held up. A metre
/// there costs 1 + strength × jam, and routes are repaired every 2 s. The layer's value is always 1.
#[derive(Clone, Debug)]
pub struct Congestion {
    strength: f32,
    /// The share of a jam that is left after one look.
    kept: f32,
    looks: u64,
    next_look: Option<f64>,
    /// In the order of the cells.
    jams: Vec<(Cell, f32)>,
    held_up: Vec<Cell>,
}

/// A strength of 8 and a memory of 5 s. Much stronger, and whole crowds swing between exits.
impl Default for Congestion {
    fn default() -> Self {
        Self::unchecked(8.0, 5.0)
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
        Self { strength, kept, looks: 0, next_look: None, jams: Vec::new(), held_up: Vec::new() }
    }

    /// The cells with a jam, and its size from 0 to 1.
    pub fn jams(&self) -> &[(Cell, f32)] {
        &self.jams
    }

    fn look(&mut self, world: &World) {
        let (plan, raster) = (world.plan(), world.plan().raster());
        let walking = world.people().filter(|agent| agent.status() == Status::Walking);
        for agent in walking.filter(|agent| agent.velocity().length() < HELD_UP * agent.speed()) {
            let (at, reach) =
                (agent.position(), if world.is_cellular() { 0.0 } else { 1.5 * agent.radius() });
            let cells = raster.open_cells_in(Bounds::around([at]).grown(reach));
            self.held_up.extend(cells.filter(|&cell| {
                plan.free_radius(at) > 2.0 * reach || plan.sees(at, raster.centre(cell))
            }));
        }
        self.held_up.sort_unstable();
        self.held_up.dedup();
        let rise = 1.0 - self.kept;
        for (cell, jam) in &mut self.jams {
            *jam = *jam * self.kept
                + if self.held_up.binary_search(cell).is_ok() { rise } else { 0.0 };
        }
        // Of two entries for a cell, the older is the larger and is kept.
        self.jams.extend(self.held_up.drain(..).map(|cell| (cell, rise)));
        self.jams.sort_unstable_by_key(|jam| (jam.0, std::cmp::Reverse(jam.1.to_bits())));
        self.jams.dedup_by_key(|jam| jam.0);
        self.jams.retain(|jam| jam.1 > 0.3 * rise);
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
            effects.replan();
        }
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        // Whole numbers, so that small changes need no repair.
        costs.extend(
            self.jams.iter().map(|&(cell, jam)| (cell, 1.0 + (self.strength * jam).floor())),
        );
    }
}
