//! The collision field of Karmakharm, Richmond and Romano: a push away from obstacles.

use std::collections::VecDeque;
use std::fmt;

use crowd_core::{Batch, Cell, Local, Plan, Raster, Result, Vec2, check_range};
use serde::{Deserialize, Serialize};

use super::waves::resultant;

/// The parameters of a [`CollisionField`].
///
/// The force is greatest in the cells next to an obstacle, and decays exponentially, wave by wave,
/// to the least at the influence distance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredCollision", into = "StoredCollision")]
pub struct Collision {
    influence_distance: f32,
    least_force: f32,
    greatest_force: f32,
}

/// A field that reaches 0.8 m and falls from 100 N to 5 N: a nudge beside the 500 N with which
/// people drive themselves.
impl Default for Collision {
    fn default() -> Self {
        Self { influence_distance: 0.8, least_force: 5.0, greatest_force: 100.0 }
    }
}

/// A [`Collision`] as scenarios and checkpoints hold it. Its fields are frozen.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Collision", deny_unknown_fields)]
struct StoredCollision {
    influence_distance: f32,
    least_force: f32,
    greatest_force: f32,
}

impl From<Collision> for StoredCollision {
    fn from(collision: Collision) -> Self {
        let Collision { influence_distance, least_force, greatest_force } = collision;
        Self { influence_distance, least_force, greatest_force }
    }
}

impl TryFrom<StoredCollision> for Collision {
    type Error = crowd_core::Error;

    fn try_from(stored: StoredCollision) -> Result<Self> {
        Self::new(stored.influence_distance, stored.least_force, stored.greatest_force)
    }
}

impl Collision {
    /// Checks the parameters. `influence_distance` is from 0.01 to 10 m. The forces are from 0.001
    /// to 100,000 N.
    ///
    /// # Errors
    /// If one is out of range, or the greatest force is below the least.
    pub fn new(influence_distance: f32, least_force: f32, greatest_force: f32) -> Result<Self> {
        Ok(Self {
            influence_distance: check_range(
                "influence_distance",
                influence_distance,
                0.01..=10.0,
                "m",
            )?,
            least_force: check_range("least_force", least_force, 0.001..=1e5, "N")?,
            greatest_force: check_range("greatest_force", greatest_force, least_force..=1e5, "N")?,
        })
    }

    /// How far from an obstacle the field acts, in metres.
    pub fn influence_distance(&self) -> f32 {
        self.influence_distance
    }

    /// The force at the influence distance, in newtons.
    pub fn least_force(&self) -> f32 {
        self.least_force
    }

    /// The force next to an obstacle, in newtons.
    pub fn greatest_force(&self) -> f32 {
        self.greatest_force
    }

    /// The number of the last wave on cells of this size, and the logarithm of the factor by which
    /// the force falls from each wave to the next.
    #[doc(hidden)]
    pub fn waves(&self, cell_size: f32) -> (u32, f32) {
        let last = ((self.influence_distance / cell_size).round() as u32).max(1) - 1;
        (last, libm::logf(self.least_force / self.greatest_force) / last.max(1) as f32)
    }

    /// The cells of wave 0: those with a way that an obstacle blocks.
    #[doc(hidden)]
    pub fn seeds(raster: &Raster) -> impl Iterator<Item = Cell> {
        let near_walls = raster.cells_near_walls().filter(|&cell| {
            raster.is_open(cell) && raster.clearance(cell) < 1.5 * raster.cell_size()
        });
        near_walls.filter(|&cell| raster.ways(cell, |cell| raster.links(cell)) != u8::MAX)
    }

    /// The field on `plan`. The influence distance is rounded to whole cells, at least one.
    pub fn field(&self, plan: &Plan) -> CollisionField {
        let plan = plan.refined();
        let raster = plan.raster();
        let (last, decay) = self.waves(raster.cell_size());
        let strengths =
            (0..=last).map(|wave| self.greatest_force * libm::expf(decay * wave as f32)).collect();
        CollisionField {
            plan: plan.clone(),
            reach: 1.5 * (last + 2) as f32 * raster.cell_size(),
            strengths,
            directions: (0..=u8::MAX).map(|mask| -resultant(mask).unit()).collect(),
            entries: Entries::spread(raster, last as u16),
        }
    }
}

/// A push away from the nearest obstacles, for each cell of a plan.
pub struct CollisionField {
    plan: Plan,
    /// The distance from any wall beyond which there is no force, in metres.
    reach: f32,
    /// The force's size in each wave, in newtons.
    strengths: Vec<f32>,
    /// The force's unit vector for each mask of ways.
    directions: Vec<Vec2>,
    entries: Entries,
}

/// What is kept for each cell.
#[derive(Clone, Copy, Default)]
struct Entry {
    wave: u16,
    /// The ways that the force points away from. A cell that no wave reaches has none.
    ways: u8,
    /// Whether a wall may pass through the cell, so that a position in it can belong to another.
    is_cut: bool,
}

/// The entries of a raster's cells. Only the tiles that the field reaches take memory.
struct Entries {
    /// Each tile's index in `pages`.
    page_of_tile: Vec<u32>,
    /// The first page is blank, and serves every tile that the field does not reach.
    pages: Vec<[Entry; Raster::TILE_CELLS]>,
}

impl Entries {
    /// Spreads a wavefront from the obstacles, until wave `last` is done.
    fn spread(raster: &Raster, last: u16) -> Self {
        let ways = |cell| {
            let is_clear = raster.clearance(cell) > 2.0 * raster.cell_size();
            if is_clear { u8::MAX } else { raster.ways(cell, |cell| raster.links(cell)) }
        };
        let mut entries = Self {
            page_of_tile: vec![0; raster.len() / Raster::TILE_CELLS],
            pages: vec![[Entry::default(); Raster::TILE_CELLS]],
        };
        for cell in raster.cells_near_walls().filter(|&cell| raster.is_cut(cell)) {
            entries.get_mut(cell).is_cut = true;
        }
        let mut front = VecDeque::from_iter(Collision::seeds(raster));
        for &seed in &front {
            entries.get_mut(seed).ways = !ways(seed);
        }
        while let Some(cell) = front.pop_front().filter(|&cell| entries.get(cell).wave < last) {
            let wave = entries.get(cell).wave + 1;
            for way in Raster::ways_in(ways(cell)) {
                let next = raster.along(cell, way);
                let entry = entries.get_mut(next);
                if entry.ways == 0 {
                    entry.wave = wave;
                    front.push_back(next);
                }
                if entry.wave == wave {
                    entry.ways |= 1 << ((way + 4) % 8);
                }
            }
        }
        entries.pages.shrink_to_fit();
        entries
    }

    #[inline]
    fn get(&self, cell: Cell) -> &Entry {
        let page = self.page_of_tile[cell.index() / Raster::TILE_CELLS];
        &self.pages[page as usize][cell.index() % Raster::TILE_CELLS]
    }

    /// A cell's entry, for which its tile gets a page if it has none.
    fn get_mut(&mut self, cell: Cell) -> &mut Entry {
        let page = &mut self.page_of_tile[cell.index() / Raster::TILE_CELLS];
        if *page == 0 {
            *page = self.pages.len() as u32;
            self.pages.push(self.pages[0]);
        }
        &mut self.pages[*page as usize][cell.index() % Raster::TILE_CELLS]
    }
}

impl CollisionField {
    /// The force on a person at `at`, in newtons. It is zero off the plan.
    pub fn force(&self, at: Local) -> Vec2 {
        self.plan.cell_for(at).map_or(Vec2::ZERO, |cell| self.force_of(*self.entries.get(cell)))
    }

    /// Sets the force on those of a batch's people who may be within reach of a wall.
    pub(crate) fn forces(&self, batch: Batch<'_>, forces: &mut [Vec2; Batch::CAPACITY]) {
        const ELSEWHERE: &Entry = &Entry { wave: 0, ways: 0, is_cut: true };
        let mut near = [(0, ELSEWHERE); Batch::CAPACITY];
        let mut len = 0;
        for (index, _) in
            batch.free_radii().iter().enumerate().filter(|(_, free)| **free <= self.reach)
        {
            let cell = self.plan.raster().cell_at(batch.walker(index).position());
            near[len] = (index, cell.map_or(ELSEWHERE, |cell| self.entries.get(cell)));
            len += 1;
        }
        // These reads often miss the cache. In a loop of their own, the misses overlap.
        let mut entries = [Entry::default(); Batch::CAPACITY];
        entries.iter_mut().zip(&near[..len]).for_each(|(entry, near)| *entry = *near.1);
        for (&(index, _), entry) in near[..len].iter().zip(entries) {
            forces[index] = if entry.is_cut {
                self.force(batch.walker(index).position())
            } else {
                self.force_of(entry)
            };
        }
    }

    pub(crate) fn reach(&self) -> f32 {
        self.reach
    }

    fn force_of(&self, entry: Entry) -> Vec2 {
        self.directions[usize::from(entry.ways)] * self.strengths[usize::from(entry.wave)]
    }
}

impl fmt::Debug for CollisionField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollisionField").field("strengths", &self.strengths).finish_non_exhaustive()
    }
}
