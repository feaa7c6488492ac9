//! How do I step?

use std::any::Any;
use std::ops::{Deref, Range};

use crate::{Agent, Commands, Local, Plan, Result, Strips, Vec2, World};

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

    /// How far apart two centres can be and still matter, in metres, given the largest body's
    /// radius. It sets the height of the [`Strips`]; searches of any radius are right regardless.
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

    /// For a model whose people hop between cells: the cells' side on this plan, in metres.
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

    /// Called once a step before anybody moves, for work that needs the whole crowd.
    fn begin_step(&mut self, world: &World, dt: f32) {
        let _ = (world, dt);
    }
}

/// A person who is about to step. It dereferences to its [`Agent`].
#[derive(Clone, Copy, Debug)]
pub struct Walker<'a> {
    agent: Agent<'a>,
    heading: Vec2,
    speed: f32,
    dt: f32,
}

impl Walker<'_> {
    /// The unit vector along its route, or zero if it wants to stand.
    #[inline]
    pub fn heading(&self) -> Vec2 {
        self.heading
    }

    /// The same person with another heading, for a model that wraps another.
    #[must_use]
    pub fn with_heading(self, heading: Vec2) -> Self {
        Self { heading, ..self }
    }

    /// The speed at which it would like to walk here, in m/s. On a slope that is less than
    /// [its own](Agent::speed).
    #[inline]
    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// Its heading times its speed, in m/s.
    #[inline]
    pub fn desired_velocity(&self) -> Vec2 {
        self.heading * self.speed()
    }

    /// The length of the step, in seconds.
    #[inline]
    pub fn dt(&self) -> f32 {
        self.dt
    }
}

impl<'a> Deref for Walker<'a> {
    type Target = Agent<'a>;

    #[inline]
    fn deref(&self) -> &Agent<'a> {
        &self.agent
    }
}

/// Consecutive rows that are about to step. Batches are the same on any number of threads.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    pub(crate) world: &'a World,
    pub(crate) first_row: usize,
    pub(crate) headings: &'a [Vec2],
    pub(crate) speeds: &'a [f32],
    pub(crate) free_radii: &'a [f32],
    pub(crate) dt: f32,
}

impl<'a> Batch<'a> {
    /// The most rows that a batch has.
    pub const CAPACITY: usize = crate::agents::BATCH;

    /// The frozen world.
    #[inline]
    pub fn world(&self) -> &'a World {
        self.world
    }

    /// The batch's rows in the world's [columns](crate::Agents). There is at least one.
    #[inline]
    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.headings.len()
    }

    /// The order of all rows, for a kernel that finds neighbours itself.
    #[inline]
    pub fn strips(&self) -> &'a Strips {
        self.world.agents().strips()
    }

    /// Each person's [`heading`](Walker::heading).
    #[inline]
    pub fn headings(&self) -> &'a [Vec2] {
        self.headings
    }

    /// The same batch with other headings, for a model that wraps another.
    ///
    /// # Panics
    /// If there are fewer headings than rows.
    #[must_use]
    pub fn with_headings(self, headings: &'a [Vec2]) -> Self {
        Self { headings: &headings[..self.headings.len()], ..self }
    }

    /// Each person's [`speed`](Walker::speed).
    #[inline]
    pub fn speeds(&self) -> &'a [f32] {
        self.speeds
    }

    /// Each person's [`free_radius`](Plan::free_radius): no wall is nearer than this.
    #[inline]
    pub fn free_radii(&self) -> &'a [f32] {
        self.free_radii
    }

    /// The length of the step, in seconds.
    #[inline]
    pub fn dt(&self) -> f32 {
        self.dt
    }

    /// The person at `index` from the batch's start.
    ///
    /// # Panics
    /// If the batch is shorter.
    #[inline]
    pub fn walker(&self, index: usize) -> Walker<'a> {
        let agent = Agent::new(self.world, self.first_row + index);
        Walker { agent, heading: self.headings[index], speed: self.speeds[index], dt: self.dt }
    }

    /// Its people, in order.
    #[inline]
    pub fn walkers(self) -> impl ExactSizeIterator<Item = Walker<'a>> {
        (0..self.headings.len()).map(move |index| self.walker(index))
    }
}

/// Takes a batch's moves, by index from the batch's start. Somebody who gets none stands still.
///
/// Its methods panic on an index past the batch's end.
#[derive(Debug)]
pub struct Moves<'a> {
    pub(crate) from_x: &'a [f32],
    pub(crate) from_y: &'a [f32],
    pub(crate) x: &'a mut [f32],
    pub(crate) y: &'a mut [f32],
    pub(crate) vx: &'a mut [f32],
    pub(crate) vy: &'a mut [f32],
    pub(crate) memos: &'a mut [u32],
    pub(crate) dt: f32,
}

impl Moves<'_> {
    /// Moves a person at `velocity` for the length of the step.
    #[inline(always)]
    pub fn walk(&mut self, index: usize, velocity: Vec2) {
        let from = Local::new(self.from_x[index], self.from_y[index]);
        self.jump(index, from + velocity * self.dt, velocity);
    }

    /// As [`walk`](Self::walk), for the people from `first` on, with velocities as columns.
    #[inline(always)]
    pub fn walk_many(&mut self, first: usize, vx: &[f32], vy: &[f32]) {
        let axes =
            [(self.from_x, &mut *self.x, &mut *self.vx, vx), (self.from_y, self.y, self.vy, vy)];
        for (from, to, stored, velocities) in axes {
            stored[first..][..velocities.len()].copy_from_slice(velocities);
            for ((to, from), velocity) in to[first..].iter_mut().zip(&from[first..]).zip(velocities)
            {
                *to = from + velocity * self.dt;
            }
        }
    }

    /// Replaces a person's [memo](crate::Agents::memos).
    #[inline(always)]
    pub fn remember(&mut self, index: usize, memo: u32) {
        self.memos[index] = memo;
    }

    /// Moves a person straight to `to`, and gives it `velocity`: for models that hop between cells.
    #[inline(always)]
    pub fn jump(&mut self, index: usize, to: Local, velocity: Vec2) {
        (self.x[index], self.y[index]) = (to.x, to.y);
        (self.vx[index], self.vy[index]) = (velocity.x, velocity.y);
    }
}
