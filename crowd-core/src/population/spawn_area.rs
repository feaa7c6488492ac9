//! The part of a plan where a group or source puts people.

use crate::ids::RouteId;
use crate::weights::by_weight;
use crate::{Bounds, Error, Local, Polygon, Region, Result, Segment, Stream, Vec2, World};

/// The gap that keeps rounding from making a body touch its neighbour or a wall, in metres.
pub(super) const ROUNDING_GAP_M: f32 = 0.002;

/// Walkable ground in an area, as patches to draw positions from.
#[derive(Clone, Debug)]
pub(crate) struct SpawnArea {
    pub(super) region: Option<Region>,
    pub(super) patches: Vec<Bounds>,
    /// Running sums of the patches' areas.
    pub(super) totals: Vec<f64>,
}

impl SpawnArea {
    /// The ground in `area`, or on the whole plan.
    pub(crate) fn new(world: &World, area: Option<&Polygon>) -> Result<Self> {
        let plan = world.plan();
        let region = area.map(|area| plan.validate_area(area)).transpose()?;
        let bounds = region.as_ref().map_or(plan.bounds(), Region::bounds);
        let crossed = |patch: &Bounds| {
            region.as_ref().is_none_or(|region| {
                region.contains(patch.min) || region.edges().iter().any(|edge| edge.enters(*patch))
            })
        };
        let patches: Vec<_> = plan.raster().patches_in(bounds).filter(crossed).collect();
        if patches.is_empty() {
            return Err(Error::TooTight);
        }
        let mut ground = Self { region, patches, totals: Vec::new() };
        ground.add_up();
        Ok(ground)
    }

    fn add_up(&mut self) {
        let areas =
            self.patches.iter().map(|patch| f64::from(patch.size().x * patch.size().y).max(0.0));
        let totals = areas.scan(0.0, |total, area| {
            *total += area;
            Some(*total)
        });
        self.totals = totals.collect();
    }

    /// The centres of the patch's open cells that are in the area.
    pub(crate) fn centres(&self, world: &World, patch: Bounds) -> impl Iterator<Item = Local> {
        let raster = world.plan().raster();
        let centres = raster.open_cells_in(patch).map(|cell| raster.centre(cell));
        centres.filter(move |&at| patch.contains(at) && self.holds(at))
    }

    /// Whether anywhere in the patch is `wanted`.
    fn has_in(&self, world: &World, patch: Bounds, wanted: impl Fn(Local) -> bool) -> bool {
        let middle = Some(patch.min + patch.size() * 0.5).filter(|&at| self.holds(at));
        middle.into_iter().chain(self.centres(world, patch)).any(wanted)
    }

    /// Whether anywhere on the ground is `wanted`.
    pub(crate) fn has_any(&self, world: &World, wanted: impl Fn(Local) -> bool) -> bool {
        self.patches.iter().any(|&patch| self.has_in(world, patch, &wanted))
    }

    /// Whether `route` leads on from anywhere on the ground.
    pub(crate) fn is_served_by(&self, world: &World, route: RouteId) -> bool {
        self.has_any(world, |at| world.routes.leads_on(route, at))
    }

    /// Drops the patches where none of `routes` leads on, unless that is all of them.
    pub(crate) fn keep_reachable(&mut self, world: &World, routes: &[RouteId]) {
        let reachable = |patch: &Bounds| {
            routes
                .iter()
                .any(|&route| self.has_in(world, *patch, |at| world.routes.leads_on(route, at)))
        };
        let kept: Vec<_> = self.patches.iter().copied().filter(reachable).collect();
        if !kept.is_empty() {
            self.patches = kept;
            self.add_up();
        }
    }

    /// Positions spread over the ground, at most one for each patch.
    pub(crate) fn samples(&self, world: &World, radius: f32) -> impl Iterator<Item = Local> {
        self.patches.iter().filter_map(move |&patch| {
            // A slim patch may have room only between its cells' centres.
            let share = |index: u8| (f32::from(index) + 0.5) / 16.0;
            let between = (0..=u8::MAX).map(|index| {
                patch.min
                    + Vec2::new(
                        patch.size().x * share(index % 16),
                        patch.size().y * share(index / 16),
                    )
            });
            let between = between.filter(|_| !world.is_cellular());
            self.centres(world, patch).chain(between).find(|&at| self.fits(world, at, radius))
        })
    }

    /// The lines along which bodies stand in narrow ground: beside each wall, and just inside each
    /// edge of the area. Each is cut to the ground's bounds.
    pub(crate) fn row_lines(&self, world: &World, radius: f32) -> impl Iterator<Item = Segment> {
        let bounds = self.bounds();
        let walls =
            world.plan().walls().iter().map(move |wall| (wall.segment(), radius + ROUNDING_GAP_M));
        let edges = self.region.iter().flat_map(Region::edges).map(|&edge| (edge, ROUNDING_GAP_M));
        walls.chain(edges).filter_map(move |(line, inset)| {
            let inward = line.span().unit().left() * inset;
            part_within(Segment::new(line.start + inward, line.end + inward), bounds)
        })
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.patches.iter().flat_map(|patch| [patch.min, patch.max]))
    }

    /// An upper bound on the area, in square metres.
    pub(crate) fn area(&self) -> f64 {
        self.totals.last().copied().unwrap_or(0.0)
    }

    /// The patches, each with the sum of the areas up to its own.
    pub(crate) fn weighted_patches(&self) -> impl ExactSizeIterator<Item = (Bounds, f64)> {
        self.patches.iter().copied().zip(self.totals.iter().copied())
    }

    pub(crate) fn patches(&self) -> &[Bounds] {
        &self.patches
    }

    /// Draws a position that is uniform over the patches. It may not [`fit`](Self::fits).
    pub(crate) fn draw(&self, stream: &mut Stream) -> Local {
        self.draw_in_slice(0, 1, stream)
    }

    /// Draws a position as [`draw`](Self::draw) does, from one of `count` equal slices of the patches, bottom first.
    pub(crate) fn draw_in_slice(&self, slice: usize, count: usize, stream: &mut Stream) -> Local {
        let patch =
            self.patches[by_weight(&self.totals, (slice as f64 + stream.uniform()) / count as f64)];
        let size = patch.size();
        patch.min + Vec2::new(size.x * stream.uniform() as f32, size.y * stream.uniform() as f32)
    }

    fn holds(&self, at: Local) -> bool {
        self.region.as_ref().is_none_or(|region| region.contains(at))
    }

    /// Whether `at` is in the area, and a body there is clear of the walls.
    pub(crate) fn fits(&self, world: &World, at: Local, radius: f32) -> bool {
        let radius =
            if world.is_cellular() { world.plan().cellular_radius() + 0.004 } else { radius };
        self.holds(at) && world.plan().fits(at, radius - 1e-3)
    }
}

fn part_within(line: Segment, bounds: Bounds) -> Option<Segment> {
    let span = line.span();
    let to_min = bounds.min - line.start;
    let to_max = bounds.max - line.start;
    let mut shares = 0f32..1.0;
    // Along an axis that the line does not run on, both shares are infinite.
    for [a, b] in [[to_min.x / span.x, to_max.x / span.x], [to_min.y / span.y, to_max.y / span.y]] {
        shares = shares.start.max(a.min(b))..shares.end.min(a.max(b));
    }
    (shares.start < shares.end)
        .then(|| Segment::new(line.start + span * shares.start, line.start + span * shares.end))
}
