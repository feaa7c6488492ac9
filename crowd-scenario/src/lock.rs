//! Keeps two runs or sweeps from writing to one folder at once.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The name of the file that is locked.
pub const LOCK_FILE: &str = ".crowd.lock";
/// An attempt is repeated only if the last holder left during it.
const ATTEMPTS: usize = 10;
const IN_USE: &str = "another run or sweep is writing to it; wait for that, or use another folder";

/// A claim on a folder, which lasts until it is dropped or the process dies.
#[derive(Debug)]
pub struct FolderLock {
    path: PathBuf,
    _file: File,
    /// A warning, if the file system has no locks.
    pub warning: Option<String>,
}

impl FolderLock {
    /// Creates the folder if need be, and claims it. An error starts with the folder's name.
    pub fn take(folder: &Path) -> Result<Self, String> {
        Self::take_with(folder, File::try_lock)
            .map_err(|cause| format!("{}: {cause}", folder.display()))
    }

    fn take_with(
        folder: &Path,
        lock: impl Fn(&File) -> Result<(), TryLockError>,
    ) -> io::Result<Self> {
        std::fs::create_dir_all(folder)?;
        let path = folder.join(LOCK_FILE);
        for _ in 0..ATTEMPTS {
            let Some((file, is_new)) = open(&path)? else { continue };
            let warning = match lock(&file) {
                Ok(()) if is_still_at(&file, &path) => None,
                Ok(()) => continue,
                Err(TryLockError::WouldBlock) => return Err(io::Error::other(IN_USE)),
                // A cluster's file system may have no locks. Then whoever made the file holds it.
                Err(TryLockError::Error(cause)) if is_new => Some(format!(
                    "{} cannot be locked ({cause}), so only the file {LOCK_FILE} keeps other runs \
                     out; delete that if this one is killed",
                    folder.display()
                )),
                Err(TryLockError::Error(cause)) => {
                    return Err(io::Error::other(format!(
                        "it cannot be locked ({cause}), and another run or sweep may be writing \
                         to it; if none is, delete {}",
                        path.display()
                    )));
                }
            };
            return Ok(Self { path, _file: file, warning });
        }
        Err(io::Error::other(format!("it cannot be locked; delete {}", path.display())))
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // The file is still locked here, so it cannot be somebody else's that goes.
        _ = std::fs::remove_file(&self.path);
    }
}

/// Opens the lock file, and tells whether this call made it. `None` if it has just been removed.
fn open(path: &Path) -> io::Result<Option<(File, bool)>> {
    match File::create_new(path) {
        Ok(file) => Ok(Some((file, true))),
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        Err(_) => match File::options().write(true).open(path) {
            Ok(file) => Ok(Some((file, false))),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(io::Error::other(format!("{LOCK_FILE}: {error}"))),
        },
    }
}

/// Whether `path` still names `file`. A lock on a file that its last holder has removed keeps nobody out.
fn is_still_at(file: &File, path: &Path) -> bool {
    let (Ok(held), Ok(named)) = (file.metadata(), path.metadata()) else { return false };
    crate::overwrite::file_id(&held) == crate::overwrite::file_id(&named)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_locks_the_first_is_warned_and_the_second_refused() {
        let folder = tempfile::tempdir().unwrap();
        let unsupported = |_: &File| Err(TryLockError::Error(ErrorKind::Unsupported.into()));
        let take = || FolderLock::take_with(folder.path(), unsupported);
        let first = take().unwrap();
        assert!(first.warning.as_ref().unwrap().contains("cannot be locked"));
        assert!(take().unwrap_err().to_string().contains("if none is, delete"));
        drop(first);
        assert!(take().is_ok());
    }

    #[test]
    fn a_lock_on_a_file_that_has_gone_is_taken_anew() {
        let folder = tempfile::tempdir().unwrap();
        let first = std::cell::Cell::new(FolderLock::take(folder.path()).ok());
        let once_the_first_has_left = |file: &File| {
            drop(first.take());
            file.try_lock()
        };
        let _second = FolderLock::take_with(folder.path(), once_the_first_has_left).unwrap();
        assert!(FolderLock::take(folder.path()).unwrap_err().contains(IN_USE));
    }
}
