//! `crowd run`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crowd_core::{Simulation, Status, World};
use indicatif::{ProgressBar, ProgressStyle};

use crate::recorder::Recorder;
use crate::summary::Summary;
use crate::{Failure, Scenario, check, complain};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    scenario: check::Options,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replaces the scenario's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many threads to use; the result is the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Frames written for each simulated second; with 0, only the summary is written
    #[arg(long, value_name = "N", default_value_t = 10.0, value_parser = frame_rate, allow_negative_numbers = true)]
    fps: f64,
    /// Stops at this simulated time, if the run has not ended
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    until: Option<f64>,
}

fn frame_rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|rate| *rate == 0.0 || (0.001..=1000.0).contains(rate));
    rate.ok_or("it must be 0, or from 0.001 to 1000")
}

pub(crate) fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time| *time >= 0.0).ok_or("it must be 0 or more seconds")
}

/// Returns a few lines about how the run ended.
pub(crate) fn run(options: &Options) -> Result<String, Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.map_or(0, usize::from));
    pool.build().map_err(Failure::other)?.install(|| run_in_pool(options))
}

fn run_in_pool(options: &Options) -> Result<String, Failure> {
    let started = Instant::now();
    let file =
        options.seed.into_iter().fold(options.scenario.file()?, |file, seed| file.seed(seed));
    let Scenario { mut simulation, measurements, crowding, seed, duration, warnings, notes } =
        file.load()?;
    let setup = started.elapsed();
    notes.iter().for_each(|note| complain("note", note));
    warnings.iter().for_each(|warning| complain("warning", warning));

    let out = &options.out;
    std::fs::create_dir_all(out)
        .map_err(|cause| Failure::Other(format!("{}: {cause}", out.display())))?;
    let recorder = Recorder::new(simulation.world(), out, options.fps, measurements, crowding);
    let recorder = recorder.map_err(Failure::other)?;
    if !recorder.is_idle() {
        simulation.add_observer(recorder);
    }
    let stepping = step_until(&mut simulation, options.until.unwrap_or(duration).min(duration))?;
    let finished = simulation
        .take_observer::<Recorder>()
        .map(|recorder| recorder.finish(simulation.world(), out));
    let measures = finished.transpose()?.unwrap_or_default();
    let summary = Summary::new(&simulation, measures, seed, setup, stepping);
    let json = serde_json::to_string_pretty(&summary).map_err(Failure::other)?;
    crowd_io::write_whole(out.join("summary.json"), json + "\n").map_err(Failure::other)?;
    Ok(format!("{summary}The results are in {}.", out.display()))
}

/// Returns the time spent on stepping, without that spent on output.
fn step_until(simulation: &mut Simulation, end: f64) -> Result<Duration, Failure> {
    let recording = |simulation: &Simulation| {
        simulation.observer::<Recorder>().map_or(Duration::ZERO, Recorder::spent)
    };
    let (progress, mut spent, before) = (progress_bar(), Duration::ZERO, recording(simulation));
    // Simulated seconds between two looks, which come two or three times a second.
    let mut stride = 1e-4;
    while !simulation.is_finished() && !simulation.world().has_reached(end) {
        let started = Instant::now();
        simulation
            .run_until(end.min(simulation.world().time() + stride))
            .map_err(Failure::other)?;
        let took = started.elapsed();
        spent += took;
        stride = (stride * if took < Duration::from_millis(400) { 2.0 } else { 0.5f64 }).max(1e-4);
        if let Some(error) = simulation.observer::<Recorder>().and_then(Recorder::error) {
            return Err(Failure::other(error));
        }
        show(&progress, simulation.world(), end);
    }
    progress.finish_and_clear();
    Ok(spent.saturating_sub(recording(simulation) - before))
}

/// It is hidden unless standard error is a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}");
    ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn show(progress: &ProgressBar, world: &World, end: f64) {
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
