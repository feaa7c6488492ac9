//! The progress bar.

use crowd_core::{Status, World};
use indicatif::{ProgressBar, ProgressStyle};

/// Makes a bar of 1,000 units. It is hidden unless standard error is a terminal.
pub(crate) fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}");
    ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Shows how far a run is on its way to the simulated time `end`.
pub(crate) fn show_run(progress: &ProgressBar, world: &World, end: f64) {
    let counts = world.counts();
    let walking = world.people().filter(|agent| agent.status() == Status::Walking).count();
    // The run ends when everybody is out or time is up, whichever comes first.
    let done = (counts.exited as f64 / (counts.spawned + counts.queued).max(1) as f64)
        .max(world.time() / end);
    progress.set_position((1000.0 * done) as u64);
    progress.set_message(format!(
        "{:.1} s: {} out, {} inside, {walking} walking",
        world.time(),
        counts.exited,
        counts.present
    ));
}
