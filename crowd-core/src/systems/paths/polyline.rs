//! A path as a list of corners, and which of them a person should head for.

use crate::{Local, Plan, Segment};

/// A corner counts as passed within this distance, in metres, since nobody hits it exactly.
const CORNER_TOLERANCE_M: f32 = 0.05;
/// On cells, a person looks this many cells along its path for the one to head for.
const CELLS_AHEAD: usize = 3;

/// The straight pieces from each of `corners` to the next.
pub(super) fn legs(corners: impl Iterator<Item = Local> + Clone) -> impl Iterator<Item = Segment> {
    corners.clone().zip(corners.skip(1)).map(|(start, end)| Segment::new(start, end))
}

/// A path of at least two corners, the first of which is its start.
#[derive(Clone, Debug)]
pub(super) struct Polyline {
    pub(super) corners: Vec<Local>,
    /// The index of the corner that the person heads for, which is never the start.
    pub(super) next: usize,
    /// For each corner, the length of the path from there on, in metres.
    lengths_left: Vec<f32>,
}

impl Polyline {
    /// `None` if there is no corner. A single one is both the start and the end.
    pub(super) fn new(mut corners: Vec<Local>) -> Option<Self> {
        corners.dedup();
        let start = *corners.first()?;
        corners.resize(corners.len().max(2), start);
        let mut lengths_left = vec![0.0; corners.len()];
        for index in (1..corners.len()).rev() {
            lengths_left[index - 1] =
                lengths_left[index] + corners[index - 1].distance(corners[index]);
        }
        Some(Self { corners, next: 1, lengths_left })
    }

    pub(super) fn end(&self) -> Local {
        self.corners[self.corners.len() - 1]
    }

    pub(super) fn next_corner(&self) -> Local {
        self.corners[self.next]
    }

    pub(super) fn is_on_last_leg(&self) -> bool {
        self.next + 1 == self.corners.len()
    }

    /// The distance from `at` to the end by the corners ahead, in metres.
    pub(super) fn length_from(&self, at: Local) -> f32 {
        at.distance(self.next_corner()) + self.lengths_left[self.next]
    }

    /// The legs of the way from `at` by the corners ahead.
    pub(super) fn legs_from(&self, at: Local) -> impl Iterator<Item = Segment> {
        legs(std::iter::once(at).chain(self.corners[self.next..].iter().copied()))
    }

    /// Finds the corner to head for on a path that is taut round the walls.
    ///
    /// A corner is needed only while the way from `at` still bends round it. So somebody whom the crowd
    /// carries wide of a corner does not turn back for it, and somebody who is pushed back behind
    /// one takes it again. No wall has to be looked at.
    pub(super) fn advance(&mut self, at: Local) {
        while self.next > 1 && self.is_behind(self.next - 1, at) {
            self.next -= 1;
        }
        while !self.is_on_last_leg() && !self.bends_round(self.next, at) {
            self.next += 1;
        }
    }

    /// Finds the cell to head for on a path of cells: the farthest of the next few that is in a clear line.
    pub(super) fn advance_on_cells(&mut self, at: Local, plan: &Plan) {
        let last = self.corners.len() - 1;
        let around = self.next.saturating_sub(CELLS_AHEAD + 1)..=last.min(self.next + CELLS_AHEAD);
        let in_sight = around.filter(|&index| plan.sees(at, self.corners[index]));
        // The bits of distances sort as the distances do.
        let Some(own) = in_sight.min_by_key(|&index| at.distance(self.corners[index]).to_bits())
        else {
            return;
        };
        // With nearly half a cell to each side, the line passes no corner that a hop could not.
        let clearance = 0.49 * plan.raster().cell_size();
        let is_clear =
            |&index: &usize| plan.passes(Segment::new(at, self.corners[index]), clearance);
        let is_on_path = at.distance(self.corners[own]) < clearance;
        let farthest = (own + 1..=last.min(own + CELLS_AHEAD)).rev().find(is_clear);
        self.next = farthest.unwrap_or(own + usize::from(is_on_path)).clamp(1, last);
    }

    /// Whether the way from `at` turns at this inner corner to the same side as the path does.
    fn bends_round(&self, index: usize, at: Local) -> bool {
        let corner = self.corners[index];
        let onward = self.corners[index + 1] - corner;
        let path_turn = (corner - self.corners[index - 1]).cross(onward);
        path_turn * (corner - at).cross(onward) > 0.0 && at.distance(corner) > CORNER_TOLERANCE_M
    }

    /// Whether somebody who had passed this inner corner needs it again.
    fn is_behind(&self, index: usize, at: Local) -> bool {
        let corner = self.corners[index];
        (at - corner).dot(self.corners[index + 1] - corner) < 0.0 && self.bends_round(index, at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Bounds;

    /// East along y = 0 to x = 10, and then north, round a block that lies to the north-west.
    fn left_turn() -> Polyline {
        Polyline::new([[0.0, 0.0], [10.0, 0.0], [10.0, 10.0]].map(Local::from).to_vec()).unwrap()
    }

    #[test]
    fn a_corner_is_dropped_by_passing_wide_of_it_and_taken_again_when_pushed_back() {
        let mut path = left_turn();
        let mut next_at = |x, y| {
            path.advance(Local::new(x, y));
            path.next
        };
        assert_eq!(next_at(9.0, -2.0), 1);
        assert_eq!(next_at(10.5, -2.0), 2);
        assert_eq!(next_at(9.5, -0.5), 1);
        assert_eq!(next_at(9.97, 0.0), 2);
        // A little to the inside of the second leg is no reason to go back.
        assert_eq!(next_at(9.9, 4.0), 2);
    }

    #[test]
    fn only_the_way_ahead_counts_for_its_length_and_for_what_it_enters() {
        let path = left_turn();
        let at = Local::new(6.0, -3.0);
        assert_eq!(path.length_from(at), 15.0);
        let enters = |x, y| {
            let square = Bounds::around([Local::new(x, y)]).grown(0.5);
            path.legs_from(at).any(|leg| leg.enters(square))
        };
        assert!(enters(10.0, 5.0) && enters(8.0, -1.5) && !enters(2.0, 0.0));
    }
}
