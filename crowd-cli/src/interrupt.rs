//! Ctrl-C, and the signals with which a scheduler ends a job and a terminal closes.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use crate::failure::log;

/// A Ctrl-C this soon after the first is taken for the same request. `timeout` and its like signal
/// a process and then its group, so one request can come twice.
const DEBOUNCE: Duration = Duration::from_secs(1);

pub(crate) static IS_ASKED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Installs handlers, so that a signal only asks the work to stop. A second Ctrl-C ends the process.
pub(crate) fn catch() {
    let mut first = None;
    let caught = ctrlc::set_handler(move || {
        IS_ASKED.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() >= DEBOUNCE {
            std::process::exit(1)
        }
    });
    if let Err(cause) = caught {
        log("warning", &format!("Ctrl-C will leave no results: {cause}"));
    }
    #[cfg(unix)]
    if let Err(cause) = catch_termination() {
        log("warning", &format!("SIGTERM or SIGHUP will leave no results: {cause}"));
    }
}

pub(crate) fn is_asked() -> bool {
    IS_ASKED.load(Ordering::Relaxed)
}

/// Catches SIGTERM and SIGHUP, however often they come. Whoever cannot wait has SIGKILL.
#[cfg(unix)]
fn catch_termination() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGTERM};

    signal_hook::flag::register(SIGTERM, Arc::clone(&IS_ASKED))?;
    if !is_hangup_ignored() {
        signal_hook::flag::register(SIGHUP, Arc::clone(&IS_ASKED))?;
    }
    Ok(())
}

/// Whether the process was started to outlive its terminal, as by `nohup`. A handler would undo that.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    use std::io::IsTerminal;

    let ignored = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        u128::from_str_radix(mask.trim(), 16).ok()
    };
    match ignored() {
        Some(mask) => mask & (1 << (signal_hook::consts::SIGHUP - 1)) != 0,
        // Only Linux tells. But `nohup` leaves no output on a terminal.
        None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
    }
}
