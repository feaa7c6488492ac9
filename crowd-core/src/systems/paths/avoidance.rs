//! Leads paths round ground whose cost is high or infinite.
//!
//! Such ground becomes an obstacle in a copy of the mesh. Only a search whose shortest path crosses
//! it is repeated there, so nobody else pays for it. Lower costs, as of slopes and jams, are ignored.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::polyline::legs;
use crate::navmesh::OverlayMesh;
use crate::routing::RoutingGround;
use crate::{Bounds, Cell, Local, NavMesh, NavScratch, Plan, Region, Segment, World};

/// A metre that costs more than this is worth a search for a way round. A stock jam costs no more.
pub(super) const HIGH_COST: f32 = 10.0;
/// Cells are outlined in square blocks with this many along a side, so that a change stays local.
const BLOCK_SIDE: usize = 32;
/// Somebody on avoided ground looks this far for a way off it, in metres.
const ESCAPE_REACH_M: f32 = 3.0;

/// What a path is wanted for.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    pub(super) from: Local,
    pub(super) to: Local,
    pub(super) radius: f32,
}

impl Trip {
    /// The corners of the path on `mesh`, unless the body has no room to move.
    fn corners_on(self, mesh: &NavMesh, scratch: &mut NavScratch) -> Option<Vec<Local>> {
        let path = mesh.query(self.radius, scratch).ok()?.path(self.from, self.to).ok()?;
        Some(path.corners().to_vec())
    }
}

/// The ground that paths keep off. It all follows from the costs, so it is never saved.
#[derive(Debug, Default)]
pub(super) struct Avoidance {
    /// The costs that the two areas were made from.
    costs: Arc<[(Cell, f32)]>,
    /// The ground of infinite cost, which no path crosses.
    barred: AvoidedArea,
    /// The ground of high cost, with the barred ground. It is empty if all such ground is barred.
    costly: AvoidedArea,
}

/// How the barred and the costly ground have changed.
pub(super) struct CostChange {
    pub(super) barred: AreaChange,
    pub(super) costly: AreaChange,
}

/// The blocks of an avoided area, by what a change has done to them.
#[derive(Default)]
pub(super) struct AreaChange {
    pub(super) added: Vec<Region>,
    pub(super) removed: Vec<Region>,
    pub(super) kept: Vec<Region>,
}

impl AreaChange {
    pub(super) fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }

    pub(super) fn freed(&self) -> impl Iterator<Item = Bounds> {
        self.removed.iter().map(Region::bounds)
    }
}

impl Avoidance {
    /// Catches up with the world's costs. Returns `None` if the avoided ground is as it was.
    pub(super) fn update(&mut self, world: &World) -> Option<CostChange> {
        let costs = &world.routes.ground.costs;
        if Arc::ptr_eq(&self.costs, costs) {
            return None;
        }
        self.costs = costs.clone();
        let cells_above = |least: f32| {
            Vec::from_iter(costs.iter().filter(|(_, cost)| *cost > least).map(|(cell, _)| *cell))
        };
        let barred = cells_above(f32::MAX);
        let mut costly = cells_above(HIGH_COST);
        if costly.len() == barred.len() {
            costly.clear();
        }
        let plan = world.routes.bare_plan();
        let barred = self.barred.replace(plan, &barred);
        let costly = self.costly.replace(plan, &costly);
        (!barred.is_empty() || !costly.is_empty()).then_some(CostChange { barred, costly })
    }

    /// Finds the corners of a path among the walls of `mesh`, unless the body has no room to move.
    ///
    /// The path ends short rather than cross barred ground. It goes round costly ground if that is
    /// cheaper than to cross it.
    pub(super) fn find_path(
        &mut self,
        mesh: &NavMesh,
        ground: &RoutingGround,
        trip: Trip,
        scratch: &mut NavScratch,
    ) -> Option<Vec<Local>> {
        let mut path = trip.corners_on(mesh, scratch)?;
        if self.barred.is_crossed_by(&path) {
            // Whoever is too deep in barred ground to find its edge takes the shortest way.
            path = self.barred.path_round(mesh, ground, trip, scratch).unwrap_or(path);
        }
        if !self.costly.is_crossed_by(&path) {
            return Some(path);
        }
        let trip = Trip { to: *path.last()?, ..trip };
        let detour = self.costly.path_round(mesh, ground, trip, scratch).and_then(|mut detour| {
            // The end may be on costly ground, or behind it.
            let rest = Trip { from: detour.pop()?, ..trip }.corners_on(mesh, scratch)?;
            let is_clear = !self.barred.is_crossed_by(&rest) && rest.last() == path.last();
            is_clear.then(|| [detour, rest].concat())
        });
        Some(
            detour
                .filter(|own| cost_along(own, ground) < cost_along(&path, ground))
                .unwrap_or(path),
        )
    }
}

/// The length of a path in metres, each weighted by the cost of the ground under it.
fn cost_along(corners: &[Local], ground: &RoutingGround) -> f32 {
    let raster = ground.plan.raster();
    let cost_of = |leg: Segment| {
        let length = leg.span().length();
        let samples = (length / raster.cell_size()) as u32 + 1;
        let share = 1.0 / samples as f32;
        let positions = (0..samples).map(|at| leg.start + leg.span() * ((at as f32 + 0.5) * share));
        let costs = positions.map(|at| raster.cell_at(at).map_or(1.0, |cell| ground.cost(cell)));
        costs.sum::<f32>() * length * share
    };
    legs(corners.iter().copied()).map(cost_of).sum()
}

/// A set of cells, and a mesh in which they are obstacles.
#[derive(Debug, Default)]
struct AvoidedArea {
    /// The outline of the cells in each block, by the block's column and row.
    blocks: BTreeMap<(usize, usize), Region>,
    /// The mesh is copied when a path first crosses the area.
    mesh: Option<OverlayMesh>,
}

impl AvoidedArea {
    fn replace(&mut self, plan: &Plan, cells: &[Cell]) -> AreaChange {
        let mut by_block: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (column, row) in cells.iter().map(|&cell| plan.raster().coordinates(cell)) {
            by_block
                .entry((column / BLOCK_SIDE, row / BLOCK_SIDE))
                .or_default()
                .push((column, row));
        }
        let mut old_blocks = std::mem::take(&mut self.blocks);
        let mut change = AreaChange::default();
        for (block, cells) in by_block {
            let region = plan.region_of_cells(&cells);
            match old_blocks.remove(&block) {
                Some(old) if old.edges() == region.edges() => change.kept.push(old),
                old => {
                    change.removed.extend(old);
                    change.added.push(region.clone());
                }
            }
            self.blocks.insert(block, region);
        }
        change.removed.extend(old_blocks.into_values());
        if self.blocks.is_empty() {
            self.mesh = None;
        } else if let Some(mesh) = &mut self.mesh {
            change.removed.iter().for_each(|region| mesh.remove_obstacle(region));
            change.added.iter().for_each(|region| mesh.add_obstacle(region));
        }
        change
    }

    fn is_crossed_by(&self, corners: &[Local]) -> bool {
        self.blocks
            .values()
            .any(|region| legs(corners.iter().copied()).any(|leg| region.meets(leg)))
    }

    fn contains(&self, at: Local) -> bool {
        self.blocks.values().any(|region| region.contains(at))
    }

    /// A path that keeps off the area, or first leaves it. It may end short of the trip's end.
    fn path_round(
        &mut self,
        walls: &NavMesh,
        ground: &RoutingGround,
        trip: Trip,
        scratch: &mut NavScratch,
    ) -> Option<Vec<Local>> {
        let mut corners = Vec::new();
        let mut from = trip.from;
        // The mesh would move the start to the nearest free ground, which may be behind a wall.
        if self.contains(from) {
            let raster = ground.plan.raster();
            let is_outside = |cell| !self.contains(raster.centre(cell));
            corners.push(from);
            from = raster.centre(ground.plan.nearest_cell(from, ESCAPE_REACH_M, is_outside)?);
        }
        let mesh = self.mesh.get_or_insert_with(|| {
            let mut mesh = OverlayMesh::new(walls);
            self.blocks.values().for_each(|region| mesh.add_obstacle(region));
            mesh
        });
        corners.extend(Trip { from, ..trip }.corners_on(mesh.mirror(walls), scratch)?);
        Some(corners)
    }
}
