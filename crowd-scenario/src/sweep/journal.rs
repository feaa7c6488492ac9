//! Notes each run as it ends, so that a sweep that is killed can go on.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Outcome, SweepError};

pub(super) const JOURNAL: &str = "runs.journal";
const FORMAT: u32 = 1;

/// A scenario's fingerprint, and a seed.
type Key = (u64, u64);

#[derive(Serialize, Deserialize)]
struct Line {
    format: u32,
    key: Key,
    outcome: Outcome,
    /// Whether the outcome's warnings were noted. Version 0.1.0 noted none, so an empty list does not mean that there were none.
    #[serde(default)]
    has_warnings_noted: bool,
}

/// A file with a line of JSON for each run. It is locked while it is open.
pub(super) struct Journal {
    path: PathBuf,
    file: File,
    known: HashMap<Key, Line>,
}

impl Journal {
    pub(super) fn open(folder: &Path) -> Result<Self, SweepError> {
        let path = folder.join(JOURNAL);
        let open = || {
            let mut file = File::options().read(true).append(true).create(true).open(&path)?;
            let mut bytes = Vec::new();
            // Version 0.1.0 locks only this file. The folder's lock deals with a lack of locks.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(io::Error::other("another sweep is writing to it"));
            }
            file.read_to_end(&mut bytes)?;
            if bytes.last().is_some_and(|&last| last != b'\n') {
                file.write_all(b"\n")?;
            }
            Ok((file, bytes))
        };
        let (file, bytes) = open().map_err(|cause| SweepError::in_file(&path, cause))?;
        // A line that is torn, or of another format, only has its run made again.
        let lines = bytes
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<Line>(line).ok());
        let known =
            lines.filter(|line| line.format == FORMAT).map(|line| (line.key, line)).collect();
        Ok(Self { path, file, known })
    }

    /// The outcome of a run that has been made. If its line has no warnings noted, `find_warnings`
    /// is asked for them once. Where that gives `None`, the run counts as not made.
    pub(super) fn get(
        &mut self,
        key: Key,
        find_warnings: impl FnOnce() -> Option<Vec<String>>,
    ) -> Result<Option<Outcome>, SweepError> {
        let Some(line) = self.known.get_mut(&key) else { return Ok(None) };
        if line.has_warnings_noted {
            return Ok(Some(line.outcome.clone()));
        }
        let Some(warnings) = find_warnings() else { return Ok(None) };
        line.outcome.warnings = warnings;
        line.has_warnings_noted = true;
        let outcome = line.outcome.clone();
        self.add(key, &outcome)?;
        Ok(Some(outcome))
    }

    pub(super) fn add(&mut self, key: Key, outcome: &Outcome) -> Result<(), SweepError> {
        let line = Line { format: FORMAT, key, outcome: outcome.clone(), has_warnings_noted: true };
        let line = serde_json::to_string(&line).map_err(io::Error::other);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(|cause| SweepError::in_file(&self.path, cause))
    }
}
