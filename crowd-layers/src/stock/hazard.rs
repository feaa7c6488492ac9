//! The paper's dynamically placed obstacles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crowd_core::ndarray::Array2;
use crowd_core::{
    Bounds, Cell, Error, Local, Plan, Point, Raster, Result, Saved, Status, World, check_range,
};

use crate::stored::{Stored, StoredHazard};
use crate::{Effects, Form, Ground, Layer, Spot};

/// In continuous space, routes keep centres this far beyond the inner radius, in metres.
const BERTH: f32 = 0.6;

/// A fire, rubble or the like. Those within its inner radius are immobilised, and the others keep
/// away from it.
///
/// At a walking distance d from its centre, the paper's equation 2 gives it the value
///
/// h = ((d − inner) / (outer − inner))^intensity,
///
/// which is 0 within the inner radius and 1 beyond the outer. A metre there costs 1 / h, so routes
/// lead round it from afar and nobody is trapped behind it. It stores only its own window.
#[derive(Clone, Debug)]
#[must_use]
pub struct Hazard {
    centre: Point,
    inner: f32,
    outer: f32,
    intensity: f32,
    times: (f64, f64),
    reroutes: bool,
    is_active: bool,
    /// Whether its start was still ahead at the last update.
    was_pending: bool,
    is_cellular: bool,
    /// The plan without closed doors and obstacles.
    bare: Option<Plan>,
    window: Option<Window>,
}

#[derive(Clone, Debug)]
struct Window {
    plan: Plan,
    /// The column and row of the bottom left cell.
    corner: (usize, usize),
    centre: Local,
    /// Walking distances, by row and column.
    distances: Array2<f32>,
}

impl Hazard {
    /// With its radii in metres, up to 100, and an intensity from 0 to 100. At 0, people walk right
    /// by the inner radius. A centre in a wall is refused when the layer is prepared.
    ///
    /// # Errors
    /// If a number is out of range, or the outer radius is not beyond the inner.
    pub fn new(centre: impl Into<Point>, inner: f32, outer: f32, intensity: f32) -> Result<Self> {
        check_range("inner", inner, 0.0..=100.0, "m")?;
        check_range("outer", outer, 0.0..=100.0, "m")?;
        check_range("intensity", intensity, 0.0..=100.0, "")?;
        if outer <= inner {
            return Err(Error::part(format!(
                "outer is {outer}, but must be beyond inner, which is {inner}"
            )));
        }
        Ok(Self {
            centre: centre.into().checked()?,
            inner,
            outer,
            intensity,
            times: (0.0, f64::INFINITY),
            reroutes: true,
            is_active: false,
            was_pending: false,
            is_cellular: false,
            bare: None,
            window: None,
        })
    }

    /// Acts only during these simulated seconds. Default: while it is a layer.
    ///
    /// # Errors
    /// If the start is negative or NaN, or the end is not after it.
    pub fn during(self, seconds: Range<f64>) -> Result<Self> {
        let Range { start, end } = seconds;
        check_range("the start", start, 0.0..=1e9, "s")?;
        if check_range("the end", end, start..=f64::INFINITY, "s")? == start {
            return Err(Error::part(format!("the end is {end}, but must be after the start")));
        }
        Ok(Self { times: (start, end), ..self })
    }

    /// The paper's own form: h is the layer's value, and routes do not change. People can then be
    /// trapped behind it.
    pub fn without_rerouting(self) -> Self {
        Self { reroutes: false, ..self }
    }

    /// h at a position, once it is in a simulation, whether it acts now or not. Among people on
    /// cells, the cell that holds its centre has 0 however small it is.
    pub fn safety(&self, at: Local) -> f32 {
        self.distance(at).map_or(1.0, |distance| self.equation_2(distance))
    }

    /// The walking distance from its centre, if `at` is near enough to matter.
    fn distance(&self, at: Local) -> Option<f32> {
        let Window { plan, corner, centre, distances } = self.window.as_ref()?;
        let raster = plan.raster();
        if self.is_cellular && raster.coordinates_at(at) == raster.coordinates_at(*centre) {
            return Some(0.0);
        }
        if at.distance(*centre) >= self.outer.max(self.inner + BERTH) {
            return None;
        }
        if plan.sees(*centre, at) {
            return Some(at.distance(*centre));
        }
        let cell = plan.cell_for(at).map(|cell| raster.coordinates(cell));
        let distance = cell.and_then(|(column, row)| {
            distances.get([row.wrapping_sub(corner.1), column.wrapping_sub(corner.0)])
        });
        distance.copied()
    }

    fn window_on(&self, plan: &Plan) -> Result<Window> {
        let (centre, raster) = (plan.admit(self.centre)?, plan.raster());
        let reach = self.outer.max(self.inner + BERTH) + raster.cell_size();
        let bounds = Bounds::around([centre]).grown(reach);
        let cells: Vec<_> = raster.open_cells_in(bounds).collect();
        let coordinates = || cells.iter().map(|&cell| raster.coordinates(cell));
        let corner =
            coordinates().fold((usize::MAX, usize::MAX), |a, b| (a.0.min(b.0), a.1.min(b.1)));
        let size = coordinates().fold((0, 0), |size, (column, row)| {
            (size.0.max(row - corner.1 + 1), size.1.max(column - corner.0 + 1))
        });
        let index = |cell| {
            let (column, row) = raster.coordinates(cell);
            [row.wrapping_sub(corner.1), column.wrapping_sub(corner.0)]
        };

        // In sight of the centre the distance is straight. From there it spreads round corners.
        let (mut distances, mut queue) = (Array2::from_elem(size, reach), BinaryHeap::new());
        let mut offer = |cell: Cell, distance: f32, queue: &mut BinaryHeap<_>| {
            if let Some(known) =
                distances.get_mut(index(cell)).filter(|known| distance < **known - 1e-4)
            {
                *known = distance;
                queue.push(Reverse((distance.to_bits(), cell)));
            }
        };
        for &cell in cells.iter().filter(|&&cell| plan.sees(centre, raster.centre(cell))) {
            offer(cell, centre.distance(raster.centre(cell)), &mut queue);
        }
        while let Some(Reverse((bits, cell))) = queue.pop() {
            let ways = raster.ways(cell, |cell| raster.links(cell));
            for next in Raster::ways_in(ways).map(|way| raster.along(cell, way)) {
                offer(
                    next,
                    f32::from_bits(bits) + raster.centre(cell).distance(raster.centre(next)),
                    &mut queue,
                );
            }
        }
        Ok(Window { plan: plan.clone(), corner, centre, distances })
    }

    fn value_at(&self, at: Local) -> f32 {
        if self.reroutes { f32::from(self.safety(at) > 0.0) } else { self.safety(at) }
    }

    fn equation_2(&self, distance: f32) -> f32 {
        let share = (distance - self.inner) / (self.outer - self.inner);
        if share <= 0.0 {
            0.0
        } else {
            libm::powf(share.min(1.0), self.intensity).max(f32::MIN_POSITIVE)
        }
    }
}

impl Layer for Hazard {
    fn value(&self, spot: Spot<'_>) -> f32 {
        if self.is_active { self.value_at(spot.position()) } else { 1.0 }
    }

    fn form<'a>(&'a self, plan: &'a Plan) -> Form<'a> {
        if !self.is_active {
            let update_by = if self.was_pending { self.times.0 } else { f64::INFINITY };
            return Form::Ground(Ground { update_by, ..Ground::default() });
        }
        let reach = self.outer + plan.raster().cell_size();
        Form::Ground(Ground {
            value: Some(Box::new(|at| self.value_at(at))),
            traps: Some(Box::new(|at| self.safety(at) == 0.0)),
            within: Some(Bounds::around([plan.to_local(self.centre)]).grown(reach)),
            update_by: self.times.1,
        })
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        (self.window, self.bare) = (Some(self.window_on(plan)?), Some(plan.clone()));
        Ok(())
    }

    fn replan(&mut self, plan: &Plan) {
        // With its centre under a door or an obstacle, it acts as if there were none.
        self.window =
            [plan].into_iter().chain(&self.bare).find_map(|plan| self.window_on(plan).ok());
    }

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        let (has_begun, is_over) =
            (world.has_reached(self.times.0), world.has_reached(self.times.1));
        // One that falls between two steps acts for one.
        let is_active = has_begun && (!is_over || self.was_pending);
        (self.was_pending, self.is_cellular) = (!has_begun, world.is_cellular());
        if std::mem::replace(&mut self.is_active, is_active) != is_active {
            effects.reroute();
        }
        if is_active {
            let reach = self.inner + 2.0 * world.plan().raster().cell_size();
            let near = world
                .agents()
                .within(world.plan().to_local(self.centre), reach)
                .filter_map(|row| world.in_row(row));
            let caught = near.filter(|agent| {
                agent.status() != Status::Immobilised && self.safety(agent.position()) == 0.0
            });
            caught.for_each(|agent| effects.immobilise(agent.id()));
        }
    }

    fn add_costs(&self, costs: &mut Vec<(Cell, f32)>) {
        let Some(Window { plan, corner, centre, distances }) =
            self.window.as_ref().filter(|_| self.is_active && self.reroutes)
        else {
            return;
        };
        let barred = self.inner + if self.is_cellular { 0.0 } else { BERTH };
        for ((row, column), &distance) in
            distances.indexed_iter().filter(|(_, distance)| **distance < self.outer.max(barred))
        {
            let cost =
                if distance <= barred { f32::INFINITY } else { 1.0 / self.equation_2(distance) };
            costs.extend(
                plan.raster().cell(corner.0 + column, corner.1 + row).map(|cell| (cell, cost)),
            );
        }
        costs.extend(plan.raster().cell_at(*centre).map(|cell| (cell, f32::INFINITY)));
    }

    fn clearance(&self, at: Local) -> f32 {
        let distance = if self.is_active { self.distance(at) } else { None };
        distance.map_or(f32::INFINITY, |distance| distance - self.inner)
    }

    fn save(&self) -> Result<Saved> {
        let flags = [self.reroutes, self.is_active, self.was_pending, self.is_cellular];
        let shape = [self.inner, self.outer, self.intensity];
        StoredHazard(self.centre.into(), shape, self.times.into(), flags).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredHazard(centre, [inner, outer, intensity], [start, end], flags) =
            Stored::read(saved)?;
        let bare = self.bare.take();
        *self = Self::new(centre, inner, outer, intensity)?.during(start..end)?;
        [self.reroutes, self.is_active, self.was_pending, self.is_cellular] = flags;
        if let Some(bare) = bare {
            self.prepare(&bare)?;
            self.replan(world.plan());
        }
        Ok(())
    }
}
