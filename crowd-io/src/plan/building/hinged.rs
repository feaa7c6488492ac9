//! Recognises hinged doors by their swings, and erases their symbols. Lengths are in metres.

use super::arcs::{self, Arc};
use super::linework::{Door, Linework, Stroke, distinct_lines};
use crate::plan::corners::{Corner, distance};
use crate::plan::edge::{Edge, Span};
use crate::{Result, Role};

/// How far a leaf's lines are from the radius that it lies on.
const LEAF_THICKNESS_M: f64 = 0.075;
/// How far a swing ends from its wall, to allow for a frame.
const FRAME_M: f64 = 0.15;
/// How far the nearest face of a door's wall may be from the hinge.
const NEAR_FACE_M: f64 = 0.25;
/// The thickest wall that a door is cut through.
const THICKEST_WALL_M: f64 = 0.55;
/// How far a cut reaches beyond the wall's lines, which is more than half of a single line's thickness.
const CUT_MARGIN_M: f64 = 0.06;
/// The share of the leaf's width that a line across the doorway covers.
const COVERED_SHARE: f64 = 0.7;
/// A swing with this many lines across its opening is a casement window: two sills and the glass.
const WINDOW_LINES: usize = 3;
/// A swing of more degrees than this may go both ways from its middle.
const DOUBLE_ACTING_DEG: f64 = 150.0;

/// A radius of a swing, on which the door may lie when it is open or shut.
struct LeafPosition {
    radius: Edge,
    /// The strokes that lie on the radius.
    strokes_on_radius: Vec<usize>,
    /// How many of those run its whole length, as a leaf does.
    leaves: usize,
    meets_wall: bool,
    meets_jamb: bool,
    /// Whether another swing ends there, as in a double door.
    meets_partner: bool,
}

pub(super) fn recognise(linework: &mut Linework) -> Result<Vec<Door>> {
    let arcs = arcs::find(linework);
    let mut swing_of = vec![None; linework.strokes.len()];
    for arc in &arcs {
        swing_of[arc.strokes.clone()].fill(Some(arc));
    }
    let mut doors = Vec::new();
    // Erasing waits until all are judged, so that the order of the file makes no difference.
    let mut symbols = Vec::new();
    for arc in &arcs {
        let radius = Edge::new(arc.centre, arc.middle);
        let near = linework.near(radius, radius.length() + THICKEST_WALL_M)?;
        let (curved, straight): (Vec<_>, Vec<_>) =
            near.into_iter().partition(|&(index, _)| swing_of[index].is_some());
        let others = Vec::from_iter(curved.iter().filter_map(|&(index, _)| swing_of[index]));
        doors.extend(door_of_swing(arc, &straight, &others, &mut symbols));
    }
    linework.erase(symbols);
    Ok(doors)
}

/// Decides whether an arc is a door's swing. Adds the strokes of its symbol to `symbols`, unless it
/// is a curved wall.
fn door_of_swing(
    arc: &Arc,
    near: &[(usize, Stroke)],
    others: &[&Arc],
    symbols: &mut Vec<usize>,
) -> Option<Door> {
    let middle = (arc.sweep > DOUBLE_ACTING_DEG).then_some(arc.middle);
    let tips = arc.ends.into_iter().chain(middle);
    let mut positions: Vec<_> = tips.map(|tip| LeafPosition::new(arc, tip, near, others)).collect();
    // A shut door reaches its wall, and the leaf is usually drawn open.
    positions.sort_by_key(|position| {
        let is_latched = position.meets_jamb || position.meets_partner;
        (
            position.meets_wall || position.meets_partner,
            is_latched,
            std::cmp::Reverse(position.leaves),
        )
    });
    let shut = positions.pop()?;
    let open = positions;
    let is_drawn_open = open.iter().any(|position| position.leaves > 0);
    let is_leaf = |index: &usize| !is_drawn_open && shut.strokes_on_radius.contains(index);
    let mut across = lines_across(&shut, near);
    across.retain(|(index, ..)| !is_leaf(index));
    let width = shut.radius.length();
    let is_in_a_wall = shut.meets_wall || shut.meets_partner;
    if matches!(arc.role, Role::Walls | Role::Windows) {
        // Among walls, an arc with no leaf is a rounded corner, and one beside a whole wall is a pier.
        let is_beside_wall = across.iter().any(|(_, _, span)| {
            span.offset().abs() <= NEAR_FACE_M && span.length() > shut.longest_threshold()
        });
        let has_leaf = is_drawn_open || shut.leaves > 0;
        if !has_leaf || !is_in_a_wall || is_beside_wall && arc.role == Role::Walls {
            return None;
        }
    }
    symbols.extend(arc.strokes.clone());
    symbols.extend(
        open.iter()
            .filter(|position| position.leaves > 0)
            .flat_map(|position| &position.strokes_on_radius),
    );
    let lines = distinct_lines(across.iter().map(|&(_, _, span)| span));
    if arc.role == Role::Windows || arc.role != Role::Doors && lines >= WINDOW_LINES {
        return None;
    }
    symbols.extend(shut.strokes_on_radius.iter().filter(|index| is_leaf(index)));
    if arc.role == Role::Openings {
        symbols.extend(fittings(arc, shut.radius, near));
    }
    let (thresholds, walls): (Vec<_>, Vec<_>) = across.into_iter().partition(|(_, role, span)| {
        *role == Role::Openings && span.length() <= width + 2.0 * FRAME_M
    });
    symbols.extend(thresholds.iter().map(|&(index, ..)| index));
    let cut = cut_through(&shut, &Vec::from_iter(walls.iter().map(|&(_, _, span)| span)));
    is_in_a_wall.then(|| Door { shut: shut.radius, cut: cut.map(|cut| shut.radius.rectangle(cut)) })
}

impl LeafPosition {
    fn new(arc: &Arc, tip: Corner, near: &[(usize, Stroke)], others: &[&Arc]) -> Self {
        let radius = Edge::new(arc.centre, tip);
        let width = radius.length();
        let leaf = Span {
            along: [-LEAF_THICKNESS_M, width + LEAF_THICKNESS_M],
            left: [-LEAF_THICKNESS_M, LEAF_THICKNESS_M],
        };
        let (strokes_on_radius, around): (Vec<_>, Vec<_>) = near.iter().partition(|(_, stroke)| {
            stroke.role == arc.role && !stroke.is_fill && leaf.holds(radius.span_of(stroke.edge))
        });
        let is_long = |(_, stroke): &&&(usize, Stroke)| stroke.edge.length() >= width - FRAME_M;
        let walls = around.iter().map(|(_, stroke): &&(usize, Stroke)| *stroke);
        let at_tip: Vec<_> = walls
            .filter(|stroke| stroke.role != Role::Doors && stroke.edge.distance_to(tip) <= FRAME_M)
            .collect();
        let is_jamb = |stroke: &Stroke| {
            radius.is_square_to(stroke.edge)
                && (LEAF_THICKNESS_M..=THICKEST_WALL_M).contains(&stroke.edge.length())
        };
        // The partner's hinge is straight ahead, which tells it from a door in the next wall.
        let is_partner = |other: &&Arc| {
            let [along, left] = radius.locate(other.centre);
            other.ends.iter().any(|&end| distance(end, tip) <= FRAME_M)
                && along > width
                && left.abs() <= FRAME_M
        };
        Self {
            radius,
            leaves: strokes_on_radius.iter().filter(is_long).count(),
            strokes_on_radius: strokes_on_radius.iter().map(|(index, _)| *index).collect(),
            meets_wall: !at_tip.is_empty(),
            meets_jamb: at_tip.iter().any(is_jamb),
            meets_partner: others.iter().any(is_partner),
        }
    }

    /// A line across the doorway that is longer than this is a wall's.
    fn longest_threshold(&self) -> f64 {
        let leaves = if self.meets_partner { 2.0 } else { 1.0 };
        leaves * self.radius.length() + 2.0 * FRAME_M
    }
}

/// The lines that could block the doorway, each with its index and its place in the door's frame.
fn lines_across(door: &LeafPosition, near: &[(usize, Stroke)]) -> Vec<(usize, Role, Span)> {
    let shut = door.radius;
    let parallel = near
        .iter()
        .filter(|(_, stroke)| stroke.role != Role::Doors && shut.is_parallel_to(stroke.edge));
    let placed = parallel.map(|&(index, stroke)| (index, stroke.role, shut.span_of(stroke.edge)));
    let mut across: Vec<_> = placed
        .filter(|(_, _, span)| {
            span.overlap([0.0, shut.length()]) >= COVERED_SHARE * shut.length()
                && span.offset().abs() <= THICKEST_WALL_M
        })
        .collect();
    // With no wall at the hinge, a wall farther off is another, such as the back of a cupboard.
    if !across
        .iter()
        .any(|&(_, role, span)| role == Role::Walls && span.offset().abs() <= NEAR_FACE_M)
    {
        across.retain(|&(_, role, span)| {
            role != Role::Walls || span.length() <= door.longest_threshold()
        });
    }
    across
}

/// The handles, arrows and other strokes of openings that lie where the leaf sweeps.
fn fittings(arc: &Arc, shut: Edge, near: &[(usize, Stroke)]) -> Vec<usize> {
    let reach = shut.length() + LEAF_THICKNESS_M;
    let left = if shut.locate(arc.middle)[1] > 0.0 { [0.02, reach] } else { [-reach, -0.02] };
    let swept = Span { along: [-FRAME_M, shut.length()], left };
    let is_fitting = |(_, stroke): &&(usize, Stroke)| {
        stroke.role == arc.role && swept.holds(shut.span_of(stroke.edge))
    };
    near.iter().filter(is_fitting).map(|&(index, _)| index).collect()
}

/// The rectangle that takes the doorway out of a wall whose `faces` run across it.
fn cut_through(shut: &LeafPosition, faces: &[Span]) -> Option<Span> {
    let offsets = || faces.iter().map(|face| face.offset());
    let nearest = offsets().min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    let own_wall = || offsets().filter(|offset| (offset - nearest).abs() <= THICKEST_WALL_M);
    let left = [own_wall().fold(nearest, f64::min), own_wall().fold(nearest, f64::max)];
    // The leaves of a double door need not quite meet, and no post stands between them.
    let beyond = if shut.meets_partner { FRAME_M } else { 0.0 };
    Some(Span {
        along: [0.0, shut.radius.length() + beyond],
        left: [left[0] - CUT_MARGIN_M, left[1] + CUT_MARGIN_M],
    })
}
