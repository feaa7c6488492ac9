//! More ground round a building, so that an exit may be anywhere outside it.

use crowd_core::{Bounds, Polygon};
use crowd_io::Drawing;

use crate::document::Table;
use crate::document::values::area;

/// An exit that is more metres than this from the plan is more likely a mistake.
const FARTHEST: f32 = 100.0;
/// The new ground reaches this many metres beyond the exits, and as far into the plan's open rim.
const MARGIN: f32 = 2.0;

/// Makes the ground that joins the scenario's exits to a plan whose ground was only assumed.
pub(super) fn to_exits(root: &Table<'_>, drawing: &Drawing) -> Option<Polygon> {
    let exits = root.get("exit").filter(|item| drawing.is_ground_assumed && item.is_list())?;
    let plan = &drawing.plan;
    let tables = exits.list("")?.into_iter().filter(|exit| exit.is_table());
    let entries = tables.filter_map(|exit| exit.entries()).flatten();
    let areas = entries.filter(|(key, _)| *key == "area").filter_map(|(_, item)| area(item));
    let own = plan.bounds();
    let outside: Vec<_> = areas
        .map(|area| plan.region(&area).bounds())
        .filter(|&exit| !own.overlaps(exit) && own.grown(FARTHEST).overlaps(exit))
        .map(|exit| exit.grown(MARGIN))
        .collect();
    if outside.is_empty() {
        return None;
    }
    let all = Bounds::around(outside.iter().chain([&own]).flat_map(|own| [own.min, own.max]));
    let rectangle = |bounds: Bounds| {
        let [min, max] = [bounds.min, bounds.max].map(|at| plan.to_point(at));
        Polygon::rectangle(min.x, min.y, max.x, max.y).ok()
    };
    exits.note("the ground round the plan is extended to reach the exits");
    rectangle(all)?.with_hole(rectangle(own.grown(-MARGIN))?.outline().to_vec()).ok()
}
