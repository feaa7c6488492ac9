//! The trait for clocks, and the fixed clock.

use crate::{Engine, Error, Movement, Plan, Result, Saved, SavedData, World, check_range};

const FIXED_CLOCK: &str = "crowd-core/fixed clock";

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

    /// The seconds from each step to the next, if all that the prepared clock does is to
    /// [advance to](Engine::advance_to) each multiple of those. A [`Backend`](crate::Backend) needs
    /// that, and then keeps time itself.
    fn interval(&self) -> Option<f64> {
        None
    }

    /// Gives the clock's state for a [checkpoint](crate::Checkpoint), or [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(format!("the clock `{}`", std::any::type_name::<Self>()), "Clock::save"))
    }

    /// Takes back what [`save`](Self::save) gave. The clock has been prepared for the walls of `world`.
    ///
    /// # Errors
    /// If the state is damaged. By default, if there is any.
    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let _ = world;
        saved.expect_stateless()
    }

    /// Says how a checkpoint keeps the notes that the clock has [for each person](Engine::advance_due).
    fn saved_data(&self) -> Option<SavedData> {
        None
    }
}

/// A clock on which everybody decides together, at a fixed interval. The default takes the movement's
/// [`preferred_dt`](Movement::preferred_dt).
#[derive(Clone, Debug, Default)]
pub struct FixedClock {
    chosen: Option<f64>,
    dt: f64,
}

impl FixedClock {
    /// Makes a clock with steps of `dt` seconds: at most 10, and at least 0.0001 for each 100 m of the plan's side.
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

    fn validate(dt: f64, plan: &Plan) -> Result<f64> {
        check_range("dt", dt, Self::shortest_dt(plan)..=10.0, "s")
    }
}

impl Clock for FixedClock {
    fn advance(&mut self, engine: &mut Engine) -> Result<()> {
        // The time is a product, because a running sum would drift.
        engine.advance_to(((engine.world().time() / self.dt).round() + 1.0) * self.dt)
    }

    fn prepare(&mut self, plan: &Plan, movement: &dyn Movement) -> Result<()> {
        self.dt = Self::validate(self.chosen.unwrap_or(movement.preferred_dt()), plan)?;
        Ok(())
    }

    fn interval(&self) -> Option<f64> {
        Some(self.dt)
    }

    fn save(&self) -> Result<Saved> {
        Saved::new(FIXED_CLOCK, 1, &self.dt)
    }

    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        self.dt = Self::validate(saved.read(FIXED_CLOCK, 1)?, world.plan())?;
        Ok(())
    }
}
