//! The people that a [`Movement`](crate::Movement) is asked about, and what takes its answers.

use std::ops::{Deref, Range};

use crate::{Agent, Local, Vec2, World};

/// A person who is about to step. It dereferences to its [`Agent`].
#[derive(Clone, Copy, Debug)]
pub struct Walker<'a> {
    pub(crate) agent: Agent<'a>,
    pub(crate) heading: Vec2,
    pub(crate) speed: f32,
    pub(crate) dt: f32,
}

impl Walker<'_> {
    /// The unit vector along the person's route, or zero if it wants to stand.
    #[inline]
    pub fn heading(&self) -> Vec2 {
        self.heading
    }

    /// The same person with another heading, for a model that wraps another.
    #[must_use]
    pub fn with_heading(self, heading: Vec2) -> Self {
        Self { heading, ..self }
    }

    /// The speed at which the person would like to walk here, in m/s. On a slope, and near the end
    /// of its path, that is less than [its own](Agent::speed).
    #[inline]
    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// The person's heading times its speed, in m/s.
    #[inline]
    pub fn desired_velocity(&self) -> Vec2 {
        self.heading * self.speed()
    }

    /// The length of the step, in seconds. On an event clock it also covers the steps that the person
    /// has walked through since it last decided.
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

    /// Each person's [`free_radius`](crate::Plan::free_radius): no wall is nearer than this.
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

    /// The batch's people, in order.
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
    /// The seconds that each decision holds, and the metres within which each person heeds. It is empty on a fixed clock.
    pub(crate) terms: &'a mut [[f32; 2]],
    pub(crate) dt: f32,
}

impl Moves<'_> {
    /// Moves a person at `velocity` for the length of the step.
    #[inline(always)]
    pub fn walk(&mut self, index: usize, velocity: Vec2) {
        let from = Local::new(self.from_x[index], self.from_y[index]);
        self.jump(index, from + velocity * self.dt, velocity);
    }

    /// Moves the people from `first` on as [`walk`](Self::walk) does, with velocities as columns.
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

    /// Where a person's move takes it, for a movement that wraps another.
    #[inline(always)]
    pub fn destination(&self, index: usize) -> Local {
        Local::new(self.x[index], self.y[index])
    }

    /// Has an event clock ask about a person again within this many seconds, unless it is
    /// [at rest](crate::Decision::is_at_rest). Default: the
    /// [longest step](crate::Movement::longest_dt). A fixed clock ignores it.
    #[inline(always)]
    pub fn hold_for(&mut self, index: usize, seconds: f32) {
        if !self.terms.is_empty() {
            self.terms[index][0] = seconds;
        }
    }

    /// Has an event clock ask about a person again when another moves within this many metres of its
    /// centre. Default: the [reach](crate::Movement::reach). A fixed clock ignores it.
    #[inline(always)]
    pub fn heed_within(&mut self, index: usize, metres: f32) {
        if !self.terms.is_empty() {
            self.terms[index][1] = metres;
        }
    }

    /// Borrows the moves of one person, whose step has its own length.
    pub(crate) fn only(&mut self, index: usize, dt: f32) -> Moves<'_> {
        Moves {
            from_x: &self.from_x[index..=index],
            from_y: &self.from_y[index..=index],
            x: &mut self.x[index..=index],
            y: &mut self.y[index..=index],
            vx: &mut self.vx[index..=index],
            vy: &mut self.vy[index..=index],
            memos: &mut self.memos[index..=index],
            terms: self.terms.get_mut(index..=index).unwrap_or_default(),
            dt,
        }
    }
}
