//! Stairs and measurement areas.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use crowd_core::{Plan, Point, Polygon};

use super::{for_each, shape};
use crate::plan::corners::distance;
use crate::plan::json::Node;
use crate::plan::warnings::Warnings;
use crate::plan::{DrawnMeasure, DrawnStair};
use crate::{Error, Result};

/// The height of a step, in metres. Vadere's stairs have none.
const RISER_M: f64 = 0.17;
/// The depth of a step that goes with that height, in metres.
const USUAL_TREAD_M: f64 = 0.29;
/// The depths of real steps, in metres. Many files keep the default count of one tread.
const LIKELY_TREADS_M: RangeInclusive<f64> = 0.2..=0.45;

const OFF_THE_GROUND: &str = "it covers no walkable ground, and is left out";

pub(super) fn stairs(
    topography: Node<'_>,
    plan: &Plan,
    warnings: &mut Warnings,
) -> Result<Vec<DrawnStair>> {
    let mut stairs = Vec::new();
    for_each(topography.get("stairs"), "stair", |node, id| {
        let Some(area) = area_on(plan, node)? else {
            warnings.add_about_element("stair", id, OFF_THE_GROUND);
            return Ok(());
        };
        let upward = node.get("upwardDirection").given().map_or(Ok([1.0, 0.0]), shape::point)?;
        let (foot, head) = ends(&area, upward)
            .ok_or_else(|| Error::new("`upwardDirection` must point somewhere"))?;
        let run = foot.distance(head);
        let tread = run / node.get("treadCount").optional_number()?.unwrap_or(1.0);
        let rise =
            RISER_M * run / if LIKELY_TREADS_M.contains(&tread) { tread } else { USUAL_TREAD_M };
        stairs.push(DrawnStair::new(area, [foot.x, foot.y, 0.0], [head.x, head.y, rise])?);
        let message =
            format!("it is taken to rise {RISER_M} m a step, and is walked at RiMEA's speeds");
        warnings.add_about_element("stair", id, &message);
        Ok(())
    })?;
    Ok(stairs)
}

/// Where the line through the area's middle along `upward` first and last crosses its outline.
fn ends(area: &Polygon, upward: [f64; 2]) -> Option<(Point, Point)> {
    let length = distance([0.0, 0.0], upward);
    let [x, y] = upward.map(|part| part / length);
    let middle = shape::middle(area);
    let along = |at: &Point| (at.x - middle.x) * x + (at.y - middle.y) * y;
    let aside = |at: &Point| (at.y - middle.y) * x - (at.x - middle.x) * y;
    let corners = area.outline();
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossings =
        edges.filter(|(from, to)| (aside(from) > 0.0) != (aside(to) > 0.0)).map(|(from, to)| {
            along(from) + (along(to) - along(from)) * aside(from) / (aside(from) - aside(to))
        });
    let at = |metres: f64| Point::new(middle.x + metres * x, middle.y + metres * y);
    Some((at(crossings.clone().reduce(f64::min)?), at(crossings.reduce(f64::max)?)))
}

pub(super) fn measures(
    topography: Node<'_>,
    plan: &Plan,
    warnings: &mut Warnings,
) -> Result<Vec<DrawnMeasure>> {
    const KIND: &str = "measurement area";
    let mut measures = Vec::new();
    let mut ids = HashSet::new();
    for_each(topography.get("measurementAreas"), KIND, |node, id| {
        let Some(area) = area_on(plan, node)? else {
            warnings.add_about_element(KIND, id, OFF_THE_GROUND);
            return Ok(());
        };
        if ids.insert(id.to_owned()) {
            measures.push(DrawnMeasure { name: format!("{KIND} {id}"), area });
        } else {
            let name = format!("{KIND} {id} ({})", measures.len() + 1);
            measures.push(DrawnMeasure { name, area });
        }
        Ok(())
    })?;
    Ok(measures)
}

/// An element's area, if it has one that covers any ground.
fn area_on(plan: &Plan, element: Node<'_>) -> Result<Option<Polygon>> {
    let Some(shape) = element.get("shape").given() else { return Ok(None) };
    let area = shape::area(shape, 0.0)?;
    let region = plan.region(&area);
    let raster = plan.raster();
    let covers_ground =
        raster.open_cells_in(region.bounds()).any(|cell| region.contains(raster.centre(cell)));
    Ok(covers_ground.then_some(area))
}
