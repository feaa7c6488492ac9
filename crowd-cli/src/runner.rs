//! Steps a loaded scenario and writes its results, for `crowd run` and `crowd resume`.

use std::path::Path;
use std::time::{Duration, Instant};

use crowd_core::Simulation;
use crowd_io::{Report, Verdict};
use crowd_scenario::Scenario;
use crowd_scenario::internal::{FolderLock, NoRouteCauses, Pacer};

use crate::failure::{Failure, log};
use crate::outputs::{Outputs, SUMMARY};
use crate::progress::{progress_bar, show_run};
use crate::recorder::Recorder;
use crate::summary::{Summary, Timings};
use crate::{hazards, interrupt};

/// What a run starts from.
pub(crate) struct Start {
    pub(crate) scenario: Scenario,
    pub(crate) is_resumed: bool,
    /// Warnings about this command alone. Unlike the scenario's, they stay out of its checkpoint.
    pub(crate) command_warnings: Vec<String>,
}

/// Runs what `load` makes, writes the results, and returns a few lines about how the run ended.
pub(crate) fn execute(
    outputs: &Outputs,
    load: impl FnOnce() -> Result<Start, Failure> + Send,
) -> Result<String, Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(outputs.threads.map_or(0, usize::from));
    pool.build().map_err(Failure::other)?.install(|| {
        let started = Instant::now();
        let mut start = load()?;
        let setup = started.elapsed();
        let lock = FolderLock::take(&outputs.out).map_err(Failure::Other)?;
        start.command_warnings.extend(lock.warning.clone());
        run_and_write(outputs, start, setup)
    })
}

fn run_and_write(outputs: &Outputs, start: Start, setup: Duration) -> Result<String, Failure> {
    let Start { mut scenario, is_resumed, command_warnings } = start;
    let warnings = scenario.remarks.iter().chain(&scenario.warnings).map(ToString::to_string);
    let warnings = Vec::from_iter(warnings.chain(command_warnings));
    warnings.iter().for_each(|words| log("warning", words));
    outputs.note_leftovers();
    outputs.checkpoint.iter().filter_map(|path| path.parent()).try_for_each(create_folder)?;
    let mut report = Report::new(&scenario.title, scenario.simulation.world().plan());
    if outputs.fps > 0.0 {
        hazards::add_to_report(&scenario, &mut report).map_err(Failure::other)?;
    }

    interrupt::catch();
    let recorder = Recorder::new(&mut scenario, report, outputs)?;
    let end = outputs.until.unwrap_or(scenario.duration).min(scenario.duration);
    let (recorder, stepping) = record_until(&mut scenario.simulation, recorder, end)?;
    let is_interrupted = !Pacer::until(end).is_done(&scenario.simulation);
    let causes = NoRouteCauses::of(&scenario.simulation);
    let verdict = Verdict::of(&scenario.simulation)
        .interrupted(is_interrupted)
        .with_warnings(causes.warnings());
    verdict.warnings().iter().for_each(|words| log("warning", words));
    let verdict = verdict.with_warnings(warnings);

    // If the checkpoint cannot be written, the results may still be.
    let saved = outputs
        .checkpoint
        .iter()
        .try_for_each(|path| save_checkpoint(&mut scenario, &recorder, path));
    if is_resumed {
        outputs.keep_earlier_frames()?;
    }
    let measures = recorder.finish(&verdict, scenario.simulation.world(), outputs)?;
    let summary = Summary::new(&scenario, &verdict, &causes, measures, Timings { setup, stepping });
    let json = serde_json::to_string_pretty(&summary).map_err(Failure::other)?;
    crowd_io::write_whole(outputs.out.join(SUMMARY), json + "\n").map_err(Failure::other)?;
    saved?;
    let report = format!("{summary}The results are in {}.", outputs.out.display());
    if is_interrupted {
        Err(Failure::Other(format!("the run was interrupted.\n{report}")))
    } else {
        Ok(report)
    }
}

fn create_folder(path: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(path)
        .map_err(|cause| Failure::Other(format!("{}: {cause}", path.display())))
}

fn save_checkpoint(
    scenario: &mut Scenario,
    recorder: &Recorder,
    path: &Path,
) -> Result<(), Failure> {
    let mut bytes = || {
        let mut checkpoint = scenario.checkpoint()?;
        // The recorder has taken over the scenario's measurements.
        checkpoint.add_note(recorder.measurements.save()?);
        checkpoint.to_bytes()
    };
    crowd_io::write_whole(path, bytes().map_err(Failure::other)?).map_err(Failure::other)
}

/// Steps with the recorder as an observer. Returns the recorder, and the time spent on stepping alone.
fn record_until(
    simulation: &mut Simulation,
    recorder: Recorder,
    end: f64,
) -> Result<(Recorder, Duration), Failure> {
    if recorder.is_idle() {
        return Ok((recorder, step_until(simulation, end)?));
    }
    simulation.add_observer(recorder);
    let stepping = step_until(simulation, end)?;
    let recorder =
        simulation.take_observer().ok_or_else(|| Failure::other("the recorder is lost"))?;
    Ok((recorder, stepping))
}

/// Returns the time spent on stepping, without that spent on output.
fn step_until(simulation: &mut Simulation, end: f64) -> Result<Duration, Failure> {
    let recording = |simulation: &Simulation| {
        simulation.observer::<Recorder>().map_or(Duration::ZERO, Recorder::spent)
    };
    let progress = progress_bar();
    let mut spent = Duration::ZERO;
    let before = recording(simulation);
    let mut pacer = Pacer::until(end);
    while !pacer.is_done(simulation) && !interrupt::is_asked() {
        spent += pacer.advance(simulation).map_err(Failure::other)?;
        if let Some(error) = simulation.observer::<Recorder>().and_then(Recorder::error) {
            return Err(Failure::other(error));
        }
        show_run(&progress, simulation.world(), end);
    }
    progress.finish_and_clear();
    Ok(spent.saturating_sub(recording(simulation) - before))
}
