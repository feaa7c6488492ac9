//! `crowd sweep`.

#[cfg(feature = "mpi")]
mod cluster;

use std::path::PathBuf;

use crowd_scenario::internal::{RemoteWorkers, report};
use crowd_scenario::{Ensemble, Models, ScenarioFile, Sweep, SweepError};

use crate::arguments::setting;
use crate::failure::{Failure, log};
use crate::interrupt;
use crate::progress::progress_bar;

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
    /// How many runs this process makes at once [default: all cores; as an MPI rank, 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Shares the sweep between MPI ranks [default: if an MPI launcher has started this process]
    #[arg(long, conflicts_with = "no_mpi")]
    mpi: bool,
    /// Makes the whole sweep in this process, whatever has started it
    #[arg(long)]
    no_mpi: bool,
    /// How long an MPI rank may give no sign of life before others take over its runs
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(2..))]
    rank_timeout: u32,
}

/// Splits a list of values at the commas that are outside brackets and quotes.
fn values(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let mut quote = None;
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

/// How this process was started, as its environment tells.
#[derive(Clone, Copy, PartialEq)]
enum Launch {
    Alone,
    /// As one of several MPI ranks.
    Ranks,
    /// By an MPI launcher that does not say how many ranks there are.
    Uncounted,
    /// As one of several Slurm tasks, with nothing through which MPI could join them.
    Tasks,
}

impl Launch {
    fn detect() -> Self {
        let number = |name: &str| std::env::var(name).ok()?.trim().parse::<u64>().ok();
        let sizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"];
        let size = sizes.into_iter().find_map(number);
        let rank = ["PMIX_RANK", "PMI_RANK"].into_iter().find_map(number);
        match (size, rank, number("SLURM_STEP_NUM_TASKS")) {
            (Some(2..), ..) | (None, Some(1..), _) | (None, Some(0), Some(2..)) => Self::Ranks,
            (None, Some(0), None) => Self::Uncounted,
            (None, None, Some(2..)) => Self::Tasks,
            _ => Self::Alone,
        }
    }
}

pub(crate) fn sweep(options: &Options, models: &Models) -> Result<String, Failure> {
    match Launch::detect() {
        _ if options.no_mpi => alone(options, models),
        launch if options.mpi => as_rank(options, models, launch),
        launch @ (Launch::Ranks | Launch::Uncounted) => as_rank(options, models, launch),
        Launch::Tasks => {
            log(
                "warning",
                "Slurm has started several tasks without MPI, so each makes its whole sweep; give --no-mpi if that is meant, or else --mpi",
            );
            alone(options, models)
        }
        Launch::Alone => alone(options, models),
    }
}

fn alone(options: &Options, models: &Models) -> Result<String, Failure> {
    lead(options, models, options.threads.unwrap_or(0), &mut |_, _| false)
}

#[cfg(feature = "mpi")]
fn as_rank(options: &Options, models: &Models, launch: Launch) -> Result<String, Failure> {
    let threads = options.threads.unwrap_or(1);
    let Options { scenario, seeds, seed, set, out, .. } = options;
    let settings = cluster::RankSettings {
        threads: threads.into(),
        timeout: std::time::Duration::from_secs(options.rank_timeout.into()),
        expects_others: matches!(launch, Launch::Ranks | Launch::Tasks),
        // With the flag, all ranks work on rank 0's sweep, whatever they were given.
        sweep: if options.mpi {
            String::new()
        } else {
            format!("{:?}", (scenario, seeds, seed, set, out))
        },
    };
    cluster::join(&settings, models, |remote| lead(options, models, threads, remote)).unwrap_or_else(|| {
        if launch != Launch::Ranks {
            return alone(options, models);
        }
        log(
            "warning",
            "the ranks were given different sweeps, so each makes its own; give --no-mpi if that is meant, or --mpi to share rank 0's",
        );
        lead(options, models, threads, &mut |_, _| false)
    })
}

#[cfg(not(feature = "mpi"))]
fn as_rank(_: &Options, _: &Models, _: Launch) -> Result<String, Failure> {
    Err(Failure::bad_input(
        "this build of crowd cannot run as an MPI rank; build it with `--features mpi`, or give --no-mpi if each process has a sweep of its own",
    ))
}

fn lead(
    options: &Options,
    models: &Models,
    workers: u16,
    remote: RemoteWorkers<'_>,
) -> Result<String, Failure> {
    let file =
        options.seed.into_iter().fold(ScenarioFile::read(&options.scenario)?, ScenarioFile::seed);
    let sweep = Sweep::new(file.models(models.clone()), options.seeds)
        .threads(workers.into())
        .keep_in(&options.out);
    let sweep = options.set.iter().fold(sweep, |sweep, (key, list)| sweep.vary(key, values(list)));
    let bar = progress_bar();
    interrupt::catch();
    let progress = |ended: usize, all: usize| {
        bar.set_position((1000 * ended / all) as u64);
        bar.set_message(format!("{ended} of {all} runs"));
    };
    let ensemble = sweep.run_with_remote(&interrupt::IS_ASKED, progress, remote);
    bar.finish_and_clear();
    let ensemble = ensemble.map_err(|error| match error {
        SweepError::Faults(faults) => faults.into(),
        other => Failure::other(other),
    })?;
    ensemble.remarks.iter().for_each(|note| log("warning", note));
    if ensemble.failed() > 0 {
        log("warning", &format!("{} runs failed; runs.csv has the causes", ensemble.failed()));
    }
    let shortfalls = report::shortfalls(&ensemble);
    if ensemble.missing > 0 {
        shortfalls.iter().for_each(|sentence| log("warning", sentence));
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
    let lead = String::from_iter(shortfalls.into_iter().map(|sentence| sentence + "\n"));
    Ok(format!("{lead}{}{reused}The results are in {}.", table(&ensemble), options.out.display()))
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
