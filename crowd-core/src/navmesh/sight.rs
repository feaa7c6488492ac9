//! Quick tests around a position, which need no working memory.

use super::lattice::{Node, Span};
use super::mesh::{Edge, Mesh, Spot};
use super::plane::Xy;
use crate::{Local, Segment, Vec2};

/// What is looked for from one position.
struct Lookout<F> {
    at: Local,
    reach: f32,
    visit: F,
}

impl Mesh {
    /// Whether no wall is less than `distance` metres from `spot`, which is on the ground.
    pub(super) fn is_clear(&self, spot: Spot, distance: f32) -> bool {
        let mut is_clear = true;
        self.walls_in_sight(spot, distance, |_| is_clear = false);
        is_clear
    }

    /// Calls `visit` with the shortest vector from each wall that `spot` sees within `reach` metres.
    /// A wall may come more than once.
    pub(super) fn walls_in_sight(&self, spot: Spot, reach: f32, visit: impl FnMut(Vec2)) {
        let mut lookout = Lookout { at: spot.at.local(), reach, visit };
        for exit in spot.edge.all() {
            let view = [exit, exit.next()].map(|edge| self.start(edge).local() - lookout.at);
            // Every corner is on a wall. From right on top of one, no ray would find that wall.
            if view[0] == Vec2::ZERO {
                (lookout.visit)(Vec2::ZERO);
            }
            self.look_through(exit, view, &mut lookout);
        }
    }

    /// Looks out of a triangle between a right and a left ray.
    fn look_through(
        &self,
        exit: Edge,
        [right, left]: [Vec2; 2],
        lookout: &mut Lookout<impl FnMut(Vec2)>,
    ) {
        let side = Segment::new(self.start(exit).local(), self.start(exit.next()).local());
        let offset = side.offset_to(lookout.at);
        if offset.length_squared() >= lookout.reach * lookout.reach {
            return;
        }
        if self.is_wall(exit) {
            return (lookout.visit)(offset);
        }
        let entrance = self.twin(exit);
        let far_corner = self.start(entrance.previous()).local() - lookout.at;
        match (right.cross(far_corner) > 0.0, far_corner.cross(left) > 0.0) {
            (true, true) => {
                self.look_through(entrance.next(), [right, far_corner], lookout);
                self.look_through(entrance.previous(), [far_corner, left], lookout);
            }
            (true, false) => self.look_through(entrance.next(), [right, left], lookout),
            (false, true) => self.look_through(entrance.previous(), [right, left], lookout),
            (false, false) => {}
        }
    }

    /// Whether the straight line from `spot` to `end` crosses no wall.
    pub(super) fn sees(&self, spot: Spot, end: Xy) -> bool {
        let line = Span::new(Node::nearest(spot.at), Node::nearest(end));
        let mut entrance = spot.edge;
        loop {
            let is_passed = |side: &Edge| self.span(*side).has_on_right(line.end);
            let is_crossed = |side: &Edge| {
                let Span { start, end } = self.span(*side);
                line.side(start) <= 0 && line.side(end) > 0
            };
            if !entrance.all().iter().any(is_passed) {
                return true;
            }
            match entrance.all().into_iter().find(is_crossed) {
                Some(exit) if !self.is_wall(exit) => entrance = self.twin(exit),
                _ => return false,
            }
        }
    }
}
