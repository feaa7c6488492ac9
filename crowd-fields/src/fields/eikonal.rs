//! The field of least cost, by fast marching on a queue of buckets.

use std::sync::Arc;

use crowd_core::{
    Cell, Destination, Grid, Navigator, Plan, Result, Route, Side, Vec2, check_range,
};

use super::NavigationField;
use super::navigation::Arrow;
use super::passage::{LINKS, Passage};

const COST_LIMIT: f32 = 1000.0;

/// Leads along the routes of least cost, at any angle. It is the navigator to start with.
///
/// It solves |∇T| = c, where the cost c is 1 on open ground and rises near walls.
#[derive(Clone, Debug)]
#[must_use]
pub struct Eikonal {
    wall_distance: f32,
    wall_cost: f32,
    costs: Option<Arc<Grid<f32>>>,
    greatest_cost: f32,
}

impl Default for Eikonal {
    fn default() -> Self {
        Self { wall_distance: 0.5, wall_cost: 1.0, costs: None, greatest_cost: 1.0 }
    }
}

impl Eikonal {
    /// How people keep clear of walls. With a gap g between body and wall, the cost is multiplied by
    /// 1 + `cost` (1 − g / `distance`)².
    ///
    /// `distance` is from 0.01 to 1 m, default 0.5. `cost` is from 0 to 10, default 1.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn wall_avoidance(self, distance: f32, cost: f32) -> Result<Self> {
        Ok(Self {
            wall_distance: check_range("the wall distance", distance, 0.01..=1.0, "m")?,
            wall_cost: check_range("the wall cost", cost, 0.0..=10.0, "")?,
            ..self
        })
    }

    /// The cost of a metre in each cell: from 1 to 1,000, or infinite where nobody is to be led.
    /// The grid may have any extent and cell size. Outside it the cost is 1.
    ///
    /// # Errors
    /// If a cost is out of range or NaN.
    pub fn costs(self, costs: Grid<f32>) -> Result<Self> {
        let mut greatest_cost = 1.0f32;
        for ((row, column), &cost) in
            costs.view().indexed_iter().filter(|cost| *cost.1 != f32::INFINITY)
        {
            if !(1.0..=COST_LIMIT).contains(&cost) {
                let place = format!("or infinite (row {row}, column {column})");
                check_range("a cost", cost, 1.0..=COST_LIMIT, &place)?;
            }
            greatest_cost = greatest_cost.max(cost);
        }
        Ok(Self { costs: Some(Arc::new(costs)), greatest_cost, ..self })
    }

    /// The field that leads to `destination`.
    pub fn field(&self, destination: &Destination) -> NavigationField {
        let destination = &destination.refined();
        let (plan, raster) = (destination.plan(), destination.plan().raster());
        let passage = Passage::new(destination, |cell| self.ground_cost(plan, cell).is_finite());
        let (comfortable, per_metre) =
            (destination.radius() + self.wall_distance, 1.0 / self.wall_distance);
        let crossing = |cell: Cell| {
            let squeeze = ((comfortable - raster.clearance(cell)) * per_metre).clamp(0.0, 1.0);
            raster.cell_size()
                * self.ground_cost(plan, cell)
                * (1.0 + self.wall_cost * squeeze * squeeze)
        };
        // Marching is least exact near its start, so on open ground the first metre is measured.
        let measured = destination.cells_within(if self.costs.is_none() { 1.0 } else { 0.0 });
        let measured =
            measured.filter(|&(cell, distance)| raster.clearance(cell) >= distance + comfortable);
        let seeds: Vec<_> = destination
            .cells()
            .chain(measured)
            .filter(|&(cell, _)| passage.is_roomy(cell))
            .collect();
        let longest_step = raster.cell_size() * self.greatest_cost * (1.0 + self.wall_cost);
        let longest_step = seeds.iter().map(|seed| seed.1).fold(longest_step, f32::max);

        let mut march = March {
            states: passage.0.iter().map(|flags| flags & LINKS).collect(),
            arrows: vec![Arrow::NONE; raster.len()],
            distances: vec![f32::INFINITY; raster.len()],
            queue: Buckets::new(raster.cell_size(), longest_step),
        };
        seeds.into_iter().for_each(|(cell, distance)| march.seed(cell, distance));
        while let Some(cell) = march.queue.pop() {
            // A cell's links are those to unsettled cells, so a second visit finds none.
            let links = march.states[cell.index()] & LINKS;
            march.states[cell.index()] &= !LINKS;
            let distance = march.distances[cell.index()];
            let mut spread = |side: Side, back: Side| {
                if links & side.bit() != 0 {
                    let next = raster.beside(cell, side);
                    march.reach(next, back, distance, crossing(next));
                }
            };
            spread(Side::East, Side::West);
            spread(Side::North, Side::South);
            spread(Side::West, Side::East);
            spread(Side::South, Side::North);
        }
        NavigationField::new(destination, &passage, march.arrows, march.distances)
    }

    #[inline]
    fn ground_cost(&self, plan: &Plan, cell: Cell) -> f32 {
        let Some(costs) = &self.costs else { return 1.0 };
        costs.at(plan.to_point(plan.raster().centre(cell))).copied().unwrap_or(1.0)
    }
}

impl Navigator for Eikonal {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(self.field(destination))
    }
}

/// Above a cell's links: whether it has been reached along each axis.
const REACHED_X: u8 = 1 << 4;
const REACHED_Y: u8 = 1 << 5;

struct March {
    states: Vec<u8>,
    arrows: Vec<Arrow>,
    distances: Vec<f32>,
    queue: Buckets,
}

impl March {
    fn seed(&mut self, cell: Cell, distance: f32) {
        let index = cell.index();
        self.states[index] |= REACHED_X | REACHED_Y;
        (self.arrows[index], self.distances[index]) =
            (Arrow::GOAL, distance.min(self.distances[index]));
        self.queue.push(cell, distance);
    }

    /// Updates `cell` from the settled cell on its side `from`, which is `behind` from the end.
    ///
    /// Only the first to settle on each axis counts. Its distance can be recovered from the cell's
    /// own, so no neighbour is read.
    #[inline(always)]
    fn reach(&mut self, cell: Cell, from: Side, behind: f32, crossing: f32) {
        let index = cell.index();
        let axis = if matches!(from, Side::East | Side::West) { REACHED_X } else { REACHED_Y };
        let state = self.states[index];
        self.states[index] = state & !from.bit() | axis;
        let (distance, arrow) = if state & (REACHED_X | REACHED_Y) == 0 {
            (behind + crossing, Arrow::new(from.direction()))
        } else if state & axis == 0 && behind < self.distances[index] {
            // The upwind quadratic: (T − first)² + (T − behind)² = crossing².
            let first = self.distances[index] - crossing;
            let lag = (behind - first).max(-crossing);
            let root = (2.0 * crossing * crossing - lag * lag).max(lag * lag).sqrt();
            let earlier: Vec2 = self.arrows[index].vector() * (1.0 / 126.0);
            (
                first + 0.5 * (root + lag),
                Arrow::new(earlier * (root + lag) + from.direction() * (root - lag)),
            )
        } else {
            return;
        };
        (self.distances[index], self.arrows[index]) = (distance, arrow);
        self.queue.push(cell, distance);
    }
}

/// A priority queue that orders cells only to within a bucket, in constant time (Yatziv, Bartesaghi
/// and Sapiro 2006).
struct Buckets {
    ring: Vec<Vec<Cell>>,
    per_metre: f32,
    current: usize,
    len: usize,
}

impl Buckets {
    /// Cells taken out of order can turn an arrow by up to the inverse of this, in radians.
    const PER_CELL: f32 = 64.0;

    fn new(cell_size: f32, longest_step: f32) -> Self {
        let per_metre = Self::PER_CELL / cell_size;
        let size = ((longest_step * per_metre) as usize + 2).next_power_of_two();
        Self { ring: vec![Vec::new(); size], per_metre, current: 0, len: 0 }
    }

    #[inline]
    fn push(&mut self, cell: Cell, distance: f32) {
        let last = self.ring.len() - 1;
        let bucket =
            ((distance * self.per_metre) as i64 as usize).clamp(self.current, self.current + last);
        self.ring[bucket & last].push(cell);
        self.len += 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<Cell> {
        self.len = self.len.checked_sub(1)?;
        let last = self.ring.len() - 1;
        loop {
            if let Some(cell) = self.ring[self.current & last].pop() {
                return Some(cell);
            }
            self.current += 1;
        }
    }
}
