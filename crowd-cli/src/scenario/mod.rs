//! Turns a scenario file into a simulation, or into a list of everything that is wrong with it.

mod backend;
mod blame;
mod document;
mod events;
mod file;
mod ground;
mod measures;
mod model;
mod people;
mod places;
mod situations;
mod values;

use std::path::Path;

use blame::Origins;
use crowd_core::measure::{Crowding, Measurements};
use crowd_core::{Builder, Error, Simulation, check_range};
use document::{Document, Item};
pub use file::{Faults, ScenarioFile};
use model::Model;
use situations::Named;

const FORMAT: u64 = 1;
const DEFAULT_DURATION: f64 = 3600.0;
const KEYS: [&str; 15] = [
    "format", "seed", "duration", "plan", "model", "exit", "door", "stop", "stair", "ramp",
    "storey", "group", "source", "event", "measure",
];

/// What one table adds to the simulation. They are collected first, since the plan may be at fault.
type Addition = Box<dyn FnOnce(Builder) -> Builder>;

/// A [loaded](ScenarioFile::load) scenario, ready to run.
#[derive(Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// At time 0.
    pub simulation: Simulation,
    /// Its `[[measure]]` tables. Add them to the simulation as an observer.
    pub measurements: Measurements,
    /// A measure of crowding, with the stiffness that suits its movement.
    pub crowding: Crowding,
    /// The seed that is used.
    pub seed: u64,
    /// The longest that it should run, in seconds.
    pub duration: f64,
    /// Goals and exits that cannot be reached. They do not stop a run.
    pub warnings: Vec<String>,
    /// What may well be meant, but is worth a look.
    pub notes: Vec<String>,
}

impl Scenario {
    /// `seed` replaces the file's. Unless `thorough`, exits are checked only if somebody has no route.
    fn read<'a>(
        document: &'a Document<'a>,
        root: Item<'a>,
        seed: Option<u64>,
        thorough: bool,
    ) -> Option<Self> {
        check_format(root)?;
        let root = root.table(&KEYS)?;
        let seed = seed.or(root.get("seed").and_then(Item::whole)).unwrap_or(0);
        let duration = root.get("duration").and_then(|item| {
            check_range("duration", item.number()?, 0.0..=1e9, "s")
                .map_or_else(|error| item.fault(error), Some)
        });

        // What is malformed is left out, so that the engine can still judge the rest.
        let mut origins =
            Origins::new(root.item, root.get("model").and_then(|item| item.table(&model::KEYS)));
        let (backend, note) = origins.model.as_ref().and_then(backend::read).unzip();
        let model = origins.model.as_ref().map(Model::read).unwrap_or_default();
        let folder = document.path().parent().unwrap_or(Path::new(""));
        let mut situations = Named::read(origins.model.as_ref(), folder);
        let (plan, mut additions) = ground::read(&root, folder, &mut origins);
        additions.extend(places::read(&root, &mut origins));
        additions.extend(people::read(&root, &situations, &mut origins));
        let (hazards, changes) = events::read(&root, plan.as_ref(), &mut situations, &mut origins);
        if let Named::Sound(situations) = situations {
            additions.push(Box::new(|builder| builder.behaviour(*situations)));
        }
        let (measurements, crowding) = (measures::read(&root, plan.as_ref()), model.crowding());

        let builder = model.builder(plan?, hazards).seed(seed);
        let simulation = match additions
            .into_iter()
            .chain(changes)
            .chain(backend)
            .fold(builder, |builder, add| add(builder))
            .build()
        {
            Ok(simulation) => simulation,
            Err(Error::Setup(problems)) => return origins.blame(&problems),
            Err(error) => return root.item.fault(error),
        };
        if !document.is_sound() {
            return None;
        }
        origins.blame::<()>(simulation.remarks());
        let notes = document.take_faults().into_iter().chain(note.flatten()).collect();
        let stranded = simulation.audit();
        origins.blame::<()>(&stranded);
        if thorough || !stranded.is_empty() {
            origins.blame::<()>(&simulation.unreachable_exits());
        }
        let (duration, warnings) = (duration.unwrap_or(DEFAULT_DURATION), document.take_faults());
        Some(Self {
            simulation,
            measurements: measurements?,
            crowding,
            seed,
            duration,
            warnings,
            notes,
        })
    }
}

/// A file of a later format is refused before its keys are judged.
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
