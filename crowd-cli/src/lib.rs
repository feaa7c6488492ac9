//! The `crowd` command.
//!
//! Scenario files and sweeps are the work of `crowd-scenario`, whose types this crate re-exports.
//! Depend on that crate unless you want the command itself, [with models of your own](command_line_with).

mod arguments;
mod check;
mod failure;
mod figures;
mod hazards;
mod interrupt;
mod measure;
mod outputs;
mod picture;
mod progress;
mod recorder;
mod resume;
mod route;
mod run;
mod runner;
mod summary;
mod sweep;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
pub use crowd_scenario::{
    Case, Ending, Ensemble, Fault, Faults, Models, Outcome, Run, Scenario, ScenarioFile,
    Statistics, Sweep, SweepError,
};
use failure::{Failure, log};

/// Simulates crowds on floor plans.
#[derive(Parser)]
#[command(name = "crowd", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Runs a scenario, and writes its summary, trajectories, report and pictures
    Run(run::Options),
    /// Goes on from a checkpoint
    Resume(resume::Options),
    /// Runs a scenario with many seeds and values, and writes runs.csv and a report
    Sweep(sweep::Options),
    /// Draws a scenario's people, or one of its fields or layers, as a PNG
    Picture(picture::Options),
    /// Names every problem in a scenario, without running it; lists the layers of a DXF drawing
    Check(arguments::ScenarioArguments),
    /// Prints the length of the route between two points of a plan, in metres
    Route(route::Options),
    /// Measures flow, density, speed and jams in recorded trajectories
    Measure(measure::Options),
}

impl Command {
    /// Does the work, and returns what to print.
    fn execute(&self, models: &Models) -> Result<String, Failure> {
        match self {
            Self::Run(options) => run::run(options, models),
            Self::Resume(options) => resume::resume(options, models),
            Self::Sweep(options) => sweep::sweep(options, models),
            Self::Picture(options) => picture::picture(options, models),
            Self::Check(options) => check::check(options, models),
            Self::Measure(options) => measure::measure(options),
            Self::Route(options) => route::route(options),
        }
    }
}

/// Runs the command with the process's arguments.
pub fn command_line() -> ExitCode {
    command_line_with(&Models::stock())
}

/// Runs the command with the process's arguments, and lets its scenarios name any of `models`.
///
/// ```no_run
/// use crowd_cli::Models;
/// use crowd_layers::Spot;
///
/// fn main() -> std::process::ExitCode {
///     let models = Models::stock().layer("keep-north", &["of"], |parameters| {
///         let y: f64 = parameters.require("of")?;
///         Ok(move |spot: Spot<'_>| if spot.point().y < y { 0.2 } else { 1.0 })
///     });
///     crowd_cli::command_line_with(&models)
/// }
/// ```
pub fn command_line_with(models: &Models) -> ExitCode {
    let (errors, status) = match Arguments::parse().command.execute(models) {
        Ok(report) if report.is_empty() => return ExitCode::SUCCESS,
        Ok(report) => {
            // The work is done, whether or not anybody still reads the pipe.
            _ = writeln!(std::io::stdout(), "{report}");
            return ExitCode::SUCCESS;
        }
        Err(Failure::BadInput(problems)) => (problems, 2),
        Err(Failure::Other(cause)) => (vec![cause], 1),
    };
    errors.iter().for_each(|error| log("error", error));
    ExitCode::from(status)
}

#[cfg(test)]
mod tests {
    use crowd_layers::Spot;

    use super::*;

    #[test]
    fn a_hosts_command_runs_resumes_and_sweeps_with_its_own_model() {
        let models = Models::stock().layer("keep-north", &["of"], |parameters| {
            let y: f64 = parameters.require("of")?;
            Ok(move |spot: Spot<'_>| (spot.point().y / y).min(1.0).powi(8) as f32)
        });
        let folder = tempfile::tempdir().unwrap();
        let text = "room = [{ area = [0, 0, 10, 4] }]
            exit = [{ area = [9, 0, 10, 4] }]
            group = [{ count = 8, area = [0, 0, 3, 4] }]
            model.layers = ['keep-north']
            parameters.keep-north.of = 2";
        std::fs::write(folder.path().join("s.toml"), text).unwrap();
        // A word that starts with `@` is a path in the folder.
        let execute = |line: &str, models: &Models| {
            let words = line.split(' ').map(|word| match word.strip_prefix('@') {
                Some(name) => folder.path().join(name),
                None => word.into(),
            });
            Arguments::parse_from(words).command.execute(models)
        };
        let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
        let hash = |name: &str| {
            let summary: serde_json::Value = serde_json::from_str(&read(name)).unwrap();
            summary["state_hash"].as_str().unwrap().to_owned()
        };

        execute("crowd run @s.toml --fps 0 --out @whole", &models).unwrap();
        execute("crowd run @s.toml --fps 0 --out @first --until 2 --checkpoint @c", &models)
            .unwrap();
        execute("crowd resume @c --fps 0 --out @rest", &models).unwrap();
        let whole = hash("whole/summary.json");
        assert_eq!(hash("rest/summary.json"), whole);

        let sweep = "crowd sweep @s.toml --seeds 1 --no-mpi --set parameters.keep-north.of=2,3 --out @sweep";
        execute(sweep, &models).unwrap();
        let has_hash =
            Vec::from_iter(read("sweep/runs.csv").lines().map(|row| row.contains(&whole)));
        assert_eq!(has_hash, [false, true, false]);

        let refusal = execute("crowd resume @c --out @rest", &Models::stock()).unwrap_err();
        assert!(format!("{refusal:?}").contains("which only its own program has"), "{refusal:?}");
    }
}
