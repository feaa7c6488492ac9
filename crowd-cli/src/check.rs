//! `crowd check`.

use std::io::Write;
use std::path::Path;

use crowd_io::PlanReader;
use crowd_scenario::internal::people;
use crowd_scenario::{Models, ScenarioFile};

use crate::arguments::ScenarioArguments;
use crate::failure::{Failure, log};

/// Returns a line about the scenario if it is sound, and the layers of its drawing.
///
/// A drawing may be named in place of a scenario, to list its layers alone.
pub(crate) fn check(options: &ScenarioArguments, models: &Models) -> Result<String, Failure> {
    if is_dxf(&options.scenario) {
        return list_layers(&options.scenario, &PlanReader::new()).map_err(Failure::bad_input);
    }
    let file = options.file(models)?;
    // A drawing that cannot be read is among the scenario's faults.
    let drawing = file.plan_file().filter(|(path, _)| is_dxf(path));
    let layers = drawing.and_then(|(path, reader)| list_layers(&path, &reader).ok());
    match (check_scenario(&file), layers) {
        (Ok(verdict), Some(layers)) => Ok(format!("{verdict}\n{layers}")),
        (Err(failure), Some(layers)) => {
            _ = writeln!(std::io::stdout(), "{layers}");
            Err(failure)
        }
        (outcome, None) => outcome,
    }
}

fn is_dxf(path: &Path) -> bool {
    path.to_string_lossy().to_lowercase().trim_end_matches(".gz").ends_with(".dxf")
}

fn list_layers(path: &Path, reader: &PlanReader) -> crowd_io::Result<String> {
    let lines = reader.read_layers(path)?.into_iter().map(|layer| format!("\n  {layer}"));
    Ok(format!("the layers of {}:{}", path.display(), String::from_iter(lines)))
}

fn check_scenario(file: &ScenarioFile) -> Result<String, Failure> {
    let scenario = file.check()?;
    scenario.remarks.iter().for_each(|note| log("warning", note));
    if !scenario.warnings.is_empty() {
        return Err(Failure::of_faults(&scenario.warnings));
    }
    let caveat = match scenario.remarks.len() {
        0 => String::new(),
        1 => "; but read the warning".into(),
        count => format!("; but read the {count} warnings"),
    };
    let world = scenario.simulation.world();
    let size = world.plan().bounds().size();
    let exits = world.places().iter().filter(|place| place.is_exit()).count();
    Ok(format!(
        "{} is sound: {:.1} m by {:.1} m with {:.0} m² of ground, {exits} {}, {} at the start{caveat}",
        file.path().display(),
        size.x,
        size.y,
        world.plan().area(),
        if exits == 1 { "exit" } else { "exits" },
        people(world.counts().present),
    ))
}
