//! Estimates how much of a group's ground has room for its people, and a way on for them.

use super::SpawnArea;
use super::placement::Need;
use crate::ids::RouteId;
use crate::{Error, Local, Purpose, World};

const SURVEY: Purpose = Purpose::new("crowd-core/group survey");
const SAMPLES_PER_SQUARE_METRE: f64 = 10.0;
/// The fewest samples of an area, so that a small one's share is fair.
const FEWEST_SAMPLES: f64 = 500.0;
const MOST_SAMPLES: f64 = 20_000.0;
/// Less ground than this that is cut off, in square metres, is not worth a remark.
const LEAST_CUT_OFF: f64 = 1.0;
/// This much ground, in square metres, is too little to put anybody on.
const SLIVER: f64 = 0.1;

/// The estimates for each of a group's areas.
pub(super) struct Survey(Vec<Estimate>);

/// What one area offers. Sizes are in square metres.
struct Estimate {
    /// The routes that lead on from somewhere in the area.
    routes: Vec<RouteId>,
    /// The ground where a body fits.
    roomy: f64,
    /// The part of that from which a route leads on.
    usable: f64,
    /// The part from which somebody's route does not, though it does from other ground of the group.
    cut_off: f64,
    cut_off_at: Option<Local>,
}

impl Survey {
    /// `kinds` has one need for each route that the group's people take.
    pub(super) fn new(world: &World, grounds: &[SpawnArea], kinds: &[Need]) -> Self {
        let samples: Vec<_> = grounds.iter().map(|ground| Sample::new(world, ground)).collect();
        let served = |sample: &Sample<'_>| -> Vec<RouteId> {
            kinds.iter().filter(|&&need| sample.is_served(need)).map(|need| need.route).collect()
        };
        let routes: Vec<_> = samples.iter().map(served).collect();
        let is_served_anywhere = |need: &Need| routes.iter().any(|own| own.contains(&need.route));
        let possible: Vec<_> = kinds.iter().copied().filter(is_served_anywhere).collect();
        let estimate = |(sample, routes): (&Sample<'_>, _)| {
            let cut_off = sample.roomy(&possible, |route, at| !world.routes.leads_on(route, at));
            Estimate {
                routes,
                roomy: sample.size(&sample.roomy(kinds, |_, _| true)),
                usable: sample
                    .size(&sample.roomy(&possible, |route, at| world.routes.leads_on(route, at))),
                cut_off: sample.size(&cut_off),
                cut_off_at: cut_off.get(cut_off.len() / 2).copied(),
            }
        };
        Self(samples.iter().zip(routes).map(estimate).collect())
    }

    /// The routes that lead on from the area with this index.
    pub(super) fn routes_from(&self, area: usize) -> &[RouteId] {
        &self.0[area].routes
    }

    /// How many of `count` people go to each area. If no area has a way on, they share all of them.
    pub(super) fn shares(&self, count: usize) -> Vec<usize> {
        let is_any_served = self.0.iter().any(|area| !area.routes.is_empty());
        // The samples may miss all the room of a slim area, so none that is used weighs nothing.
        let weight = |area: &Estimate| match (is_any_served, area.routes.is_empty()) {
            (true, true) => 0.0,
            (true, false) => area.usable.max(1e-6),
            (false, _) => area.roomy.max(1e-6),
        };
        let total: f64 = self.0.iter().map(weight).sum();
        let mut weight_so_far = 0.0;
        let mut placed = 0;
        let share = |area| {
            weight_so_far += weight(area);
            let so_far = (count as f64 * (weight_so_far / total)).round() as usize;
            so_far - std::mem::replace(&mut placed, so_far)
        };
        self.0.iter().map(share).collect()
    }

    /// A remark on the ground that is cut off, with a point in the area that has the most.
    pub(super) fn cut_off(&self, world: &World) -> Option<Error> {
        let area: f64 = self.0.iter().map(|own| own.cut_off).sum();
        let worst = self.0.iter().max_by(|a, b| a.cut_off.total_cmp(&b.cut_off))?;
        let at = world.plan().to_point(worst.cut_off_at?);
        (area >= LEAST_CUT_OFF || worst.routes.is_empty()).then_some(Error::CutOff { area, at })
    }
}

/// Spots that are spread evenly over an area.
struct Sample<'a> {
    world: &'a World,
    ground: &'a SpawnArea,
    spots: Vec<Local>,
}

impl<'a> Sample<'a> {
    fn new(world: &'a World, ground: &'a SpawnArea) -> Self {
        let mut stream = world.random(SURVEY);
        let count =
            (SAMPLES_PER_SQUARE_METRE * ground.area()).clamp(FEWEST_SAMPLES, MOST_SAMPLES) as usize;
        let spots = (0..count).map(|slice| ground.draw_in_slice(slice, count, &mut stream));
        Self { world, ground, spots: spots.collect() }
    }

    /// The spots that are `wanted` for one of `needs`, and where its body fits.
    fn roomy(&self, needs: &[Need], wanted: impl Fn(RouteId, Local) -> bool) -> Vec<Local> {
        let suits = |at, Need { radius, route }: Need| {
            wanted(route, at) && self.ground.fits(self.world, at, radius)
        };
        self.spots.iter().copied().filter(|&at| needs.iter().any(|&need| suits(at, need))).collect()
    }

    /// The ground that some of the spots stand for, in square metres.
    fn size(&self, spots: &[Local]) -> f64 {
        self.ground.area() * spots.len() as f64 / self.spots.len() as f64
    }

    /// Whether the route leads on from the area.
    ///
    /// A sliver does not count if the rest is cut off, as when the area of a sealed room is drawn
    /// a little outside its walls.
    fn is_served(&self, need: Need) -> bool {
        let size = |leads_on: bool| {
            self.size(
                &self.roomy(&[need], |route, at| self.world.routes.leads_on(route, at) == leads_on),
            )
        };
        self.ground.is_served_by(self.world, need.route)
            && (size(true) > SLIVER || size(false) < LEAST_CUT_OFF)
    }
}
