//! Tells whom a change of the walls or of the costs concerns. The others keep their paths.

use super::avoidance::{AreaChange, CostChange};
use super::follower::{PathFollower, State};
use super::polyline::Polyline;
use crate::{Agent, Bounds, Local, Region, Vec2, World};

/// Freed ground is worth a search if it could shorten the rest of a path by this share.
const WORTHWHILE_GAIN_SHARE: f32 = 0.05;
/// A path that passes this near to a body's distance from an obstacle may be bent round it, in metres.
const GRAZING_GAP_M: f32 = 0.01;

/// Ground that has been freed.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    bounds: Bounds,
    /// The most by which it can shorten a path that keeps clear of it, in metres.
    greatest_gain: f32,
}

impl Opening {
    /// Ground that may have barred any way.
    fn new(bounds: Bounds) -> Self {
        Self { bounds, greatest_gain: f32::INFINITY }
    }

    /// The ground of an obstruction that has gone. If everybody could pass it on all sides, it has
    /// cost nobody more than the way round it.
    pub(super) fn in_walls(bounds: Bounds, world: &World) -> Self {
        let size = bounds.size();
        let surroundings = bounds.grown(2.0 * (world.largest_radius() + world.hop()));
        let centre = bounds.min + size * 0.5;
        let mut walls = world.plan().walls_near(centre, 0.5 * surroundings.size().length());
        if walls.any(|wall| wall.segment().enters(surroundings)) {
            return Self::new(bounds);
        }
        Self { bounds, greatest_gain: size.x.max(size.y) }
    }
}

impl PathFollower {
    /// Whether the person's body may touch `bounds` on the rest of its path.
    pub(super) fn may_touch(&self, agent: Agent<'_>, bounds: Bounds) -> bool {
        let Some(path) = self.path() else { return false };
        let at = agent.live_position();
        let bounds = bounds.grown(agent.radius() + agent.world().hop() + GRAZING_GAP_M);
        // Most paths are ruled out by their length alone, and their corners need not be read.
        gain_through(bounds, path, at) > -GRAZING_GAP_M
            && path.legs_from(at).any(|leg| leg.enters(bounds))
    }

    /// Whether `opening` may give the person a way where it had none, or a shorter one.
    pub(super) fn may_gain_by(&self, agent: Agent<'_>, opening: Opening) -> bool {
        if self.is_out_of_reach || matches!(self.state, State::Stuck(_)) {
            return true;
        }
        let Some(path) = self.path() else { return false };
        let at = agent.live_position();
        let gain = gain_through(opening.bounds, path, at).min(opening.greatest_gain);
        gain > WORTHWHILE_GAIN_SHARE * path.length_from(at) || self.may_touch(agent, opening.bounds)
    }

    /// Whether avoided ground has come across the person's path, or has gone from a better one.
    pub(super) fn is_concerned_by(&self, agent: Agent<'_>, change: &CostChange) -> bool {
        let crosses = |regions: &[Region]| {
            let Some(path) = self.path() else { return false };
            let meets =
                |own: &Region| path.legs_from(agent.live_position()).any(|leg| own.meets(leg));
            regions.iter().any(meets)
        };
        let is_concerned = |change: &AreaChange| {
            crosses(&change.added)
                || change.freed().any(|freed| self.may_gain_by(agent, Opening::new(freed)))
        };
        // Whoever has chosen to cross costly ground keeps to that, however often a jam changes shape.
        let heeds_costly_ground = || {
            self.is_walking() && !crosses(&change.costly.kept) && !crosses(&change.costly.removed)
        };
        is_concerned(&change.barred) || is_concerned(&change.costly) && heeds_costly_ground()
    }

    fn path(&self) -> Option<&Polyline> {
        let State::Walking(walk) = &self.state else { return None };
        Some(&walk.path)
    }
}

/// The most by which a way through `bounds` can be shorter than the rest of `path`, in metres. Such a way
/// is at least as long as the two straight lines to the box.
fn gain_through(bounds: Bounds, path: &Polyline, at: Local) -> f32 {
    path.length_from(at) - distance_to(bounds, at) - distance_to(bounds, path.end())
}

fn distance_to(bounds: Bounds, at: Local) -> f32 {
    let outside = |value: f32, min: f32, max: f32| (min - value).max(value - max).max(0.0);
    let x = outside(at.x, bounds.min.x, bounds.max.x);
    let y = outside(at.y, bounds.min.y, bounds.max.y);
    Vec2::new(x, y).length()
}
