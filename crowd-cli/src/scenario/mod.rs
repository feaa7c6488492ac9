//! Turns a scenario file into a simulation, or into a list of everything that is wrong with it.

mod blame;
mod document;
mod model;
mod values;

use std::path::Path;

use blame::Origins;
use crowd_core::{Error, Group, Plan, Polygon, Simulation, Source, check_range};
use crowd_io::PlanReader;
use crowd_layers::Hazard;
use document::{Document, Item, Table};
use model::Model;
use values::{PROFILE_KEYS, area, point, profile};

use crate::Failure;

const FORMAT: u64 = 1;
const DEFAULT_DURATION: f64 = 3600.0;

pub(crate) struct Scenario {
    pub(crate) simulation: Simulation,
    pub(crate) seed: u64,
    pub(crate) duration: f64,
    /// Goals and exits that cannot be reached. They do not stop a run.
    pub(crate) warnings: Vec<String>,
    /// What may well be meant, but is worth a look.
    pub(crate) notes: Vec<String>,
}

impl Scenario {
    /// `seed` replaces the file's. Unless `thorough`, exits are checked only if somebody has no route.
    pub(crate) fn load(path: &Path, seed: Option<u64>, thorough: bool) -> Result<Self, Failure> {
        let text = crowd_io::read_text(path).map_err(Failure::bad_input)?;
        let document = Document::new(path, &text);
        let root = document.parse();
        let scenario = root
            .as_ref()
            .and_then(|root| Self::read(&document, Item::root(&document, root), seed, thorough));
        scenario.ok_or_else(|| Failure::BadInput(document.take_faults()))
    }

    fn read<'a>(
        document: &'a Document<'a>,
        root: Item<'a>,
        seed: Option<u64>,
        thorough: bool,
    ) -> Option<Self> {
        check_format(root)?;
        let root = root.table(&[
            "format", "seed", "duration", "plan", "model", "exit", "group", "source", "event",
        ])?;
        let seed = seed.or(root.get("seed").and_then(Item::whole)).unwrap_or(0);
        let duration = root.get("duration").and_then(|item| {
            check_range("duration", item.number()?, 0.0..=1e9, "s")
                .map_or_else(|error| item.fault(error), Some)
        });
        let plan = root.require("plan").and_then(|item| plan(item, document.path()));

        // What is malformed is left out, so that the engine can still judge the rest.
        let mut origins =
            Origins::new(root.item, root.get("model").and_then(|item| item.table(&model::KEYS)));
        let model = origins.model.as_ref().map(Model::read).unwrap_or_default();
        let exits = origins.read_exits(root.tables("exit", &["name", "area", "open"]), exit);
        if root.get("exit").is_none_or(Item::is_empty_list) {
            root.item.fault::<()>("the scenario needs an [[exit]]");
        }
        let keys = |own: &[&'static str]| [own, &PROFILE_KEYS].concat();
        let groups = origins
            .groups
            .read(root.tables("group", &keys(&["count", "area", "positions"])), group);
        let sources = origins
            .sources
            .read(root.tables("source", &keys(&["area", "per_minute", "start", "stop"])), source);

        let events = root.tables("event", &["at", "until", "hazard"]);
        let hazards = events.iter().filter_map(|event| hazard(event, plan.as_ref())).collect();

        let mut builder = model.builder(plan?, hazards).seed(seed);
        for (name, (area, open)) in exits {
            builder = if open { builder.exit(name, area) } else { builder.closed_exit(name, area) };
        }
        builder = groups.into_iter().fold(builder, |builder, group| builder.group(group));
        builder = sources.into_iter().fold(builder, |builder, source| builder.source(source));
        let mut simulation = match builder.build() {
            Ok(simulation) => simulation,
            Err(Error::Setup(problems)) => return origins.blame(&problems),
            Err(error) => return root.item.fault(error),
        };
        if !document.is_sound() {
            return None;
        }
        origins.blame::<()>(simulation.remarks());
        let notes = document.take_faults();
        let stranded = simulation.audit();
        origins.blame::<()>(&stranded);
        if thorough || !stranded.is_empty() {
            origins.blame::<()>(&simulation.unreachable_exits());
        }
        let duration = duration.unwrap_or(DEFAULT_DURATION);
        Some(Self { simulation, seed, duration, warnings: document.take_faults(), notes })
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

fn plan(item: Item<'_>, scenario: &Path) -> Option<Plan> {
    let table = item.table(&["file", "wkt", "cell_size"])?;
    table.exclude("file", "wkt");
    let mut reader = PlanReader::new();
    if let Some(item) = table.get("cell_size") {
        reader = reader.cell_size(item.number()?);
    }
    let (given, plan) = match (table.get("file"), table.get("wkt")) {
        (Some(file), _) => {
            (file, reader.read(scenario.parent().unwrap_or(Path::new("")).join(file.text()?)))
        }
        (None, Some(wkt)) => (wkt, reader.wkt(wkt.text()?)),
        (None, None) => return item.fault("plan needs `file` or `wkt`"),
    };
    plan.map_or_else(
        |error| match (error.cause().downcast_ref(), table.get("cell_size")) {
            (Some(cause @ Error::Parameter { name: "cell_size", .. }), Some(item)) => {
                item.fault(cause)
            }
            _ if error.path().is_none() => given.fault(format!("wkt: {}", error.cause())),
            _ => given.fault(error),
        },
        Some,
    )
}

/// The exit's area, and whether it is open.
fn exit(table: &Table<'_>) -> Option<(Polygon, bool)> {
    let open = table.get("open").and_then(Item::flag).unwrap_or(true);
    Some((table.require("area").and_then(area)?, open))
}

fn group(table: &Table<'_>) -> Option<Group> {
    let profile = profile(table);
    table.exclude("positions", "count");
    table.exclude("positions", "area");
    if let Some(positions) = table.get("positions") {
        let points: Vec<_> =
            positions.list("a list of [x, y]")?.into_iter().map(point).collect::<Option<_>>()?;
        return Some(Group::at(points).profile(profile));
    }
    let count = table
        .get("count")
        .map_or_else(|| table.item.fault("group needs `count` or `positions`"), Item::whole);
    let group = match table.get("area") {
        Some(item) => Group::within(area(item)?, count?),
        None => Group::anywhere(count?),
    };
    Some(group.profile(profile))
}

fn source(table: &Table<'_>) -> Option<Source> {
    let profile = profile(table);
    let [start, stop] = ["start", "stop"].map(|key| table.get(key).and_then(Item::number));
    let (area, per_minute) =
        (table.require("area").and_then(area), table.require("per_minute").and_then(Item::number));
    let source = Source::new(area?, per_minute?).profile(profile);
    Some(source.start(start.unwrap_or(0.0)).stop(stop.unwrap_or(f64::INFINITY)))
}

fn hazard(event: &Table<'_>, plan: Option<&Plan>) -> Option<Hazard> {
    let (start, end) =
        (event.require("at").and_then(Item::number), event.get("until").and_then(Item::number));
    let item = event.require("hazard")?;
    let table = item.table(&["centre", "inner", "outer", "intensity"])?;
    let centre = table.require("centre").and_then(point);
    let [inner, outer] = ["inner", "outer"].map(|key| table.require(key)?.number());
    let intensity = table.get("intensity").map_or(Some(1.0), Item::number);
    let hazard =
        item.check(Hazard::new(centre?, inner? as f32, outer? as f32, intensity? as f32))?;
    item.check(plan?.admit(centre?))?;
    let times = if start? >= 0.0 { event.get("until") } else { None };
    times.or(event.get("at"))?.check(hazard.during(start?, end.unwrap_or(f64::INFINITY)))
}
