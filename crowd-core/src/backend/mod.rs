//! Where does the step run? This is shared with `crowd-gpu`, and may change in any release.
//!
//! The engine lends the crowd to the backend as a [`Scene`], and has it make [`Step`]s. The backend
//! does what comes up at every step: it ends delays, lets newcomers in, finds headings, moves people,
//! guards the walls and notes arrivals. For anything else the engine fetches a [`Report`], begins the
//! step itself, and lends the crowd anew.

mod report;
mod scene;

use std::any::Any;

pub(crate) use report::Happening;
pub use report::Report;
pub use scene::{Course, Lead, Newcomer, Scene, Stock};

pub use crate::relief::Incline;
use crate::world::INSTANT;
use crate::{Movement, Navigator, Plan, Result, World};

/// Makes a simulation's steps somewhere else than in the host's memory. Give it to
/// [`SimulationBuilder::backend`](crate::SimulationBuilder::backend).
///
/// `crowd-gpu` implements it. Its methods follow the engine's insides, and are not part of the stable API.
pub trait Backend: Any + Send {
    /// Called once, in place of [`Movement::prepare`].
    ///
    /// # Errors
    /// If the backend cannot run this movement, or on this plan.
    #[doc(hidden)]
    fn prepare(&mut self, plan: &Plan, movement: &mut dyn Movement) -> Result<()>;

    /// Called in place of [`Movement::replan`].
    #[doc(hidden)]
    fn replan(&mut self, plan: &Plan, movement: &mut dyn Movement);

    /// Called once, to let the backend put its own form of a navigator in that one's place.
    #[doc(hidden)]
    fn navigator(&mut self, navigator: Box<dyn Navigator>) -> Box<dyn Navigator> {
        navigator
    }

    /// The time from which the movement must be asked for its [commands](Movement::command) again.
    /// By default that is at every step.
    #[doc(hidden)]
    fn quiet_until(&self, world: &World, movement: &dyn Movement) -> f64 {
        let _ = movement;
        world.time()
    }

    /// Replaces the crowd that it holds. Steps count from 0 again.
    ///
    /// # Errors
    /// If the scene is too large, or has something that the backend cannot run.
    #[doc(hidden)]
    fn load(&mut self, scene: &Scene<'_>) -> Result<()>;

    /// Makes at least the first of `steps`. It need not wait for them to be done.
    ///
    /// # Errors
    /// If the backend has failed.
    #[doc(hidden)]
    fn run(&mut self, steps: &[Step]) -> Result<Progress>;

    /// Reports everybody who is present, and what has happened since the last load or fetch.
    ///
    /// # Errors
    /// If the backend has failed.
    #[doc(hidden)]
    fn fetch(&mut self, report: &mut Report) -> Result<()>;

    /// Called before a [checkpoint](crate::Checkpoint), to give the movement any of its state that the
    /// backend holds. A restored movement has that state at the first load.
    ///
    /// # Errors
    /// If the backend has failed.
    #[doc(hidden)]
    fn store(&mut self, world: &World, movement: &mut dyn Movement) -> Result<()> {
        let _ = (world, movement);
        Ok(())
    }
}

/// One step that a [`Backend`] is to make.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What [`World::steps`] is at its start.
    pub number: u64,
    /// The time at its start, in seconds.
    pub start: f64,
    /// Its length, in seconds.
    pub dt: f32,
    /// Whether [newcomers](Stock) may enter in it.
    pub admits: bool,
    /// Whether to halt after it if all newcomers have entered and only the immobilised are left.
    pub may_end: bool,
}

impl Step {
    /// What [`World::has_reached`] gives at its start.
    pub fn has_reached(&self, time: f64) -> bool {
        self.start + INSTANT >= time
    }
}

/// How many of the steps that it was given a [`Backend`] has made, and why it made no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// It can go on.
    Made(usize),
    /// It must be loaded anew: after somebody has reached a closed exit, after a newcomer who
    /// [halts](Newcomer::halts) it has entered, or at the [end](Step::may_end).
    Halted(usize),
    /// The movement has commands to give before the next step.
    Called(usize),
}

impl Progress {
    /// How many it has made.
    pub fn steps(self) -> usize {
        let (Self::Made(steps) | Self::Halted(steps) | Self::Called(steps)) = self;
        steps
    }
}
