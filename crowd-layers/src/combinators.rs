//! The types that the combinators of [`Layer`](crate::Layer) return.

use std::fmt;
use std::sync::Arc;

use crowd_core::{Result, check_range};

use crate::Spot;

/// A layer whose value is a function of another layer's. See [`Layer::map`](crate::Layer::map).
#[derive(Clone, Debug)]
pub struct Mapped<L> {
    pub(crate) layer: L,
    pub(crate) mapping: Mapping,
}

type ValueFn = dyn Fn(f32, Spot<'_>) -> f32 + Send + Sync;

/// What a [`Mapped`] layer does to a value. A power is kept apart, since a checkpoint can hold it.
#[derive(Clone)]
pub(crate) enum Mapping {
    Power(f32),
    Function(Arc<ValueFn>),
}

impl Mapping {
    pub(crate) fn power(weight: f32) -> Result<Self> {
        check_range("a layer's weight", weight, 0.0..=100.0, "").map(Self::Power)
    }

    pub(crate) fn weight(&self) -> Option<f32> {
        if let Self::Power(weight) = *self { Some(weight) } else { None }
    }
}

impl fmt::Debug for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mapping").field("weight", &self.weight()).finish_non_exhaustive()
    }
}

impl<L> Mapped<L> {
    /// The wrapped layer.
    pub fn inner(&self) -> &L {
        &self.layer
    }

    /// Mutably borrows the wrapped layer.
    pub fn inner_mut(&mut self) -> &mut L {
        &mut self.layer
    }
}

/// A layer whose value is a function of two other layers' values. See
/// [`Layer::combine`](crate::Layer::combine).
#[derive(Clone, Debug)]
pub struct Combined<A, B> {
    pub(crate) first: A,
    pub(crate) second: B,
    pub(crate) function: fn(f32, f32) -> f32,
}

impl<A, B> Combined<A, B> {
    /// The two wrapped layers.
    pub fn inner(&self) -> (&A, &B) {
        (&self.first, &self.second)
    }

    /// Mutably borrows the two wrapped layers.
    pub fn inner_mut(&mut self) -> (&mut A, &mut B) {
        (&mut self.first, &mut self.second)
    }
}
