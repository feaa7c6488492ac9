//! Grid plans as a crowd's routes.

use std::sync::{Arc, OnceLock};

use crowd_core::{Cell, Destination, Local, Navigator, Plan, Raster, Route, Saved, Vec2};

use super::stored::StoredTiming;
use super::terrain::{STRAIGHT, check_size};
use crate::{GridPlan, Square, Terrain, Timing};

const KIND: &str = "crowd-mdp/planner";

/// How many steps ahead a walker aims on open ground.
const LOOK_AHEAD: usize = 3;
/// A bounding box of up to this many cells is always stored whole, which is quicker to plan on.
const SMALL_BOX_CELLS: usize = 4_000_000;
/// A larger box is stored whole if it has at most this many times the cells of the raster's tiles.
const MAX_BOX_RATIO: usize = 3;
/// The bytes of a [`GridPlan`] for each cell that it stores.
const CELL_BYTES: u64 = 8;

/// A [`Navigator`] that makes a [`GridPlan`] on the plan's raster, and repairs it when costs change.
///
/// Its routes are the shortest in steps between cells that the body fits, so they run at multiples
/// of 45° and brush corners. Each takes 8 bytes for every cell of the plan's bounding box or, if that
/// is large and mostly empty, for every cell of the raster.
#[derive(Clone, Copy, Debug, Default)]
pub struct Planner {
    timing: Timing,
}

impl Planner {
    /// A planner with this timing of diagonal steps. The default is [`Timing::Smdp`].
    pub fn new(timing: Timing) -> Self {
        Self { timing }
    }

    fn terrain(self, plan: &Plan, radius: f32) -> crate::Result<Terrain> {
        let terrain = if is_sparse(plan.raster()) {
            Terrain::from_tiles(plan, radius)
        } else {
            Terrain::from_plan(plan, radius)?
        };
        Ok(terrain.with_timing(self.timing))
    }

    fn plan(self, asked: &Destination) -> crate::Result<GridRoute> {
        let destination = &refined_if_possible(asked);
        let terrain = self.terrain(destination.plan(), destination.radius())?;
        GridRoute::new(terrain, asked, destination)
    }
}

impl Navigator for Planner {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        match self.plan(destination) {
            Ok(route) => Arc::new(route),
            Err(_) => Arc::new(NoRoute),
        }
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        let destination = refined_if_possible(destination);
        let raster = destination.plan().raster();
        let bytes = if is_sparse(raster) {
            // Those who hop between cells ask for the table.
            let table_cells = if destination.is_cellular() { box_cells(raster) } else { 0 };
            CELL_BYTES * raster.len() as u64 + 4 * table_cells as u64
        } else {
            CELL_BYTES * box_cells(raster) as u64
        };
        Some(bytes)
    }

    fn prepare(&mut self, plan: &Plan) -> crowd_core::Result<()> {
        check_raster(plan.raster())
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

fn box_cells(raster: &Raster) -> usize {
    let (columns, rows) = raster.dimensions();
    columns.saturating_mul(rows)
}

/// Whether so much of the bounding box is empty that only the raster's tiles are to be stored.
fn is_sparse(raster: &Raster) -> bool {
    box_cells(raster) > SMALL_BOX_CELLS.max(MAX_BOX_RATIO * raster.len())
}

/// Checks that a plan with this raster is not too large to plan on.
fn check_raster(raster: &Raster) -> crate::Result<()> {
    let (columns, rows) = raster.dimensions();
    if is_sparse(raster) { Ok(()) } else { check_size(rows, columns) }
}

/// The destination on the refined plan, unless that is too large where the plan itself is not.
fn refined_if_possible(destination: &Destination) -> Destination {
    let refined = destination.refined();
    if check_raster(refined.plan().raster()).is_ok() { refined } else { destination.clone() }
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
    /// The [`Route::table`] of a plan that stores only tiles. It is made when first asked for.
    table: OnceLock<Vec<u32>>,
}

impl GridRoute {
    /// Plans on the raster of `destination`, which may be a refinement of `asked`.
    fn new(
        terrain: Terrain,
        asked: &Destination,
        destination: &Destination,
    ) -> crate::Result<Self> {
        let plan = destination.plan();
        let raster = plan.raster();
        let goals = destination.cells().map(|(cell, _)| square(plan, cell));
        let mut route = Self {
            plan: GridPlan::new(&terrain, goals)?,
            base_terrain: terrain,
            destination: destination.clone(),
            is_refined: raster.cell_size() != asked.plan().raster().cell_size(),
            table: OnceLock::new(),
        };
        route.change_costs(&[], destination.costs())?;
        Ok(route)
    }

    /// Copies the distances of the raster's open cells into a table of the bounding box.
    fn fill_table(&self, table: &mut [u32]) {
        let raster = self.destination.plan().raster();
        let (columns, _) = raster.dimensions();
        for cell in raster.open_cells() {
            let (column, row) = raster.coordinates(cell);
            table[row * columns + column] = self.plan.units()[cell.index()];
        }
    }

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
        if self.is_refined {
            return None;
        }
        let Some(raster) = self.base_terrain.tiles() else {
            return Some((self.plan.units(), STRAIGHT));
        };
        let (columns, rows) = raster.dimensions();
        check_size(rows, columns).ok()?;
        let table = self.table.get_or_init(|| {
            let mut table = vec![u32::MAX; rows * columns];
            self.fill_table(&mut table);
            table
        });
        Some((table, STRAIGHT))
    }

    fn repair(&mut self, destination: &Destination) -> bool {
        let new = if self.is_refined { destination.refined() } else { destination.clone() };
        let old = std::mem::replace(&mut self.destination, new.clone());
        let is_repaired = self.change_costs(old.costs(), new.costs()).is_ok();
        if let Some(mut table) = self.table.take() {
            self.fill_table(&mut table);
            self.table = table.into();
        }
        is_repaired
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

#[cfg(test)]
mod tests {
    use crowd_core::Polygon;

    use super::*;

    #[test]
    fn a_route_on_tiles_equals_one_on_the_whole_box() -> Result<(), Box<dyn std::error::Error>> {
        // A slanting ring of corridor, with a post in it.
        let outline = Polygon::new([[0.0, 3.0], [14.0, 0.0], [17.0, 12.0], [2.0, 15.0]])?;
        let ring = outline.with_hole([[2.0, 4.0], [13.0, 2.0], [15.0, 11.0], [3.0, 13.0]])?;
        let post = Polygon::rectangle(7.98, 1.98, 8.02, 2.02)?;
        let plan = Plan::with_obstacles([ring], [post], 0.1)?;
        let raster = plan.raster();
        let exit = Polygon::rectangle(0.0, 3.0, 2.0, 4.0)?;
        let band = plan.region(&Polygon::rectangle(5.0, 0.0, 6.0, 4.0)?).bounds();
        let mut band = Vec::from_iter(raster.open_cells_in(band));
        band.sort_unstable();

        for radius in [0.0, 0.2, 0.45] {
            let destination = &Destination::new(&plan, [&exit], radius)?;
            let route = |terrain| GridRoute::new(terrain, destination, destination);
            let mut whole = route(Terrain::from_plan(&plan, radius)?)?;
            let mut tiled = route(Terrain::from_tiles(&plan, radius))?;
            assert!(tiled.plan.units().len() < whole.plan.units().len());
            let mut old = Vec::new();
            for cost in [1.0, 3.5, f32::INFINITY, 1.0] {
                let new = Vec::from_iter(band.iter().map(|&cell| (cell, cost)));
                whole.change_costs(&old, &new)?;
                tiled.change_costs(&old, &new)?;
                old = new;
                assert!(tiled.repair(destination));
                assert!(tiled.table() == whole.table(), "radius {radius}, cost {cost}");
                for at in raster.open_cells().step_by(7).map(|cell| raster.centre(cell)) {
                    assert_eq!(tiled.direction(at), whole.direction(at));
                }
                assert!(tiled.leads_on(plan.to_local([9.0, 12.8])));
            }
        }
        Ok(())
    }
}
