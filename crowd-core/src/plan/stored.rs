//! The frozen form of a plan in a checkpoint: its frame and its walls. The rest is built anew.

use serde::{Deserialize, Serialize};

use super::{Frame, Plan, Wall};
use crate::grid::check_cell_size;
use crate::saved::ensure;
use crate::{Error, Local, Point, Result, Segment, Vec2};

#[derive(Serialize, Deserialize)]
pub(crate) struct StoredPlan {
    min: Point,
    max: Point,
    cell_size: f64,
    is_exact: bool,
    /// Each wall's start and end, and the direction that it juts from.
    walls: Vec<(Local, Local, Vec2)>,
}

impl Plan {
    pub(crate) fn store(&self) -> StoredPlan {
        let Frame { min, max, cell_size } = self.0.frame;
        let wall = |own: &Wall| (own.segment().start, own.segment().end, own.jutting_from());
        let walls = self.walls().iter().map(wall).collect();
        StoredPlan { min, max, cell_size, is_exact: self.is_exact(), walls }
    }

    pub(crate) fn restore(stored: StoredPlan) -> Result<Self> {
        rebuild(stored).map_err(|error| match error {
            Error::Checkpoint { .. } => error,
            cause => Error::damaged(&format!("plan ({cause})")),
        })
    }
}

fn rebuild(StoredPlan { min, max, cell_size, is_exact, walls }: StoredPlan) -> Result<Plan> {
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
