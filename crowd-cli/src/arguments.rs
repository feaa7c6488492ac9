//! The arguments and kinds of value that several commands share.

use std::path::PathBuf;

use crowd_scenario::{Faults, Models, ScenarioFile};

/// The arguments that name a scenario.
#[derive(clap::Args)]
pub(crate) struct ScenarioArguments {
    /// The scenario's TOML file
    pub(crate) scenario: PathBuf,
    /// Replaces a value of the scenario, such as model.preset=regulatory or exit.east.open=false
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
}

impl ScenarioArguments {
    pub(crate) fn file(&self, models: &Models) -> Result<ScenarioFile, Faults> {
        let file = ScenarioFile::read(&self.scenario)?.models(models.clone());
        self.set.iter().try_fold(file, |file, (key, value)| file.set(key, value))
    }
}

pub(crate) fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().into(), value.trim().into()))
        .ok_or("it must be KEY=VALUE")
}

pub(crate) fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time| *time >= 0.0).ok_or("it must be 0 or more seconds")
}
