//! Turns polygons, or a grid of open cells, into walls.

use ndarray::ArrayView2;

use super::Wall;
use crate::{Local, Point, Polygon, Region, Segment, Vec2};

/// The walls round the union of `polygons`.
pub(super) fn of_polygons(polygons: &[Polygon], origin: Point) -> Vec<Wall> {
    let mut walls = Vec::new();
    for ring in Region::rings(polygons, origin) {
        let mut before = ring[0] - ring[ring.len() - 2];
        for pair in ring.windows(2) {
            let segment = Segment::new(pair[0], pair[1]);
            walls.push(Wall::new(segment, before));
            before = segment.span();
        }
    }
    walls
}

/// The walls between open and closed cells, with straight runs joined. `corner_at` places the
/// bottom left corner of a cell.
pub(super) fn of_cells(
    cells: ArrayView2<'_, bool>,
    corner_at: impl Fn(isize, isize) -> Local,
) -> impl Iterator<Item = Wall> {
    let open = move |x: isize, y: isize| cells.get([y as usize, x as usize]) == Some(&true);
    // Each way that a wall can run round a cell, and the cell's corner that it starts from.
    const WAYS: [((isize, isize), (isize, isize)); 4] =
        [((1, 0), (0, 0)), ((0, 1), (1, 0)), ((-1, 0), (1, 1)), ((0, -1), (0, 1))];
    let (rows, columns) = (cells.nrows() as isize, cells.ncols() as isize);
    let open_cells = (0..rows)
        .flat_map(move |y| (0..columns).map(move |x| (x, y)))
        .filter(move |&(x, y)| open(x, y));
    open_cells.flat_map(|cell| WAYS.map(|way| (cell, way))).filter_map(move |(cell, way)| {
        let ((x, y), ((dx, dy), (from_x, from_y))) = (cell, way);
        let walled = |step: isize| {
            let (x, y) = (x + step * dx, y + step * dy);
            open(x, y) && !open(x + dy, y - dx)
        };
        if !walled(0) || walled(-1) {
            return None;
        }
        let length = (0..).take_while(|&step| walled(step)).count() as isize;
        let start = corner_at(x + from_x, y + from_y);
        let end = corner_at(x + from_x + length * dx, y + from_y + length * dy);
        let left = Vec2::new(dx as f32, dy as f32).left();
        let before = if open(x - dx, y - dy) { left } else { -left };
        Some(Wall::new(Segment::new(start, end), before))
    })
}
