//! What a backend can know of a layer without asking it about each person.

use std::fmt;

use crowd_core::{Bounds, Local};

type OfPosition<'a, T> = Box<dyn Fn(Local) -> T + Sync + 'a>;

/// How a layer's values come about. See [`Layer::form`](crate::Layer::form).
#[derive(Debug)]
#[non_exhaustive]
pub enum Form<'a> {
    /// Only [`Layer::value`](crate::Layer::value) can tell, so the layer needs the CPU.
    Personal,
    /// They depend on the position alone.
    Ground(Ground<'a>),
    /// They are those of a [`PathPlan`](crate::PathPlan).
    #[doc(hidden)]
    #[non_exhaustive]
    PathPlan {
        /// How many times a cell of progress doubles the value.
        doublings: f32,
        /// What is added to a diagonal spot's distance, in cells.
        diagonal_charge: f32,
    },
    /// They are those of [`Occupancy`](crate::Occupancy).
    #[doc(hidden)]
    #[non_exhaustive]
    Occupancy {
        /// How many times a neighbour halves the value.
        halvings: f32,
    },
}

/// A layer that is the same for everybody. The default is 1 everywhere, and never changes.
///
/// A backend reads it once for each cell, and again after the layer has been borrowed to change or has
/// asked to [reroute](crate::Effects::reroute).
#[non_exhaustive]
pub struct Ground<'a> {
    /// Its value, unless that is 1 everywhere.
    pub value: Option<OfPosition<'a, f32>>,
    /// Whether an update would immobilise somebody there, if it ever would.
    pub traps: Option<OfPosition<'a, bool>>,
    /// Outside this box the value is 1, and nobody is trapped.
    pub within: Option<Bounds>,
    /// The time by which it must next be [updated](crate::Layer::update), unless it traps somebody.
    pub update_by: f64,
}

impl Default for Ground<'_> {
    fn default() -> Self {
        Self { value: None, traps: None, within: None, update_by: f64::INFINITY }
    }
}

impl<'a> Form<'a> {
    /// [`Ground`] with this value, and nothing else.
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
