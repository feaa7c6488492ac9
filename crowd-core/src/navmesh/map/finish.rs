//! The lines on which a body fits, and has reached an area.

use std::ops::Range;
use std::sync::Arc;

use super::Body;
use crate::navmesh::flood::{Flood, Marks};
use crate::navmesh::mesh::{Edge, Mesh, Spot};
use crate::navmesh::plane::{Xy, come_within};
use crate::target::Target;
use crate::{Bounds, Local, Segment, Side};

/// A line round an area lies this far inside the distance at which a body touches it, in metres.
const TOUCH_SLACK_M: f32 = 0.005;
/// Such a line is tested for arrival at points that are at most this far apart, in metres.
const SAMPLE_SPACING_M: f64 = 0.1;
/// The sines of every twelfth of a turn, for the chords that stand for a circle.
const SINES: [f64; 12] = [0.0, 0.5, 0.866, 1.0, 0.866, 0.5, 0.0, -0.5, -0.866, -1.0, -0.866, -0.5];
/// Those chords come no nearer to the centre than this share of the radius.
const CHORD_SHARE: f32 = 0.95;

/// A stretch within one triangle where a way ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct FinishLine {
    pub(super) segment: Segment,
    /// How far the line is from the area itself, in metres.
    pub(super) distance: f32,
    pub(super) triangle: Edge,
}

/// Where the ways to some targets end.
#[derive(Default)]
pub(super) struct Finishes {
    pub(super) lines: Vec<FinishLine>,
    /// Each triangle in which a target may be reached, with that target's index.
    pub(super) targets_near: Vec<(usize, u32)>,
}

impl Finishes {
    pub(super) fn find(mesh: &Mesh, targets: &[Arc<Target>], body: Body) -> Self {
        let mut finishes = Self::default();
        let mut flood = Flood::default();
        let mut marks = Marks::default();
        let touch = Target::touch(body.radius, 0.0);
        let offset = touch - TOUCH_SLACK_M;
        for (index, target) in (0..).zip(targets) {
            let outline =
                target.region.edges().iter().map(|edge| [edge.start, edge.end].map(Xy::from));
            let around = lines_around(outline.clone(), offset.into());
            let touches = |at: Xy| {
                target.region.offset_from(at.local()).length() > CHORD_SHARE * offset
                    && has_arrived(mesh, target, mesh.locate(at), at.local(), body.radius)
                    && is_cramped_around(target, at.local(), body.radius)
            };
            for triangle in ground_in(mesh, target.region.bounds().grown(touch), &mut marks) {
                finishes.targets_near.push((triangle.triangle(), index));
                let mut roomy =
                    |line| roomy_parts(mesh, triangle, line, body.clearance, &mut flood);
                let finish = |[start, end]: [Xy; 2], distance| FinishLine {
                    segment: Segment::new(start.local(), end.local()),
                    distance,
                    triangle,
                };
                let entered = outline.clone().flat_map(&mut roomy);
                finishes.lines.extend(entered.map(|part| finish(part, 0.0)));
                let touched = around.iter().copied().flat_map(roomy);
                let touched = touched.flat_map(|part| parts_where(part, touches));
                finishes.lines.extend(touched.map(|part| finish(part, offset)));
            }
        }
        finishes
    }
}

/// Whether a body that stands at `at` has reached the target, by the target's own rule.
pub(super) fn has_arrived(
    mesh: &Mesh,
    target: &Target,
    spot: Spot,
    at: Local,
    radius: f32,
) -> bool {
    let distance = target.region.offset_from(at).length();
    distance == 0.0
        || distance <= Target::touch(radius, 0.0)
            && target.is_cramped(at, radius)
            && mesh.sees(spot, target.nearest_to(at).into())
}

/// Where an area's corner is a wall's too, rounding can make it seem cramped from one spot. Nobody
/// could stop on that spot, so nobody is led there.
fn is_cramped_around(target: &Target, at: Local, radius: f32) -> bool {
    let is_cramped = |side: Side| target.is_cramped(at + side.direction() * TOUCH_SLACK_M, radius);
    Side::ALL.into_iter().all(is_cramped)
}

/// Lines that include all the points at `offset` metres outside an outline.
fn lines_around(outline: impl Iterator<Item = [Xy; 2]>, offset: f64) -> Vec<[Xy; 2]> {
    let mut lines = Vec::new();
    for [start, end] in outline {
        let outward = (start - end).unit().left() * offset;
        lines.push([start + outward, end + outward]);
        let on_circle =
            |index: usize| start + Xy::new(SINES[(index + 3) % 12], SINES[index % 12]) * offset;
        lines.extend((0..12).map(|index| [on_circle(index), on_circle(index + 1)]));
    }
    lines
}

/// An edge of each walkable triangle that may overlap `bounds`.
fn ground_in(mesh: &Mesh, bounds: Bounds, marks: &mut Marks) -> Vec<Edge> {
    let first = mesh.locate(bounds.min.into()).edge;
    let mut found = vec![first];
    marks.clear(mesh.triangles());
    marks.insert(first.triangle());
    let mut visited = 0;
    while let Some(&entrance) = found.get(visited) {
        visited += 1;
        for exit in entrance.all() {
            let twin = mesh.twin(exit);
            let side = Segment::new(mesh.start(exit).local(), mesh.start(exit.next()).local());
            if twin != Edge::NONE && side.enters(bounds) && marks.insert(twin.triangle()) {
                found.push(twin);
            }
        }
    }
    found.retain(|&edge| mesh.is_ground(edge));
    found
}

/// The parts of `line` that lie in a triangle, and at least `clearance` metres from every wall.
fn roomy_parts(
    mesh: &Mesh,
    triangle: Edge,
    line: [Xy; 2],
    clearance: f32,
    flood: &mut Flood,
) -> Vec<[Xy; 2]> {
    let sides = triangle.all().map(|side| mesh.span(side).xy());
    let inside = sides.into_iter().fold(0.0..1.0, |shares, [start, end]| {
        common(shares, shares_beyond(line, start, (end - start).left()))
    });
    if inside.is_empty() {
        return Vec::new();
    }
    let line = part_of(line, inside);
    let clearance = f64::from(clearance);
    let mut blocked = Vec::new();
    flood.run(mesh, triangle, |edge| {
        let ends = mesh.span(edge).xy();
        let is_near = come_within(clearance, ends, line);
        if is_near && mesh.is_wall(edge) {
            blocked.extend(shares_near(line, ends, clearance));
        }
        is_near
    });
    blocked.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut parts = Vec::new();
    let mut free_from = 0.0;
    for shares in blocked.into_iter().chain(std::iter::once(1.0..1.0)) {
        let free = free_from..shares.start.min(1.0);
        parts.extend((!free.is_empty()).then(|| part_of(line, free)));
        free_from = free_from.max(shares.end);
    }
    parts
}

/// The stretches of `line` whose sampled points are all `wanted`. A stretch may be a single point.
fn parts_where(line: [Xy; 2], wanted: impl Fn(Xy) -> bool) -> Vec<[Xy; 2]> {
    let [start, end] = line;
    let steps = ((end - start).length() / SAMPLE_SPACING_M) as u32 + 2;
    let mut parts: Vec<[Xy; 2]> = Vec::new();
    let mut is_in_part = false;
    for at in (0..=steps).map(|step| start + (end - start) * (f64::from(step) / f64::from(steps))) {
        let was_in_part = std::mem::replace(&mut is_in_part, wanted(at));
        match parts.last_mut() {
            Some([_, last]) if is_in_part && was_in_part => *last = at,
            _ if is_in_part => parts.push([at, at]),
            _ => {}
        }
    }
    parts
}

fn part_of([start, end]: [Xy; 2], shares: Range<f64>) -> [Xy; 2] {
    [shares.start, shares.end].map(|share| start + (end - start) * share)
}

fn common(a: Range<f64>, b: Range<f64>) -> Range<f64> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The shares of the way along `line` at which it is past `origin` in the direction `towards`.
fn shares_beyond([start, end]: [Xy; 2], origin: Xy, towards: Xy) -> Range<f64> {
    let height = towards.dot(start - origin);
    match towards.dot(end - start) {
        rise if rise > 0.0 => -height / rise..f64::INFINITY,
        rise if rise < 0.0 => f64::NEG_INFINITY..-height / rise,
        _ if height >= 0.0 => f64::NEG_INFINITY..f64::INFINITY,
        _ => f64::INFINITY..f64::NEG_INFINITY,
    }
}

/// The shares of the way along `line` at which it is within `distance` of a wall's face, or of either end.
fn shares_near(line: [Xy; 2], wall: [Xy; 2], distance: f64) -> impl Iterator<Item = Range<f64>> {
    let along = (wall[1] - wall[0]).unit();
    let aside = along.left() * distance;
    let limits = [
        (wall[0], along),
        (wall[1], along * -1.0),
        (wall[0] - aside, aside),
        (wall[0] + aside, aside * -1.0),
    ];
    let beside = limits.into_iter().fold(0.0..1.0, |shares, (origin, towards)| {
        common(shares, shares_beyond(line, origin, towards))
    });
    let span = line[1] - line[0];
    let squared_length = span.length_squared().max(f64::MIN_POSITIVE);
    let round = |corner: Xy| {
        let middle = span.dot(corner - line[0]) / squared_length;
        let missed_by = (line[0] + span * middle - corner).length_squared();
        let half = ((distance * distance - missed_by).max(0.0) / squared_length).sqrt();
        middle - half..middle + half
    };
    [beside, round(wall[0]), round(wall[1])].into_iter().filter(|shares| !shares.is_empty())
}
