//! Which way is it?

use std::sync::Arc;

use crate::target::Target;
use crate::{Cell, Local, Plan, Polygon, Result, Vec2, check_range};

/// Finds the way to a destination from everywhere on a plan.
///
/// The engine asks once for each destination and size of body, when somebody first needs it.
pub trait Navigator: Send + Sync + 'static {
    /// The route to `destination`. Where there is no way, the route says so.
    fn route(&self, destination: &Destination) -> Arc<dyn Route>;

    /// Called once, before any route is asked for.
    ///
    /// # Errors
    /// If a parameter is out of range, or the navigator cannot work on this plan.
    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let _ = plan;
        Ok(())
    }
}

/// The way to one destination, from anywhere.
pub trait Route: Send + Sync {
    /// The unit vector to walk along at `at`: zero at the destination, `None` if there is no way.
    fn direction(&self, at: Local) -> Option<Vec2>;

    /// How far it still is, in metres weighted by the navigator's costs; `None` if there is no way.
    fn distance(&self, at: Local) -> Option<f32>;

    /// [`direction`](Self::direction) at many local positions. Override it if that is faster.
    fn directions(&self, x: &[f32], y: &[f32], directions: &mut [Option<Vec2>]) {
        for ((direction, &x), &y) in directions.iter_mut().zip(x).zip(y) {
            *direction = self.direction(Local::new(x, y));
        }
    }
}

/// Areas of a plan, any one of which a body of some size wants to reach.
#[derive(Clone, Debug)]
pub struct Destination {
    plan: Plan,
    targets: Vec<Arc<Target>>,
    radius: f32,
}

impl Destination {
    /// For asking a navigator directly. `radius` is from 0 to 1 m.
    ///
    /// # Errors
    /// If an area is off the plan, or `radius` is out of range.
    pub fn new<'a>(
        plan: &Plan,
        areas: impl IntoIterator<Item = &'a Polygon>,
        radius: f32,
    ) -> Result<Self> {
        let targets = areas.into_iter().map(|area| Target::new(plan, area).map(Arc::new));
        Ok(Self::of_targets(
            plan,
            targets.collect::<Result<_>>()?,
            check_range("radius", radius, 0.0..=1.0, "m")?,
        ))
    }

    pub(crate) fn of_targets(plan: &Plan, targets: Vec<Arc<Target>>, radius: f32) -> Self {
        Self { plan: plan.clone(), targets, radius }
    }

    /// The same destination on the [refined](Plan::refined) plan.
    #[must_use]
    pub fn refined(&self) -> Self {
        Self { plan: self.plan.refined().clone(), ..self.clone() }
    }

    /// The plan.
    #[inline]
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The body's radius, in metres.
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The open cells where a route can end, each with the distance from its centre to the area.
    /// From these, following [`offset_from`](Self::offset_from) arrives. Cells may repeat.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, f32)> {
        self.targets.iter().flat_map(|target| target.last_cells(&self.plan, self.radius))
    }

    /// The open cells whose centres see an area within `distance` metres, each with that distance.
    pub fn cells_within(&self, distance: f32) -> impl Iterator<Item = (Cell, f32)> {
        self.targets.iter().flat_map(move |target| target.cells_within(&self.plan, distance))
    }

    /// The straight vector from `at` to the nearest area: zero inside one.
    pub fn offset_from(&self, at: Local) -> Vec2 {
        let offsets = self.targets.iter().map(|target| target.region.offset_from(at));
        offsets
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .unwrap_or(Vec2::ZERO)
    }

    /// Whether a body that steps from `from` to `to` has arrived.
    pub fn is_reached(&self, from: Local, to: Local) -> bool {
        let step = crate::Segment::new(from, to);
        self.targets.iter().any(|target| target.is_reached(step, self.radius))
    }
}
