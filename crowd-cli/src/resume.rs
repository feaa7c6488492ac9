//! `crowd resume`.

use std::path::PathBuf;

use crowd_scenario::{Models, Resume, Scenario};

use crate::arguments::seconds;
use crate::failure::Failure;
use crate::outputs::{Inputs, Outputs};
use crate::runner::{Start, execute};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A file that --checkpoint has written
    #[arg(value_name = "CHECKPOINT")]
    from: PathBuf,
    /// Replaces the scenario's duration
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    duration: Option<f64>,
    /// Where to make the steps [default: where they were made]
    #[arg(long, value_parser = ["cpu", "gpu"])]
    backend: Option<String>,
    #[command(flatten)]
    outputs: Outputs,
}

/// Goes on from a checkpoint, and returns a few lines about how the run ended.
pub(crate) fn resume(options: &Options, models: &Models) -> Result<String, Failure> {
    options.outputs.check(Inputs::Checkpoint(&options.from)).map_err(Failure::bad_input)?;
    execute(&options.outputs, || load(options, models))
}

fn load(options: &Options, models: &Models) -> Result<Start, Failure> {
    let checkpoint = crowd_io::read_checkpoint(&options.from).map_err(Failure::bad_input)?;
    let mut resume = Resume::new(&checkpoint).models(models.clone());
    if let Some(backend) = &options.backend {
        resume = resume.use_gpu(backend == "gpu");
    }
    let path = options.from.display();
    let mut scenario =
        resume.load().map_err(|error| Failure::bad_input(format!("{path}: {error}")))?;
    if scenario.title.is_empty() {
        scenario.title = path.to_string();
    }
    scenario.duration = options.duration.unwrap_or(scenario.duration);

    let Scenario { simulation, duration, .. } = &scenario;
    let is_over = simulation.world().has_reached(*duration) && !simulation.is_finished();
    let command_warnings = Vec::from_iter(is_over.then(|| {
        format!("the run has reached its duration of {duration} s; give a longer --duration")
    }));
    Ok(Start { scenario, is_resumed: true, command_warnings })
}
