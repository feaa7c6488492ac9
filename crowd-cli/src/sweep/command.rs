//! `crowd sweep`.

use std::path::PathBuf;

use super::{Ensemble, Helpers, Sweep, SweepError, report};
use crate::check::setting;
use crate::run::progress_bar;
use crate::{Failure, ScenarioFile, complain, interrupt};

/// How many cases are shown on the screen.
const SHOWN: usize = 40;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The scenario's TOML file
    scenario: PathBuf,
    /// How many seeds each case runs with
    #[arg(long, value_name = "N")]
    seeds: u64,
    /// The first of them [default: the scenario's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Tries each value for a key, such as group.count=100,200; it may be given several times
    #[arg(long, value_name = "KEY=V1,V2,...", value_parser = setting)]
    set: Vec<(String, String)>,
    /// The folder for the results; runs that it has already are not made again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// How many runs are made at once [default: all cores; under mpirun, one for each rank]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

/// Splits at the commas that are outside brackets and quotes.
fn values(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote) = (0, None);
    let is_break = move |letter: char| {
        match (quote, letter) {
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '"' | '\'') => quote = Some(letter),
            (None, '[' | '{' | '(') => depth += 1,
            (None, ']' | '}' | ')') => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && quote.is_none()
    };
    list.split(is_break).map(str::trim)
}

/// Whether mpirun, or a scheduler's like, has started several of this process.
fn has_ranks() -> bool {
    let is_several = |name| std::env::var(name).is_ok_and(|size| size != "1");
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"].into_iter().any(is_several)
}

pub(crate) fn sweep(options: &Options) -> Result<String, Failure> {
    if !has_ranks() {
        return lead(options, options.threads.unwrap_or(0), &mut |_, _| false);
    }
    #[cfg(feature = "mpi")]
    return super::cluster::join(|helpers| lead(options, 1, helpers));
    #[cfg(not(feature = "mpi"))]
    Err(Failure::bad_input(
        "this build of crowd cannot run as several ranks; build it with `--features mpi`",
    ))
}

fn lead(options: &Options, workers: u16, helpers: Helpers<'_>) -> Result<String, Failure> {
    let file =
        options.seed.into_iter().fold(ScenarioFile::read(&options.scenario)?, ScenarioFile::seed);
    let sweep = Sweep::new(file, options.seeds).threads(workers.into()).keep_in(&options.out);
    let sweep = options.set.iter().fold(sweep, |sweep, (key, list)| sweep.vary(key, values(list)));
    let bar = progress_bar();
    interrupt::catch();
    let progress = |ended: usize, all: usize| {
        bar.set_position((1000 * ended / all) as u64);
        bar.set_message(format!("{ended} of {all} runs"));
    };
    let ensemble = sweep.run_helped(&interrupt::IS_ASKED, progress, helpers);
    bar.finish_and_clear();
    let ensemble = ensemble.map_err(|error| match error {
        SweepError::Faults(faults) => faults.into(),
        other => Failure::other(other),
    })?;
    ensemble.remarks.iter().for_each(|note| complain("warning", note));
    if ensemble.failed() > 0 {
        complain("warning", &format!("{} runs failed; runs.csv has the causes", ensemble.failed()));
    }
    if ensemble.missing > 0 {
        return Err(Failure::Other(format!(
            "the sweep was interrupted with {} runs still to make; the same command goes on",
            ensemble.missing
        )));
    }
    let reused = if ensemble.reused > 0 {
        format!("{} runs were there already. ", ensemble.reused)
    } else {
        String::new()
    };
    Ok(format!("{}{reused}The results are in {}.", table(&ensemble), options.out.display()))
}

fn table(ensemble: &Ensemble) -> String {
    let head = ensemble.keys.iter().cloned().chain(report::COLUMNS.map(String::from)).collect();
    let rows: Vec<Vec<String>> =
        [head].into_iter().chain(ensemble.cases.iter().take(SHOWN).map(report::row)).collect();
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60)
    };
    let line = |row: &Vec<String>| {
        Vec::from_iter(
            row.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column))),
        )
        .join("  ")
            + "\n"
    };
    let more = ensemble.cases.len().saturating_sub(SHOWN);
    rows.iter().map(line).chain((more > 0).then(|| format!("and {more} more cases\n"))).collect()
}
