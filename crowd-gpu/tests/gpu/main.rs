//! The GPU backend against the CPU, on a device with WebGPU's default limits.
//!
//! With no adapter they say that they are skipped. If `CROWD_GPU` is `required`, they fail instead.

/// The device, or else the test returns.
macro_rules! gpu {
($($skipped:expr)?) => {
        match $crate::support::shared_gpu() {
            Some(gpu) => gpu,
            None => return $($skipped)?,
        }
    };
}

mod checkpoints;
mod contact;
mod continuous;
mod embedding;
mod exit_choice;
mod fields;
mod guarantees;
mod layered;
mod paths;
mod places;
mod refusals;
mod shaders;
mod submissions;
mod support;
