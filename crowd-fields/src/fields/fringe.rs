//! Extends a field to the cells along the walls, where a body does not fit but can be pushed.
//!
//! Each such cell leads to the nearest roomy one, whether or not that has a way on. So the field
//! never leaks through a gap that is too narrow.

use crowd_core::{Cell, Passage, Raster, Side, Vec2};

use super::navigation::Arrow;

/// Fills in the arrows and distances of the tight cells, level by level from the roomy ones.
pub(super) fn extend(
    raster: &Raster,
    passage: &Passage,
    arrows: &mut [Arrow],
    distances: &mut [f32],
) {
    let next_to = |cell: Cell| {
        Side::all_in(raster.links(cell)).map(move |side| (side, raster.beside(cell, side)))
    };
    // Steps from the nearest roomy cell. Tight cells that have not been found yet are also at 0.
    let mut depths = vec![0u32; raster.len()];
    let tight = raster.open_cells().filter(|&cell| !passage.is_roomy(cell));
    let mut level: Vec<_> =
        tight.filter(|&cell| next_to(cell).any(|(_, next)| passage.is_roomy(next))).collect();
    level.iter().for_each(|cell| depths[cell.index()] = 1);

    let mut depth = 1;
    while !level.is_empty() {
        let way_out = |cell: Cell, distances: &[f32]| {
            let shallower =
                |next: Cell| passage.is_roomy(next) || (1..depth).contains(&depths[next.index()]);
            let ways = next_to(cell).filter(|&(_, next)| shallower(next));
            ways.map(|(side, next)| (distances[next.index()], side))
                .min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let ways: Vec<_> =
            level.iter().filter_map(|&cell| Some((cell, way_out(cell, distances)?))).collect();
        for &(cell, (distance, _)) in &ways {
            distances[cell.index()] = distance + raster.cell_size();
        }
        for (cell, (_, out)) in ways.into_iter().filter(|(_, (distance, _))| distance.is_finite()) {
            // Also lean along the wall, towards cells that are as shallow and nearer the end.
            let lean = |(side, next): (Side, Cell)| {
                let known = passage.is_roomy(next) || depths[next.index()] > 0;
                let gain = (distances[cell.index()] - distances[next.index()]) / raster.cell_size();
                let across = side.direction().dot(out.direction()) == 0.0;
                (known && across && gain > 0.0).then(|| side.direction() * gain.min(1.0))
            };
            let lean =
                next_to(cell).filter_map(lean).max_by(|a, b| a.length().total_cmp(&b.length()));
            arrows[cell.index()] = Arrow::new(out.direction() + lean.unwrap_or(Vec2::ZERO));
        }
        depth += 1;
        for cell in std::mem::take(&mut level) {
            for (_, next) in next_to(cell) {
                if !passage.is_roomy(next) && depths[next.index()] == 0 {
                    depths[next.index()] = depth;
                    level.push(next);
                }
            }
        }
    }
}
