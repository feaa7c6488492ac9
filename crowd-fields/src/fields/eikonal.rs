//! The field of least cost, by fast marching on a queue of buckets.

use std::sync::Arc;

use crowd_core::{
    Cell, Destination, Grid, Navigator, Passage, Plan, Raster, Result, Route, Saved, Side, Vec2,
    check_range,
};

use rayon::prelude::*;

use super::NavigationField;
use super::buckets::Buckets;
use super::navigation::Arrow;

const KIND: &str = "crowd-fields/eikonal";
/// The greatest finite cost of a metre.
const COST_LIMIT: f32 = 1000.0;

/// A marching [`Eikonal`] as a checkpoint holds it: the wall distance, the wall cost and the ground's costs.
/// It is frozen.
type StoredEikonal = (f32, f32, Option<Arc<Grid<f32>>>);

/// A navigator that leads along the routes of least cost, at any angle. It is the one to start
/// with.
///
/// It solves |∇T| = c for the cost c of a metre. Where that is 1 everywhere, it takes the
/// [route on the mesh](Destination::shortest_route), whose time and memory follow the walls and not the
/// area. With slopes, hazards or any setting below, it marches a [field](Self::field) over all the cells.
#[derive(Clone, Debug)]
#[must_use]
pub struct Eikonal {
    wall_distance: f32,
    wall_cost: f32,
    costs: Option<Arc<Grid<f32>>>,
    /// Whether to march even where the mesh has a route.
    always_marches: bool,
}

impl Default for Eikonal {
    fn default() -> Self {
        Self { wall_distance: 0.4, wall_cost: 0.03, costs: None, always_marches: false }
    }
}

impl Eikonal {
    /// Has every route be a marched [field](Self::field). A backend reads such a field as it is, and so
    /// agrees more closely with the engine.
    pub fn marching(self) -> Self {
        Self { always_marches: true, ..self }
    }

    /// Sets how a field keeps people clear of walls. With a gap g between body and wall, the cost is
    /// multiplied by 1 + `cost` (1 − g / `distance`)².
    ///
    /// `distance` is from 0.01 to 1 m, default 0.4. `cost` is from 0 to 10, default 0.03. A greater
    /// cost gives corners a wider berth, but draws crowds to the middle of corridors and doors.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn with_wall_avoidance(self, distance: f32, cost: f32) -> Result<Self> {
        Ok(Self {
            wall_distance: check_range("the wall distance", distance, 0.01..=1.0, "m")?,
            wall_cost: check_range("the wall cost", cost, 0.0..=10.0, "")?,
            ..self.marching()
        })
    }

    /// Sets the cost of a metre in each cell: from 1 to 1,000, or infinite where nobody is to be
    /// led. The grid may have any extent and cell size. Outside it the cost is 1.
    ///
    /// # Errors
    /// If a cost is out of range or NaN.
    pub fn with_costs(self, costs: Grid<f32>) -> Result<Self> {
        for ((row, column), &cost) in
            costs.view().indexed_iter().filter(|cost| *cost.1 != f32::INFINITY)
        {
            if !(1.0..=COST_LIMIT).contains(&cost) {
                let place = format!("or infinite (row {row}, column {column})");
                check_range("a cost", cost, 1.0..=COST_LIMIT, &place)?;
            }
        }
        Ok(Self { costs: Some(Arc::new(costs)), ..self.marching() })
    }

    /// Marches the field that leads to `destination`.
    pub fn field(&self, destination: &Destination) -> NavigationField {
        let destination = &destination.refined();
        let plan = destination.plan();
        let raster = destination.plan().raster();
        let mut imposed = vec![1.0; if destination.costs().is_empty() { 0 } else { raster.len() }];
        destination.costs().iter().for_each(|&(cell, cost)| imposed[cell.index()] = cost);
        let is_uniform = self.costs.is_none() && imposed.is_empty();
        let ground_cost = |cell: Cell| match self.own_cost(plan, cell)
            * imposed.get(cell.index()).unwrap_or(&1.0)
        {
            f32::INFINITY => f32::INFINITY,
            cost => cost.min(COST_LIMIT),
        };
        let passage =
            Passage::new(plan, destination.radius(), |cell| ground_cost(cell).is_finite());
        let free_clearance = destination.radius() + self.wall_distance;
        let per_metre = 1.0 / self.wall_distance;
        let wall_factor = |wall_nearness: u8| {
            1.0 + self.wall_cost * f32::from(wall_nearness) * f32::from(wall_nearness)
                / (255.0 * 255.0)
        };
        let crossings: [f32; 256] = std::array::from_fn(|wall_nearness| {
            raster.cell_size() * wall_factor(wall_nearness as u8)
        });
        let crossing = |cell: Cell, wall_nearness: u8| {
            crossings[usize::from(wall_nearness)] * if is_uniform { 1.0 } else { ground_cost(cell) }
        };
        let nodes = (0..raster.len()).into_par_iter().with_min_len(4096).map(Cell::from_index).map(
            |cell| Node {
                distance: f32::INFINITY,
                arrow: Arrow::NONE,
                state: passage.links(cell),
                wall_nearness: ((free_clearance - raster.clearance(cell)) * per_metre * 255.0)
                    as u8,
            },
        );
        // Marching is least exact near its start, so on open ground the first metre is measured.
        let measured = destination.cells_within(if is_uniform { 1.0 } else { 0.0 });
        let measured = measured
            .filter(|&(cell, distance)| raster.clearance(cell) >= distance + free_clearance);
        let seeds: Vec<_> = destination
            .cells()
            .chain(measured)
            .filter(|&(cell, _)| passage.is_roomy(cell))
            .collect();
        let longest_step =
            raster.cell_size() * if is_uniform { 1.0 } else { COST_LIMIT } * (1.0 + self.wall_cost);
        let longest_step = seeds.iter().map(|seed| seed.1).fold(longest_step, f32::max);

        let mut march = FastMarching {
            nodes: nodes.collect(),
            queue: Buckets::new(raster.cell_size(), longest_step),
        };
        seeds.into_iter().for_each(|(cell, distance)| march.seed(cell, distance));
        march.run(raster, crossing);
        let (arrows, distances) =
            march.nodes.into_par_iter().map(|node| (node.arrow, node.distance)).unzip();
        NavigationField::new(destination, &passage, arrows, distances)
    }

    #[inline]
    fn own_cost(&self, plan: &Plan, cell: Cell) -> f32 {
        let Some(costs) = &self.costs else { return 1.0 };
        costs.at(plan.to_point(plan.raster().centre(cell))).copied().unwrap_or(1.0)
    }
}

impl Navigator for Eikonal {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        let exact = if self.always_marches { None } else { destination.shortest_route() };
        exact.unwrap_or_else(|| Arc::new(self.field(destination)))
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        let marches = self.always_marches || !destination.suits_mesh();
        marches.then(|| NavigationField::bytes(destination))
    }

    fn save(&self) -> Result<Saved> {
        let field: StoredEikonal = (self.wall_distance, self.wall_cost, self.costs.clone());
        Saved::new(KIND, 2, &self.always_marches.then_some(field))
    }

    fn restore(&mut self, saved: &Saved) -> Result<()> {
        // Version 1 always marched.
        let field: Option<StoredEikonal> =
            if saved.version() == 1 { Some(saved.read(KIND, 1)?) } else { saved.read(KIND, 2)? };
        let Some((distance, cost, costs)) = field else {
            *self = Self::default();
            return Ok(());
        };
        *self = costs
            .map(Arc::unwrap_or_clone)
            .into_iter()
            .try_fold(Self::default().with_wall_avoidance(distance, cost)?, Self::with_costs)?;
        Ok(())
    }
}

/// The bits of a node's state that hold its links to unsettled cells.
const LINKS: u8 = 0b1111;
/// The bit of a node's state that is set once it has been reached along x.
const REACHED_X: u8 = 1 << 4;
/// The bit of a node's state that is set once it has been reached along y.
const REACHED_Y: u8 = 1 << 5;

/// All that marching reads of a cell, together so that it costs one cache miss.
#[derive(Clone, Copy)]
struct Node {
    distance: f32,
    arrow: Arrow,
    state: u8,
    /// How near a wall the cell is, from 0 to 255.
    wall_nearness: u8,
}

struct FastMarching {
    nodes: Vec<Node>,
    queue: Buckets,
}

impl FastMarching {
    fn seed(&mut self, cell: Cell, distance: f32) {
        let node = &mut self.nodes[cell.index()];
        node.state |= REACHED_X | REACHED_Y;
        node.arrow = Arrow::GOAL;
        node.distance = distance.min(node.distance);
        self.queue.push(cell, distance);
    }

    /// Settles every cell that can be reached. `crossing` gives the cost of crossing a cell from
    /// its nearness to a wall.
    fn run(&mut self, raster: &Raster, crossing: impl Fn(Cell, u8) -> f32) {
        let mut bucket = Vec::new();
        while self.queue.take_next(&mut bucket) {
            // Read what the bucket needs in a loop with no branch, so that the cache misses overlap.
            let read = |cell: Cell, side| self.nodes[raster.beside(cell, side).index()].state;
            std::hint::black_box(
                bucket
                    .iter()
                    .fold(0, |all, &cell| all | read(cell, Side::North) | read(cell, Side::South)),
            );
            // A cell's links are those to unsettled cells, so a second visit finds none.
            let mut kept = 0;
            for index in 0..bucket.len() {
                bucket[kept] = bucket[index];
                kept += usize::from(self.nodes[bucket[index].index()].state & LINKS != 0);
            }
            for &cell in &bucket[..kept] {
                let settled = self.nodes[cell.index()];
                self.nodes[cell.index()].state &= !LINKS;
                self.update_neighbour(raster, (cell, settled), Side::East, &crossing);
                self.update_neighbour(raster, (cell, settled), Side::North, &crossing);
                self.update_neighbour(raster, (cell, settled), Side::West, &crossing);
                self.update_neighbour(raster, (cell, settled), Side::South, &crossing);
            }
        }
    }

    #[inline(always)]
    fn update_neighbour(
        &mut self,
        raster: &Raster,
        (cell, settled): (Cell, Node),
        side: Side,
        crossing: impl Fn(Cell, u8) -> f32,
    ) {
        if settled.state & side.bit() != 0 {
            let next = raster.beside(cell, side);
            self.update(
                next,
                side.opposite(),
                settled.distance,
                crossing(next, self.nodes[next.index()].wall_nearness),
            );
        }
    }

    /// Updates `cell` from the settled cell on its side `from`, which is `behind` from the end.
    ///
    /// Only the first to settle on each axis counts. Its distance can be recovered from the cell's
    /// own, so no neighbour is read.
    #[inline(always)]
    fn update(&mut self, cell: Cell, from: Side, behind: f32, crossing: f32) {
        let node = &mut self.nodes[cell.index()];
        let axis = if matches!(from, Side::East | Side::West) { REACHED_X } else { REACHED_Y };
        let state = node.state;
        node.state = state & !from.bit() | axis;
        let (distance, arrow) = if state & (REACHED_X | REACHED_Y) == 0 {
            (behind + crossing, Arrow::new(from.direction()))
        } else if state & axis == 0 && behind < node.distance {
            // The upwind quadratic: (T − first)² + (T − behind)² = crossing².
            let first = node.distance - crossing;
            let lag = (behind - first).max(-crossing);
            let root = (2.0 * crossing * crossing - lag * lag).max(lag * lag).sqrt();
            // So far the arrow is along one axis, and so has the length 126.
            let earlier: Vec2 = node.arrow.vector() * (1.0 / 126.0);
            (
                first + 0.5 * (root + lag),
                Arrow::new(earlier * (root + lag) + from.direction() * (root - lag)),
            )
        } else {
            return;
        };
        node.distance = distance;
        node.arrow = arrow;
        self.queue.push(cell, distance);
    }
}
