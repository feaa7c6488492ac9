//! The files of a run's folder, the flags that choose them, and what becomes of an earlier run's files.

use std::io::ErrorKind;
use std::path::PathBuf;

use crowd_scenario::internal::{LOCK_FILE, check_not_input, check_not_output};

use crate::arguments::seconds;
use crate::failure::{Failure, log};

pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const TRAJECTORIES: &str = "trajectories.txt";
pub(crate) const TRACKS: &str = "tracks.png";
pub(crate) const MEASUREMENTS: &str = "measurements.json";
pub(crate) const DENSITY: &str = "density.png";
pub(crate) const PRESSURE: &str = "pressure.png";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const SQLITE: &str = "trajectories.sqlite";
pub(crate) const GIF: &str = "run.gif";
/// The files that hold frames. A checkpoint has none, so a resumed run cannot write them again.
const WITH_FRAMES: [&str; 5] = [TRAJECTORIES, SQLITE, GIF, TRACKS, REPORT];

/// The flags that `run` and `resume` share.
#[derive(clap::Args)]
pub(crate) struct Outputs {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub(crate) out: PathBuf,
    /// How many threads to use; the result is the same [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Frames written for each simulated second; with 0, only the summary is written
    #[arg(long, value_name = "N", default_value_t = 10.0, value_parser = frame_rate, allow_negative_numbers = true)]
    pub(crate) fps: f64,
    /// Stops at this simulated time, if the run has not ended
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) until: Option<f64>,
    /// Saves the run to this file when it stops, for `crowd resume`
    #[arg(long, value_name = "FILE")]
    pub(crate) checkpoint: Option<PathBuf>,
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

/// The files that a run reads.
#[derive(Clone, Copy)]
pub(crate) enum Inputs<'a> {
    Scenario(&'a [PathBuf]),
    Checkpoint(&'a PathBuf),
}

impl Outputs {
    /// Checks the flags before the run, so that nothing spoils it at its end.
    pub(crate) fn check(&self, inputs: Inputs<'_>) -> Result<(), String> {
        if self.sqlite && self.fps == 0.0 {
            return Err("--sqlite needs frames, but --fps is 0".into());
        }
        // A run may carry its own checkpoint forward, as a job that is requeued does.
        let (inputs, protected_from_checkpoint) = match inputs {
            Inputs::Scenario(files) => (files, files),
            Inputs::Checkpoint(file) => (std::slice::from_ref(file), &[][..]),
        };
        let results = self.paths();
        check_not_input("--out", &results, inputs)?;
        let Some(checkpoint) = &self.checkpoint else { return Ok(()) };
        if checkpoint.is_dir() || checkpoint.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(format!("--checkpoint: {} is a folder", checkpoint.display()));
        }
        check_not_input("--checkpoint", &[checkpoint], protected_from_checkpoint)?;
        check_not_output("--checkpoint", checkpoint, &results)
    }

    /// The name of each result that is written, or else of each that is not.
    fn names(&self, are_written: bool) -> impl Iterator<Item = &'static str> {
        let usual = [TRAJECTORIES, TRACKS, MEASUREMENTS, DENSITY, PRESSURE, REPORT];
        let others = [(SUMMARY, true), (SQLITE, self.sqlite), (GIF, self.gif)];
        let all = usual.map(|name| (name, self.fps > 0.0)).into_iter().chain(others);
        all.filter(move |&(_, is_written)| is_written == are_written).map(|(name, _)| name)
    }

    /// Every file that the run writes in its folder.
    fn paths(&self) -> Vec<PathBuf> {
        self.names(true).chain([LOCK_FILE]).map(|name| self.out.join(name)).collect()
    }

    /// Names the results in the folder that this run will not replace.
    pub(crate) fn note_leftovers(&self) {
        for path in self.names(false).map(|name| self.out.join(name)).filter(|path| path.exists()) {
            log("note", &format!("{} is from an earlier run", path.display()));
        }
    }

    /// Moves the frames that this run would replace to a new folder, `earlier-1` or the next that is free.
    pub(crate) fn keep_earlier_frames(&self) -> Result<(), Failure> {
        let is_at_risk = |name: &&str| WITH_FRAMES.contains(name) && self.out.join(name).is_file();
        let names = Vec::from_iter(self.names(true).filter(is_at_risk));
        if names.is_empty() {
            return Ok(());
        }
        let mut number = 0;
        let (folder, created) = loop {
            number += 1;
            let folder = self.out.join(format!("earlier-{number}"));
            match std::fs::create_dir(&folder) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                created => break (folder, created),
            }
        };
        let keep = |name| std::fs::rename(self.out.join(name), folder.join(name));
        created
            .and_then(|()| names.iter().try_for_each(keep))
            .map_err(|cause| Failure::Other(format!("{}: {cause}", folder.display())))?;
        let note = format!(
            "the new frames start at the checkpoint; the earlier ones are kept in {}: {}",
            folder.display(),
            names.join(", ")
        );
        log("note", &note);
        Ok(())
    }
}
