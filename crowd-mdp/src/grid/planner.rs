//! Grid plans as a crowd's routes.

use std::sync::Arc;

use crowd_core::{Cell, Destination, Local, Navigator, Plan, Route, Saved, Vec2};

use super::stored::StoredTiming;
use super::terrain::{STRAIGHT, check_size};
use crate::{GridPlan, Square, Terrain, Timing};

const KIND: &str = "crowd-mdp/planner";

/// How many steps ahead a walker aims on open ground.
const LOOK_AHEAD: usize = 3;

/// A [`Navigator`] that makes a [`GridPlan`] on the plan's raster, and repairs it when costs change.
///
/// Its routes are the shortest in steps between cells that the body fits, so they run at multiples
/// of 45° and brush corners. Each takes 8 bytes for every cell of the plan's bounding box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Planner {
    timing: Timing,
}

impl Planner {
    /// A planner with this timing of diagonal steps. The default is [`Timing::Smdp`].
    pub fn new(timing: Timing) -> Self {
        Self { timing }
    }

    /// Plans on the raster of `destination`, which may be a refinement of `asked`.
    fn plan(self, asked: &Destination, destination: &Destination) -> crate::Result<GridRoute> {
        let plan = destination.plan();
        let raster = destination.plan().raster();
        let terrain = Terrain::from_plan(plan, destination.radius())?.with_timing(self.timing);
        let goals = destination.cells().map(|(cell, _)| square(plan, cell));
        let mut route = GridRoute {
            plan: GridPlan::new(&terrain, goals)?,
            base_terrain: terrain,
            destination: destination.clone(),
            is_refined: raster.cell_size() != asked.plan().raster().cell_size(),
        };
        route.change_costs(&[], destination.costs())?;
        Ok(route)
    }
}

impl Navigator for Planner {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        // A refinement may be too large where the plan itself is not.
        match self
            .plan(destination, &destination.refined())
            .or_else(|_| self.plan(destination, destination))
        {
            Ok(route) => Arc::new(route),
            Err(_) => Arc::new(NoRoute),
        }
    }

    fn prepare(&mut self, plan: &Plan) -> crowd_core::Result<()> {
        let (columns, rows) = plan.raster().dimensions();
        check_size(rows, columns)
            .map_err(|error| crowd_core::Error::part(format!("{error}; choose a larger cell_size")))
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        Saved::new(KIND, 1, &StoredTiming::from(self.timing))
    }

    fn restore(&mut self, saved: &Saved) -> crowd_core::Result<()> {
        self.timing = saved.read::<StoredTiming>(KIND, 1)?.into();
        Ok(())
    }
}

fn square(plan: &Plan, cell: Cell) -> Square {
    let (column, row) = plan.raster().coordinates(cell);
    [row, column]
}

/// A [`GridPlan`] as the route to one destination.
struct GridRoute {
    destination: Destination,
    /// The terrain before the destination's costs are applied.
    base_terrain: Terrain,
    plan: GridPlan,
    /// Whether its cells are finer than the simulation's.
    is_refined: bool,
}

impl GridRoute {
    /// Replaces the `old` costs with the `new`. A cell that the body does not fit stays blocked.
    fn change_costs(&mut self, old: &[(Cell, f32)], new: &[(Cell, f32)]) -> crate::Result<()> {
        let dropped =
            old.iter().filter(|(cell, _)| new.binary_search_by_key(cell, |entry| entry.0).is_err());
        let changes = dropped.map(|&(cell, _)| (cell, 1.0)).chain(new.iter().copied());
        let changes = changes.map(|(cell, cost)| (square(self.destination.plan(), cell), cost));
        self.plan
            .set_costs(changes.filter(|&(square, _)| self.base_terrain.cost(square).is_finite()))
    }

    fn cell_size(&self) -> f32 {
        self.destination.plan().raster().cell_size()
    }

    fn centre(&self, [row, column]: Square) -> Local {
        self.destination.plan().raster().centre_of(column, row)
    }

    /// The cell that stands for `at`. From where the body does not fit, that is the nearest cell in
    /// sight where it does.
    fn start_cell(&self, at: Local) -> Option<Square> {
        let plan = self.destination.plan();
        let is_open = |cell| self.plan.terrain().cost(square(plan, cell)).is_finite();
        let own = plan.cell_for(at)?;
        if is_open(own) {
            return Some(square(plan, own));
        }
        let reach = 2.0 * self.destination.radius() + 2.0 * self.cell_size();
        plan.nearest_cell(at, reach, is_open).map(|cell| square(plan, cell))
    }
}

impl Route for GridRoute {
    fn direction(&self, at: Local) -> Option<Vec2> {
        let plan = self.destination.plan();
        let square = self.start_cell(at)?;
        let onward = if self.plan.distance(square)? == 0.0 {
            self.destination.offset_from(at)
        } else {
            // Aiming several steps ahead smooths the path, but near a wall it would cut a corner.
            let room = self.destination.radius() + 1.5 * (LOOK_AHEAD + 1) as f32 * self.cell_size();
            let ahead = if plan.free_radius(at) > room { LOOK_AHEAD } else { 1 };
            self.centre(self.plan.route(square).take(ahead + 1).last()?) - at
        };
        // Somebody who is pressed against a wall also aims onward. If it made straight for open
        // ground, a crowd that fills a passage would push only sideways. The destination may end on
        // a wall, so look at a point just short of it.
        let is_clear = onward.length() < plan.free_radius(at) || plan.sees(at, at + onward * 0.99);
        Some(if is_clear { onward } else { self.centre(square) - at }.unit())
    }

    fn distance(&self, at: Local) -> Option<f32> {
        Some(self.plan.distance(self.start_cell(at)?)? as f32 * self.cell_size())
    }

    fn leads_on(&self, at: Local) -> bool {
        self.distance(at).is_some()
    }

    fn table(&self) -> Option<(&[u32], u32)> {
        (!self.is_refined).then(|| (self.plan.units(), STRAIGHT))
    }

    fn repair(&mut self, destination: &Destination) -> bool {
        let new = if self.is_refined { destination.refined() } else { destination.clone() };
        let old = std::mem::replace(&mut self.destination, new.clone());
        self.change_costs(old.costs(), new.costs()).is_ok()
    }
}

/// The route on a plan that [`Planner::prepare`] would refuse. It leads nowhere.
struct NoRoute;

impl Route for NoRoute {
    fn direction(&self, _: Local) -> Option<Vec2> {
        None
    }

    fn distance(&self, _: Local) -> Option<f32> {
        None
    }
}
