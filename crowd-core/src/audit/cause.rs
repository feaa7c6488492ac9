//! Tells why there is no route where the walls do leave a way.

use std::collections::HashMap;

use crate::routing::RoutingGround;
use crate::routing::{SIZES_PER_METRE, size_of_body};
use crate::target::Target;
use crate::{Cell, Local, Passage, Place, PlaceId, Plan, Side};

/// The size of the smallest body, which has a radius of 5 cm.
const SMALLEST_SIZE: u32 = 2;
/// The sides of the cells that a coarse raster is compared with, in metres. The first serves unless
/// the body is too small for it.
const FINE_CELLS_M: [f32; 2] = [0.1, 0.05];
/// No finer raster is made if it would have more cells than this.
const FINE_CELL_LIMIT: f64 = 20e6;

/// Floods the ground for bodies of several sizes. It needs no navigator, and keeps what it has found
/// for the next group. Every call must have the same ground.
#[derive(Default)]
pub(super) struct Diagnosis {
    /// By the bits of a cell's side.
    finer_plans: HashMap<u32, Option<Plan>>,
    /// By the bits of a cell's side, the ends and the body's size: whether each cell has a way.
    floods: HashMap<(u32, Vec<PlaceId>, u32), Vec<bool>>,
}

impl Diagnosis {
    /// Why a body has no route to any of `ends`, with the remedy. `None` if walls shut it in whatever
    /// its size, or if something other than its size and the raster is at fault.
    pub(super) fn cause(
        &mut self,
        ground: &RoutingGround,
        ends: &[&Place],
        radius: f32,
        from: Local,
    ) -> Option<String> {
        let own = if ground.is_cellular { &ground.plan } else { ground.plan.refined() };
        let finer = self.finer(own, radius);
        let finest = finer.as_ref().unwrap_or(own);
        let size = size_of_body(radius);
        if self.has_way(finest, ends, size, from) {
            let on_own =
                if ground.is_cellular { size_of_body(own.cellular_radius()) } else { size };
            // Those who hop between cells also need the cells' centres to be in line.
            let is_shut = ground.is_cellular && ground.costs.iter().all(|cost| cost.1.is_finite())
                || !self.has_way(own, ends, on_own, from);
            return finer.filter(|_| is_shut).map(|finer| too_coarse(ground, &finer));
        }
        if !self.has_way(finest, ends, SMALLEST_SIZE, from) {
            return None;
        }
        let mut fits = SMALLEST_SIZE;
        let mut sticks = size;
        while sticks > fits + 1 {
            let middle = fits.midpoint(sticks);
            *if self.has_way(finest, ends, middle, from) { &mut fits } else { &mut sticks } =
                middle;
        }
        let widest = fits as f32 / SIZES_PER_METRE;
        Some(format!(
            "a body {:.2} m wide is too wide for every way, and the widest takes about {:.2} m; \
             widen that, or use a radius of at most {widest}",
            2.0 * radius,
            2.0 * widest,
        ))
    }

    /// Finds a [`cause`](Self::cause), or else names the walls or the hazards.
    pub(super) fn any_cause(
        &mut self,
        ground: &RoutingGround,
        ends: &[&Place],
        radius: f32,
        from: Local,
    ) -> Option<String> {
        if ends.is_empty() {
            return Some("no exit is open".into());
        }
        if let Some(cause) = self.cause(ground, ends, radius, from) {
            return Some(cause);
        }
        let own = if ground.is_cellular { &ground.plan } else { ground.plan.refined() };
        let finer = self.finer(own, radius);
        if !self.has_way(finer.as_ref().unwrap_or(own), ends, size_of_body(radius), from) {
            return Some("walls, closed doors or obstacles shut every way".into());
        }
        let is_any_cell_barred = ground.costs.iter().any(|cost| cost.1.is_infinite());
        is_any_cell_barred.then(|| "hazards or immobilised people block every way".into())
    }

    /// The plan with cells that are small beside the body, unless it has those or is made of its cells.
    fn finer(&mut self, plan: &Plan, radius: f32) -> Option<Plan> {
        let side = FINE_CELLS_M[usize::from(radius < 1.5 * FINE_CELLS_M[0])];
        let is_of_use = !plan.raster().is_exact()
            && plan.raster().cell_size() > side
            && plan.area() / f64::from(side * side) <= FINE_CELL_LIMIT;
        let make = || is_of_use.then(|| plan.resampled(side.into()).ok()).flatten();
        self.finer_plans.entry(side.to_bits()).or_insert_with(make).clone()
    }

    fn has_way(&mut self, plan: &Plan, ends: &[&Place], size: u32, from: Local) -> bool {
        let radius = size as f32 / SIZES_PER_METRE;
        let side = plan.raster().cell_size();
        let key = (side.to_bits(), ends.iter().map(|end| end.id).collect(), size);
        let joined = self.floods.entry(key).or_insert_with(|| flood(plan, ends, radius));
        // Somebody who stands against a wall first steps clear of it.
        let reach = if plan.fits(from, radius) { 1.5 * side } else { radius + side };
        plan.nearest_cell(from, reach, |cell| joined[cell.index()]).is_some()
    }
}

fn too_coarse(ground: &RoutingGround, finer: &Plan) -> String {
    let side = ground.plan.raster().cell_size();
    let (owner, remedy) = if ground.is_cellular {
        ("movement", "widen that way, or use a movement that needs no cells".into())
    } else {
        ("plan", format!("set its cell_size to {} or less", finer.raster().cell_size()))
    };
    format!("the {owner}'s cells of {side} m shut a way that the body fits through; {remedy}")
}

/// For each cell, whether a body can get from there to any of `ends`.
fn flood(plan: &Plan, ends: &[&Place], radius: f32) -> Vec<bool> {
    let raster = plan.raster();
    let passage = Passage::new(plan, radius, |_| true);
    let mut front: Vec<Cell> = Vec::new();
    for end in ends {
        let target = Target::on(plan, end.region().clone());
        front.extend(target.last_cells(plan, radius).map(|(cell, _)| cell));
    }
    let mut joined = vec![false; raster.len()];
    while let Some(cell) = front.pop() {
        if passage.is_roomy(cell) && !std::mem::replace(&mut joined[cell.index()], true) {
            front.extend(Side::all_in(passage.links(cell)).map(|side| raster.beside(cell, side)));
        }
    }
    joined
}
