//! `crowd check`.

use std::path::PathBuf;

use crate::{Failure, Faults, ScenarioFile, complain, people};

/// The arguments that name a scenario.
#[derive(clap::Args)]
#[group(id = "file")]
pub(crate) struct Options {
    /// The scenario's TOML file
    scenario: PathBuf,
    /// Replaces a value of the scenario, such as model.preset=regulatory or exit.east.open=false
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
}

pub(crate) fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().into(), value.trim().into()))
        .ok_or("it must be KEY=VALUE")
}

impl Options {
    pub(crate) fn file(&self) -> Result<ScenarioFile, Failure> {
        Ok(self
            .set
            .iter()
            .try_fold(ScenarioFile::read(&self.scenario)?, |file, (key, value)| {
                file.set(key, value)
            })?)
    }
}

/// Returns a line about the scenario if it is sound.
pub(crate) fn check(options: &Options) -> Result<String, Failure> {
    let scenario = options.file()?.check()?;
    scenario.remarks.iter().for_each(|note| complain("warning", note));
    if !scenario.warnings.is_empty() {
        return Err(Faults(scenario.warnings).into());
    }
    let world = scenario.simulation.world();
    let (size, exits) = (
        world.plan().bounds().size(),
        world.places().iter().filter(|place| place.is_exit()).count(),
    );
    Ok(format!(
        "{} is sound: {:.1} m by {:.1} m with {:.0} m² of ground, {exits} {}, {} at the start",
        options.scenario.display(),
        size.x,
        size.y,
        world.plan().area(),
        if exits == 1 { "exit" } else { "exits" },
        people(world.counts().present),
    ))
}
