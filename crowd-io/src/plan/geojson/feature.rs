//! The features of a GeoJSON document, and the coordinate system that it names.

use std::borrow::Cow;

use serde_json::Value;

use super::meaning::{Area, Meaning};
use super::tags::Tags;
use crate::plan::corners::Corner;
use crate::plan::json::{Node, parse, within};
use crate::text::quoted;
use crate::{Error, Result};

/// What stands before each text of a sequence, after RFC 8142.
const RECORD_SEPARATOR: char = '\u{1e}';

pub(super) enum Shape {
    Point(Corner),
    Line(Vec<Corner>),
    Polygon(Vec<Vec<Corner>>),
}

pub(super) struct Feature {
    /// The feature's place in its file, counted from 1.
    pub(super) number: usize,
    pub(super) tags: Tags,
    pub(super) meaning: Meaning,
    pub(super) shapes: Vec<Shape>,
}

#[derive(Default)]
pub(super) struct Collection {
    pub(super) features: Vec<Feature>,
    /// The name in its `crs`, a member that GeoJSON had before RFC 7946.
    pub(super) system: Option<String>,
}

impl Feature {
    pub(super) fn corners_mut(&mut self) -> impl Iterator<Item = &mut Corner> {
        self.shapes.iter_mut().flat_map(|shape| match shape {
            Shape::Point(at) => vec![at],
            Shape::Line(line) => line.iter_mut().collect(),
            Shape::Polygon(rings) => rings.iter_mut().flatten().collect(),
        })
    }

    /// The corners of its polygons' outlines, and of its lines if they are walls or have a role.
    pub(super) fn outline(&self) -> impl Iterator<Item = Corner> {
        let Meaning { role, area, is_wall, .. } = self.meaning;
        let rings = self.shapes.iter().filter_map(move |shape| match shape {
            Shape::Line(line) if role.is_some() || is_wall || area == Area::Solid => Some(line),
            Shape::Polygon(rings) if role.is_some() || area != Area::Ignored => rings.first(),
            _ => None,
        });
        rings.flatten().copied()
    }

    /// What the feature's polygons stand for, if it has any and no role.
    pub(super) fn area(&self) -> Option<Area> {
        let has_polygon = self.shapes.iter().any(|shape| matches!(shape, Shape::Polygon(_)));
        (has_polygon && self.meaning.role.is_none()).then_some(self.meaning.area)
    }
}

impl Collection {
    /// Adds the features of a document, or of a sequence of them.
    pub(super) fn add(&mut self, text: &str) -> Result<()> {
        let text = &*without_nan(text);
        let documents = parse(text).map(|document| vec![document]).or_else(|error| {
            let lines = text.split(['\n', RECORD_SEPARATOR]).filter(|line| !line.trim().is_empty());
            let sequence: Option<Vec<Value>> = lines.map(|line| parse(line).ok()).collect();
            sequence.filter(|documents| !documents.is_empty()).ok_or(error)
        })?;
        let mut nodes = Vec::new();
        for root in documents.iter().map(Node::root) {
            if root.value.is_array() {
                nodes.extend(root.list()?);
            } else if type_of(root)? == "featurecollection" {
                self.record_system(root)?;
                nodes.extend(root.get("features").list()?);
            } else {
                nodes.push(root);
            }
        }
        for (number, node) in (1..).zip(nodes) {
            let mut shapes = Vec::new();
            within("feature", number, || self.collect(node, &mut shapes))?;
            let tags = Tags::of(node);
            let meaning = Meaning::of(&tags);
            // Converters differ on which closed ways of OpenStreetMap are areas.
            if meaning.role.is_none() && meaning.area.is_never_a_line() {
                shapes = shapes.into_iter().map(closed_as_polygon).collect();
            }
            self.features.push(Feature { number, tags, meaning, shapes });
        }
        Ok(())
    }

    /// Records the coordinate system that a node names. PostGIS names it on each geometry, and GDAL
    /// on the collection.
    fn record_system(&mut self, node: Node<'_>) -> Result<()> {
        let Some(crs) = node.get("crs").given() else { return Ok(()) };
        let properties = crs.get("properties");
        let name = properties.get("name").or(properties.get("code")).or(properties.get("href"));
        let name = match name.or(crs).value {
            Value::String(name) => name.clone(),
            Value::Number(code) => format!("EPSG:{code}"),
            other => other.to_string(),
        };
        match self.system.replace(name.clone()) {
            Some(other) if !crate::plan::crs::are_same(&other, &name) => Err(Error::new(format!(
                "the features are in both {} and {}; save them all in one system",
                quoted(&other),
                quoted(&name)
            ))),
            _ => Ok(()),
        }
    }

    fn collect(&mut self, node: Node<'_>, shapes: &mut Vec<Shape>) -> Result<()> {
        let corner = |node: Node<'_>| {
            let mut parts = node.list()?;
            let mut next = || {
                let part = parts.next().ok_or_else(|| node.expected("made of [x, y]"))?;
                let written = part.value.as_str().and_then(|text| text.trim().parse::<f64>().ok());
                written.filter(|number| number.is_finite()).map_or_else(|| part.number(), Ok)
            };
            Ok([next()?, next()?])
        };
        let line = |node: Node<'_>| node.list()?.map(corner).collect::<Result<Vec<_>>>();
        let polygon =
            |node: Node<'_>| node.list()?.map(line).collect::<Result<_>>().map(Shape::Polygon);
        let coordinates = node.get("coordinates");
        self.record_system(node)?;
        match &*node.get("type").word()? {
            "feature" => {
                if let Some(geometry) = node.get("geometry").given() {
                    self.collect(geometry, shapes)?;
                }
            }
            "geometrycollection" => {
                node.get("geometries").list()?.try_for_each(|part| self.collect(part, shapes))?;
            }
            // An empty point has no coordinates.
            "point" => shapes.extend(corner(coordinates).map(Shape::Point)),
            "multipoint" => {
                shapes.extend(line(coordinates).into_iter().flatten().map(Shape::Point))
            }
            "linestring" => shapes.push(Shape::Line(line(coordinates)?)),
            "multilinestring" => {
                for part in coordinates.list()? {
                    shapes.push(Shape::Line(line(part)?));
                }
            }
            "polygon" => shapes.push(polygon(coordinates)?),
            "multipolygon" => {
                for part in coordinates.list()? {
                    shapes.push(polygon(part)?);
                }
            }
            other => return Err(Error::new(format!("{} is not a type of GeoJSON", quoted(other)))),
        }
        Ok(())
    }
}

/// Replaces each `NaN` outside strings with `null`. Python and GDAL write it for a missing number,
/// though JSON lacks it.
fn without_nan(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") {
        return text.into();
    }
    let mut cleaned = String::new();
    let mut is_in_string = false;
    for piece in text.split_inclusive('"') {
        cleaned += &if is_in_string { piece.to_owned() } else { piece.replace("NaN", "null") };
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        is_in_string ^= backslashes % 2 == 0;
    }
    cleaned.into()
}

/// A document's GeoJSON type. The error names the other kinds of JSON that hold maps.
fn type_of(root: Node<'_>) -> Result<String> {
    let word = root.get("type").word();
    let (format, converter) = match &word {
        Ok(word) if word == "topology" => ("TopoJSON", "ogr2ogr"),
        Err(_) if root.get("elements").given().is_some() => ("Overpass's own JSON", "osmtogeojson"),
        Err(_) if root.get("geometryType").given().is_some() => ("Esri's JSON", "ogr2ogr"),
        _ => return word,
    };
    Err(Error::new(format!("this is {format}; convert it to GeoJSON with {converter}")))
}

fn closed_as_polygon(shape: Shape) -> Shape {
    match shape {
        Shape::Line(line) if line.len() > 3 && line.first() == line.last() => {
            Shape::Polygon(vec![line])
        }
        other => other,
    }
}
