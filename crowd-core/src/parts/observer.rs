//! The trait for whatever watches a simulation.

use std::any::Any;

use crate::{Event, World};

/// Watches a simulation, and cannot change it.
///
/// Get it back with [`Simulation::observer`](crate::Simulation::observer) or
/// [`take_observer`](crate::Simulation::take_observer). One that can fail, such as a file writer,
/// keeps its error for the host to ask about.
pub trait Observer: Any + Send {
    /// Called when the observer is added, and then whenever people have moved, with the events
    /// since the last call.
    fn observe(&mut self, world: &World, events: &[Event]);
}
