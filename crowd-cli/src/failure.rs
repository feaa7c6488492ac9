//! Why a command failed, and how that and its warnings are printed.

use std::fmt::Display;
use std::io::Write;

use crowd_scenario::{Fault, Faults};

/// Why a command failed.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The input is at fault. Each line names a file, a line and a cause.
    BadInput(Vec<String>),
    Other(String),
}

impl Failure {
    pub(crate) fn bad_input(cause: impl ToString) -> Self {
        Self::BadInput(vec![cause.to_string()])
    }

    pub(crate) fn of_faults(faults: &[Fault]) -> Self {
        Self::BadInput(faults.iter().map(Fault::to_string).collect())
    }

    pub(crate) fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}

impl From<Faults> for Failure {
    fn from(faults: Faults) -> Self {
        Self::of_faults(faults.all())
    }
}

/// Prints `level: message` on standard error.
pub(crate) fn log(level: &str, message: &(impl Display + ?Sized)) {
    _ = writeln!(std::io::stderr(), "{level}: {message}");
}
