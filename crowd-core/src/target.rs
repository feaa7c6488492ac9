//! An area on the plan, and the rule for having reached it.
//!
//! A centre must enter it. But a piece of it that has no room for a body, such as a strip along a
//! wall or a mere dot, is reached by touching it.

use std::sync::{Arc, OnceLock};

use crate::{Bounds, Cell, Local, Plan, Polygon, Region, Result, Segment};

/// How much more than its radius a body needs to come near a wall, in metres.
pub(crate) const WALL_MARGIN_M: f32 = 0.05;
/// The largest radius of a body, in metres.
const LARGEST_RADIUS_M: f32 = 1.0;
/// How far beside a corner a line of sight passes it, in metres.
const SIGHT_OFFSET_M: f32 = 0.001;

/// An area that people head for, with what is needed to tell who has reached it.
#[derive(Debug)]
pub(crate) struct Target {
    pub(crate) region: Region,
    plan: Plan,
    /// Where the area has room for a body, once that has been asked.
    pieces: OnceLock<Pieces>,
}

/// The pieces into which walls part an area.
#[derive(Debug)]
struct Pieces {
    /// The open cells whose centres are in the area, in order.
    cells: Vec<Cell>,
    /// For each of `cells`, the radius of the largest body that its piece has room for.
    rooms: Vec<f32>,
}

impl Pieces {
    fn new(plan: &Plan, region: &Region) -> Self {
        let probe = plan.probe();
        let mut cells: Vec<_> = probe
            .open_cells_in(region.bounds())
            .filter(|&cell| region.contains(probe.layout.centre(cell)))
            .collect();
        cells.sort_unstable();
        let mut pieces = Self { rooms: vec![f32::NAN; cells.len()], cells };
        for first in 0..pieces.cells.len() {
            if pieces.rooms[first].is_nan() {
                let piece = pieces.flood(plan, first);
                let room = pieces.room_in(plan, region, &piece);
                piece.into_iter().for_each(|index| pieces.rooms[index] = room);
            }
        }
        pieces
    }

    /// The indices of the cells that are joined to `first` within the area.
    fn flood(&mut self, plan: &Plan, first: usize) -> Vec<usize> {
        let probe = plan.probe();
        let mut piece = vec![first];
        let mut done = 0;
        self.rooms[first] = 0.0;
        while let Some(cell) = piece.get(done).map(|&index| self.cells[index]) {
            for next in probe.neighbours(cell) {
                if let Ok(index) = self.cells.binary_search(&next)
                    && std::mem::replace(&mut self.rooms[index], 0.0).is_nan()
                {
                    piece.push(index);
                }
            }
            done += 1;
        }
        piece
    }

    /// The largest radius for which twice a body's area of the piece is clear of the walls.
    fn room_in(&self, plan: &Plan, region: &Region, piece: &[usize]) -> f32 {
        let probe = plan.probe();
        let size = region.bounds().size();
        let mut clearances: Vec<_> =
            piece.iter().map(|&index| probe.clearance(self.cells[index])).collect();
        clearances.sort_unstable_by(|a, b| b.total_cmp(a));
        let room = |(count, clearance): (u32, f32)| {
            let area = (count as f32 * plan.cell_size() * plan.cell_size()).min(size.x * size.y);
            (clearance - WALL_MARGIN_M).min((area / std::f32::consts::TAU).sqrt())
        };
        (1..).zip(clearances).map(room).fold(0.0, f32::max)
    }
}

impl Target {
    pub(crate) fn new(plan: &Plan, area: &Polygon) -> Result<Self> {
        Ok(Self::on(plan, plan.validate_area(area)?))
    }

    /// Lays `region` on the plan. It may cover no ground.
    pub(crate) fn on(plan: &Plan, region: Region) -> Self {
        Self { region, plan: plan.clone(), pieces: OnceLock::new() }
    }

    /// The same area on `plan`.
    pub(crate) fn moved_to(self: &Arc<Self>, plan: &Plan) -> Arc<Self> {
        if self.plan.is(plan) {
            self.clone()
        } else {
            Arc::new(Self::on(plan, self.region.clone()))
        }
    }

    /// The box outside which no wall makes the area [cramped](Self::is_cramped) for any body.
    pub(crate) fn surroundings(&self) -> Bounds {
        self.region.bounds().grown(LARGEST_RADIUS_M + WALL_MARGIN_M + 3.0 * self.plan.cell_size())
    }

    /// The distance from `at` to the area, if it is at most `most` and no wall is in between.
    pub(crate) fn distance_within(&self, plan: &Plan, at: Local, most: f32) -> Option<f32> {
        let offset = self.region.offset_from(at);
        let distance = offset.length();
        let in_sight = || plan.sees(at, self.nearest_to(at));
        (distance == 0.0 || distance <= most && in_sight()).then_some(distance)
    }

    /// A point just past the area's nearest point. If that is in a wall, the area is not reached there.
    pub(crate) fn nearest_to(&self, at: Local) -> Local {
        let offset = self.region.offset_from(at);
        at + offset + offset.unit() * 0.002
    }

    /// Whether the piece that is nearest to `at` has no room for the body.
    pub(crate) fn is_cramped(&self, at: Local, radius: f32) -> bool {
        let Pieces { cells, rooms } =
            self.pieces.get_or_init(|| Pieces::new(&self.plan, &self.region));
        let raster = self.plan.probe().layout;
        let edge = self.nearest_to(at);
        !raster.open_cells_in(Bounds::around([edge]).grown(1.5 * raster.cell_size())).any(|cell| {
            let has_room = cells.binary_search(&cell).is_ok_and(|index| rooms[index] >= radius);
            has_room && self.plan.sees(edge, raster.centre(cell))
        })
    }

    /// The cells whose centres see the area within `most` metres, each with that distance.
    ///
    /// `plan` is the target's own, or that plan with obstacles, or a refinement of it.
    pub(crate) fn cells_within(&self, plan: &Plan, most: f32) -> impl Iterator<Item = (Cell, f32)> {
        let cells = plan.raster().open_cells_in(self.region.bounds().grown(most));
        cells.filter_map(move |cell| {
            Some((cell, self.distance_within(plan, plan.raster().centre(cell), most)?))
        })
    }

    /// The cells from which a body can walk straight to where it has arrived.
    pub(crate) fn last_cells(&self, plan: &Plan, radius: f32) -> impl Iterator<Item = (Cell, f32)> {
        let near = self.cells_within(plan, Self::touch(radius, plan.raster().cell_size()));
        near.filter(move |&(cell, distance)| {
            distance == 0.0 || self.is_cramped(plan.raster().centre(cell), radius)
        })
    }

    /// How near a centre must be for its body to touch an area, where people `hop` this far or not at all.
    pub(crate) fn touch(radius: f32, hop: f32) -> f32 {
        radius + WALL_MARGIN_M + 0.71 * hop
    }

    /// Whether a body that makes `step` has arrived. On cells, it has in any of the
    /// [last cells](Self::last_cells).
    pub(crate) fn is_reached(
        &self,
        plan: &Plan,
        step: Segment,
        radius: f32,
        is_cellular: bool,
    ) -> bool {
        let most = Self::touch(radius, if is_cellular { self.plan.cell_size() } else { 0.0 });
        self.region.meets(step)
            || (self.distance_within(plan, step.end, most).is_some()
                || !is_cellular && self.touches_past_a_corner(plan, step.end, most))
                && self.is_cramped(step.end, radius)
    }

    /// Whether the area is within `most` and in sight just beside its nearest point. Where that point
    /// is the corner of a wall, as at a door's jamb, rounding decides whether it is in sight itself.
    fn touches_past_a_corner(&self, plan: &Plan, at: Local, most: f32) -> bool {
        let offset = self.region.offset_from(at);
        let is_seen = |aside: f32| {
            let spot = self.nearest_to(at) + offset.unit().left() * aside;
            self.region.contains(spot) && plan.sees(at, spot)
        };
        offset.length() <= most && (is_seen(SIGHT_OFFSET_M) || is_seen(-SIGHT_OFFSET_M))
    }
}
