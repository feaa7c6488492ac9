//! GeoJSON, after RFC 7946, with the tags of OpenStreetMap and the categories of IMDF.

mod feature;
mod geometry;
mod layout;
mod levels;
mod map;
mod meaning;
mod spaces;
mod tags;

use std::path::{Path, PathBuf};

use feature::{Collection, Feature};
use map::{Map, Setting};
use meaning::Area;

use super::builder::DrawingBuilder;
use super::corners::Extent;
use super::corners::extent;
use super::crs::Scale;
use super::json::within;
use super::{Drawing, PlanReader, Role};
use crate::{Error, Result, Text};

/// The files of an IMDF archive that a plan needs besides its units.
const IMDF_COMPANIONS: [&str; 4] = ["level", "opening", "fixture", "kiosk"];

/// The other files of the IMDF archive whose `unit.geojson` is at `path`, if it is one.
pub(super) fn companions(path: &Path) -> Vec<PathBuf> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let Some(ending) = name.strip_prefix("unit.") else { return Vec::new() };
    let paths = IMDF_COMPANIONS.map(|stem| path.with_file_name(format!("{stem}.{ending}")));
    paths.into_iter().filter(|path| path.is_file()).collect()
}

pub(super) fn read(
    text: &str,
    companions: &[PathBuf],
    reader: &PlanReader,
    cell_size: f64,
) -> Result<Drawing> {
    let mut builder = DrawingBuilder::default();
    let mut collection = Collection::default();
    collection.add(text)?;
    if collection.features.iter().any(|feature| feature.tags.text("level_id").is_some()) {
        for path in companions {
            let added = collection.add(&Text::read(path)?.contents);
            added.map_err(|error| Error::new(error.in_file(path).to_string()))?;
        }
    }
    let Collection { mut features, system } = collection;
    let span = extent(features.iter().flat_map(Feature::outline));
    let scale = Scale::new(system.as_deref(), reader.unit, true, span)?;
    features.iter_mut().flat_map(Feature::corners_mut).for_each(|at| *at = scale.in_metres(*at));
    scale.warning.into_iter().for_each(|message| builder.warn(None, message));
    builder.projection = scale.projection;
    builder.unit_hint = scale.hint;

    let setting = choose_level(&mut features, reader, &mut builder)?;
    let mut map = Map::new(&mut builder, setting, reader.polygons);
    for feature in &features {
        within("feature", feature.number, || map.add(feature))?;
    }
    map.draw()?;
    builder.finish(cell_size)
}

/// Keeps the features of one level, and says what kind of map they make.
fn choose_level(
    features: &mut Vec<Feature>,
    reader: &PlanReader,
    builder: &mut DrawingBuilder,
) -> Result<Setting> {
    let has_buildings = |all: &[Feature]| all.iter().any(|feature| feature.tags.has("building"));
    let has_ground = features.iter().any(|feature| feature.meaning.role == Some(Role::Ground));
    // Walls alone make rooms only within a building, whose outline is then the ground.
    let has_rooms = features.iter().any(|feature| feature.area().is_some_and(Area::is_indoors))
        || has_buildings(features) && !has_ground && features.iter().any(is_indoors);
    let wants_streets = reader.polygons == Some(Role::Obstacles) || is_mostly_streets(features);
    let reads_rooms = has_rooms && (reader.level.is_some() || !wants_streets);
    if has_rooms && !reads_rooms {
        builder
            .warn(None, "it is read as a map of streets; give a `level` to read its rooms".into());
    }
    let is_streets = !reads_rooms && has_buildings(features);
    let is_ground_level = levels::keep_one(features, reader.level.as_deref(), is_streets, builder)?;
    if reads_rooms {
        return Ok(Setting::Indoors { has_outdoors: is_ground_level });
    }
    if !has_buildings(features) {
        return Ok(Setting::Plan);
    }
    if reader.polygons.is_none() {
        builder.warn(
            None,
            "it has buildings, so polygons with no `role` are taken for obstacles, except parks and other open land".into(),
        );
    }
    Ok(Setting::Streets)
}

fn is_indoors(feature: &Feature) -> bool {
    feature.area().is_some_and(Area::is_indoors) || feature.tags.is("indoor", &["wall"])
}

/// Whether most of what is built has no rooms mapped, as in a town with one station that has.
fn is_mostly_streets(features: &[Feature]) -> bool {
    let extents = |is_wanted: fn(&Feature) -> bool| {
        let wanted = features.iter().filter(move |feature| is_wanted(feature));
        let drawn = wanted.filter(|feature| feature.outline().next().is_some());
        drawn.map(|feature| Extent(extent(feature.outline())))
    };
    let rooms = Vec::from_iter(extents(is_indoors));
    let (mapped, bare): (Vec<_>, Vec<_>) =
        extents(|feature| feature.area() == Some(Area::Building))
            .partition(|building| rooms.iter().any(|room| room.overlaps(*building)));
    let total = |extents: &[Extent]| extents.iter().map(|extent| extent.area()).sum::<f64>();
    total(&bare) > total(&mapped)
}
