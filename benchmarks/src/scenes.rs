//! The scenes that benchmarks share.

use crowd_core::ndarray::{Array2, s};
use crowd_core::{Group, Plan, Polygon, Purpose, Simulation, SimulationBuilder, Stream};
use crowd_fields::{Eikonal, SocialForce};

use crate::{Result, timed};

/// A square hall with an exit 10 m wide in its east wall, at the default cell size.
pub struct Hall {
    pub ground: Polygon,
    pub exit: Polygon,
    plan: Plan,
}

impl Hall {
    /// A hall of `area` square metres, with a pillar 1 m square at every `spacing` metres if given.
    pub fn new(area: f64, spacing: Option<usize>) -> Result<Self> {
        let side = area.sqrt();
        let mut ground = Polygon::rectangle(0.0, 0.0, side, side)?;
        let places =
            || spacing.into_iter().flat_map(|spacing| (4..side as usize - 4).step_by(spacing));
        for (x, y) in places().flat_map(|x| places().map(move |y| (x as f64, y as f64))) {
            ground = ground.with_hole([[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]])?;
        }
        let exit = Polygon::rectangle(side - 1.0, 0.5 * side - 5.0, side, 0.5 * side + 5.0)?;
        Ok(Self { plan: Plan::new([ground.clone()])?, ground, exit })
    }

    /// A builder for the hall under the social force model, with no people yet.
    pub fn builder(&self) -> SimulationBuilder {
        Simulation::builder(self.plan.clone(), Eikonal::default(), SocialForce::default())
            .exit("east", self.exit.clone())
    }

    pub fn filled(&self, count: usize) -> Result<Simulation> {
        Ok(self.builder().group(Group::anywhere(count)).build()?)
    }
}

/// The side of a square site of 1.4 km², in metres.
pub const SITE_SIDE_M: f64 = 1184.0;

/// The 3,481 buildings of the site, each of its own size and at its own angle.
pub fn site_buildings() -> Result<Vec<Polygon>> {
    let mut stream = Stream::new(1, Purpose::new("site"));
    let mut buildings = Vec::new();
    for index in 0..59 * 59 {
        let [x, y] = [index % 59, index / 59].map(|place| f64::from(20 * place + 12));
        let half = stream.direction() * (3.0 + 5.0 * stream.uniform() as f32);
        let ends =
            [-1.0, 1.0].map(|sign| [x + sign * f64::from(half.x), y + sign * f64::from(half.y)]);
        buildings.push(Polygon::strip(ends[0], ends[1], 6.0 + 8.0 * stream.uniform(), 0.0)?);
    }
    Ok(buildings)
}

/// 1200 × 1200 cells, a fifth of them blocked at random, and open round the middle one.
pub fn scattered_blocks() -> Array2<bool> {
    let mut stream = Stream::new(1, Purpose::new("blocked"));
    let mut open = Array2::from_shape_simple_fn((1200, 1200), || stream.uniform() >= 0.2);
    open.slice_mut(s![598..603, 598..603]).fill(true);
    open
}

/// Makes `steps` steps, and returns the agent-steps a second.
pub fn rate(simulation: &mut Simulation, pool: &rayon::ThreadPool, steps: usize) -> Result<f64> {
    let before = simulation.world().counts().agent_steps;
    let (outcome, seconds) =
        timed(|| pool.install(|| (0..steps).try_for_each(|_| simulation.step())));
    outcome?;
    Ok((simulation.world().counts().agent_steps - before) as f64 / seconds)
}
