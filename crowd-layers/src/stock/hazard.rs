//! Hazards, which Banerjee et al. call dynamically placed obstacles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crowd_core::ndarray::Array2;
use crowd_core::{
    Bounds, Cell, Error, Local, Plan, Point, Raster, Result, Saved, Status, World, check_range,
};

use crate::stored::{Stored, StoredHazard};
use crate::{Effects, Form, Ground, Layer, Spot};

/// In continuous space, routes keep people's centres this far beyond the inner radius.
const ROUTE_CLEARANCE_M: f32 = 0.6;

/// A fire, rubble or the like, which immobilises the people within its inner radius and keeps the
/// others away.
///
/// At a walking distance d from its centre, equation 2 of Banerjee et al. gives the value
///
/// h = ((d − inner) / (outer − inner))^intensity,
///
/// which is 0 within the inner radius and 1 beyond the outer. A metre there costs 1 / h, so routes
/// lead round it from afar and nobody is trapped behind it. It stores only the cells that it can reach.
#[derive(Clone, Debug)]
#[must_use]
pub struct Hazard {
    centre: Point,
    inner: f32,
    outer: f32,
    intensity: f32,
    /// The simulated seconds during which it acts.
    times: Range<f64>,
    reroutes: bool,
    is_active: bool,
    /// Whether the hazard's start was still ahead at the last update.
    was_pending: bool,
    is_cellular: bool,
    /// The plan without closed doors and obstacles.
    unobstructed: Option<Plan>,
    window: Option<Window>,
}

/// The rectangle of cells that a hazard can reach.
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
    /// Creates a hazard with radii of up to 100 m and an intensity from 0 to 100. At an intensity
    /// of 0, people walk right by the inner radius. A centre in a wall is refused when the layer is
    /// prepared.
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
            times: 0.0..f64::INFINITY,
            reroutes: true,
            is_active: false,
            was_pending: false,
            is_cellular: false,
            unobstructed: None,
            window: None,
        })
    }

    /// Limits the hazard to these simulated seconds. By default it acts for as long as it is a
    /// layer.
    ///
    /// # Errors
    /// If the start is negative or NaN, or the end is not after it.
    pub fn during(self, seconds: Range<f64>) -> Result<Self> {
        let Range { start, end } = seconds;
        check_range("the start", start, 0.0..=1e9, "s")?;
        if check_range("the end", end, start..=f64::INFINITY, "s")? == start {
            return Err(Error::part(format!("the end is {end}, but must be after the start")));
        }
        Ok(Self { times: start..end, ..self })
    }

    /// Makes h the layer's value and leaves routes unchanged, as in Banerjee et al. People can then
    /// be trapped behind the hazard.
    pub fn without_rerouting(self) -> Self {
        Self { reroutes: false, ..self }
    }

    /// The value h at a position, whether the hazard is active or not. It is 1 until the hazard is
    /// in a simulation. Among people on cells, the centre's cell has 0 however small the hazard is.
    pub fn safety(&self, at: Local) -> f32 {
        self.distance(at).map_or(1.0, |distance| self.safety_at_distance(distance))
    }

    /// The walking distance from the hazard's centre, if `at` is near enough to matter.
    fn distance(&self, at: Local) -> Option<f32> {
        let Window { plan, corner, centre, distances } = self.window.as_ref()?;
        let raster = plan.raster();
        if self.is_cellular && raster.coordinates_at(at) == raster.coordinates_at(*centre) {
            return Some(0.0);
        }
        if at.distance(*centre) >= self.outer.max(self.inner + ROUTE_CLEARANCE_M) {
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

    /// Measures the walking distances from the centre, by Dijkstra's algorithm.
    fn window_on(&self, plan: &Plan) -> Result<Window> {
        let centre = plan.admit(self.centre)?;
        let raster = plan.raster();
        let reach = self.outer.max(self.inner + ROUTE_CLEARANCE_M) + raster.cell_size();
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
        let mut distances = Array2::from_elem(size, reach);
        let mut queue = BinaryHeap::new();
        let mut offer = |cell: Cell, distance: f32, queue: &mut BinaryHeap<_>| {
            if let Some(known) =
                distances.get_mut(index(cell)).filter(|known| distance < **known - 1e-4)
            {
                *known = distance;
                // The bits of floats that are not negative sort as the floats do.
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

    /// The layer's value. When it reroutes, the costs keep people away and the value only forbids.
    fn value_at(&self, at: Local) -> f32 {
        if self.reroutes { f32::from(self.safety(at) > 0.0) } else { self.safety(at) }
    }

    /// Computes h from the walking distance. It is never 0 beyond the inner radius, since 0
    /// immobilises.
    fn safety_at_distance(&self, distance: f32) -> f32 {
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
            let update_by = if self.was_pending { self.times.start } else { f64::INFINITY };
            return Form::Ground(Ground { update_by, ..Ground::default() });
        }
        let reach = self.outer + plan.raster().cell_size();
        Form::Ground(Ground {
            value: Some(Box::new(|at| self.value_at(at))),
            traps: Some(Box::new(|at| self.safety(at) == 0.0)),
            within: Some(Bounds::around([plan.to_local(self.centre)]).grown(reach)),
            update_by: self.times.end,
        })
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        self.window = Some(self.window_on(plan)?);
        self.unobstructed = Some(plan.clone());
        Ok(())
    }

    fn replan(&mut self, plan: &Plan) {
        // With its centre under a door or an obstacle, it acts as if there were none.
        self.window =
            [plan].into_iter().chain(&self.unobstructed).find_map(|plan| self.window_on(plan).ok());
    }

    fn update(&mut self, world: &World, effects: &mut Effects<'_>) {
        let has_begun = world.has_reached(self.times.start);
        let is_over = world.has_reached(self.times.end);
        // A hazard that falls between two steps acts for one.
        let is_active = has_begun && (!is_over || self.was_pending);
        self.was_pending = !has_begun;
        self.is_cellular = world.is_cellular();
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
        let barred = self.inner + if self.is_cellular { 0.0 } else { ROUTE_CLEARANCE_M };
        for ((row, column), &distance) in
            distances.indexed_iter().filter(|(_, distance)| **distance < self.outer.max(barred))
        {
            let cost = if distance <= barred {
                f32::INFINITY
            } else {
                1.0 / self.safety_at_distance(distance)
            };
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
        StoredHazard(self.centre.into(), shape, [self.times.start, self.times.end], flags).write()
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let StoredHazard(centre, [inner, outer, intensity], [start, end], flags) =
            Stored::read(saved)?;
        let unobstructed = self.unobstructed.take();
        *self = Self::new(centre, inner, outer, intensity)?.during(start..end)?;
        [self.reroutes, self.is_active, self.was_pending, self.is_cellular] = flags;
        if let Some(unobstructed) = unobstructed {
            self.prepare(&unobstructed)?;
            self.replan(world.plan());
        }
        Ok(())
    }
}
