//! `crowd check`.

use std::path::Path;

use crate::scenario::Scenario;
use crate::{Failure, complain, people};

/// Returns a line about the scenario if it is sound.
pub(crate) fn check(path: &Path) -> Result<String, Failure> {
    let scenario = Scenario::load(path, None, true)?;
    scenario.notes.iter().for_each(|note| complain("note", note));
    if !scenario.warnings.is_empty() {
        return Err(Failure::BadInput(scenario.warnings));
    }
    let world = scenario.simulation.world();
    let (size, exits) = (world.plan().bounds().size(), world.places().len());
    Ok(format!(
        "{} is sound: {:.1} m by {:.1} m with {:.0} m² of ground, {exits} {}, {} at the start",
        path.display(),
        size.x,
        size.y,
        world.plan().area(),
        if exits == 1 { "exit" } else { "exits" },
        people(world.counts().present),
    ))
}
