//! Pulls the way through a corridor taut, a body's radius clear of every corner.
//!
//! The funnel algorithm first gives the shortest way for a point. Its corners then become circles,
//! and the string settles: it takes in a corner that it would graze, and lets go of one that
//! no longer holds it. A funnel run on the circles themselves would be quicker, but goes wrong where
//! they do not come in the order of their edges.

use std::ops::RangeInclusive;

use super::TOLERANCE_M;
use super::flood::Flood;
use super::mesh::{Edge, Mesh, Spot};
use super::plane::Xy;
use crate::Local;

const LEFT: f64 = 1.0;
const RIGHT: f64 = -1.0;
/// The string ignores a corner that it grazes by less than this, in metres.
const GRAZE_M: f64 = 0.25 * TOLERANCE_M;
/// Where there is room, a path's corner may lie this share of the radius outside the arc that it
/// stands for. That allows turns of 45°.
const BULGE_SHARE: f64 = 0.083;
/// The same for a small body, in metres, so that it turns with a single corner.
const SMALL_BULGE_M: f64 = 0.005;

/// A corner of the walls that the string may bend round, or one of the string's ends.
#[derive(Clone, Copy, Debug)]
struct Peg {
    at: Xy,
    /// `LEFT` or `RIGHT` of the way, or zero for an end.
    side: f64,
    /// An edge that starts at it and has ground on its left.
    edge: Edge,
    /// The first and last of the portals that the string crosses near it.
    first: usize,
    last: usize,
}

impl Peg {
    fn new(at: Xy, side: f64, edge: Edge, portal: usize) -> Self {
        Self { at, side, edge, first: portal, last: portal }
    }
}

/// The straight stretch of string from one peg's circle to the next one's.
#[derive(Clone, Copy, Debug)]
struct Leg {
    start: Xy,
    direction: Xy,
    length: f64,
}

impl Leg {
    fn new(from: &Peg, to: &Peg, radius: f64) -> Self {
        let between = to.at - from.at;
        let shift = (to.side - from.side) * radius;
        // Circles may overlap by the tolerance, and the leg then has no length.
        let length = (between.length_squared() - shift * shift).max(0.0).sqrt();
        let direction = (between * length - between.left() * shift).unit();
        Self { start: from.at - direction.left() * (from.side * radius), direction, length }
    }

    /// How far `at` is on the left, if it is abreast of the leg.
    fn offset(&self, at: Xy) -> Option<f64> {
        let along = self.direction.dot(at - self.start);
        (0.0 < along && along < self.length).then(|| self.direction.cross(at - self.start))
    }
}

/// The memory for pulling a string.
#[derive(Clone, Debug, Default)]
pub(super) struct Tautener {
    /// The ends of the portals: two for the first, and one more for each later one.
    pegs: Vec<Peg>,
    /// The indices of each portal's left and right peg.
    portals: Vec<[usize; 2]>,
    /// The corners of the triangles under the body at the start, and at the goal. The body can
    /// reach out of the corridor there, so these may be in its way as well. Their sides are not known.
    bystanders: [Vec<Peg>; 2],
    /// The start, the pegs that the way of a point bends round, and the goal.
    point_way: Vec<Peg>,
    /// The same for the body.
    string: Vec<Peg>,
    /// The result: the corners between the start and the goal.
    pub(super) corners: Vec<Local>,
}

impl Tautener {
    pub(super) fn run(
        &mut self,
        mesh: &Mesh,
        ends: [Spot; 2],
        entrances: &[Edge],
        radius: f64,
        flood: &mut Flood,
    ) {
        self.set_bystanders(mesh, ends, radius, flood);
        self.set_pegs(mesh, entrances);
        self.pull_through_points(ends[0].at, ends[1].at);
        self.settle(radius);
        self.corners.clear();
        for pegs in self.string.windows(3) {
            let before = Leg::new(&pegs[0], &pegs[1], radius).direction;
            let after = Leg::new(&pegs[1], &pegs[2], radius).direction;
            Bend { mesh, peg: &pegs[1], radius }.add_corners([before, after], &mut self.corners);
        }
    }

    fn set_bystanders(&mut self, mesh: &Mesh, ends: [Spot; 2], radius: f64, flood: &mut Flood) {
        for (end, bystanders) in ends.iter().zip(&mut self.bystanders) {
            let is_under_body = |edge: Edge| end.at.is_within(radius, mesh.span(edge).xy());
            let triangles = flood.run(mesh, end.edge, is_under_body);
            // Each triangle after the first brings one corner, opposite its entrance.
            let further = triangles[1..].iter().map(|entrance| entrance.previous());
            let corners = end.edge.all().into_iter().chain(further);
            bystanders.clear();
            bystanders.extend(corners.map(|edge| Peg::new(mesh.start(edge).xy(), 0.0, edge, 0)));
        }
    }

    fn set_pegs(&mut self, mesh: &Mesh, entrances: &[Edge]) {
        self.pegs.clear();
        self.portals.clear();
        for (index, &entrance) in entrances.iter().enumerate() {
            let peg = |side, edge| Peg::new(mesh.start(edge).xy(), side, edge, index);
            let left = self.add_peg(peg(LEFT, entrance));
            let right = self.add_peg(peg(RIGHT, entrance.next()));
            self.portals.push([left, right]);
        }
    }

    /// Adds an end of the next portal, unless the last portal has it too. Returns its index.
    fn add_peg(&mut self, peg: Peg) -> usize {
        let last_ends = self.portals.last().into_iter().flatten();
        if let Some(shared) = last_ends.copied().find(|&index| self.pegs[index].at == peg.at) {
            self.pegs[shared].last = peg.last;
            return shared;
        }
        self.pegs.push(peg);
        self.pegs.len() - 1
    }

    /// The funnel algorithm, for a body of no size.
    fn pull_through_points(&mut self, start: Xy, goal: Xy) {
        let end = |at, portal| Peg::new(at, 0.0, Edge::NONE, portal);
        self.point_way.clear();
        self.point_way.push(end(start, 0));
        let mut apex = start;
        let mut first_portal = 0;
        while let Some(corner) = self.next_corner(apex, first_portal, goal) {
            self.point_way.push(corner);
            apex = corner.at;
            first_portal = corner.last + 1;
        }
        self.point_way.push(end(goal, self.portals.len().saturating_sub(1)));
    }

    fn next_corner(&self, apex: Xy, first_portal: usize, goal: Xy) -> Option<Peg> {
        let mut portals =
            self.portals[first_portal..].iter().map(|portal| portal.map(|peg| &self.pegs[peg]));
        let [mut left, mut right] = portals.next()?;
        let turn = |from: &Peg, to: Xy| (from.at - apex).cross(to - apex);
        for [next_left, next_right] in portals {
            if turn(right, next_left.at) < 0.0 {
                return Some(*right);
            }
            if turn(left, next_right.at) > 0.0 {
                return Some(*left);
            }
            if turn(left, next_left.at) <= 0.0 {
                left = next_left;
            }
            if turn(right, next_right.at) >= 0.0 {
                right = next_right;
            }
        }
        [left, right].into_iter().find(|peg| peg.side * turn(peg, goal) > 0.0).copied()
    }

    /// Adds and drops pegs until no leg grazes one and each bends the string its own way.
    fn settle(&mut self, radius: f64) {
        // The limit only makes sure that rounding cannot cause an endless loop.
        let mut changes_left =
            8 * (self.pegs.len() + self.bystanders[0].len() + self.bystanders[1].len());
        self.string.clone_from(&self.point_way);
        let mut index = 0;
        while index + 1 < self.string.len() && changes_left > 0 {
            let from = &self.string[index];
            let to = &self.string[index + 1];
            let leg = Leg::new(from, to, radius);
            if let Some(peg) = self.deepest_graze(from, to, leg, radius) {
                self.string.insert(index + 1, peg);
                changes_left -= 1;
            } else if index > 0
                && is_slack(Leg::new(&self.string[index - 1], from, radius), from, leg)
            {
                self.string.remove(index);
                index -= 1;
                changes_left -= 1;
            } else {
                index += 1;
            }
        }
        debug_assert!(changes_left > 0, "the string does not settle");
    }

    /// The pegs at the ends of these portals.
    fn pegs_of(&self, portals: RangeInclusive<usize>) -> impl Iterator<Item = &Peg> {
        let first = self.portals.get(*portals.start()).into_iter().flatten();
        let later = self.pegs.get(portals.start() + 2..portals.end() + 2).unwrap_or_default();
        first.map(|&peg| &self.pegs[peg]).chain(later)
    }

    fn deepest_graze(&self, from: &Peg, to: &Peg, leg: Leg, radius: f64) -> Option<Peg> {
        let first = from.first.min(to.first);
        let last = from.last.max(to.last);
        let mut deepest = None;
        let mut least_clearance = radius - GRAZE_M;
        let mut consider = |peg: &Peg| {
            let Some(clearance) = leg.offset(peg.at).map(|offset| peg.side * offset) else {
                return;
            };
            // Far on the wrong side is a peg from before or after a hairpin, behind the wall.
            if -2.0 * radius < clearance && clearance < least_clearance {
                least_clearance = clearance;
                deepest = Some(*peg);
            }
        };
        self.pegs_of(first..=last).for_each(&mut consider);
        let end_portals = [0, self.portals.len().saturating_sub(1)];
        for (bystanders, portal) in self.bystanders.iter().zip(end_portals) {
            if !(first..=last).contains(&portal) {
                continue;
            }
            let is_grazed =
                |at: Xy| leg.offset(at).is_some_and(|offset| offset.abs() < radius - GRAZE_M);
            let is_peg = |at: Xy| self.pegs_of(first..=last).any(|peg| peg.at == at);
            for peg in bystanders.iter().filter(|peg| is_grazed(peg.at) && !is_peg(peg.at)) {
                consider(&Peg { side: self.side_of(peg.at, first..=last), ..*peg });
            }
        }
        // Circles are not met in the order of their portals, so both new legs must heed them all.
        deepest.map(|peg| Peg { first, last, ..peg })
    }

    /// On which side the point's way passes `at`, within these portals. The body's way does the same.
    fn side_of(&self, at: Xy, portals: RangeInclusive<usize>) -> f64 {
        let way = &self.point_way;
        let ends = |leg: usize| [way[leg].at, way[leg + 1].at];
        let distance = |leg: usize| at.offset_from(ends(leg)).length_squared();
        let side = |leg: usize| (ends(leg)[1] - ends(leg)[0]).cross(at - ends(leg)[0]).signum();
        let legs = (0..way.len() - 1).filter(|&leg| {
            way[leg].first <= *portals.end() && *portals.start() <= way[leg + 1].last
        });
        let leg = legs.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        // Beyond a corner, the inside of the turn is what is inside for both of its legs.
        for (corner, other) in [(leg, leg + 1), (leg + 1, leg)] {
            let Peg { at: end, side: inside, .. } = way[corner];
            if inside != 0.0 && (at - end).dot(way[other].at - end) < 0.0 {
                let is_inside = side(corner - 1) == inside && side(corner) == inside;
                return if is_inside { inside } else { -inside };
            }
        }
        side(leg)
    }
}

/// Whether the string bends away from `peg`. A hairpin may turn by a hair over half a circle, and
/// is not slack.
fn is_slack(before: Leg, peg: &Peg, after: Leg) -> bool {
    peg.side * before.direction.cross(after.direction) <= 0.0
        && before.direction.dot(after.direction) > -0.9
}

/// The arc that a path follows round a peg.
struct Bend<'a> {
    mesh: &'a Mesh,
    peg: &'a Peg,
    radius: f64,
}

impl Bend<'_> {
    /// Adds corners for the turn between two directions. They lie a little outside the arc.
    fn add_corners(&self, [before, after]: [Xy; 2], corners: &mut Vec<Local>) {
        let cosine = before.dot(after);
        if cosine > -0.5 {
            // The tangents at the two ends of the turn meet this far from the peg.
            let outward = (before + after).left() * (-self.peg.side * self.radius / (1.0 + cosine));
            if self.has_room(outward) {
                corners.push((self.peg.at + outward).local());
                return;
            }
        }
        // Near half a circle, the sum of the two directions has no digits left.
        let sum =
            if cosine > 0.0 { before + after } else { (before - after).left() * self.peg.side };
        let halfway = sum.unit();
        self.add_corners([before, halfway], corners);
        self.add_corners([halfway, after], corners);
    }

    /// Whether a corner at `outward` from the peg is near the arc, and leaves the body room in
    /// every gap beside the peg that it could pass.
    fn has_room(&self, outward: Xy) -> bool {
        let bulge = outward.length() - self.radius;
        let leaves_room = |edge: Edge| {
            let width = f64::from(self.mesh.width(edge));
            let [start, end] = self.mesh.span(edge).xy();
            let across = if start == self.peg.at { end - start } else { start - end };
            width < 2.0 * (self.radius - TOLERANCE_M)
                || outward.dot(across) <= width * (width - self.radius + GRAZE_M)
        };
        bulge <= GRAZE_M
            || bulge <= (BULGE_SHARE * self.radius).max(SMALL_BULGE_M)
                && self.mesh.fan(self.peg.edge).all(leaves_room)
    }
}
