//! Ctrl-C, and the signal with which a scheduler ends a job.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::complain;

pub(crate) static IS_ASKED: AtomicBool = AtomicBool::new(false);

/// From now on the first signal only asks the work to stop. A second ends the process.
pub(crate) fn catch() {
    let caught = ctrlc::set_handler(|| {
        if IS_ASKED.swap(true, Ordering::Relaxed) {
            std::process::exit(1)
        }
    });
    if let Err(cause) = caught {
        complain("warning", &format!("Ctrl-C will leave no results: {cause}"));
    }
}

pub(crate) fn is_asked() -> bool {
    IS_ASKED.load(Ordering::Relaxed)
}
