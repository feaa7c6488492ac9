//! The trait for models of how people step.

use std::any::Any;

use crate::{Batch, Commands, Error, Moves, Plan, Result, Saved, Vec2, Walker, World};

/// Turns where people want to go into how they move.
///
/// Implement [`velocity`](Self::velocity) for one person. The engine calls it on many threads, keeps
/// the step out of the walls, and leaves somebody whose velocity is NaN where it is.
///
/// ```
/// use crowd_core::{Movement, Vec2, Walker};
///
/// /// Walks the route, and veers away from anybody within a metre.
/// struct Polite;
///
/// impl Movement for Polite {
///     fn velocity(&self, walker: Walker<'_>) -> Vec2 {
///         let away: Vec2 =
///             walker.neighbours(1.0).map(|other| (walker.position() - other.position()).unit()).sum();
///         (walker.desired_velocity() + away * 0.4).capped(walker.speed())
///     }
/// }
/// ```
pub trait Movement: Any + Send + Sync {
    /// The person's velocity over the coming step, in m/s.
    fn velocity(&self, walker: Walker<'_>) -> Vec2;

    /// Moves a whole batch. A tuned kernel overrides this, and must agree with `velocity`.
    fn move_batch(&self, batch: Batch<'_>, moves: &mut Moves<'_>) {
        for (index, walker) in batch.walkers().enumerate() {
            moves.walk(index, self.velocity(walker));
        }
    }

    /// Moves people from anywhere in the columns, for an event clock. They are a run of those who
    /// are [deciding](World::deciding), up to a batch's [capacity](Batch::CAPACITY). Each keeps its
    /// velocity until it is asked about again, unless it [hops](Self::cell_size).
    ///
    /// By default each is a batch of one. A model that wraps another should pass this on.
    fn move_scattered(&self, walkers: &[Walker<'_>], moves: &mut Moves<'_>) {
        for (index, walker) in walkers.iter().enumerate() {
            let batch = Batch {
                world: walker.world(),
                first_row: walker.row(),
                headings: &[walker.heading],
                speeds: &[walker.speed],
                free_radii: &[walker.world().plan().free_radius(walker.position())],
                dt: walker.dt,
            };
            self.move_batch(batch, &mut moves.only(index, walker.dt));
        }
    }

    /// The movement's name in messages. Default: its type's name.
    fn name(&self) -> &str {
        std::any::type_name::<Self>()
    }

    /// Why everybody must decide together at every step, if so. An event clock then refuses the
    /// model with these words.
    fn needs_fixed_clock(&self) -> Option<&str> {
        None
    }

    /// How far apart two centres can be and still matter, in metres, given the largest body's
    /// radius. It sets the height of the [`Strips`](crate::Strips); searches of any radius are right regardless.
    fn reach(&self, largest_radius: f32) -> f32 {
        2.0 * largest_radius + 1.0
    }

    /// The time step that suits the model, in seconds.
    fn preferred_dt(&self) -> f64 {
        0.05
    }

    /// The longest time step that the model can take, in seconds, given the greatest of people's
    /// own speeds. Longer ones are split.
    fn longest_dt(&self, fastest: f32) -> f64 {
        let _ = fastest;
        f64::INFINITY
    }

    /// The side of the cells on this plan, in metres, for a model whose people hop between cells.
    ///
    /// The simulation then runs on a raster of that size. Groups and sources put one person on a
    /// cell's centre, routes need a quarter of a cell's clearance, and headings are zero.
    fn cell_size(&self, plan: &Plan) -> Option<f64> {
        let _ = plan;
        None
    }

    /// Called once before the first step, with the plan that the simulation runs on.
    ///
    /// # Errors
    /// If a parameter is out of range, or the model cannot work on this plan.
    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let _ = plan;
        Ok(())
    }

    /// Called before the next step when a door or obstacle has changed the walls. The raster's cells
    /// keep their indices. By default it calls [`prepare`](Self::prepare) again, and ignores an error.
    fn replan(&mut self, plan: &Plan) {
        _ = self.prepare(plan);
    }

    /// Called once a step after the behaviours, to ask for changes to the world.
    fn command(&mut self, world: &World, commands: &mut Commands) {
        let _ = (world, commands);
    }

    /// Whether its commands may [set costs](Commands::set_costs), by default false. Routes can then take
    /// more memory, which the [limit](crate::SimulationBuilder::memory_limit) allows for.
    fn may_set_costs(&self) -> bool {
        false
    }

    /// Called once a step before anybody moves, for work that needs all who are
    /// [deciding](World::deciding).
    fn begin_step(&mut self, world: &World, dt: f32) {
        let _ = (world, dt);
    }

    /// Gives the movement's state for a [checkpoint](crate::Checkpoint), or [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the movement `{}`", std::any::type_name::<Self>()),
            "Movement::save",
        ))
    }

    /// Takes back what [`save`](Self::save) gave. The movement has been prepared for the walls of `world`.
    ///
    /// # Errors
    /// If the state is damaged. By default, if there is any.
    fn restore(&mut self, saved: &Saved, world: &World) -> Result<()> {
        let _ = world;
        saved.expect_stateless()
    }
}
