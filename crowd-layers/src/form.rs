//! What a backend can know of a layer without asking it about each person.

use std::fmt;

use crowd_core::{Bounds, Local};

type PositionFn<'a, T> = Box<dyn Fn(Local) -> T + Sync + 'a>;

/// A description of a layer's values, for a backend that cannot call the layer. See
/// [`Layer::form`](crate::Layer::form).
#[derive(Debug)]
#[non_exhaustive]
pub enum Form<'a> {
    /// Only [`Layer::value`](crate::Layer::value) gives the values, so the layer needs the CPU.
    Personal,
    /// The values depend on the position alone.
    Ground(Ground<'a>),
    /// The layer is a [`PathPlan`](crate::PathPlan): a spot's value is 2^(−`doublings` × d), where
    /// d is how many cells farther from the goal it is than the best of the nine. Where the best
    /// spot gains more than √2 cells, d is scaled so that it gains just that.
    #[non_exhaustive]
    PathPlan {
        /// How many times a cell of progress doubles the value.
        doublings: f32,
        /// What is added to a diagonal spot's distance, in cells.
        diagonal_charge: f32,
    },
    /// The layer is [`Occupancy`](crate::Occupancy): a spot's value is 0 if it is taken, and
    /// otherwise 2^(−`halvings` × k), with k other people round it.
    #[non_exhaustive]
    Occupancy {
        /// How many times a neighbour halves the value.
        halvings: f32,
    },
}

/// The form of a layer that is the same for everybody. The default is 1 everywhere, and never
/// changes.
///
/// A backend reads it once for each cell, and again after the layer has been borrowed to change or has
/// asked to [reroute](crate::Effects::reroute).
#[non_exhaustive]
pub struct Ground<'a> {
    /// The layer's value at a position. `None` stands for 1 everywhere.
    pub value: Option<PositionFn<'a, f32>>,
    /// Whether an update would immobilise somebody at a position. `None` stands for nowhere.
    pub traps: Option<PositionFn<'a, bool>>,
    /// A box outside which the value is 1 and nobody is trapped.
    pub within: Option<Bounds>,
    /// The simulated time by which the layer must next be [updated](crate::Layer::update), in
    /// seconds. It is updated sooner if it traps somebody.
    pub update_by: f64,
}

impl Default for Ground<'_> {
    fn default() -> Self {
        Self { value: None, traps: None, within: None, update_by: f64::INFINITY }
    }
}

impl<'a> Form<'a> {
    /// The form of a layer that has these values, traps nobody and needs no updates.
    pub fn from_ground(value: impl Fn(Local) -> f32 + Sync + 'a) -> Self {
        Self::Ground(Ground { value: Some(Box::new(value)), ..Ground::default() })
    }
}

impl fmt::Debug for Ground<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ground")
            .field("within", &self.within)
            .field("update_by", &self.update_by)
            .finish_non_exhaustive()
    }
}
