//! Finds other people's files.

use std::io::Write;
use std::path::PathBuf;

/// The file or folder of this name under `CROWD_DATA`. Without that, it says that a test is skipped.
pub(crate) fn path(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("CROWD_DATA");
    if folder.is_none() {
        // Not `eprintln!`, which the test harness would hide.
        _ = writeln!(std::io::stderr(), "skipped {name}: CROWD_DATA is not set");
    }
    Some(PathBuf::from(folder?).join(name))
}
