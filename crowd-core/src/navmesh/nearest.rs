//! Finds the nearest position at which a body fits.
//!
//! Triangles are tried in the order of their distance. In each, the answer is the target itself,
//! or lies on the border of the room that the walls leave: at the point of a line or circle that is
//! nearest to the target, or where two of those cross. Few of the walls matter, so each is taken in
//! only once it is found to be too near the best candidate so far.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::TOLERANCE_M;
use super::flood::{Flood, Marks, Reach};
use super::mesh::{Edge, Mesh, Spot};
use super::plane::Xy;
use super::ray;

/// A candidate may be this far on the wrong side of a curve, for rounding in `f64`. Metres.
const ROUNDING_M: f64 = 1e-6;
/// A candidate may be this much too near a wall, in metres. Moved to the lattice, it still fits.
const OVERLAP_M: f64 = 0.25 * TOLERANCE_M;

/// How far a body is moved at most to get it clear of the walls, in metres.
const LONGEST_NUDGE_M: f64 = 2.0;

/// A piece of the border of where a body's centre can be.
#[derive(Clone, Copy, Debug)]
enum Curve {
    Line {
        through: Xy,
        direction: Xy,
    },
    /// Its radius is the body's.
    Circle {
        centre: Xy,
    },
}

impl Curve {
    /// The line `offset` metres to the left of a segment.
    fn beside([start, end]: [Xy; 2], offset: f64) -> Self {
        let direction = (end - start).unit();
        Self::Line { through: start + direction.left() * offset, direction }
    }

    fn nearest(self, target: Xy, radius: f64) -> Xy {
        match self {
            Self::Line { through, direction } => {
                through + direction * direction.dot(target - through)
            }
            Self::Circle { centre } if centre == target => centre + Xy::new(radius, 0.0),
            Self::Circle { centre } => centre + (target - centre).unit() * radius,
        }
    }

    fn crossings(self, other: Self, radius: f64) -> [Option<Xy>; 2] {
        let chord = |middle: Xy, direction: Xy, centre: Xy| {
            let squared = radius * radius - (middle - centre).length_squared();
            [1.0, -1.0]
                .map(|sign| (squared >= 0.0).then(|| middle + direction * (sign * squared.sqrt())))
        };
        match (self, other) {
            (
                Self::Line { through, direction },
                Self::Line { through: start, direction: along },
            ) => {
                let sine = direction.cross(along);
                [
                    (sine != 0.0)
                        .then(|| through + direction * ((start - through).cross(along) / sine)),
                    None,
                ]
            }
            (line @ Self::Line { direction, .. }, Self::Circle { centre })
            | (Self::Circle { centre }, line @ Self::Line { direction, .. }) => {
                chord(line.nearest(centre, radius), direction, centre)
            }
            (Self::Circle { centre: a }, Self::Circle { centre: b }) => {
                chord((a + b) * 0.5, (b - a).unit().left(), a)
            }
        }
    }
}

/// Where the answer may lie.
pub(super) enum Scope<'a> {
    Anywhere,
    /// Close by and in sight of the target, which is on the ground.
    InSight,
    Reachable(&'a mut Reach),
}

impl Scope<'_> {
    fn includes(&mut self, mesh: &Mesh, edge: Edge) -> bool {
        match self {
            _ if !mesh.is_ground(edge) => false,
            Self::Reachable(reach) => reach.includes(mesh, edge),
            Self::Anywhere | Self::InSight => true,
        }
    }
}

/// What is looked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wanted {
    pub(super) target: Xy,
    pub(super) radius: f64,
}

/// The memory of the search.
#[derive(Clone, Debug, Default)]
pub(super) struct NearestSearch {
    /// The bits of a squared distance, and an index into `entrances`.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    entrances: Vec<Edge>,
    closed: Marks,
    curves: Vec<Curve>,
    walls: Vec<[Xy; 2]>,
    candidates: Vec<Xy>,
    pub(super) work: u64,
}

impl NearestSearch {
    /// The nearest spot in `scope` where the body fits.
    pub(super) fn run(
        &mut self,
        mesh: &Mesh,
        wanted: Wanted,
        mut scope: Scope<'_>,
        flood: &mut Flood,
    ) -> Option<Spot> {
        let origin = mesh.locate(wanted.target);
        self.closed.clear(mesh.triangles());
        self.entrances.clear();
        self.open.clear();
        self.queue(origin.edge, 0.0);
        let needs_sight = matches!(scope, Scope::InSight);
        let distance_to =
            |edge: Edge| wanted.target.offset_from(mesh.span(edge).xy()).length_squared();
        let mut best = None;
        let mut least = if needs_sight { LONGEST_NUDGE_M * LONGEST_NUDGE_M } else { f64::INFINITY };
        let mut is_spreading = true;
        while let Some(Reverse((squared, index))) = self.open.pop()
            && f64::from_bits(squared) < least
        {
            let entrance = self.entrances[index];
            if !self.closed.insert(entrance.triangle()) {
                continue;
            }
            self.work += 1;
            if scope.includes(mesh, entrance)
                && let Some(at) = self.within_triangle(mesh, entrance, wanted, least, flood)
                && let spot = mesh.locate(at)
                && scope.includes(mesh, spot.edge)
                && !(needs_sight && ray::cast(mesh, origin, spot.at, 0.0, flood).is_some())
            {
                best = Some(spot);
                least = (at - wanted.target).length_squared();
            }
            if !is_spreading {
                continue;
            }
            if let Scope::Reachable(reach) = &scope
                && let Some(all) = reach.all_if_known()
            {
                // A body that is shut in need not search all the ground between it and the target.
                is_spreading = false;
                self.open.clear();
                self.work += all.len() as u64;
                for &edge in all {
                    self.queue(
                        edge,
                        edge.all().map(distance_to).into_iter().fold(f64::INFINITY, f64::min),
                    );
                }
                continue;
            }
            for exit in entrance.all() {
                let twin = mesh.twin(exit);
                let is_barred = twin == Edge::NONE || needs_sight && mesh.is_wall(exit);
                if !is_barred && !self.closed.contains(twin.triangle()) {
                    self.queue(twin, distance_to(exit));
                }
            }
        }
        best
    }

    fn queue(&mut self, entrance: Edge, squared_distance: f64) {
        self.open.push(Reverse((squared_distance.to_bits(), self.entrances.len())));
        self.entrances.push(entrance);
    }

    /// The best position in the triangle of `edge`, if its squared distance is below `limit`.
    fn within_triangle(
        &mut self,
        mesh: &Mesh,
        edge: Edge,
        wanted: Wanted,
        limit: f64,
        flood: &mut Flood,
    ) -> Option<Xy> {
        let Wanted { target, radius } = wanted;
        let sides = edge.all().map(|side| mesh.span(side).xy());
        // The slack is a distance from the sides, and not from their lines, which would reach far
        // past the tip of a sliver.
        let is_inside = |at: Xy| {
            sides.iter().all(|&[start, end]| (end - start).cross(at - start) >= 0.0)
                || sides.iter().any(|&side| at.is_within(ROUNDING_M, side))
        };
        let distance = |at: &Xy| (*at - target).length_squared();
        self.curves.clear();
        self.walls.clear();
        self.candidates.clear();
        self.candidates.push(target);
        sides.into_iter().for_each(|side| self.add_curve(Curve::beside(side, 0.0), wanted));
        loop {
            self.candidates.retain(|at| {
                distance(at) < limit
                    && is_inside(*at)
                    && !self.walls.iter().any(|&wall| at.is_within(radius - ROUNDING_M, wall))
            });
            let at = *self.candidates.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            let Some(wall) = flood.nearest_wall(mesh, Spot { at, edge }, radius - OVERLAP_M) else {
                return Some(at);
            };
            self.walls.push(wall);
            for (centre, offset) in wall.into_iter().zip([radius, -radius]) {
                self.add_curve(Curve::Circle { centre }, wanted);
                self.add_curve(Curve::beside(wall, offset), wanted);
            }
        }
    }

    fn add_curve(&mut self, curve: Curve, wanted: Wanted) {
        self.candidates.push(curve.nearest(wanted.target, wanted.radius));
        let crossings = self.curves.iter().flat_map(|other| other.crossings(curve, wanted.radius));
        self.candidates.extend(crossings.flatten());
        self.curves.push(curve);
    }
}
