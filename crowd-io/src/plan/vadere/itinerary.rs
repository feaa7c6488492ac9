//! Finds the ground that each cohort starts on, and the journey that its people make from there.

use crowd_core::Cell;

use super::cohort::Cohort;
use super::shape;
use super::tracer::{Step, Tracer};
use super::ways::Ways;
use super::zone::Zone;
use crate::Result;
use crate::plan::json::within;
use crate::plan::warnings::Warnings;

/// From how many spots of a source the ways are followed.
const SPOTS: u32 = 32;

pub(super) struct Itinerary {
    pub(super) cohort: Cohort,
    pub(super) steps: Vec<Step>,
    /// A cell that the people may start from.
    pub(super) origin: Option<Cell>,
    /// The area of the ground that the people may start on, in square metres.
    pub(super) room: f64,
}

/// Plans each cohort's journey. Cohorts that are covered or sealed in are left out, unless all are,
/// and the engine is then left to say so.
pub(super) fn plan(
    zones: &[Zone],
    ways: &Ways<'_>,
    mut cohorts: Vec<Cohort>,
    warnings: &mut Warnings,
) -> Result<Vec<Itinerary>> {
    let mut tracer = Tracer::new(zones, ways);
    // The id of no element is how some files say that there is no target.
    if tracer.targets_with_id("-1").is_none() {
        cohorts.iter_mut().for_each(|cohort| cohort.targets.retain(|id| id != "-1"));
    }
    let grounds = Vec::from_iter(cohorts.iter().map(|cohort| ground_of(cohort, ways, &tracer)));
    let is_any_usable = cohorts
        .iter()
        .zip(&grounds)
        .any(|(cohort, ground)| ground.is_ok() && cohort.people() > 0.0);
    let mut itineraries = Vec::new();
    for (cohort, ground) in cohorts.into_iter().zip(grounds) {
        if let (Err(cause), true) = (&ground, is_any_usable) {
            let at = cohort.start.area.interior_point();
            let label = format!("{} at ({:.2}, {:.2})", cohort.id, at.x, at.y);
            warnings.add_about_element(cohort.kind, &label, &format!("{cause}, so it is left out"));
            continue;
        }
        let ground = ground.unwrap_or_default();
        let trace = || tracer.trace(spread_over(&ground), &cohort.targets);
        let steps = within(cohort.kind, &cohort.id, trace)?;
        let room = ground.len() as f64 * ways.cell_area();
        itineraries.push(Itinerary { cohort, steps, origin: ground.first().copied(), room });
    }
    tracer.warn_of_changers(warnings);
    tracer.warn_of_shared_ids(warnings);
    Ok(itineraries)
}

/// The cells that a cohort starts from, which are all connected, or why there are none.
fn ground_of(
    cohort: &Cohort,
    ways: &Ways<'_>,
    tracer: &Tracer<'_>,
) -> Result<Vec<Cell>, &'static str> {
    let area = &cohort.start.area;
    let mut cells = match cohort.start.position {
        Some(at) => Vec::from_iter(ways.cell_near(at, 0.001)),
        None => ways.cells_in(area),
    };
    if cells.is_empty() && cohort.start.position.is_none() {
        // A small source may lie between the cells' centres.
        cells.extend(ways.cell_near(shape::middle(area), cohort.radius() as f32));
    }
    if cells.is_empty() {
        return Err("it is in an obstacle or out of bounds");
    }
    if let Some(first) = cohort.targets.first().and_then(|id| tracer.targets_with_id(id)) {
        let goes_on = |cell| {
            first.iter().any(|&zone| ways.leads_to(zone, cell)) || tracer.is_on_trigger(cell)
        };
        cells.retain(|&cell| goes_on(cell));
    }
    let mut components = Vec::from_iter(cells.iter().map(|&cell| ways.component(cell)));
    components.sort_unstable();
    let largest = components.chunk_by(|a, b| a == b).max_by_key(|component| component.len());
    let largest = largest.ok_or("no way leads from it to its first target")?[0];
    cells.retain(|&cell| ways.component(cell) == largest);
    Ok(cells)
}

/// Cells that are spread evenly over `ground`. The golden ratio keeps them out of step with its rows.
fn spread_over(ground: &[Cell]) -> Vec<Cell> {
    let shares = (0..SPOTS).map(|spot| (0.5 + f64::from(spot) * 0.618_033_988_749_895).fract());
    let spots = shares.take(ground.len());
    spots.map(|share| ground[(share * ground.len() as f64) as usize]).collect()
}
