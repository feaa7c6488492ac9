//! `crowd run`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crowd_core::{Event, Observer, Simulation, Status, World};
use crowd_io::{Tracks, TrajectoryWriter};
use indicatif::{ProgressBar, ProgressStyle};

use crate::scenario::Scenario;
use crate::summary::Summary;
use crate::{Failure, complain};

const TRAJECTORIES: &str = "trajectories.txt";
const TRACKS: &str = "tracks.png";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The scenario's TOML file
    scenario: PathBuf,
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

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time| *time >= 0.0).ok_or("it must be 0 or more seconds")
}

/// Returns a few lines about how the run ended.
pub(crate) fn run(options: &Options) -> Result<String, Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.map_or(0, usize::from));
    pool.build().map_err(Failure::other)?.install(|| run_in_pool(options))
}

fn run_in_pool(options: &Options) -> Result<String, Failure> {
    let started = Instant::now();
    let Scenario { mut simulation, seed, duration, warnings, notes } =
        Scenario::load(&options.scenario, options.seed, false)?;
    let setup = started.elapsed();
    notes.iter().for_each(|note| complain("note", note));
    warnings.iter().for_each(|warning| complain("warning", warning));

    let out = &options.out;
    std::fs::create_dir_all(out)
        .map_err(|cause| Failure::Other(format!("{}: {cause}", out.display())))?;
    if options.fps > 0.0 {
        simulation.add_observer(
            Recorder::new(simulation.world(), out, options.fps).map_err(Failure::other)?,
        );
    }
    for stale in [TRAJECTORIES, TRACKS]
        .map(|name| out.join(name))
        .iter()
        .filter(|path| options.fps == 0.0 && path.exists())
    {
        complain("note", &format!("{} is from an earlier run", stale.display()));
    }
    let stepping = step_until(&mut simulation, options.until.unwrap_or(duration).min(duration))?;
    if let Some(recorder) = simulation.take_observer::<Recorder>() {
        recorder.finish(simulation.world(), out).map_err(Failure::other)?;
    }
    let summary = Summary::new(&simulation, seed, setup, stepping);
    let json = serde_json::to_string_pretty(&summary).map_err(Failure::other)?;
    crowd_io::write_whole(out.join("summary.json"), json + "\n").map_err(Failure::other)?;
    Ok(format!("{summary}The results are in {}.", out.display()))
}

/// Returns the time spent on stepping, without that spent on output.
fn step_until(simulation: &mut Simulation, end: f64) -> Result<Duration, Failure> {
    let recording = |simulation: &Simulation| {
        simulation.observer::<Recorder>().map_or(Duration::ZERO, |recorder| recorder.spent)
    };
    let (progress, mut spent, before) = (progress_bar(), Duration::ZERO, recording(simulation));
    let mut shown: Option<Instant> = None;
    while !simulation.is_finished() && !simulation.world().has_reached(end) {
        let started = Instant::now();
        simulation.step().map_err(Failure::other)?;
        spent += started.elapsed();
        if let Some(error) =
            simulation.observer::<Recorder>().and_then(|recorder| recorder.trajectories.error())
        {
            return Err(Failure::other(error));
        }
        if shown.is_none_or(|shown| started - shown > Duration::from_millis(100)) {
            show(&progress, simulation.world(), end);
            shown = Some(started);
        }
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

/// Writes the frames, and counts the time that this takes.
struct Recorder {
    trajectories: TrajectoryWriter,
    tracks: Tracks,
    spent: Duration,
}

impl Recorder {
    fn new(world: &World, out: &Path, fps: f64) -> crowd_io::Result<Self> {
        Ok(Self {
            trajectories: TrajectoryWriter::create(out.join(TRAJECTORIES), fps)?,
            // Fewer frames than this would cut the corners.
            tracks: Tracks::new(world.plan(), 5.0)?,
            spent: Duration::ZERO,
        })
    }

    fn finish(self, world: &World, out: &Path) -> crowd_io::Result<()> {
        self.trajectories.finish()?;
        self.tracks.save(world, out.join(TRACKS))
    }
}

impl Observer for Recorder {
    fn observe(&mut self, world: &World, events: &[Event]) {
        let started = Instant::now();
        self.trajectories.observe(world, events);
        self.tracks.observe(world, events);
        self.spent += started.elapsed();
    }
}
