//! Turns polygons, or a grid of open cells, into walls.

use std::collections::HashMap;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use ndarray::ArrayView2;

use super::Wall;
use crate::{Local, Point, Polygon, Region, Segment, Vec2};

/// The area that `walls` enclose, in square metres, by the shoelace formula.
pub(super) fn area(walls: &[Wall]) -> f64 {
    walls.iter().map(|wall| wall.segment().side(Local::default())).sum::<f64>() / 2.0
}

/// The walls round the union of `polygons`.
pub(super) fn of_polygons(polygons: &[Polygon], origin: Point) -> Vec<Wall> {
    of_rings(Region::rings(polygons, origin))
}

/// The walls along closed rings, each of which repeats its first corner at its end.
fn of_rings(rings: Vec<Vec<Local>>) -> Vec<Wall> {
    let mut walls = Vec::new();
    for ring in rings {
        let mut before = ring[0] - ring[ring.len() - 2];
        for pair in ring.windows(2) {
            let segment = Segment::new(pair[0], pair[1]);
            walls.push(Wall::new(segment, before));
            before = segment.span();
        }
    }
    walls
}

/// The walls round what is left of the ground when `obstacles` are taken from it.
pub(super) fn without(walls: &[Wall], obstacles: &[&Region]) -> Vec<Wall> {
    let ground = join_into_rings(&Vec::from_iter(walls.iter().map(Wall::segment)));
    let cuts: Vec<_> =
        obstacles.iter().flat_map(|region| join_into_rings(region.edges())).collect();
    of_rings(Region::rings_to_local(
        ground.overlay(&cuts, OverlayRule::Difference, FillRule::NonZero).concat(),
    ))
}

/// The polygons that `walls` enclose, in the plan's coordinates: each is its outline, and then its
/// holes.
pub(super) fn shapes(walls: &[Wall], origin: Point) -> Vec<Vec<Vec<Point>>> {
    let rings = join_into_rings(&Vec::from_iter(walls.iter().map(Wall::segment)));
    let to_points = |ring: Vec<[f64; 2]>| {
        ring.iter().map(|[x, y]| Point::new(origin.x + x, origin.y + y)).collect()
    };
    let shapes = rings.simplify_shape(FillRule::NonZero).into_iter();
    shapes.map(|shape| shape.into_iter().map(to_points).collect()).collect()
}

/// A key by which corners can be sorted and looked up.
pub(super) fn corner_bits(at: Local) -> u64 {
    // Adding zero turns −0.0 into 0.0, so that equal corners have equal bits.
    u64::from((at.x + 0.0).to_bits()) << 32 | u64::from((at.y + 0.0).to_bits())
}

/// Joins edges, end to start, into rings. Where several edges start at one corner, any will do.
pub(super) fn join_into_rings(edges: &[Segment]) -> Vec<Vec<[f64; 2]>> {
    let mut ends_by_start: HashMap<_, Vec<Local>> = HashMap::new();
    edges
        .iter()
        .for_each(|edge| ends_by_start.entry(corner_bits(edge.start)).or_default().push(edge.end));
    let ring_from = |edge: &Segment| {
        let corners = std::iter::successors(Some(edge.start), |&at| {
            ends_by_start.get_mut(&corner_bits(at))?.pop()
        });
        corners.skip(1).map(|at| [at.x.into(), at.y.into()]).collect::<Vec<_>>()
    };
    edges.iter().map(ring_from).filter(|ring| ring.len() > 2).collect()
}

/// The walls between open and closed cells, with straight runs joined. `corner_at` places the
/// bottom left corner of a cell.
pub(super) fn of_cells(
    cells: ArrayView2<'_, bool>,
    corner_at: impl Fn(isize, isize) -> Local,
) -> impl Iterator<Item = Wall> {
    let open = move |x: isize, y: isize| cells.get([y as usize, x as usize]) == Some(&true);
    // Each direction in which a wall can run round a cell, and the corner that it starts from.
    const DIRECTIONS: [((isize, isize), (isize, isize)); 4] =
        [((1, 0), (0, 0)), ((0, 1), (1, 0)), ((-1, 0), (1, 1)), ((0, -1), (0, 1))];
    let (rows, columns) = (cells.nrows() as isize, cells.ncols() as isize);
    let open_cells = (0..rows)
        .flat_map(move |y| (0..columns).map(move |x| (x, y)))
        .filter(move |&(x, y)| open(x, y));
    let cell_sides = open_cells.flat_map(|cell| DIRECTIONS.map(|direction| (cell, direction)));
    cell_sides.filter_map(move |((x, y), direction)| {
        let ((dx, dy), (from_x, from_y)) = direction;
        let has_wall = |step: isize| {
            let (x, y) = (x + step * dx, y + step * dy);
            open(x, y) && !open(x + dy, y - dx)
        };
        // Only the first cell of a straight run yields the run's wall.
        if !has_wall(0) || has_wall(-1) {
            return None;
        }
        let length = (0..).take_while(|&step| has_wall(step)).count() as isize;
        let start = corner_at(x + from_x, y + from_y);
        let end = corner_at(x + from_x + length * dx, y + from_y + length * dy);
        let left = Vec2::new(dx as f32, dy as f32).left();
        // The wall before this one turns right into it if the ground goes on behind the start.
        let before = if open(x - dx, y - dy) { left } else { -left };
        Some(Wall::new(Segment::new(start, end), before))
    })
}
