//! Turns a path on the mesh into a chain of cells, for people who hop between cells' centres.
//!
//! The mesh alone will not do for them, since a slanting gap that a body fits may hold no chain of
//! cells. But it knows the way, so A* on the cells has only short stretches to search.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::f32::consts::SQRT_2;

use super::avoidance::HIGH_COST;
use super::polyline::legs;
use crate::routing::RoutingGround;
use crate::{Agent, Cell, Local, Plan, Raster, Segment, Side, Status};

/// The most cells between two waypoints on the mesh's path.
const STRETCH_CELLS: f32 = 16.0;
/// A stretch ends this many cells from its waypoint, whose own cell may be too near a wall.
const WAYPOINT_REACH_CELLS: f32 = 1.5;
/// The search for a waypoint gives up after visiting this many cells.
const VISITS_PER_STRETCH: usize = 1500;
/// The search from the last waypoint, for the target's own cell, gives up after this many.
const VISITS_AT_END: usize = 100;
/// The mesh's path is given up when this many waypoints in a row cannot be reached.
const MISSED_WAYPOINT_LIMIT: usize = 3;
/// What a hop onto costly ground counts for. It only keeps the chain from cutting the mesh's corners.
const COSTLY_HOP_WEIGHT: f32 = 3.0;
/// What a hop onto somebody who is at rest counts for, in cells. Nobody can make that hop.
const TAKEN_HOP_CELLS: f32 = 100.0;
/// A visit to a cell takes about as long as this many visits to triangles.
const WORK_PER_VISIT: u64 = 3;

/// Searches among the cells of a plan, and counts its work.
pub(super) struct CellSearch<'a> {
    /// The plan as the person knows it.
    pub(super) plan: &'a Plan,
    pub(super) ground: &'a RoutingGround,
    /// The cells of people at rest that the path should lead round, in order.
    pub(super) taken: &'a [Cell],
    pub(super) work: &'a mut u64,
}

/// The best way to a cell that has been found so far.
#[derive(Clone, Copy)]
struct Visit {
    /// The way's length, in cells.
    length: f32,
    from: Option<Cell>,
    is_closed: bool,
}

/// How a search ended.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Arrived,
    /// Every cell that can be reached has been visited.
    Enclosed,
    GaveUp,
}

impl CellSearch<'_> {
    /// Returns the centres of the cells from `from` to `to`, or to the nearest cell that can be reached.
    /// `guide` has the corners of the same trip on the mesh.
    pub(super) fn find_path(
        &mut self,
        from: Local,
        to: Local,
        guide: &[Local],
    ) -> Option<Vec<Local>> {
        let plan = self.plan;
        let raster = plan.raster();
        let start = plan.cell_for(from)?;
        let mut chain = vec![start];
        let mut missed = 0;
        let is_by_taken = |at: Local| {
            let reach = 2.0 * WAYPOINT_REACH_CELLS * raster.cell_size();
            self.taken.iter().any(|&cell| raster.centre(cell).distance(at) <= reach)
        };
        let all = waypoints(guide, STRETCH_CELLS * raster.cell_size());
        // A waypoint in a gathering would lead into it.
        for waypoint in
            Vec::from_iter(all.filter(|&at| !is_by_taken(at) || Some(&at) == guide.last()))
        {
            let reach = WAYPOINT_REACH_CELLS * raster.cell_size();
            let is_near = |at: Local| at.distance(waypoint) <= reach && plan.sees(at, waypoint);
            let (outcome, stretch) =
                self.search(*chain.last()?, waypoint, is_near, VISITS_PER_STRETCH);
            if outcome == Outcome::Arrived {
                self.append(&mut chain, &stretch);
                missed = 0;
            } else {
                missed += 1;
            }
            if missed == MISSED_WAYPOINT_LIMIT {
                break;
            }
        }

        let mut limit = if missed == 0 { VISITS_AT_END } else { VISITS_PER_STRETCH };
        if missed > 0 && !self.is_pocket_beside(*guide.last()?, *chain.last()?) {
            // The mesh leads through a gap that holds no chain, so only the cells can tell the way.
            chain.truncate(1);
            limit = usize::MAX;
        }
        let end = plan.cell_for(to).map_or(to, |cell| raster.centre(cell));
        let (_, stretch) = self.search(*chain.last()?, end, |at| at == end, limit);
        chain.extend(&stretch[1..]);
        Some(without_loops(&chain).map(|cell| raster.centre(cell)).collect())
    }

    /// Adds a stretch that starts at the end of `chain`. If the stretch is a detour, the chain may have run
    /// into a dead end, so its last part is searched for again.
    fn append(&mut self, chain: &mut Vec<Cell>, stretch: &[Cell]) {
        let raster = self.plan.raster();
        let end = raster.centre(stretch[stretch.len() - 1]);
        let hops = stretch.len() - 1;
        let earlier = chain.len().saturating_sub(STRETCH_CELLS as usize + hops);
        chain.extend(&stretch[1..]);
        if hops as f32 > octile_distance(raster, stretch[0], end).ceil() {
            let (outcome, shortcut) =
                self.search(chain[earlier], end, |at| at == end, VISITS_PER_STRETCH);
            if outcome == Outcome::Arrived {
                chain.splice(earlier.., shortcut);
            }
        }
    }

    /// Whether `end` is among a few cells that are cut off, and `cell` is near them.
    fn is_pocket_beside(&mut self, end: Local, cell: Cell) -> bool {
        let raster = self.plan.raster();
        let outside = raster.centre(cell);
        outside.distance(end) <= 2.0 * STRETCH_CELLS * raster.cell_size()
            && self.plan.cell_for(end).is_none_or(|inside| {
                let (outcome, _) =
                    self.search(inside, outside, |at| at == outside, VISITS_PER_STRETCH);
                outcome == Outcome::Enclosed
            })
    }

    /// Searches by A* towards `aim` for a cell whose centre `is_goal`, and visits at most `limit` cells.
    /// Returns the chain from `start` to that cell, or else to the visited one that is nearest to `aim`.
    fn search(
        &mut self,
        start: Cell,
        aim: Local,
        is_goal: impl Fn(Local) -> bool,
        limit: usize,
    ) -> (Outcome, Vec<Cell>) {
        let raster = self.plan.raster();
        let mut visits =
            HashMap::from([(start, Visit { length: 0.0, from: None, is_closed: false })]);
        // Costs are not negative, so their bits sort as they do. Ties go to the cell nearer the aim.
        let mut open = BinaryHeap::from([Reverse((0, 0, start))]);
        let mut last = start;
        let mut visited = 0;
        let outcome = loop {
            let Some(Reverse((_, _, cell))) = open.pop() else { break Outcome::Enclosed };
            let visit = visits.get_mut(&cell).expect("a queued cell has a way");
            if std::mem::replace(&mut visit.is_closed, true) {
                continue;
            }
            let so_far = visit.length;
            visited += 1;
            if is_goal(raster.centre(cell)) {
                last = cell;
                break Outcome::Arrived;
            }
            if raster.centre(cell).distance(aim) < raster.centre(last).distance(aim) {
                last = cell;
            }
            if visited == limit {
                break Outcome::GaveUp;
            }
            for way in Raster::ways_in(raster.ways(cell, |cell| self.links(cell))) {
                let next = raster.along(cell, way);
                let hop = if way % 2 == 0 { 1.0 } else { SQRT_2 };
                let weight =
                    if self.ground.cost(next) > HIGH_COST { COSTLY_HOP_WEIGHT } else { 1.0 };
                let is_taken = self.taken.binary_search(&next).is_ok();
                let length = so_far + if is_taken { TAKEN_HOP_CELLS } else { weight * hop };
                if visits.get(&next).is_none_or(|known| !known.is_closed && length < known.length) {
                    visits.insert(next, Visit { length, from: Some(cell), is_closed: false });
                    let rest = octile_distance(raster, next, aim);
                    open.push(Reverse(((length + rest).to_bits(), rest.to_bits(), next)));
                }
            }
        };
        *self.work += WORK_PER_VISIT * visited as u64;
        let mut chain = Vec::from_iter(std::iter::successors(Some(last), |cell| visits[cell].from));
        chain.reverse();
        (outcome, chain)
    }

    /// The bit of each side through which a person can hop to the next cell.
    fn links(&self, cell: Cell) -> u8 {
        let plan = self.plan;
        let raster = plan.raster();
        let is_roomy = raster.clearance(cell) > plan.cellular_radius() + raster.cell_size();
        let is_cramped = !is_roomy && !plan.fits(raster.centre(cell), plan.cellular_radius());
        let is_barred = |cell| self.ground.cost(cell).is_infinite();
        let is_passable = |&side: &Side| {
            let next = raster.beside(cell, side);
            // Somebody who is on barred ground, or has been put too near a wall, may hop away.
            let has_room = || {
                let end = raster.centre(next);
                let start = if is_cramped { end } else { raster.centre(cell) };
                plan.passes(Segment::new(start, end), plan.cellular_radius())
            };
            (!is_barred(next) || is_barred(cell)) && (is_roomy || has_room())
        };
        Side::all_in(raster.links(cell)).filter(is_passable).map(Side::bit).sum()
    }
}

/// Leaves out each part of a chain that comes back to where it began, since a walker could not tell
/// which of the two visits it is on.
fn without_loops(chain: &[Cell]) -> impl Iterator<Item = Cell> {
    let last_visits: HashMap<Cell, usize> = chain.iter().copied().zip(0..).collect();
    std::iter::successors(chain.first(), move |cell| chain.get(last_visits[cell] + 1)).copied()
}

/// The cells of those who are at rest near the person, in order. Those at its `target` are left out,
/// since it will come to rest next to them.
pub(super) fn taken_around(agent: Agent<'_>, target: Local) -> Vec<Cell> {
    let world = agent.world();
    let near = world.agents().within(agent.position(), STRETCH_CELLS * world.hop());
    let at_rest = near.map(|row| Agent::new(world, row)).filter(|own| {
        own.status() != Status::Walking
            && own.position().distance(target) > 2.0 * WAYPOINT_REACH_CELLS * world.hop()
    });
    let mut cells = Vec::from_iter(at_rest.filter_map(|own| world.plan().cell_for(own.position())));
    cells.sort_unstable();
    cells
}

/// The corners of a path after its start, and positions between them at most `spacing` metres apart.
fn waypoints(corners: &[Local], spacing: f32) -> impl Iterator<Item = Local> {
    legs(corners.iter().copied()).flat_map(move |leg| {
        let count = (leg.span().length() / spacing) as u32 + 1;
        (1..=count).map(move |index| leg.start + leg.span() * (index as f32 / count as f32))
    })
}

/// The length of the shortest way to `end` if there were no walls, in cells.
fn octile_distance(raster: &Raster, cell: Cell, end: Local) -> f32 {
    let offset = (end - raster.centre(cell)) / raster.cell_size();
    let x = offset.x.abs();
    let y = offset.y.abs();
    x.max(y) + (SQRT_2 - 1.0) * x.min(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{NavMesh, NavScratch, Polygon, Purpose, Stream};

    /// The path by way of the mesh, its work, and the path that one search of the cells gives.
    fn search_both_ways(
        plan: &Plan,
        from: Local,
        to: Local,
    ) -> Option<(Vec<Local>, u64, Vec<Local>)> {
        let ground = RoutingGround { plan: plan.clone(), costs: [].into(), is_cellular: true };
        let mut scratch = NavScratch::new();
        let mesh = NavMesh::new(plan);
        let guide = mesh.query(plan.cellular_radius(), &mut scratch).ok()?.path(from, to).ok()?;
        let mut search = CellSearch { plan, ground: &ground, taken: &[], work: &mut 0 };
        let guided = search.find_path(from, to, guide.corners())?;
        let work = *search.work;
        let (_, plain) = search.search(plan.cell_for(from)?, to, |at| at == to, usize::MAX);
        Some((guided, work, plain.into_iter().map(|cell| plan.raster().centre(cell)).collect()))
    }

    fn length(corners: &[Local]) -> f32 {
        legs(corners.iter().copied()).map(|leg| leg.span().length()).sum()
    }

    #[test]
    fn a_far_or_enclosed_point_costs_work_for_the_way_and_not_for_the_area() {
        let rectangle = |x, y, right, top| Polygon::rectangle(x, y, right, top).unwrap();
        // The first yard is closed, and the second has a slit that is too narrow for the cells.
        let walls = [
            rectangle(50.0, 0.0, 51.0, 90.0),
            rectangle(70.0, 10.0, 80.0, 10.5),
            rectangle(70.0, 15.0, 80.0, 15.5),
            rectangle(70.0, 10.0, 70.5, 15.0),
            rectangle(75.0, 10.0, 75.5, 15.0),
            rectangle(79.5, 10.0, 80.0, 12.25),
            rectangle(79.5, 12.55, 80.0, 15.0),
        ];
        let plan = Plan::with_obstacles([rectangle(0.0, 0.0, 100.0, 100.0)], walls, 0.4).unwrap();
        let from = plan.to_local([10.2, 10.2]);
        let cells = plan.raster().open_cells().count() as u64;
        for (to, share) in [([90.2, 10.2], 20), ([71.0, 13.0], 20), ([79.0, 13.0], 8)] {
            let to = plan.raster().centre(plan.cell_for(plan.to_local(to)).unwrap());
            let (guided, work, plain) = search_both_ways(&plan, from, to).unwrap();
            assert_eq!(guided.last(), plain.last());
            assert!(work / WORK_PER_VISIT < cells / share, "{work} for {to:?}");
        }
    }

    #[test]
    fn stretches_reach_whatever_one_search_of_the_cells_reaches_by_a_way_nearly_as_short() {
        let mut totals = [0.0; 2];
        for seed in 0..150 {
            let mut stream = Stream::new(seed, Purpose::new("cells"));
            let mut draw = |most: f64| most * stream.uniform();
            let planks = Vec::from_iter((0..25).filter_map(|_| {
                let [x, y] = [draw(24.0), draw(24.0)];
                let [dx, dy] = [draw(16.0) - 8.0, draw(16.0) - 8.0];
                Polygon::new([[x, y], [x + dx, y + dy], [x + dx + 0.3, y + dy + 0.3]]).ok()
            }));
            let floor = Polygon::rectangle(0.0, 0.0, 24.0, 24.0).unwrap();
            let plan = Plan::with_obstacles([floor], planks, 0.4).unwrap();
            let centres = plan.raster().open_cells().map(|cell| plan.raster().centre(cell));
            let roomy = Vec::from_iter(centres.filter(|&at| plan.fits(at, 0.2)));
            let [from, to] = [(); 2].map(|()| roomy[stream.below(roomy.len())]);
            let (guided, _, plain) = search_both_ways(&plan, from, to).unwrap();
            let is_hop = |leg: Segment| leg.span().length() < 0.6 && plan.sees(leg.start, leg.end);
            assert!(legs(guided.iter().copied()).all(is_hop), "seed {seed}");
            assert_eq!(guided.last() == Some(&to), plain.last() == Some(&to), "seed {seed}");
            if plain.last() == Some(&to) {
                totals[0] += length(&guided);
                totals[1] += length(&plain);
            }
        }
        assert!(totals[1] > 1000.0 && totals[0] < 1.05 * totals[1], "{totals:?}");
    }
}
