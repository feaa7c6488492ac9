//! Plots, drawings and scenes that the examples share.
//!
//! This crate's doctests compile and run the code in the README and the manual.

mod plot;
mod sketch;
mod wandering;

pub use plot::Plot;
pub use sketch::Sketch;
pub use wandering::{Wanderers, both_forms};

/// The result of any example, with any error.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/getting-started.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/extending.md")]
#[doc = include_str!("../docs/scenarios.md")]
#[doc = include_str!("../docs/scenes.md")]
#[doc = include_str!("../docs/way-finding.md")]
#[doc = include_str!("../docs/measurements.md")]
#[doc = include_str!("../docs/layers.md")]
#[doc = include_str!("../docs/writing-a-layer.md")]
#[doc = include_str!("../docs/mdp.md")]
#[doc = include_str!("../docs/event-clock.md")]
#[doc = include_str!("../docs/devs.md")]
#[doc = include_str!("../docs/situations.md")]
#[doc = include_str!("../docs/sca.md")]
#[doc = include_str!("../docs/checkpoints.md")]
#[doc = include_str!("../docs/gpu.md")]
struct Manual;
