//! Named areas that people head for: exits, and places to stand.

use std::sync::Arc;

use crate::{Cell, Local, Plan, Polygon, Region, Result, Segment};

/// How much more than its radius a body needs to come near a wall, in metres.
pub(crate) const ELBOW_ROOM: f32 = 0.05;

/// Names an exit or place of one simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub(crate) u32);

impl PlaceId {
    /// Its index in [`World::places`](crate::World::places).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A named area that people can head for. If it is an exit, they leave on entering it.
#[derive(Debug)]
pub struct Place {
    pub(crate) id: PlaceId,
    pub(crate) name: String,
    pub(crate) target: Arc<Target>,
    pub(crate) is_exit: bool,
    pub(crate) is_open: bool,
    pub(crate) exited: u64,
}

impl Place {
    /// Its id, for a [`Goal`](crate::Goal).
    pub fn id(&self) -> PlaceId {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its area.
    pub fn region(&self) -> &Region {
        &self.target.region
    }

    /// Whether people leave the simulation here.
    pub fn is_exit(&self) -> bool {
        self.is_exit
    }

    /// False for an exit that is closed.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// How many have left here.
    pub fn exited(&self) -> u64 {
        self.exited
    }
}

/// An area on the plan, and the rule for having reached it.
#[derive(Debug)]
pub(crate) struct Target {
    pub(crate) region: Region,
    /// The greatest clearance of any cell in the area.
    depth: f32,
}

impl Target {
    pub(crate) fn new(plan: &Plan, area: &Polygon) -> Result<Self> {
        let (region, raster) = (plan.admit_area(area)?, plan.raster());
        let cells = raster.open_cells_in(region.bounds());
        let inside = cells.filter(|&cell| region.contains(raster.centre(cell)));
        let depth = inside.map(|cell| raster.clearance(cell)).fold(0.0, f32::max);
        Ok(Self { region, depth })
    }

    /// How near a centre must come. An area too shallow for the centre to enter, such as a strip
    /// along a wall, is reached by touching it.
    pub(crate) fn margin(&self, radius: f32) -> f32 {
        if self.depth < radius + ELBOW_ROOM { radius + ELBOW_ROOM } else { 0.0 }
    }

    /// The distance from `at` to the area, if it is at most `most` and no wall is in between.
    fn distance_within(&self, plan: &Plan, at: Local, most: f32) -> Option<f32> {
        let offset = self.region.offset_from(at);
        let distance = offset.length();
        // The area may end on a wall, so look at a point just short of it.
        let in_sight = || plan.sees(at, at + offset.capped((distance - 0.002).max(0.0)));
        (distance == 0.0 || distance <= most && in_sight()).then_some(distance)
    }

    pub(crate) fn cells_within(&self, plan: &Plan, most: f32) -> impl Iterator<Item = (Cell, f32)> {
        let cells = plan.raster().open_cells_in(self.region.bounds().grown(most));
        cells.filter_map(move |cell| {
            Some((cell, self.distance_within(plan, plan.raster().centre(cell), most)?))
        })
    }

    pub(crate) fn is_reached(&self, plan: &Plan, step: Segment, radius: f32) -> bool {
        self.region.meets(step)
            || self.distance_within(plan, step.end, self.margin(radius)).is_some()
    }
}
