//! Opens a scenario, or makes one of a plan.

use std::path::Path;

use crowd_core::{Distribution, Point, Polygon};
use crowd_io::{Drawing, PlaceKind, PlanReader, Role, Start, Text, Unit};
use crowd_scenario::ScenarioFile;
use toml_edit::{DocumentMut, InlineTable, Table, Value};

use super::tables::{self, number};
use super::{Contents, Saved};

/// A plan with more corners stays in its file, and is only drawn over.
const CORNER_LIMIT: usize = 20_000;

/// How to read a plan that does not say enough itself.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The plan's unit, unless that is the file's own.
    pub unit: Option<Unit>,
    /// For each of [`Role::NAMED`], the DXF layers that have it, with commas between.
    pub layers: [String; Role::NAMED.len()],
    /// The level of a map that has several: its number, id or name. If it is empty, the reader chooses.
    pub level: String,
}

impl Reading {
    /// Makes the plan's reader, and a `[plan]` table with the same settings.
    fn of(&self, path: &Path) -> (PlanReader, Table) {
        let mut reader = self.unit.into_iter().fold(PlanReader::new(), PlanReader::unit);
        let mut table =
            Table::from_iter([("file", &*path.file_name().unwrap_or_default().to_string_lossy())]);
        tables::set(&mut table, "unit", self.unit.map(|unit| unit.to_string().into()));
        let level = self.level.trim();
        if !level.is_empty() {
            reader = reader.level(level);
            tables::set(&mut table, "level", Some(level.into()));
        }
        for ((role, key), names) in
            Role::NAMED.into_iter().zip(&self.layers).filter(|(_, names)| !names.trim().is_empty())
        {
            reader = names.split(',').fold(reader, |reader, name| reader.layer(role, name.trim()));
            tables::set(
                &mut table,
                &format!("layers.{key}"),
                Some(names.split(',').map(str::trim).collect()),
            );
        }
        (reader, table)
    }
}

impl Contents {
    /// The scene that the editor opens on.
    pub fn bundled() -> Self {
        Self {
            toml: include_str!("../../scene.toml").parse().unwrap_or_default(),
            ..Self::default()
        }
    }

    /// Reads a `.toml` scenario, or any plan. Also returns the warnings.
    ///
    /// # Errors
    /// If the file cannot be read or is malformed. A scenario's other faults show when it is loaded.
    pub fn open(path: &Path, reading: &Reading) -> Result<(Self, Vec<String>), String> {
        let path = std::path::absolute(path).map_err(|cause| cause.to_string())?;
        let folder = path.parent().unwrap_or(&path).to_owned();
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ending == "toml" {
            // These are read first, so that a change in between counts as a change on disk.
            let bytes = std::fs::read(&path);
            let text = Text::read(&path).map_err(|error| error.to_string())?;
            let toml: DocumentMut = text.contents.parse().map_err(|error| {
                // The loader names the usual slips, such as a backslash in a path.
                let faults = ScenarioFile::new(&path, &text.contents).load().err();
                faults.map_or_else(|| format!("{}: {error}", path.display()), |own| own.to_string())
            })?;
            let bytes = bytes.unwrap_or_default().into();
            let saved = Some(Saved { path, text: toml.to_string(), bytes });
            return Ok((
                Self { toml, folder, saved, ..Self::default() },
                Vec::from_iter(text.warning),
            ));
        }
        let (reader, table) = reading.of(&path);
        let drawing = reader.read_drawing(&path).map_err(|error| error.to_string())?;
        let is_cells = ending == "png" || ending == "map";
        if !is_cells && let Some(toml) = editable(&drawing) {
            return Ok((
                Self { toml, folder, ..Self::default() },
                drawing.remarks.iter().map(ToString::to_string).collect(),
            ));
        }
        let mut toml = DocumentMut::new();
        toml["plan"] = table.into();
        Ok((Self { toml, folder, ..Self::default() }, Vec::new()))
    }
}

/// Turns a drawing into a scenario's own tables. Each hole that has no ground in it becomes a wall.
///
/// `None` if those cannot say all of it, so that the scenario names the file instead.
fn editable(drawing: &Drawing) -> Option<DocumentMut> {
    // Only the file can say what is indoors, where people then start who are given as a count.
    if !drawing.indoors.is_empty() && drawing.starts.is_empty() {
        return None;
    }
    let mut toml = DocumentMut::new();
    let shapes = (drawing.plan.walls().len() <= CORNER_LIMIT).then(|| drawing.plan.outlines())?;
    let mut add = |kind: &str, rings: Vec<Vec<Point>>, more: Vec<(&str, Option<Value>)>| {
        let area = crowd_io::to_wkt(&[rings]);
        crowd_io::polygons_from_wkt(&area).ok()?;
        let index = tables::push(&mut toml, kind);
        let table = toml[kind][index].as_table_mut()?;
        more.into_iter()
            .chain([("area", Some(area.into()))])
            .for_each(|(key, value)| tables::set(table, key, value));
        Some(())
    };
    for shape in &shapes {
        let has_ground = |hole: &Vec<Point>| {
            let spans = |at: Point, part: fn(&Point) -> f64| {
                hole.iter().any(|own| part(own) < part(&at))
                    && hole.iter().any(|own| part(own) > part(&at))
            };
            shapes
                .iter()
                .any(|other| spans(other[0][0], |at| at.x) && spans(other[0][0], |at| at.y))
        };
        let (kept, walls): (Vec<_>, _) = shape[1..].iter().cloned().partition(has_ground);
        add("room", [&shape[..1], &kept].concat(), Vec::new())?;
        walls.into_iter().try_for_each(|wall| add("wall", vec![wall], Vec::new()))?;
    }
    let rings = |area: &Polygon| Vec::from(area.clone());
    for place in &drawing.places {
        let (table, wait, capacity) = match &place.kind {
            PlaceKind::Exit => ("exit", None, None),
            PlaceKind::Stop { wait, .. } => ("stop", Some(value_of(wait)?), None),
            PlaceKind::Queue { wait, capacity, .. } => {
                ("stop", Some(value_of(wait)?), Some(number(*capacity as f64)))
            }
            _ => return None,
        };
        let name = Some((&place.name).into());
        add(
            table,
            rings(&place.area),
            vec![("name", name), ("wait", wait), ("capacity", capacity)],
        )?;
    }
    for stair in &drawing.stairs {
        let end = |end: [f64; 3]| Some(end.into_iter().map(number).collect());
        add("stair", rings(&stair.area), vec![("from", end(stair.from)), ("to", end(stair.to))])?;
    }
    for measure in &drawing.measures {
        add("measure", rings(&measure.area), vec![("name", Some((&measure.name).into()))])?;
    }
    for start in &drawing.starts {
        if start.stands || start.position.is_some() || !start.legs.is_empty() {
            return None;
        }
        // A scenario's own people cannot end at a stop.
        if drawing
            .places
            .iter()
            .any(|place| place.kind != PlaceKind::Exit && Some(&place.name) == start.exit.as_ref())
        {
            return None;
        }
        add(
            if start.arrivals.is_some() { "source" } else { "group" },
            rings(&start.area),
            keys_of(start),
        )?;
    }
    Some(toml)
}

fn value_of(distribution: &Distribution) -> Option<Value> {
    match *distribution {
        Distribution::Fixed(value) => Some(number(value)),
        Distribution::Normal { mean, sd } => {
            Some(InlineTable::from_iter([("mean", number(mean)), ("sd", number(sd))]).into())
        }
        Distribution::Uniform { min, max } => {
            Some(InlineTable::from_iter([("min", number(min)), ("max", number(max))]).into())
        }
        _ => None,
    }
}

fn keys_of(start: &Start) -> Vec<(&'static str, Option<Value>)> {
    let per_minute = match &start.rates[..] {
        [] => start.arrivals.map(|own| own.per_minute.into()),
        rates => Some(rates.iter().map(|&(time, rate)| Value::from_iter([time, rate])).collect()),
    };
    vec![
        ("count", start.arrivals.is_none().then(|| number(start.people() as f64))),
        ("per_minute", per_minute),
        ("start", start.arrivals.map(|own| own.start.into())),
        ("stop", start.arrivals.map(|own| own.stop.into())),
        ("via", (!start.via.is_empty()).then(|| start.via.iter().collect())),
        ("exit", start.exit.as_ref().map(Value::from)),
        ("speed", start.speed.as_ref().and_then(value_of)),
        ("radius", start.radius.map(number)),
    ]
}
