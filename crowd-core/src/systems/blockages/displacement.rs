//! Works out where people go when a door or obstacle takes the ground that they stand on.

use std::collections::{HashMap, VecDeque};

use super::spacing::{Caught, spread_out};
use crate::plan::{ImplicitCell, ImplicitRaster};
use crate::{Agent, Bounds, Local, Plan, World};

/// A centre nearer than this to a new wall is moved, in metres.
const WALL_GAP_M: f32 = 0.004;
/// A body is also moved if a new wall cuts into it by more than this share of its radius.
const TOLERATED_OVERLAP: f32 = 0.25;
/// The clearance that will do if no ground has room for the body, in metres.
const LEAST_CLEARANCE_M: f32 = 0.05;
/// Somebody who is farther than this from any ground, in metres, cannot step out of the way.
const FARTHEST_REFUGE_M: f32 = 3.5;
/// How far the first search for refuges goes, in steps between cells.
const FIRST_SEARCH_STEPS: u32 = 16;

/// The commands that get people out of new walls.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Displacement {
    /// The rows of those who are inside a wall with no ground near, and are to be immobilised.
    pub(crate) built_over: Vec<usize>,
    /// The rows to move, in order, each with its new position.
    pub(crate) moves: Vec<(usize, Local)>,
}

impl Displacement {
    /// Sends each person whom the world's new walls have caught to the nearest ground with room that
    /// it could walk to on the plan `before`. The new walls lie within the boxes `blocked`.
    pub(crate) fn new(world: &World, before: &Plan, blocked: &[Bounds]) -> Self {
        let plan = world.plan();
        let mut caught = find_caught(world, before, blocked);
        // Most changes catch nobody, and spreading out would index everybody for nothing.
        if caught.is_empty() {
            return Self::default();
        }
        let before = ImplicitRaster::new(before, world.is_cellular());
        let mut built_over = Vec::new();
        for alike in caught.chunk_by_mut(|a, b| a.clearance == b.clearance) {
            let clearances = [alike[0].clearance, LEAST_CLEARANCE_M];
            let mut stranded: Vec<_> = alike.iter_mut().collect();
            for clearance in clearances {
                move_to_refuges(&mut stranded, before, |at| plan.fits(at, clearance));
            }
            let in_walls = stranded.iter().filter(|person| !plan.contains(person.at));
            built_over.extend(in_walls.map(|person| person.row));
        }
        spread_out(world, &mut caught);

        let has_moved = |person: &&Caught| person.at != Agent::new(world, person.row).position();
        let mut moves =
            Vec::from_iter(caught.iter().filter(has_moved).map(|own| (own.row, own.at)));
        moves.sort_unstable_by_key(|&(row, _)| row);
        Self { built_over, moves }
    }
}

/// Lists those who fitted on the plan `before` and no longer do, in order of their clearances.
fn find_caught(world: &World, before: &Plan, blocked: &[Bounds]) -> Vec<Caught> {
    let kept_share = if world.is_cellular() { 1.0 } else { 1.0 - TOLERATED_OVERLAP };
    let extra_clearance = if world.is_cellular() { WALL_GAP_M } else { 0.0 };
    let reach = world.footprint(world.largest_radius()) + WALL_GAP_M;
    let is_near =
        |agent: &Agent<'_>| blocked.iter().any(|own| own.grown(reach).contains(agent.position()));
    let is_caught = |agent: &Agent<'_>| {
        let at = agent.position();
        let radii = [0.0, WALL_GAP_M, world.footprint(agent.radius()) * kept_share];
        radii.into_iter().any(|radius| !world.plan().fits(at, radius) && before.fits(at, radius))
    };
    let describe = |agent: Agent<'_>| Caught {
        row: agent.row(),
        clearance: world.routes.rounded_radius(agent.radius()) + extra_clearance,
        at: agent.position(),
    };
    let mut caught: Vec<_> =
        world.people().filter(is_near).filter(is_caught).map(describe).collect();
    caught.sort_unstable_by_key(|person| (person.clearance.to_bits(), person.row));
    caught
}

/// Moves those of `stranded` who have a refuge near, and leaves the others in the list.
fn move_to_refuges(
    stranded: &mut Vec<&mut Caught>,
    before: ImplicitRaster<'_>,
    is_safe: impl Fn(Local) -> bool,
) {
    let starts = stranded.iter().filter_map(|person| before.cell_for(person.at));
    let refuges = refuges(before, &Vec::from_iter(starts), is_safe, FIRST_SEARCH_STEPS);
    // On a coarse raster, the next cell must always be near enough.
    let farthest = FARTHEST_REFUGE_M.max(2.0 * before.cell_size());
    stranded.retain_mut(|person| {
        let refuge = before.cell_for(person.at).and_then(|cell| refuges.get(&cell).copied());
        let refuge = refuge.filter(|refuge| refuge.distance(person.at) <= farthest);
        person.at = refuge.unwrap_or(person.at);
        refuge.is_none()
    });
}

/// For each of `starts`, the centre of the nearest cell that `is_safe`, if any is joined to it.
///
/// The strip along every wall is unsafe too, and a search with no limit would follow it round the
/// plan. So it goes `most_steps` far at first, and farther only if that leaves a start without a refuge.
fn refuges(
    raster: ImplicitRaster<'_>,
    starts: &[ImplicitCell],
    is_safe: impl Fn(Local) -> bool,
    most_steps: u32,
) -> HashMap<ImplicitCell, Local> {
    // The search goes out from the starts to the edge of the lost ground, and then back in from there.
    let mut outward = VecDeque::from_iter(starts.iter().map(|&cell| (cell, 0)));
    let mut inward = VecDeque::new();
    let mut is_lost = HashMap::new();
    let mut found = HashMap::new();
    while let Some(&(cell, steps)) = outward.front().filter(|&&(_, steps)| steps <= most_steps) {
        outward.pop_front();
        if is_lost.contains_key(&cell) {
            continue;
        }
        let centre = raster.centre(cell);
        if *is_lost.entry(cell).or_insert(!is_safe(centre)) {
            outward.extend(raster.linked(cell).map(|next| (next, steps + 1)));
        } else {
            found.insert(cell, centre);
            inward.push_back((cell, centre, 0));
        }
    }
    // Beyond the limit, a nearer refuge may lie on ground that was not searched.
    let is_complete = outward.is_empty();
    let is_certain = |&(_, _, steps): &(_, _, u32)| is_complete || steps < most_steps;
    while let Some((cell, refuge, steps)) = inward.pop_front().filter(is_certain) {
        for next in raster.linked(cell) {
            if is_lost.get(&next) == Some(&true) && !found.contains_key(&next) {
                found.insert(next, refuge);
                inward.push_back((next, refuge, steps + 1));
            }
        }
    }
    if is_complete || starts.iter().all(|start| found.contains_key(start)) {
        return found;
    }
    refuges(raster, starts, is_safe, most_steps.saturating_mul(2))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::{Polygon, Purpose, Result, Stream, Vec2};

    #[test]
    fn a_limited_search_finds_the_same_refuges_without_following_the_walls() -> Result<()> {
        let before = Plan::new([Polygon::rectangle(0.0, 0.0, 100.0, 6.0)?])?;
        let raster = ImplicitRaster::new(&before, false);
        let mut stream = Stream::new(1, Purpose::new("refuges"));
        for _ in 0..10 {
            let corner = [40.0 + stream.uniform(), 2.0 + 5.0 * stream.uniform()];
            let obstacle = before.region(&Polygon::new([[38.0, 0.0], [44.0, 0.0], corner])?);
            let plan = before.without(&[&obstacle]);
            let mut offset = || Vec2::new(4.0 * stream.uniform() as f32, stream.uniform() as f32);
            let spots = [(); 5].map(|()| before.to_local([39.0, 0.1]) + offset());
            let starts = Vec::from_iter(spots.into_iter().filter_map(|at| raster.cell_for(at)));
            let search = |most_steps| {
                let visited = Cell::new(0);
                let is_safe = |at| {
                    visited.set(visited.get() + 1);
                    plan.fits(at, 0.2)
                };
                let found = refuges(raster, &starts, is_safe, most_steps);
                (Vec::from_iter(starts.iter().map(|start| found[start])), visited.get())
            };
            let (expected, all_cells) = search(u32::MAX);
            assert_eq!(search(1).0, expected);
            let (found, cells) = search(FIRST_SEARCH_STEPS);
            assert_eq!(found, expected);
            assert!(cells < all_cells / 2, "{cells} of {all_cells}");
        }
        Ok(())
    }
}
