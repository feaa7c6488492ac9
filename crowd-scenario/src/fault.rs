//! What is wrong with a scenario, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// One thing that is wrong, or is worth a look. It is displayed as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    place: Option<(PathBuf, usize)>,
    cause: String,
}

impl Fault {
    /// Makes a fault that has no line in the scenario.
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self { place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(path: &Path, line: usize, cause: String) -> Self {
        Self { place: Some((path.to_owned(), line)), cause }
    }

    /// The fault's line in the scenario, from 1. A fault in another file has that file's line in its cause.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.1)
    }

    /// What is wrong, without the file and line.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((path, line)) = &self.place {
            write!(f, "{}:{line}: ", path.display())?;
        }
        f.write_str(&self.cause)
    }
}

/// Everything that keeps a scenario from loading.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", Vec::from_iter(.0.iter().map(Fault::to_string)).join("\n"))]
pub struct Faults(pub(crate) Vec<Fault>);

impl Faults {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(vec![Fault::new(cause)])
    }

    /// Every fault, in the order of the file.
    pub fn all(&self) -> &[Fault] {
        &self.0
    }
}
