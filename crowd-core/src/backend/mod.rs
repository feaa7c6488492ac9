//! What a [`Backend`] is given and what it answers. Only somebody who writes a backend needs this module.
//!
//! The engine lends the crowd to the backend as a [`Scene`], and has it make [`Step`]s. The backend
//! does what comes up at every step: it ends delays, lets newcomers in, finds headings, moves people,
//! guards the walls and notes arrivals. For anything else the engine fetches a [`Report`], begins the
//! step itself, and lends the crowd anew.

mod report;
mod scene;

use std::any::Any;

pub(crate) use report::BackendEvent;
pub use report::Report;
pub use scene::{Course, Lead, Newcomer, Scene, Stock};

pub use crate::relief::Incline;
use crate::time::has_reached;
use crate::{Movement, Navigator, Plan, Result, World};

/// Makes a simulation's steps somewhere else than in the host's memory. Give it to
/// [`SimulationBuilder::backend`](crate::SimulationBuilder::backend).
///
/// `crowd-gpu` implements it. The [`backend`](crate::backend) module says how the work is shared.
pub trait Backend: Any + Send {
    /// Prepares the movement for the plan. It is called once, in place of [`Movement::prepare`].
    ///
    /// # Errors
    /// If the backend cannot run this movement, or on this plan.
    fn prepare(&mut self, plan: &Plan, movement: &mut dyn Movement) -> Result<()>;

    /// Tells the movement of new walls. It is called in place of [`Movement::replan`].
    fn replan(&mut self, plan: &Plan, movement: &mut dyn Movement);

    /// Returns the navigator to use, which may be the backend's own form of the one given.
    fn navigator(&mut self, navigator: Box<dyn Navigator>) -> Box<dyn Navigator> {
        navigator
    }

    /// The time from which the movement must be asked for its [commands](Movement::command) again.
    /// By default that is at every step.
    fn quiet_until(&self, world: &World, movement: &dyn Movement) -> f64 {
        let _ = movement;
        world.time()
    }

    /// Replaces the crowd that the backend holds. Steps count from 0 again.
    ///
    /// # Errors
    /// If the scene is too large, or has something that the backend cannot run.
    fn load(&mut self, scene: &Scene<'_>) -> Result<()>;

    /// Makes at least the first of `steps`. It need not wait for them to be done.
    ///
    /// # Errors
    /// If the backend has failed.
    fn run(&mut self, steps: &[Step]) -> Result<Progress>;

    /// Reports everybody who is present, and what has happened since the last load or fetch.
    ///
    /// # Errors
    /// If the backend has failed.
    fn fetch(&mut self, report: &mut Report) -> Result<()>;

    /// Gives the movement any of its state that the backend holds, before a
    /// [checkpoint](crate::Checkpoint). A restored movement has that state at the first load.
    ///
    /// # Errors
    /// If the backend has failed.
    fn store(&mut self, world: &World, movement: &mut dyn Movement) -> Result<()> {
        let _ = (world, movement);
        Ok(())
    }
}

/// One step that a [`Backend`] is to make.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What [`World::steps`] is at the step's start.
    pub number: u64,
    /// The time at the step's start, in seconds.
    pub start: f64,
    /// The step's length, in seconds.
    pub dt: f32,
    /// Whether [newcomers](Stock) may enter in the step.
    pub admits: bool,
    /// Whether to halt after the step if all newcomers have entered and only the immobilised are left.
    pub may_end: bool,
}

impl Step {
    /// Whether the step starts at `time` or later, as [`World::has_reached`] would say.
    pub fn has_reached(&self, time: f64) -> bool {
        has_reached(self.start, time)
    }
}

/// How many of the given steps a [`Backend`] has made, and why it made no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// The backend can go on.
    Made(usize),
    /// The backend must be loaded anew: after somebody has reached a closed exit, after a newcomer who
    /// [halts](Newcomer::halts) it has entered, or at the [end](Step::may_end).
    Halted(usize),
    /// The movement has commands to give before the next step.
    Called(usize),
}

impl Progress {
    /// How many steps the backend has made.
    pub fn steps(self) -> usize {
        let (Self::Made(steps) | Self::Halted(steps) | Self::Called(steps)) = self;
        steps
    }
}
