//! Turns a scenario's tables into a simulation, or into a list of everything that is wrong with them.

mod backend;
mod drawn;
pub(crate) mod events;
mod ground;
mod measures;
mod model;
mod origins;
mod people;
mod places;
pub(crate) mod plan;
mod situations;
mod starts;
mod surroundings;

use std::sync::Arc;

use crowd_core::{Error, SimulationBuilder, check_range};
use model::Model;
use origins::Origins;
use plan::PlanCache;
use situations::SituationsKey;

use crate::document::Item;
use crate::fault::Fault;
use crate::memory;
use crate::models::Models;
use crate::scenario::{DEFAULT_DURATION, Scenario};

const FORMAT: u64 = 1;
const KEYS: [&str; 18] = [
    "format",
    "seed",
    "duration",
    "plan",
    "room",
    "wall",
    "model",
    "parameters",
    "exit",
    "door",
    "stop",
    "stair",
    "ramp",
    "storey",
    "group",
    "source",
    "event",
    "measure",
];

/// What one table adds to the simulation. Additions are collected first, since the plan may be at fault.
type Addition = Box<dyn FnOnce(SimulationBuilder) -> SimulationBuilder>;

/// How a scenario is loaded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) seed: Option<u64>,
    pub(crate) cache: Option<Arc<PlanCache>>,
    pub(crate) always_has_layers: bool,
    pub(crate) models: Models,
    #[cfg(feature = "gpu")]
    pub(crate) gpu: Option<crowd_gpu::Gpu>,
}

/// Builds the scenario, or leaves its faults in the document.
///
/// Without `always_checks_exits`, unreachable exits are looked for only if somebody has no route.
pub(crate) fn read(
    root: Item<'_>,
    options: &Options,
    always_checks_exits: bool,
) -> Option<Scenario> {
    let document = root.document;
    check_format(root)?;
    let root = root.table(&KEYS)?;
    let seed = options.seed.or(root.get("seed").and_then(Item::whole)).unwrap_or(0);
    let duration = root.get("duration").and_then(|item| {
        check_range("duration", item.number()?, 0.0..=1e9, "s")
            .map_or_else(|error| item.fault(error), Some)
    });

    // What is malformed is left out, so that the engine can still judge the rest.
    let model_table = root.get("model").and_then(|item| item.table(&model::KEYS));
    let mut origins = Origins::new(root.item, model_table);
    let (backend, backend_remark) =
        origins.model.as_ref().and_then(|model| backend::read(model, options)).unzip();
    let mut situations = SituationsKey::read(origins.model.as_ref());
    origins.behaviours.extend(situations.origin(origins.model.as_ref()));
    origins.plan = plan::table(&root);
    let drawing = plan::read(&root, origins.plan.as_ref(), options.cache.as_deref());
    // The models come after the plan, since their parameters may need its projection.
    let mut model = Model::read(&root, &options.models, &mut origins)?;

    let is_drawn_used =
        origins.plan.as_ref().and_then(|table| table.get("drawn")?.flag()).unwrap_or(true);
    let drawn = drawing.as_deref().filter(|_| is_drawn_used);
    let drawn_places = drawing.as_ref().map(|_| drawn.map_or(&[][..], |own| &own.places));
    let starts = drawn.map_or(&[][..], |own| &own.starts);
    let plan = drawing.as_ref().map(|own| own.plan.clone());
    let mut additions = drawn::stairs(drawing.as_deref(), &mut origins);
    additions.extend(ground::read(&root, &mut origins));
    additions.extend(places::read(&root, drawn_places, starts, &mut origins));
    additions.extend(people::read(&root, &situations, starts, drawing.as_deref(), &mut origins));
    let (hazards, changes) = events::read(&root, plan.as_ref(), &mut situations, &mut origins);
    additions.extend(changes.into_iter().chain(backend));
    let measurements = measures::read(&root, plan.as_ref(), drawn.map_or(&[], |own| &own.measures));

    let crowding = model.crowding();
    let host_models = std::mem::take(&mut model.host_models);
    let builder = model.builder(plan?, hazards, situations.addition(), options.always_has_layers);
    let builder = additions.into_iter().fold(builder.seed(seed), |builder, add| add(builder));
    let builder = memory::limit().into_iter().fold(builder, SimulationBuilder::memory_limit);
    let simulation = match builder.build() {
        Ok(simulation) => simulation,
        Err(Error::Setup(problems)) => {
            origins.report(&problems);
            return None;
        }
        Err(error) => return root.item.fault(error),
    };
    if document.has_faults() {
        return None;
    }

    // From here on, the document's faults only serve to give remarks and warnings their lines.
    origins.report_remarks(&simulation);
    let mut remarks = document.remarks.take();
    remarks.extend(document.take_faults());
    remarks.extend(backend_remark.flatten().map(Fault::new));
    let without_route = simulation.audit();
    origins.report(&without_route);
    if always_checks_exits || !without_route.is_empty() {
        origins.report(&simulation.unreachable_exits());
    }
    Some(Scenario {
        simulation,
        measurements: measurements?,
        crowding,
        seed,
        duration: duration.unwrap_or(DEFAULT_DURATION),
        warnings: document.take_faults(),
        remarks,
        projection: document.projection.get(),
        title: document.file_name(),
        models: options.models.clone(),
        host_models,
    })
}

/// Refuses a file of a later format, before its keys are judged.
fn check_format(root: Item<'_>) -> Option<()> {
    let Some((_, item)) = root.entries()?.into_iter().find(|(key, _)| *key == "format") else {
        return Some(());
    };
    match item.whole()? {
        FORMAT => Some(()),
        other => item.fault(format!(
            "the scenario has format {other}, but this version of crowd reads format {FORMAT}"
        )),
    }
}
