//! `crowd run`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crowd_core::{Simulation, Status, World};
use indicatif::{ProgressBar, ProgressStyle};

use crate::pacer::Pacer;
use crate::recorder::Recorder;
use crate::resume::Note;
use crate::summary::Summary;
use crate::{Failure, Scenario, check, complain, create_folder, interrupt};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    scenario: check::Options,
    /// Replaces the scenario's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    outputs: Outputs,
}

/// The flags that `run` and `resume` share.
#[derive(clap::Args)]
pub(crate) struct Outputs {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// How many threads to use; the result is the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Frames written for each simulated second; with 0, only the summary is written
    #[arg(long, value_name = "N", default_value_t = 10.0, value_parser = frame_rate, allow_negative_numbers = true)]
    pub(crate) fps: f64,
    /// Stops at this simulated time, if the run has not ended
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    until: Option<f64>,
    /// Saves the run to this file when it stops, for `crowd resume`
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Also writes trajectories.sqlite
    #[arg(long)]
    pub(crate) sqlite: bool,
    /// Also writes run.gif
    #[arg(long)]
    pub(crate) gif: bool,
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
    let file =
        options.seed.into_iter().fold(options.scenario.file()?, |file, seed| file.seed(seed));
    let title = file.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
    options.outputs.make(|| Ok((file.load()?, title)))
}

impl Outputs {
    /// Runs the scenario that `load` gives with its title, and writes the results.
    pub(crate) fn make(
        &self,
        load: impl FnOnce() -> Result<(Scenario, String), Failure> + Send,
    ) -> Result<String, Failure> {
        if self.sqlite && self.fps == 0.0 {
            return Err(Failure::bad_input("--sqlite needs frames, but --fps is 0"));
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.build().map_err(Failure::other)?.install(|| {
            let started = Instant::now();
            let (scenario, title) = load()?;
            self.play(scenario, title, started.elapsed())
        })
    }

    fn play(&self, scenario: Scenario, title: String, setup: Duration) -> Result<String, Failure> {
        let Scenario {
            mut simulation,
            measurements,
            crowding,
            seed,
            duration,
            warnings,
            remarks,
            ..
        } = scenario;
        remarks.iter().chain(&warnings).for_each(|words| complain("warning", words));
        create_folder(&self.out)?;
        if let Some(path) = &self.checkpoint {
            // Before the run, and not after it.
            path.parent().into_iter().try_for_each(create_folder)?;
            if path.is_dir() {
                return Err(Failure::bad_input(format!(
                    "--checkpoint: {} is a folder",
                    path.display()
                )));
            }
        }
        interrupt::catch();
        let recorder =
            Recorder::new(simulation.world(), &title, self, (measurements, crowding.clone()))
                .map_err(Failure::other)?;
        let mut idle = None;
        if recorder.is_idle() {
            idle = Some(recorder);
        } else {
            simulation.add_observer(recorder);
        }
        let end = self.until.unwrap_or(duration).min(duration);
        let stepping = step_until(&mut simulation, end)?;
        let recorder = simulation
            .take_observer()
            .or(idle)
            .ok_or_else(|| Failure::other("the recorder is lost"))?;

        // If the checkpoint cannot be written, the results may still be.
        let note = Note { title, seed, duration, crowding };
        let saved = self
            .checkpoint
            .iter()
            .try_for_each(|path| note.save(&mut simulation, &recorder.measurements, path));
        let measures = recorder.finish(simulation.world(), self)?;
        let mut summary = Summary::new(&simulation, measures, seed, setup, stepping);
        summary.interrupted = !simulation.is_finished() && !simulation.world().has_reached(end);
        let json = serde_json::to_string_pretty(&summary).map_err(Failure::other)?;
        crowd_io::write_whole(self.out.join("summary.json"), json + "\n")
            .map_err(Failure::other)?;
        saved?;
        let report = format!("{summary}The results are in {}.", self.out.display());
        if summary.interrupted {
            Err(Failure::Other(format!("the run was interrupted. {report}")))
        } else {
            Ok(report)
        }
    }
}

/// Returns the time spent on stepping, without that spent on output.
fn step_until(simulation: &mut Simulation, end: f64) -> Result<Duration, Failure> {
    let recording = |simulation: &Simulation| {
        simulation.observer::<Recorder>().map_or(Duration::ZERO, Recorder::spent)
    };
    let (progress, mut spent, before) = (progress_bar(), Duration::ZERO, recording(simulation));
    let mut pacer = Pacer::until(end);
    while !pacer.is_done(simulation) && !interrupt::is_asked() {
        spent += pacer.advance(simulation).map_err(Failure::other)?;
        if let Some(error) = simulation.observer::<Recorder>().and_then(Recorder::error) {
            return Err(Failure::other(error));
        }
        show(&progress, simulation.world(), end);
    }
    progress.finish_and_clear();
    Ok(spent.saturating_sub(recording(simulation) - before))
}

/// It is hidden unless standard error is a terminal.
pub(crate) fn progress_bar() -> ProgressBar {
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
