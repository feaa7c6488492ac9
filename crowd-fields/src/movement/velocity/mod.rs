//! The velocity model: each person picks the freest way, and walks it as fast as the gaps allow.

mod ahead;
mod constants;
mod kernel;
mod neighbour_row;
mod numbers;
mod others;
mod packed;
mod parameters;
mod plain;
mod scattered;
mod spacing;
mod stored;
mod walls;

use constants::{
    LONGEST_STRIDE, PARTING_RATE, RANDOM_BIAS_INTERVAL, RANDOM_BIAS_LIMIT, VIEW_DISTANCE,
};
use crowd_core::{Batch, Movement, Moves, Purpose, Result, Saved, Vec2, Walker, World};
use fearless_simd::{Level, dispatch};
pub use parameters::VelocityParameters;
use stored::StoredParameters;

use super::parting::partings;

const KIND: &str = "crowd-fields/velocity";
/// The stream of [`random_bias`]. Its name seeds the draws, so changing it would change results.
const RANDOM_BIAS: Purpose = Purpose::new("crowd-fields/whims");

/// Pedestrians who walk as measured people do. It is the movement to start with.
///
/// It is of first order, and builds on the collision-free speed model of Tordeux, Chraibi and
/// Seyfried (2016). People form lanes, overtake, walk round those who stand, take turns at a gate,
/// and turn sideways to squeeze past when nothing else helps.
///
/// ```
/// use crowd_fields::movement::{Velocity, VelocityParameters};
///
/// let mut parameters = VelocityParameters::measured();
/// parameters.keep_right = -0.05;
/// let keeping_left = Velocity::new(parameters)?;
/// # Ok::<(), crowd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Velocity {
    parameters: VelocityParameters,
    level: Level,
}

/// The model with the [measured](VelocityParameters::measured) constants.
impl Default for Velocity {
    fn default() -> Self {
        Self { parameters: VelocityParameters::measured(), level: Level::new() }
    }
}

impl Velocity {
    /// A stiffness for [`Crowding`](crowd_core::measure::Crowding), in N/m. The model has no forces
    /// and its bodies are soft, so such a pressure only ranks places.
    pub const STIFFNESS: f32 = 3000.0;

    /// The model with these constants.
    ///
    /// # Errors
    /// If one is out of its range.
    pub fn new(parameters: VelocityParameters) -> Result<Self> {
        parameters.check()?;
        Ok(Self { parameters, ..Self::default() })
    }

    /// The model with the [regulatory](VelocityParameters::regulatory) constants.
    pub fn regulatory() -> Self {
        Self { parameters: VelocityParameters::regulatory(), ..Self::default() }
    }

    /// Restricts the kernel to the baseline instruction set, for the test that this makes no
    /// difference.
    #[doc(hidden)]
    pub fn on_baseline_instructions(self) -> Self {
        Self { level: Level::baseline(), ..self }
    }

    /// The model's constants.
    pub fn parameters(&self) -> &VelocityParameters {
        &self.parameters
    }
}

/// The velocity that parts a person from any others at its own point.
fn parting(walker: Walker<'_>) -> Vec2 {
    partings(*walker)
        .map(|(other, away)| away * (PARTING_RATE * (walker.radius() + other.radius())))
        .sum()
}

/// The random leftward bias of somebody whose patience is spent. It ends a dance of two who mirror
/// each other.
fn random_bias(walker: Walker<'_>) -> f32 {
    let interval = (walker.world().time() / RANDOM_BIAS_INTERVAL) as u64;
    RANDOM_BIAS_LIMIT * (2.0 * walker.random(RANDOM_BIAS).key(interval).uniform() as f32 - 1.0)
}

impl Movement for Velocity {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        plain::step(self, walker).0
    }

    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        dispatch!(self.level, simd => packed::move_batch(simd, self, batch, moves));
    }

    fn move_scattered(&self, walkers: &[Walker<'_>], moves: &mut Moves<'_>) {
        dispatch!(self.level, simd => scattered::move_scattered(simd, self, walkers, moves));
    }

    fn reach(&self, largest_radius: f32) -> f32 {
        VIEW_DISTANCE.max(2.0 * largest_radius + 1.0)
    }

    fn preferred_dt(&self) -> f64 {
        0.1
    }

    /// The step is at most 0.1 s, and takes nobody farther than 0.3 m.
    fn longest_dt(&self, fastest: f32) -> f64 {
        (LONGEST_STRIDE / f64::from(fastest)).min(0.1)
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(KIND, 1, &StoredParameters::from(self.parameters))
    }

    fn restore(&mut self, saved: &Saved, _: &World) -> Result<()> {
        *self = Self::new(saved.read::<StoredParameters>(KIND, 1)?.into())?;
        Ok(())
    }
}
