//! Scenario files for the `crowd` simulator: load them, sweep them, and resume their checkpoints.
//!
//! ```
//! use crowd_scenario::ScenarioFile;
//!
//! let text = r#"
//!     plan.wkt = "POLYGON ((0 0, 10 0, 10 4, 0 4, 0 0))"
//!     exit = [{ area = [9, 0, 10, 4] }]
//!     group = [{ count = 20 }]
//! "#;
//! let mut scenario = ScenarioFile::new("room.toml", text).set("group.count", "30")?.load()?;
//! scenario.simulation.run_until(scenario.duration)?;
//! assert_eq!(scenario.simulation.world().counts().exited, 30);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | load a scenario, or learn all that is wrong with it | [`ScenarioFile`], which gives a [`Scenario`] or [`Faults`] |
//! | run it with many seeds and values | [`Sweep`] |
//! | stop a run and go on later | [`Scenario::checkpoint`] and [`Resume`] |
//! | let a file name a model of your own | [`Models`] |
//!
//! The feature `gpu` allows `backend = "gpu"`.

mod document;
mod fault;
mod file;
mod format;
mod lock;
mod memory;
mod models;
mod no_route;
mod numbers;
mod overwrite;
mod pacer;
mod resume;
mod scenario;
#[doc(hidden)]
pub mod shapes;
mod sweep;

pub use crowd_io::Ending;
pub use fault::{Fault, Faults};
pub use file::ScenarioFile;
pub use models::{Models, Parameter, Parameters};
pub use resume::Resume;
pub use scenario::Scenario;
pub use sweep::{Case, Ensemble, Outcome, Run, Statistics, Sweep, SweepError};

/// What `crowd-cli` shares with this crate. It is not part of the stable API.
#[doc(hidden)]
pub mod internal {
    pub use crate::lock::{FolderLock, LOCK_FILE};
    pub use crate::no_route::NoRouteCauses;
    pub use crate::numbers::{people, rounded};
    pub use crate::overwrite::{check_not_input, check_not_output};
    pub use crate::pacer::Pacer;
    pub use crate::sweep::job::{Job, JobResult, Worker, fingerprints};
    pub use crate::sweep::{RemoteWorkers, report};
}

const VERSION: &str = env!("CARGO_PKG_VERSION");
