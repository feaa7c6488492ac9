//! The social force model: the forces on one person, and the step that they give.

mod kernel;
mod numbers;
mod pairs;
mod parameters;
mod patience;
mod plain;
mod stored;
mod walls;

use std::sync::Arc;

use crowd_core::{
    Agent, Batch, Movement, Moves, Plan, Purpose, Result, Saved, Vec2, Walker, World,
};
use fearless_simd::{Level, dispatch};
pub use parameters::SocialForceParameters;
use stored::StoredParameters;

use super::parting::{SAME_POINT, partings};
use crate::fields::CollisionField;

const KIND: &str = "crowd-fields/social force";

/// The social force below which a neighbour is ignored, in newtons.
const NEGLIGIBLE_FORCE: f32 = 0.01;
/// The greatest exponent of the social force, so that large bodies give no infinity.
const EXPONENT_LIMIT: f32 = 20.0;
/// The most of a social force, over A, that is weighted by direction. Unequal forces between bodies
/// that touch would heat a dense crowd until it bursts.
const ANISOTROPY_LIMIT: f32 = 0.25;
/// How far to the right of the line ahead somebody may be and still be passed on the right, in
/// metres.
const KEEP_RIGHT_OFFSET: f32 = 0.02;
/// The share of its free speed below which a person can count as stuck.
const STUCK_SPEED_SHARE: f32 = 0.25;
/// The multiple of its free speed that nobody exceeds (Helbing and Molnár 1995), unless that is
/// below [`PUSHED_SPEED`].
const SPEED_LIMIT_FACTOR: f32 = 1.3;
/// The speed to which even a slow person can be pushed, in m/s.
const PUSHED_SPEED: f32 = 1.0;
/// The share of a person's driving force with which walls alone may push it aside.
const WALL_PUSH_SHARE: f32 = 0.5;
/// How long a person who is stuck pushes one way, in seconds.
const FIDGET_INTERVAL: f64 = 0.5;

const FIDGETING: Purpose = Purpose::new("crowd-fields/fidgeting");

/// Pedestrians who are driven along their route, and pushed by each other and by walls.
///
/// The forces are those of Helbing, Farkas and Vicsek (2000), with the perceptive steering and the
/// weighted fields of Karmakharm, Richmond and Romano (2010).
///
/// ```
/// use crowd_fields::movement::{SocialForce, SocialForceParameters};
///
/// let mut parameters = SocialForceParameters::default();
/// parameters.relaxation_time = 0.3;
/// let eager = SocialForce::new(parameters)?;
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Debug)]
pub struct SocialForce {
    parameters: SocialForceParameters,
    /// The gap between bodies at which their social force is negligible.
    cut_off: f32,
    /// The cosine of half the angle of view.
    view_cosine: f32,
    collision: Option<Arc<CollisionField>>,
    level: Level,
}

/// What other people and walls do to one person.
#[derive(Clone, Copy, Debug, Default)]
struct Load {
    /// The sum of the social, body and steering forces.
    push: Vec2,
    /// The sum of the sliding friction.
    drag: Vec2,
    /// The sum of κ g over all contacts, in kg/s.
    damping: f32,
}

impl Default for SocialForce {
    fn default() -> Self {
        Self::unchecked(SocialForceParameters::default())
    }
}

impl SocialForce {
    /// The model with these constants.
    ///
    /// # Errors
    /// If one is out of its range.
    pub fn new(parameters: SocialForceParameters) -> Result<Self> {
        parameters.check()?;
        Ok(Self::unchecked(parameters))
    }

    /// The model with the [regulatory](SocialForceParameters::regulatory) constants.
    pub fn regulatory() -> Self {
        Self::unchecked(SocialForceParameters::regulatory())
    }

    fn unchecked(parameters: SocialForceParameters) -> Self {
        Self {
            parameters,
            cut_off: parameters.repulsion_range
                * libm::logf(parameters.repulsion / NEGLIGIBLE_FORCE).max(0.0),
            view_cosine: libm::cosf(0.5 * parameters.view_angle.to_radians()).max(0.0),
            collision: None,
            level: Level::new(),
        }
    }

    /// Restricts the kernel to the baseline instruction set, for the test that this makes no
    /// difference.
    #[doc(hidden)]
    pub fn on_baseline_instructions(self) -> Self {
        Self { level: Level::baseline(), ..self }
    }

    /// The model's constants.
    pub fn parameters(&self) -> &SocialForceParameters {
        &self.parameters
    }

    /// The social force across a gap of −`overlap`.
    fn repulsion(&self, overlap: f32) -> f32 {
        self.parameters.repulsion
            * libm::expf((overlap / self.parameters.repulsion_range).min(EXPONENT_LIMIT))
    }

    /// The force that parts a person from any others at its own point, in opposite random
    /// directions.
    fn parting_force(&self, walker: Walker<'_>) -> Vec2 {
        let force = |(other, away): (Agent<'_>, Vec2)| {
            let overlap = walker.radius() + other.radius();
            away * (self.repulsion(overlap) + self.parameters.stiffness * overlap)
        };
        partings(*walker).map(force).sum()
    }

    /// How far from a body's centre a wall can act on it.
    #[inline]
    fn wall_reach(&self, radius: f32) -> f32 {
        (radius + self.cut_off).max(self.collision.as_deref().map_or(0.0, CollisionField::reach))
    }

    /// How fast somebody who is held up grows impatient, per second.
    fn impatience_rate(&self) -> f32 {
        self.parameters.patience.map_or(0.0, f32::recip)
    }

    /// The random force on somebody who is wholly stuck.
    fn fidget(&self, walker: Walker<'_>) -> Vec2 {
        let interval = (walker.world().time() / FIDGET_INTERVAL) as u64;
        walker.random(FIDGETING).key(interval).direction() * self.parameters.fidget
    }
}

impl Movement for SocialForce {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let walker = walker.with_heading(patience::driven_heading(self, walker));
        let mut load = plain::load(self, walker);
        load.push = plain::after_footing(self, walker, load.push);
        load.push += self.fidget(walker) * plain::stuck(self, walker, load);
        plain::integrate(self, walker, load)
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        dispatch!(self.level, simd => kernel::move_batch(simd, self, batch, moves));
    }

    fn reach(&self, largest_radius: f32) -> f32 {
        let view = if self.parameters.steering > 0.0 { self.parameters.view_distance } else { 0.0 };
        (2.0 * largest_radius + self.cut_off).max(view)
    }

    fn preferred_dt(&self) -> f64 {
        self.longest_dt(0.0).min(0.01)
    }

    /// The step is at most three quarters of a radian of the oscillation between two bodies that
    /// touch.
    fn longest_dt(&self, _: f32) -> f64 {
        let SocialForceParameters {
            mass,
            stiffness,
            repulsion,
            repulsion_range,
            relaxation_time,
            ..
        } = self.parameters;
        let frequency = (2.0 * (stiffness + repulsion / repulsion_range) / mass).sqrt();
        f64::from((0.75 / frequency).min(0.25 * relaxation_time))
    }

    fn needs_fixed_clock(&self) -> Option<&str> {
        Some(
            "social force integrates stiff contact forces, which stay stable only if all who touch \
             take the same short steps",
        )
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let collision = self.parameters.collision;
        let key = || Some(format!("{collision:?}").into_bytes());
        self.collision = (self.parameters.collision_weight > 0.0)
            .then(|| plan.cached(key, || Arc::new(collision.field(plan))));
        Ok(())
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(KIND, 1, &StoredParameters::from(self.parameters))
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let parameters = saved.read::<StoredParameters>(KIND, 1)?.into();
        if parameters == self.parameters {
            return Ok(());
        }
        *self = Self::new(parameters)?;
        self.prepare(world.plan())
    }
}
