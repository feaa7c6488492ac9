//! Gives a spot of its own to each person who was moved out of a door or obstacle.

use std::collections::{HashSet, VecDeque};

use crate::agents::Occupancy;
use crate::plan::{ImplicitCell, ImplicitRaster};
use crate::{Local, World};

/// The share of its radius that a body needs to itself in continuous space. With the whole, people
/// would be put behind a jam that they were at the head of.
const CORE_SHARE: f32 = 0.5;

/// A person on whom a door has closed or an obstacle has appeared.
#[derive(Clone, Copy)]
pub(super) struct Caught {
    pub(super) row: usize,
    /// The clearance that the person needs from walls, in metres.
    pub(super) clearance: f32,
    /// Where the person is to be put.
    pub(super) at: Local,
}

/// Moves each who shares its spot to the nearest free one that it can walk to, if there is any.
pub(super) fn spread_out(world: &World, caught: &mut [Caught]) {
    let plan = world.plan();
    let raster = ImplicitRaster::new(plan, world.is_cellular());
    let share = if world.is_cellular() { 1.0 } else { CORE_SHARE };
    let core = |row: usize| share * world.footprint(world.agents().radii()[row]);
    let largest = share * world.footprint(world.largest_radius());
    let mut occupancy = Occupancy::new(plan.bounds(), world.agents().len(), largest);
    let rows: HashSet<_> = caught.iter().map(|person| person.row).collect();
    for agent in world.people().filter(|agent| !rows.contains(&agent.row())) {
        occupancy.insert(agent.position(), core(agent.row()));
    }

    let mut crowded = Vec::new();
    for person in caught {
        if occupancy.is_free(person.at, core(person.row)) {
            occupancy.insert(person.at, core(person.row));
        } else if let Some(cell) = raster.cell_for(person.at) {
            crowded.push(((cell, person.clearance.to_bits()), person));
        }
    }
    // Those who start from one cell share a search, so a large obstacle costs little.
    crowded
        .sort_unstable_by_key(|((cell, clearance), person)| (cell.order(), *clearance, person.row));
    for alike in crowded.chunk_by_mut(|a, b| a.0 == b.0) {
        let (start, _) = alike[0].0;
        let mut spots = outward(raster, start);
        for (_, person) in alike {
            let radius = core(person.row);
            let suits = |&at: &Local| {
                occupancy.is_free(at, radius)
                    && plan.fits(at, person.clearance)
                    && !world.routes.is_barred(at)
            };
            if let Some(at) = spots.find(suits) {
                occupancy.insert(at, radius);
                person.at = at;
            }
        }
    }
}

/// The centres of the cells that are joined to `start`, nearest first.
fn outward(raster: ImplicitRaster<'_>, start: ImplicitCell) -> impl Iterator<Item = Local> {
    let mut seen = HashSet::from([start]);
    let mut queue = VecDeque::from([start]);
    std::iter::from_fn(move || {
        let cell = queue.pop_front()?;
        queue.extend(raster.linked(cell).filter(|&next| seen.insert(next)));
        Some(raster.centre(cell))
    })
}
