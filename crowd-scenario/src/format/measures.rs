//! `[[measure]]`.

use crowd_core::measure::{AreaDensity, LineFlow, Measurements};
use crowd_core::{Bounds, Plan, Point, check_range};
use crowd_io::DrawnMeasure;

use crate::document::values::{area, two_points};
use crate::document::{Item, Table};
use crate::scenario::MEASUREMENT_FPS;

/// Reads the scenario's own measures, and then those of the plan's file that they do not replace by name.
pub(super) fn read(
    root: &Table<'_>,
    plan: Option<&Plan>,
    drawn: &[DrawnMeasure],
) -> Option<Measurements> {
    let mut measurements = Measurements::new(MEASUREMENT_FPS).ok()?;
    let mut names = std::collections::HashSet::new();
    for (number, table) in
        (1..).zip(root.tables("measure", &["name", "line", "area", "start", "stop"]))
    {
        let name = table.name_or("measure", number);
        if !names.insert(name.clone()) {
            table
                .get("name")
                .unwrap_or(table.item)
                .fault::<()>(format!("the name {name:?} is taken by another measure"));
        }
        let time = |key, least: f64| {
            let item = table.get(key)?;
            check_range(key, item.number()?, least..=f64::INFINITY, "s")
                .map_or_else(|error| item.fault(error), Some)
        };
        let start = time("start", 0.0).unwrap_or(0.0);
        let times = start..=time("stop", start).unwrap_or(f64::INFINITY);
        table.exclude("line", "area");
        if let Some(item) = table.get("line") {
            if let Some(line) = line(item, plan) {
                measurements = measurements.with_during(name, times, line);
            }
        } else if let Some(item) = table.get("area") {
            if let Some(area) = area(item).filter(|area| is_near(item, plan, area.outline())) {
                measurements = measurements.with_during(name, times, AreaDensity::new(&area));
            }
        } else {
            table.item.fault::<()>("measure needs `line` or `area`");
        }
    }
    for measure in drawn.iter().filter(|measure| !names.contains(&measure.name)) {
        measurements = measurements.with(&measure.name, AreaDensity::new(&measure.area));
    }
    Some(measurements)
}

fn line(item: Item<'_>, plan: Option<&Plan>) -> Option<LineFlow> {
    let ends = two_points(item)?;
    item.check(LineFlow::new(ends[0], ends[1])).filter(|_| is_near(item, plan, &ends))
}

/// Whether the box around `corners` overlaps the plan's. If it does not, that is reported.
fn is_near(item: Item<'_>, plan: Option<&Plan>, corners: &[Point]) -> bool {
    let overlaps = |plan: &Plan| {
        plan.bounds().overlaps(Bounds::around(corners.iter().map(|&at| plan.to_local(at))))
    };
    plan.is_none_or(overlaps) || item.fault("the measure is off the plan").unwrap_or(false)
}
