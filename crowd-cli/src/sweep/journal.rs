//! Notes each run as it ends, so that a sweep that is killed can go on.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Outcome, SweepError};

const FORMAT: u32 = 1;

/// A scenario's fingerprint, and a seed.
type Key = (u64, u64);

#[derive(Serialize, Deserialize)]
struct Line {
    format: u32,
    key: Key,
    outcome: Outcome,
}

/// A line of JSON for each run. It is locked while it is open.
pub(super) struct Journal {
    path: PathBuf,
    file: File,
    known: HashMap<Key, Outcome>,
}

impl Journal {
    pub(super) fn open(folder: &Path) -> Result<Self, SweepError> {
        let path = folder.join("runs.journal");
        let open = || {
            std::fs::create_dir_all(folder)?;
            let (mut file, mut bytes) =
                (File::options().read(true).append(true).create(true).open(&path)?, Vec::new());
            // A cluster's file system may have no locks.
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
        let known = lines
            .filter(|line| line.format == FORMAT)
            .map(|line| (line.key, line.outcome))
            .collect();
        Ok(Self { path, file, known })
    }

    pub(super) fn get(&self, key: Key) -> Option<Outcome> {
        self.known.get(&key).cloned()
    }

    pub(super) fn add(&mut self, key: Key, outcome: &Outcome) -> Result<(), SweepError> {
        let line = serde_json::to_string(&Line { format: FORMAT, key, outcome: outcome.clone() })
            .map_err(io::Error::other);
        line.and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(|cause| SweepError::in_file(&self.path, cause))
    }
}
