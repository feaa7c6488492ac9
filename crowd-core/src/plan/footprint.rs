//! The ground that a cluster of obstacles takes, worked out from the walls near it alone.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use ndarray::Array2;

use super::walls::winding_step;
use super::{Plan, outline};
use crate::{Bounds, Local, Point, Region, Segment};

/// An obstacle must reach this far into a map's cell to close it, in metres.
const MIN_OVERLAP_M: f32 = 0.002;
/// How far the window for an overlay reaches beyond the obstacles, in metres.
const WINDOW_MARGIN_M: f32 = 0.1;

/// The edges round the cells of `bare` that `obstacles` reach into. `bounds` holds the obstacles.
pub(super) fn of_cells(bare: &Plan, obstacles: &[Region], bounds: Bounds) -> Vec<Segment> {
    let raster = bare.raster();
    let (columns, rows) = raster.geometry.span(bounds);
    let mut taken = Array2::from_elem((rows.len(), columns.len()), false);
    for region in obstacles {
        for cell in raster.open_cells_in(region.bounds()) {
            let centre = raster.centre(cell);
            let inside = Bounds::around([centre]).grown(0.5 * raster.cell_size() - MIN_OVERLAP_M);
            if region.contains(centre) || region.edges().iter().any(|edge| edge.enters(inside)) {
                let (column, row) = raster.coordinates(cell);
                taken[[row - rows.start, column - columns.start]] = true;
            }
        }
    }
    let min = bare.0.frame.min;
    let size = bare.0.frame.cell_size;
    let corner = |x: isize, y: isize| {
        let column = x + columns.start as isize;
        let row = y + rows.start as isize;
        bare.to_local(Point::new(min.x + column as f64 * size, min.y + row as f64 * size))
    };
    outline::of_cells(taken.view(), corner).map(|wall| wall.segment()).collect()
}

/// The edges round the ground of `bare` that `obstacles` cover. `bounds` holds the obstacles.
pub(super) fn of_polygons(bare: &Plan, obstacles: &[Region], bounds: Bounds) -> Vec<Segment> {
    let ground = outline::join_into_rings(&ground_within(bare, bounds.grown(WINDOW_MARGIN_M)));
    let covers: Vec<_> =
        obstacles.iter().flat_map(|region| outline::join_into_rings(region.edges())).collect();
    let shapes = ground.overlay(&covers, OverlayRule::Intersect, FillRule::NonZero);
    let rings = Region::rings_to_local(shapes.concat());
    let pairs = rings.iter().flat_map(|ring| ring.windows(2));
    pairs.map(|pair| Segment::new(pair[0], pair[1])).collect()
}

/// Closed rings of edges that enclose the same ground as `bare` inside `window`, and anything
/// outside it.
///
/// Walls are kept whole, since clipping would round them. Each end that is outside the window is
/// joined to the window's first corner by a detour that stays outside.
fn ground_within(bare: &Plan, window: Bounds) -> Vec<Segment> {
    let Bounds { min, max } = window;
    let corners = [min, Local::new(max.x, min.y), max, Local::new(min.x, max.y), min];
    let centre = min + window.size() * 0.5;
    let nearest_corner = |at: Local| match (at.x > centre.x, at.y > centre.y) {
        (false, false) => 0,
        (true, false) => 1,
        (true, true) => 2,
        (false, true) => 3,
    };
    let mut edges = Vec::new();
    // How often the detours run along each side of the window, anticlockwise less clockwise.
    let mut passes = [0; 4];
    for index in bare.0.walls.indices_in(window) {
        let wall = bare.walls()[index as usize].segment();
        edges.push(wall);
        if !window.contains(wall.start) {
            let corner = nearest_corner(wall.start);
            edges.push(Segment::new(corners[corner], wall.start));
            passes[..corner].iter_mut().for_each(|count| *count += 1);
        }
        if !window.contains(wall.end) {
            let corner = nearest_corner(wall.end);
            edges.push(Segment::new(wall.end, corners[corner]));
            passes[..corner].iter_mut().for_each(|count| *count -= 1);
        }
    }
    // The winding number is now wrong by the same amount all over the window, which whole turns
    // round the window put right. Of the window's sides, a ray to the right crosses the second.
    let winding = passes[1] + edges.iter().map(|&edge| winding_step(edge, centre)).sum::<i32>();
    let turns = bare.0.walls.winding_number(centre) - winding;
    for (ends, count) in corners.windows(2).zip(passes.map(|count| count + turns)) {
        let side =
            if count > 0 { Segment::new(ends[0], ends[1]) } else { Segment::new(ends[1], ends[0]) };
        edges.extend(std::iter::repeat_n(side, count.unsigned_abs() as usize));
    }
    edges
}
