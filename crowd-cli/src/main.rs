//! The `crowd` command: runs crowd simulations from scenario files.

mod check;
mod navigation;
mod route;
mod run;
mod scenario;
mod summary;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Simulates crowds on floor plans.
#[derive(Parser)]
#[command(name = "crowd", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Runs a scenario, and writes summary.json, trajectories.txt and tracks.png
    Run(run::Options),
    /// Names every problem in a scenario, without running it
    Check {
        /// The scenario's TOML file
        scenario: PathBuf,
    },
    /// Prints the length of the route between two points of a plan, in metres
    Route(route::Options),
}

/// Why a command failed.
#[derive(Debug)]
enum Failure {
    /// Each line names a file, a line and a cause.
    BadInput(Vec<String>),
    Other(String),
}

impl Failure {
    fn bad_input(cause: impl ToString) -> Self {
        Self::BadInput(vec![cause.to_string()])
    }

    fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(options) => run::run(&options),
        Command::Check { scenario } => check::check(&scenario),
        Command::Route(options) => route::route(&options),
    };
    let (errors, status) = match outcome {
        Ok(report) => {
            // The work is done, whether or not anybody still reads the pipe.
            _ = writeln!(std::io::stdout(), "{report}");
            return ExitCode::SUCCESS;
        }
        Err(Failure::BadInput(problems)) => (problems, 2),
        Err(Failure::Other(cause)) => (vec![cause], 1),
    };
    errors.iter().for_each(|error| complain("error", error));
    ExitCode::from(status)
}

fn complain(level: &str, message: &str) {
    _ = writeln!(std::io::stderr(), "{level}: {message}");
}

/// "1 person", "2 people".
fn people(count: u64) -> String {
    format!("{count} {}", if count == 1 { "person" } else { "people" })
}
