//! Moves people out of the ground that a door or obstacle has taken.

use std::collections::{HashMap, VecDeque};

use crate::{Cell, Event, EventKind, Local, Plan, Side, World};

/// A centre nearer than this to a new wall is moved, in metres.
const SKIN: f32 = 0.004;
/// The clearance of the spot that it is moved to, in metres.
const ROOM: f32 = 0.1;

impl World {
    /// Puts each on the nearest ground that it could walk to on the plan `before`. Somebody for
    /// whom there is none is immobilised.
    pub(super) fn displace(&mut self, before: &Plan, events: &mut Vec<Event>) {
        let (plan, is_cellular) = (self.plan().clone(), self.is_cellular());
        let (skin, room) = if is_cellular {
            (plan.cellular_radius(), plan.cellular_radius() + SKIN)
        } else {
            (SKIN, ROOM)
        };
        let is_caught = |at: Local| {
            !plan.fits(at, skin)
                && before.contains(at)
                && (before.fits(at, skin) || !plan.contains(at))
        };
        let caught: Vec<_> = self
            .people()
            .filter(|agent| is_caught(agent.position()))
            .map(|agent| agent.row())
            .collect();
        let before = if is_cellular { before } else { before.refined() };
        let starts: Vec<_> =
            caught.iter().map(|&row| before.cell_for(self.agents.columns.position(row))).collect();
        let refuges = refuges(before, starts.iter().flatten().copied(), |at| plan.fits(at, room));
        for (row, start) in caught.into_iter().zip(starts) {
            if let Some(&Local { x, y }) = start.and_then(|cell| refuges.get(&cell)) {
                (self.agents.columns.x[row], self.agents.columns.y[row]) = (x, y);
                self.agents.disturb();
            } else if self.immobilise(row) {
                events.push(self.event(row, EventKind::Immobilised));
            }
        }
    }
}

/// For each of `starts`, the centre of the nearest cell that `is_safe`, if any is joined to it.
fn refuges(
    plan: &Plan,
    starts: impl Iterator<Item = Cell>,
    is_safe: impl Fn(Local) -> bool,
) -> HashMap<Cell, Local> {
    let raster = plan.raster();
    let next_to =
        |cell| Side::all_in(raster.links(cell)).map(move |side| raster.beside(cell, side));
    // Out from the starts to the edge of the lost ground, and then back in from there.
    let (mut outward, mut inward) = (VecDeque::from_iter(starts), VecDeque::new());
    let (mut is_lost, mut refuges) = (HashMap::new(), HashMap::new());
    while let Some(cell) = outward.pop_front() {
        if is_lost.contains_key(&cell) {
            continue;
        }
        let centre = raster.centre(cell);
        if *is_lost.entry(cell).or_insert(!is_safe(centre)) {
            outward.extend(next_to(cell));
        } else {
            refuges.insert(cell, centre);
            inward.push_back((cell, centre));
        }
    }
    while let Some((cell, refuge)) = inward.pop_front() {
        for next in next_to(cell) {
            if is_lost.get(&next) == Some(&true) && !refuges.contains_key(&next) {
                refuges.insert(next, refuge);
                inward.push_back((next, refuge));
            }
        }
    }
    refuges
}
