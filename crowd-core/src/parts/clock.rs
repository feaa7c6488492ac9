//! When do I decide?

use crate::{Engine, Movement, Plan, Result, check_range};

/// Drives the engine through time.
pub trait Clock: Send + 'static {
    /// Advances the engine by what this clock takes for one step.
    ///
    /// # Errors
    /// If the clock cannot go on.
    fn advance(&mut self, engine: &mut Engine) -> Result<()>;

    /// Called once, before the first step.
    ///
    /// # Errors
    /// If a parameter is out of range, or the clock cannot run this movement.
    fn prepare(&mut self, plan: &Plan, movement: &dyn Movement) -> Result<()> {
        let _ = (plan, movement);
        Ok(())
    }

    /// Once it is prepared, the seconds from each step to the next, if all that it does is to
    /// [advance to](Engine::advance_to) each multiple of those. A [`Backend`](crate::Backend) needs
    /// that, and then keeps time itself.
    fn interval(&self) -> Option<f64> {
        None
    }
}

/// Everybody decides together, at a fixed interval. The default takes the movement's
/// [`preferred_dt`](Movement::preferred_dt).
#[derive(Clone, Debug, Default)]
pub struct FixedClock {
    chosen: Option<f64>,
    dt: f64,
    ticks: u64,
}

impl FixedClock {
    /// Steps of `dt` seconds: at most 10, and at least 0.0001 for each 100 m of the plan's side.
    /// A step that is longer than the movement can take is made in equal parts.
    pub fn new(dt: f64) -> Self {
        Self { chosen: Some(dt), ..Self::default() }
    }

    /// The shortest step that a plan allows, in seconds. At 1 m/s it is well above the rounding of
    /// the farthest position.
    pub fn shortest_dt(plan: &Plan) -> f64 {
        let size = plan.bounds().size();
        f64::from((size.x.max(size.y) / 100.0).ceil()) / 1e4
    }
}

impl Clock for FixedClock {
    fn advance(&mut self, engine: &mut Engine) -> Result<()> {
        // A product, because a running sum would drift.
        engine.advance_to((self.ticks + 1) as f64 * self.dt)?;
        self.ticks += 1;
        Ok(())
    }

    fn prepare(&mut self, plan: &Plan, movement: &dyn Movement) -> Result<()> {
        let least = Self::shortest_dt(plan);
        self.dt =
            check_range("dt", self.chosen.unwrap_or(movement.preferred_dt()), least..=10.0, "s")?;
        Ok(())
    }

    fn interval(&self) -> Option<f64> {
        Some(self.dt)
    }
}
