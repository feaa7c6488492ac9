//! Finds the nodes at which a side is cut: its ends, its crossings, and opposite narrow gaps.
//!
//! The narrowest point of a way lies between two corners, or between a corner and its foot on a
//! side, and no wall reaches into the circle between the two. Once the foot is a corner as well,
//! that empty circle makes the pair an edge of the Delaunay triangulation. So the lengths of the
//! edges alone tell where a body can pass.

use super::NavMesh;
use super::lattice::{Node, STEPS_PER_METRE, Span};

/// Gaps up to this wide get an edge across them, in metres. It is a little over the largest body,
/// since a path's corners need some room beyond the body's own.
pub(super) const WIDEST_GAP_M: f64 = 2.2 * NavMesh::MAX_RADIUS as f64;
/// More than rounding to the lattice moves anything, in metres.
pub(super) const ROUNDING_M: f64 = 2.0 / STEPS_PER_METRE;
/// This many sides share a box.
const GROUP: usize = 16;

/// The sides around a bucket.
pub(super) struct Neighbourhood {
    sides: Vec<Span>,
    /// The diagonal of the box around each group of sides. Sides that follow each other mostly lie
    /// together, so finely drawn curves are ruled out a group at a time.
    boxes: Vec<Span>,
}

impl Neighbourhood {
    pub(super) fn new(sides: Vec<Span>) -> Self {
        let around = |group: &[Span]| {
            let ends = group.iter().flat_map(|side| [side.start, side.end]);
            ends.fold(Span::new(group[0].start, group[0].start), |Span { start, end }, at| {
                let least = Node { x: start.x.min(at.x), y: start.y.min(at.y) };
                Span::new(least, Node { x: end.x.max(at.x), y: end.y.max(at.y) })
            })
        };
        Self { boxes: sides.chunks(GROUP).map(around).collect(), sides }
    }

    /// The sides of the groups whose box `may_matter`.
    fn select(&self, may_matter: impl Fn(Span) -> bool) -> impl Iterator<Item = &Span> {
        let groups = self.sides.chunks(GROUP).zip(&self.boxes);
        groups.filter(move |(_, diagonal)| may_matter(**diagonal)).flat_map(|(group, _)| group)
    }

    /// Adds the hot nodes on `side` that are `wanted`.
    pub(super) fn add_hot_nodes(
        &self,
        side: Span,
        wanted: impl Fn(Node) -> bool,
        hot: &mut Vec<Node>,
    ) {
        let crossings = self
            .select(|diagonal| diagonal.box_overlaps(side))
            .filter_map(|&other| side.crossing(other));
        hot.extend(
            [side.start, side.end].into_iter().chain(crossings).filter(|&node| wanted(node)),
        );

        let length_squared = side.progress(side.end);
        let widest = (WIDEST_GAP_M * STEPS_PER_METRE * (length_squared as f64).sqrt()) as i64;
        let is_abreast = |Span { start, end }: Span| {
            let corners =
                [start, end, Node { x: start.x, y: end.y }, Node { x: end.x, y: start.y }];
            let progress = corners.map(|corner| side.progress(corner));
            progress.iter().any(|&along| along > 0)
                && progress.iter().any(|&along| along < length_squared)
        };
        // Outlines are closed, so every corner is the start of some side.
        for &facing in self.select(is_abreast) {
            if (1..=widest).contains(&side.side(facing.start))
                && let Some(foot) = side.foot(facing.start)
                && wanted(foot)
                && self.is_gap(facing, foot)
            {
                hot.push(foot);
            }
        }
    }

    /// Whether no side reaches into the circle between the start of `facing` and `foot`.
    fn is_gap(&self, facing: Span, foot: Node) -> bool {
        let centre = (facing.start.xy() + foot.xy()) * 0.5;
        let outer = (foot.xy() - centre).length();
        let radius = (outer - ROUNDING_M).max(0.0);
        let is_near = |diagonal: Span| {
            (centre.clamped(diagonal.xy()) - centre).length_squared() <= outer * outer
        };
        // The corner's own side is the likeliest to be in the way.
        let mut sides = [&facing].into_iter().chain(self.select(is_near));
        !sides.any(|side| centre.is_within(radius, side.xy()))
    }
}
