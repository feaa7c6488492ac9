//! A plan in a checkpoint: its frame and its walls. The rest is built anew.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Frame, Plan, Wall};
use crate::checkpoint::ensure;
use crate::grid::check_cell_size;
use crate::{Local, Point, Result, Segment, Vec2};

#[derive(Serialize, Deserialize)]
struct StoredPlan {
    min: Point,
    max: Point,
    cell_size: f64,
    is_exact: bool,
    /// Each one's start and end, and the direction that it juts from.
    walls: Vec<(Local, Local, Vec2)>,
}

pub(crate) fn serialize<S: Serializer>(plan: &Plan, serializer: S) -> Result<S::Ok, S::Error> {
    let Frame { min, max, cell_size } = plan.0.frame;
    let walls =
        plan.walls().iter().map(|own| (own.segment().start, own.segment().end, own.jutting_from()));
    StoredPlan { min, max, cell_size, is_exact: plan.raster().is_exact(), walls: walls.collect() }
        .serialize(serializer)
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Plan, D::Error> {
    restore(StoredPlan::deserialize(deserializer)?).map_err(D::Error::custom)
}

fn restore(StoredPlan { min, max, cell_size, is_exact, walls }: StoredPlan) -> Result<Plan> {
    let frame = Frame::new(min.checked()?, max.checked()?, check_cell_size(cell_size)?)?;
    let bounds = frame.bounds().grown(0.01);
    let are_inside = walls.iter().all(|wall| bounds.contains(wall.0) && bounds.contains(wall.1));
    // In closed rings, as many walls start at each corner as end there.
    let [starts, ends] = [0, 1].map(|end| {
        let corners = walls.iter().map(|wall| <[f32; 2]>::from([wall.0, wall.1][end]));
        let mut corners = Vec::from_iter(corners.map(|at| at.map(|part| (part + 0.0).to_bits())));
        corners.sort_unstable();
        corners
    });
    ensure(min.x < max.x && min.y < max.y && are_inside && starts == ends, "walls")?;
    let walls = walls
        .into_iter()
        .map(|(start, end, jutting)| Wall::jutting(Segment::new(start, end), jutting));
    Plan::from_walls(walls.collect(), frame, is_exact)
}
