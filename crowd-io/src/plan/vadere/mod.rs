//! Vadere's `.scenario`, in every version of its format.
//!
//! A file's `release` is not consulted, since scripts mix the forms. Each key is looked up under
//! all the names that it has had.

mod cohort;
mod fixtures;
mod itinerary;
mod places;
mod shape;
mod spawner;
mod speed;
mod times;
mod tracer;
mod ways;
mod zone;

use serde_json::Value;

use self::cohort::Cohort;
use self::ways::Ways;
use super::builder::DrawingBuilder;
use super::json::{Node, parse, within};
use super::warnings::Warnings;
use super::{Drawing, Role};
use crate::{Error, Result};

/// Vadere's default for the wall just inside the bounds, in metres.
const DEFAULT_RIM_M: f64 = 0.5;

pub(super) fn read(text: &str, cell_size: f64) -> Result<Drawing> {
    let mut document = parse(text)?;
    unquote(&mut document);
    let root = Node::root(&document);
    let scenario = root.get("scenario").or(root.get("vadere"));
    let topography = scenario
        .get("topography")
        .given()
        .ok_or_else(|| Error::new("it has no `scenario.topography`, as a Vadere scenario does"))?;

    let mut warnings = Warnings::default();
    let mut drawing = ground(topography, &mut warnings)?.finish(cell_size)?;
    let plan = drawing.plan.clone();
    drawing.stairs = fixtures::stairs(topography, &plan, &mut warnings)?;
    drawing.measures = fixtures::measures(topography, &plan, &mut warnings)?;

    let zones = zone::read(topography, &mut warnings)?;
    let cohorts = cohort::read(topography, &mut warnings)?;
    let least_radius = cohorts.iter().map(Cohort::radius).reduce(f64::min);
    let ways = Ways::new(&plan, least_radius.unwrap_or(cohort::DEFAULT_RADIUS_M), &zones);
    let itineraries = itinerary::plan(&zones, &ways, cohorts, &mut warnings)?;
    (drawing.places, drawing.starts) = places::lay_out(&zones, &ways, itineraries, &mut warnings);

    drawing.remarks.extend(warnings.finish());
    drawing.remarks.extend(unread(scenario, topography));
    Ok(drawing)
}

fn ground(topography: Node<'_>, warnings: &mut Warnings) -> Result<DrawingBuilder> {
    let attributes = topography.get("attributes");
    let rim = match attributes.get("bounded").flag(true)? {
        true => attributes.get("boundingBoxWidth").optional_number()?.unwrap_or(DEFAULT_RIM_M),
        false => 0.0,
    };
    let mut builder = DrawingBuilder::default();
    builder.ground.push(within("the", "bounds", || shape::inset(attributes.get("bounds"), rim))?);
    for_each(topography.get("obstacles"), "obstacle", |node, id| {
        if !builder.add_rings(Role::Obstacles, None, vec![shape::ring(node.get("shape"))?])? {
            warnings.add_about_element("obstacle", id, "it has no area, and is ignored");
        }
        Ok(())
    })?;
    Ok(builder)
}

/// Calls `read` with each element of a list and its id, and names the element in any error.
fn for_each<'a>(
    list: Node<'a>,
    kind: &str,
    mut read: impl FnMut(Node<'a>, &str) -> Result<()>,
) -> Result<()> {
    list.list()?.try_for_each(|node| {
        let id = id_of(node.get("id").or(node.get("attributes").get("id")));
        within(kind, &id, || read(node, &id))
    })
}

/// Vadere takes a number or a flag in quotes for the value itself, and scripts write them so.
fn unquote(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(unquote),
        Value::Object(entries) => entries.values_mut().for_each(unquote),
        Value::String(text) => {
            if let Ok(plain @ (Value::Number(_) | Value::Bool(_))) = text.parse() {
                *value = plain;
            }
        }
        _ => {}
    }
}

/// An id as text, which is the same for `3` and `3.0`. Vadere takes a missing id for -1.
fn id_of(id: Node<'_>) -> String {
    let text = id.value.as_str().unwrap_or("-1");
    id.value.as_f64().map_or_else(|| text.to_owned(), |number| number.to_string())
}

/// The items of a list, or a single value that stands in place of one.
fn one_or_more(node: Node<'_>) -> Vec<Node<'_>> {
    node.list().map_or_else(|_| vec![node], Vec::from_iter)
}

fn numbers(node: Node<'_>) -> Result<Vec<f64>> {
    one_or_more(node).into_iter().map(Node::number).collect()
}

/// The warnings about all that has no counterpart here.
fn unread(scenario: Node<'_>, topography: Node<'_>) -> Vec<Error> {
    let parts = [
        (topography, "teleporter"),
        (topography, "aerosolClouds"),
        (topography, "droplets"),
        (scenario, "stimulusInfos"),
        (scenario, "eventInfos"),
    ];
    let present =
        parts.into_iter().filter(|(parent, key)| !one_or_more(parent.get(key)).is_empty());
    let mut warnings = Vec::from_iter(present.map(|(_, key)| format!("`{key}` is ignored")));
    let mut settings =
        "Vadere's model, finish time, seed and output processors are ignored".to_owned();
    if let Some(seconds) = scenario.get("attributesSimulation").get("finishTime").value.as_f64() {
        settings += &format!("; `duration = {seconds:?}` ends the run when Vadere would");
    }
    warnings.push(settings);
    warnings.into_iter().map(Error::new).collect()
}
