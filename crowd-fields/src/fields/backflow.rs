//! The smoothed navigation field of Karmakharm, Richmond and Romano.
//!
//! Their paper floods backwards from every cell, at a cost of the square of the iterations. But the
//! k-th front of that flood is an arc of the square ring k cells away, so it is enough to follow
//! the arc's two ends. How far a flood gets before an obstacle is worked out once for all cells.

use std::sync::Arc;

use crowd_core::{Cell, Destination, Navigator, Raster, Result, Route, Saved, Vec2, check_range};

use super::NavigationField;
use super::navigation::Arrow;
use super::wavefront::Flood;
use super::waves::{Waves, resultant};

const KIND: &str = "crowd-fields/backflow";

/// A [`Wavefront`](super::Wavefront) whose vectors are smoothed by a flow back towards the goal.
///
/// Each cell points along the sum of the vectors to the cells of its backflow, with weights that
/// fall in a straight line to nothing at the limit. The backflow stops at that limit, or when it
/// meets an obstacle.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Backflow {
    iterations: u16,
}

impl Default for Backflow {
    fn default() -> Self {
        Self { iterations: 200 }
    }
}

impl Backflow {
    /// A navigator whose backflow runs for at most `iterations` of a cell each, from 1 to 10,000.
    /// Default: 200. The limit should be near the width of the largest open space, and the time to
    /// build a field grows with it.
    ///
    /// # Errors
    /// If `iterations` is out of range.
    pub fn new(iterations: u32) -> Result<Self> {
        Ok(Self { iterations: check_range("iterations", iterations, 1..=10_000, "")? as u16 })
    }

    /// The most iterations that a backflow runs.
    pub fn iterations(&self) -> u32 {
        self.iterations.into()
    }

    /// The field that leads to `destination`.
    pub fn field(&self, destination: &Destination) -> NavigationField {
        let flood = Flood::new(destination);
        let waves = flood.spread();
        let arcs = Arcs::new(&flood, &waves, self.iterations);
        flood.field(&waves, |cell| {
            Arrow::new(
                arcs.direction(cell).unwrap_or_else(|| resultant(waves.parents[cell.index()])),
            )
        })
    }
}

impl Navigator for Backflow {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(self.field(destination))
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        Some(NavigationField::bytes(destination))
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(KIND, 1, &self.iterations)
    }

    fn restore(&mut self, saved: &Saved) -> Result<()> {
        *self = Self::new(saved.read(KIND, 1)?)?;
        Ok(())
    }
}

/// The step that one end of an arc takes from a cell.
#[derive(Clone, Copy)]
struct End {
    next: Cell,
    offset: (i8, i8),
}

/// What is needed to follow the fronts of every cell's backflow.
struct Arcs {
    limit: u16,
    /// How many iterations each cell's backflow runs.
    iterations: Vec<u16>,
    /// Each cell's most clockwise and most anticlockwise parent.
    ends: Vec<[End; 2]>,
}

impl Arcs {
    fn new(flood: &Flood, waves: &Waves, limit: u16) -> Self {
        let raster = flood.plan().raster();
        let nowhere = End { next: Cell::from_index(0), offset: (0, 0) };
        let mut arcs = Self {
            limit,
            iterations: vec![0; raster.len()],
            ends: vec![[nowhere; 2]; raster.len()],
        };
        for &cell in &waves.order {
            let parents = waves.parents[cell.index()];
            let firsts = parents & !parents.rotate_left(1);
            let lasts = parents & !parents.rotate_right(1);
            // On a ridge the parents lie two ways and the flow would split, so it stops short.
            if firsts.count_ones() != 1 {
                continue;
            }
            arcs.ends[cell.index()] = [firsts, lasts].map(|mask| {
                let way = mask.trailing_zeros() as usize;
                End {
                    next: raster.along(cell, way),
                    offset: (Raster::WAYS[way].0 as i8, Raster::WAYS[way].1 as i8),
                }
            });
            let is_clear = flood.ways(cell) == u8::MAX;
            let beyond = Raster::ways_in(parents)
                .map(|way| arcs.iterations[raster.along(cell, way).index()])
                .min();
            arcs.iterations[cell.index()] = limit.min(1 + beyond.filter(|_| is_clear).unwrap_or(0));
        }
        arcs
    }

    /// The weighted sum of the vectors to a cell's backflow, or `None` where that ends at once.
    fn direction(&self, cell: Cell) -> Option<Vec2> {
        let iterations = Some(self.iterations[cell.index()]).filter(|&count| count > 1)?;
        let mut cells = [cell; 2];
        let mut offsets = [(0, 0); 2];
        let mut sum = Vec2::ZERO;
        for ring in 1..=i32::from(iterations) {
            for side in 0..2 {
                let End { next, offset: (x, y) } = self.ends[cells[side].index()][side];
                cells[side] = next;
                offsets[side] = (offsets[side].0 + i32::from(x), offsets[side].1 + i32::from(y));
            }
            let (x, y) = arc_sum(ring, offsets[0], offsets[1]);
            sum += Vec2::new(x as f32, y as f32) * (i32::from(self.limit) + 1 - ring) as f32;
        }
        Some(sum)
    }
}

/// The sum of the offsets on a square ring, anticlockwise from `from` to `to`, both included.
#[inline]
fn arc_sum(ring: i32, mut from: (i32, i32), to: (i32, i32)) -> (i32, i32) {
    let run = |a: (i32, i32), b: (i32, i32)| {
        let count = (a.0 - b.0).abs() + (a.1 - b.1).abs() + 1;
        (count * (a.0 + b.0) / 2, count * (a.1 + b.1) / 2)
    };
    let mut sum = (0, 0);
    for _ in 0..4 {
        if from.0 == to.0 && from.0.abs() == ring || from.1 == to.1 && from.1.abs() == ring {
            break;
        }
        let corner = match from {
            (x, y) if x == ring && y < ring => (ring, ring),
            (x, y) if y == ring && x > -ring => (-ring, ring),
            (x, y) if x == -ring && y > -ring => (-ring, -ring),
            _ => (ring, -ring),
        };
        let side = run(from, corner);
        sum = (sum.0 + side.0 - corner.0, sum.1 + side.1 - corner.1);
        from = corner;
    }
    let last = run(from, to);
    (sum.0 + last.0, sum.1 + last.1)
}
