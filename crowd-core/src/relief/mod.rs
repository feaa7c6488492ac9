//! The ground's height, and how slopes slow people down.

mod hills;
mod slope;
mod stored;

use hills::Hills;
pub use slope::{Incline, Slope};
pub(crate) use stored::StoredRelief;

use crate::{Bounds, Cell, Grid, Local, Plan, Polygon, Region, Result, Vec2, check_range};

/// The level speed of the person whom a slope's speeds are given for, in m/s.
const USUAL_SPEED: f64 = 1.34;
/// Routes ignore hillsides that cost less than this.
const LEAST_COST: f32 = 1.05;

fn check_height(height: f64) -> Result<f64> {
    check_range("height", height, -1e4..=1e4, "m")
}

/// The share of the level speed on a gradient: Tobler's hiking function, cut to between 0.05 and 1.
fn hillside_pace(gradient: f32) -> f32 {
    libm::expf(-3.5 * ((gradient + 0.05).abs() - 0.05)).clamp(0.05, 1.0)
}

/// The heights of a plan. Slopes lie over storeys, and those over the height map. Of two of a kind, the later counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relief {
    inclines: Vec<Incline>,
    storeys: Vec<(Region, f32)>,
    hills: Option<Hills>,
    /// Whether there is any slope, storey or height map. It is kept, since models ask for each person.
    has_heights: bool,
}

impl Relief {
    pub(crate) fn add_slope(&mut self, plan: &Plan, slope: &Slope) -> Result<()> {
        self.inclines.push(slope.validate(plan)?);
        self.has_heights = true;
        Ok(())
    }

    pub(crate) fn add_storey(&mut self, plan: &Plan, area: &Polygon, height: f64) -> Result<()> {
        self.storeys.push((plan.validate_area(area)?, check_height(height)? as f32));
        self.has_heights = true;
        Ok(())
    }

    pub(crate) fn set_heights(&mut self, plan: &Plan, heights: Grid<f32>) -> Result<()> {
        plan.validate_area(&heights.outline()?)?;
        self.hills = Some(Hills::new(heights)?);
        self.has_heights = true;
        Ok(())
    }

    /// Whether a slope may slow anybody within `bounds`.
    #[inline]
    pub(crate) fn slows_within(&self, bounds: Bounds) -> bool {
        self.hills.is_some()
            || self.inclines.iter().any(|incline| incline.region.bounds().overlaps(bounds))
    }

    #[inline]
    pub(crate) fn is_level(&self) -> bool {
        !self.has_heights
    }

    pub(crate) fn height(&self, plan: &Plan, at: Local) -> f32 {
        self.incline_at(at).map_or_else(|| self.ground_at(plan, at).0, |incline| incline.height(at))
    }

    /// The share of its own speed at which a person crosses the plan at `at`, along a unit vector.
    pub(crate) fn pace(&self, plan: &Plan, at: Local, direction: Vec2) -> f32 {
        match self.incline_at(at) {
            Some(incline) => incline.pace(direction),
            None if self.hills.is_none() => 1.0,
            None => hillside_pace(self.ground_at(plan, at).1.dot(direction)),
        }
    }

    pub(crate) fn inclines(&self) -> &[Incline] {
        &self.inclines
    }

    pub(crate) fn has_hills(&self) -> bool {
        self.hills.is_some()
    }

    fn incline_at(&self, at: Local) -> Option<&Incline> {
        self.inclines.iter().rev().find(|incline| incline.region.contains(at))
    }

    /// The height and gradient at `at`, leaving stairs and ramps aside.
    pub(crate) fn ground_at(&self, plan: &Plan, at: Local) -> (f32, Vec2) {
        let storey = self.storeys.iter().rev().find(|(region, _)| region.contains(at));
        let hill = || self.hills.as_ref()?.at(plan.to_point(at));
        storey.map(|&(_, height)| (height, Vec2::ZERO)).or_else(hill).unwrap_or_default()
    }

    /// What routes pay for a metre on sloping ground, in the order of the cells.
    pub(crate) fn costs(&self, plan: &Plan) -> Vec<(Cell, f32)> {
        let raster = plan.raster();
        let mut cells: Vec<_> = if self.hills.is_some() {
            raster.open_cells().collect()
        } else {
            self.inclines
                .iter()
                .flat_map(|incline| raster.open_cells_in(incline.region.bounds()))
                .collect()
        };
        cells.sort_unstable();
        cells.dedup();
        let cost = |at: Local| {
            self.incline_at(at).map(Incline::cost).unwrap_or_else(|| {
                let gradient = self.ground_at(plan, at).1.length();
                hillside_pace(gradient).recip().midpoint(hillside_pace(-gradient).recip())
            })
        };
        cells
            .into_iter()
            .map(|cell| (cell, cost(raster.centre(cell))))
            .filter(|&(_, cost)| cost >= LEAST_COST)
            .collect()
    }
}
