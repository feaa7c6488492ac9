//! The whole step of a crowd on any GPU, through [`wgpu`]: Vulkan, Metal or DX12.
//!
//! Changing to it takes one line:
//!
//! ```no_run
//! use crowd_core::{Group, Plan, Polygon, Simulation};
//! use crowd_fields::{Backflow, Velocity};
//! use crowd_gpu::GpuBackend;
//!
//! let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 200.0, 100.0)?])?;
//! let mut simulation = Simulation::builder(plan, Backflow::default(), Velocity::default())
//!     .backend(GpuBackend::new()?)
//!     .exit("east", Polygon::rectangle(199.0, 0.0, 200.0, 100.0)?)
//!     .group(Group::anywhere(20_000))
//!     .build()?;
//! simulation.run_until(600.0)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! It runs the velocity, social force and layered movements, with the stock layers and with forces
//! and layers [in WGSL](GpuBackend::with_force). A host can [bring its own device](Gpu::with_device),
//! [run ahead](crowd_core::Simulation::run_ahead) with nothing read back, and draw straight from the
//! [buffer](GpuBackend::people).

mod atlas;
mod backend;
mod buffers;
mod completion;
mod cooling;
mod error;
mod flood;
mod gpu;
mod kernels;
mod layout;
mod load;
mod model;
mod navigator;
mod people;
mod program;
mod run;
mod source;
mod submission_size;
mod table;
mod usage;

pub use backend::GpuBackend;
pub use error::{Error, Result};
pub use gpu::Gpu;
pub use people::People;
pub use usage::Usage;
/// The version of wgpu that a host's own device must come from.
pub use wgpu;
