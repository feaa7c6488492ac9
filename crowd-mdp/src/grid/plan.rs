//! Exact distances on a grid, and their repair.

use std::collections::BTreeSet;

use crowd_core::Raster;
use rayon::prelude::*;

use super::terrain::{STRAIGHT, beside};
use crate::{Result, Square, Terrain};

const UNREACHED: u32 = u32::MAX;
/// The base-2 logarithm of the span of distances in one bucket of the queue. That span is less than
/// any step, so a bucket's cells cannot improve each other, and their order does not matter.
const BUCKET_BITS: u32 = 11;
/// The number of buckets in the circular queue. Together they span more than the longest step.
const BUCKET_COUNT: usize = 2048;

/// Every cell's distance to the nearest of some goals: the exact solution of their
/// [`GridMdp`](crate::GridMdp), whose values are γ to the power of these.
///
/// Distances are in straight steps at a cost of 1. Beyond 1.8 million, a cell counts as having no
/// route.
///
/// ```
/// use crowd_mdp::ndarray::Array2;
/// use crowd_mdp::{GridPlan, Terrain};
///
/// let terrain = Terrain::from_open(Array2::from_elem((2, 5), true).view())?;
/// let mut plan = GridPlan::new(&terrain, [[0, 4]])?;
/// assert_eq!(plan.distance([0, 0]), Some(4.0));
/// plan.set_costs([([0, 2], f32::INFINITY), ([1, 2], f32::INFINITY)])?;
/// assert_eq!(plan.distance([0, 0]), None);
/// # Ok::<(), crowd_mdp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GridPlan {
    terrain: Terrain,
    goals: BTreeSet<usize>,
    distances: Vec<u32>,
}

impl GridPlan {
    /// Computes the distances to these goals. A goal that is blocked counts only if it is opened
    /// later.
    ///
    /// # Errors
    /// If a goal is outside the grid.
    pub fn new(terrain: &Terrain, goals: impl IntoIterator<Item = Square>) -> Result<Self> {
        let goals: BTreeSet<_> =
            goals.into_iter().map(|goal| terrain.index(goal)).collect::<Result<_>>()?;
        let starts = goals.iter().copied().collect();
        let mut plan =
            Self { terrain: terrain.clone(), goals, distances: vec![UNREACHED; terrain.len()] };
        plan.propagate(starts);
        Ok(plan)
    }

    /// A plan for each set of goals, made in parallel.
    ///
    /// # Errors
    /// If a goal is outside the grid.
    pub fn several(terrain: &Terrain, goals: &[impl AsRef<[Square]> + Sync]) -> Result<Vec<Self>> {
        goals.par_iter().map(|goals| Self::new(terrain, goals.as_ref().iter().copied())).collect()
    }

    /// The terrain, with any [changes of cost](Self::set_costs).
    pub fn terrain(&self) -> &Terrain {
        &self.terrain
    }

    /// A cell's distance, or `None` if it has no route.
    #[inline]
    pub fn distance(&self, square: Square) -> Option<f64> {
        let units = self.distances[self.terrain.index(square).ok()?];
        (units != UNREACHED).then(|| f64::from(units) / f64::from(STRAIGHT))
    }

    /// The next cell of a shortest route, by a straight step if one is as good. `None` at a goal or
    /// with no route.
    pub fn next(&self, square: Square) -> Option<Square> {
        let index = self.terrain.index(square).ok()?;
        let is_shortest = |&way: &usize| {
            self.terrain.ways_at(index) >> way & 1 != 0
                && self.distance_via(index, way) == self.distances[index]
        };
        let way = [0, 2, 4, 6, 1, 3, 5, 7]
            .into_iter()
            .find(is_shortest)
            .filter(|_| self.distances[index] != UNREACHED)?;
        Some(beside(square, way))
    }

    /// The cells of a shortest route, both ends included. It is empty if there is none.
    pub fn route(&self, from: Square) -> impl Iterator<Item = Square> {
        std::iter::successors(self.distance(from).map(|_| from), |&square| self.next(square))
    }

    /// Changes some cells' costs, and repairs the plan. The work follows the number of cells whose
    /// distance changes, and the result equals a new plan's.
    ///
    /// # Errors
    /// If a cell is outside the grid or a cost is out of range. Nothing is changed then.
    pub fn set_costs(&mut self, changes: impl IntoIterator<Item = (Square, f32)>) -> Result<()> {
        let mut touched = self.terrain.set_costs(changes)?;
        // First invalidate each distance that no neighbour supports any longer.
        let mut to_check = touched.clone();
        while let Some(index) = to_check.pop() {
            let before = self.distances[index];
            if before < self.best_distance(index) {
                self.distances[index] = UNREACHED;
                touched.push(index);
                let around = Raster::ways_in(self.terrain.ways_at(index))
                    .map(|way| self.terrain.along(index, way));
                to_check.extend(
                    around.filter(|&next| (before + 1..UNREACHED).contains(&self.distances[next])),
                );
            }
        }
        self.propagate(touched);
        Ok(())
    }

    /// Each cell's distance in units of [`STRAIGHT`] to a step, in the terrain's order.
    pub(super) fn units(&self) -> &[u32] {
        &self.distances
    }

    /// A cell's distance by way of one neighbour.
    #[inline]
    fn distance_via(&self, index: usize, way: usize) -> u32 {
        self.distances[self.terrain.along(index, way)].saturating_add(self.terrain.step(index, way))
    }

    /// The least distance that a cell can have by way of any neighbour, or 0 at a goal.
    fn best_distance(&self, index: usize) -> u32 {
        if self.goals.contains(&index) && !self.terrain.is_blocked(index) {
            return 0;
        }
        Raster::ways_in(self.terrain.ways_at(index))
            .map(|way| self.distance_via(index, way))
            .min()
            .unwrap_or(UNREACHED)
    }

    /// Runs Dijkstra's algorithm on a circular queue of buckets, starting from those of `cells`
    /// that can be improved.
    fn propagate(&mut self, cells: Vec<usize>) {
        let starts = cells.into_iter().map(|index| (self.best_distance(index), index as u32));
        let mut starts: Vec<_> =
            starts.filter(|&(distance, index)| distance < self.distances[index as usize]).collect();
        starts.sort_unstable_by(|a, b| b.cmp(a));
        starts.iter().for_each(|&(distance, index)| self.distances[index as usize] = distance);

        let mut ring = vec![Vec::new(); BUCKET_COUNT];
        let mut bucket = Vec::new();
        let mut found = Vec::new();
        let mut queued = 0;
        let mut current = 0;
        let terrain = self.terrain.clone();
        let lengths = [terrain.length(0), terrain.length(1)];
        // Where cells are numbered row by row, each way adds the same to every index.
        let offsets: [usize; 8] = std::array::from_fn(|way| terrain.along(0, way));
        let by_offset = |cell: usize, way: usize| cell.wrapping_add(offsets[way]);
        while queued > 0 || !starts.is_empty() {
            current =
                if queued == 0 { starts[starts.len() - 1].0 >> BUCKET_BITS } else { current + 1 };
            bucket.clear();
            std::mem::swap(&mut bucket, &mut ring[current as usize % BUCKET_COUNT]);
            queued -= bucket.len();
            while let Some(start) = starts.pop_if(|start| start.0 >> BUCKET_BITS == current) {
                bucket.push(start);
            }
            let step = |cell, way| terrain.step(cell, way);
            let count = if terrain.tiles().is_some() {
                self.relax(&bucket, &mut found, |cell, way| terrain.along(cell, way), step)
            } else if terrain.is_uniform() {
                self.relax(&bucket, &mut found, by_offset, |_, way| lengths[way % 2])
            } else {
                self.relax(&bucket, &mut found, by_offset, step)
            };
            for &(distance, index) in &found[..count] {
                ring[(distance >> BUCKET_BITS) as usize % BUCKET_COUNT].push((distance, index));
            }
            queued += count;
        }
    }

    /// Improves the neighbours of a bucket's cells, lists them in `found`, and returns how many.
    /// There is no branch on a neighbour, since none could be predicted.
    fn relax(
        &mut self,
        bucket: &[(u32, u32)],
        found: &mut Vec<(u32, u32)>,
        along: impl Fn(usize, usize) -> usize,
        step: impl Fn(usize, usize) -> u32,
    ) -> usize {
        found.resize(found.len().max(8 * bucket.len() + 1), (0, 0));
        let terrain = &self.terrain;
        let distances = &mut self.distances[..];
        let mut count = 0;
        // First read what the bucket needs in a short loop, so that the cache misses overlap.
        let read = |index: usize, way| distances.get(along(index, way)).copied().unwrap_or(0);
        std::hint::black_box(bucket.iter().fold(0, |all, &(_, index)| {
            all | read(index as usize, 2)
                | read(index as usize, 6)
                | u32::from(terrain.ways_at(index as usize))
        }));
        for &(distance, index) in bucket {
            let index = index as usize;
            let ways = terrain.ways_at(index);
            if distances[index] != distance {
                continue;
            }
            for way in 0..8 {
                let offset = along(index, way).wrapping_sub(index);
                // A shut way looks at the cell itself, which it cannot improve.
                let next = index.wrapping_add(offset * usize::from(ways >> way & 1));
                let offered = distance.saturating_add(step(next, way));
                let known = distances[next];
                distances[next] = known.min(offered);
                found[count] = (offered, next as u32);
                count += usize::from(offered < known);
            }
        }
        count
    }
}
