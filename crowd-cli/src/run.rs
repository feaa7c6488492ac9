//! `crowd run`.

use crowd_scenario::{Models, ScenarioFile};

use crate::arguments::ScenarioArguments;
use crate::failure::Failure;
use crate::outputs::{Inputs, Outputs};
use crate::runner::{Start, execute};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Replaces the scenario's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    outputs: Outputs,
}

/// Runs a scenario, and returns a few lines about how the run ended.
pub(crate) fn run(options: &Options, models: &Models) -> Result<String, Failure> {
    let file = options.seed.into_iter().fold(options.scenario.file(models)?, ScenarioFile::seed);
    options.outputs.check(Inputs::Scenario(&file.all_files())).map_err(Failure::bad_input)?;
    execute(&options.outputs, || {
        Ok(Start { scenario: file.load()?, is_resumed: false, command_warnings: Vec::new() })
    })
}
