//! Loads the walls, and for each square bucket a list of those near it.
//!
//! The piece has the word at which each bucket's list starts, and one more. The walls follow, each as
//! its ends and the direction that it juts from. Then come the lists.

use crowd_core::{Local, Plan, Vec2, Wall};
use rayon::prelude::*;

use super::{Loader, words_of};
use crate::Result;
use crate::atlas::Key;

/// The range of the plan's own index of walls.
const PLAN_RANGE_M: f32 = 2.0;
const WALL_WORDS: usize = 6;

/// The plan's own buckets, so that walls act in the same order as on the CPU.
#[derive(Clone, Copy)]
struct Buckets {
    corner: Local,
    side: f32,
    size: [u32; 2],
}

impl Buckets {
    fn of(plan: &Plan) -> Self {
        let bounds = plan.bounds();
        let first = plan.walls_around(bounds.min, 0.0).map_or(bounds, |around| around.0);
        let side = first.size().x.round().max(1.0);
        let Vec2 { x, y } = (bounds.max - first.min) / side;
        Self { corner: first.min, side, size: [x as u32 + 1, y as u32 + 1] }
    }

    /// The walls within `range` of anywhere in a bucket, nearest to its centre first.
    fn list(self, plan: &Plan, bucket: u32, range: f32) -> Vec<(f32, usize)> {
        let square = Vec2::new((bucket % self.size[0]) as f32, (bucket / self.size[0]) as f32);
        let centre = self.corner + (square + Vec2::new(0.5, 0.5)) * self.side;
        let entry = |wall: &Wall| {
            let offset = std::ptr::from_ref(wall).addr() - plan.walls().as_ptr().addr();
            (wall.segment().distance(centre), offset / size_of::<Wall>())
        };
        let mut list: Vec<_> = match plan.walls_around(centre, range) {
            Some((_, walls)) => walls.map(entry).collect(),
            // Half the bucket's diagonal is a little under 0.72 of its side.
            None => plan.walls_near(centre, range + 0.72 * self.side).map(entry).collect(),
        };
        list.sort_by(|a, b| a.0.total_cmp(&b.0));
        list
    }

    fn words(self, plan: &Plan, range: f32) -> Vec<u32> {
        let count = self.size[0] * self.size[1];
        let lists: Vec<_> =
            (0..count).into_par_iter().map(|bucket| self.list(plan, bucket, range)).collect();
        let first_wall = count as usize + 1;
        let mut words = vec![0; first_wall];
        for wall in plan.walls() {
            let line = wall.segment();
            let jutting = wall.jutting_from();
            let numbers =
                [line.start.x, line.start.y, line.end.x, line.end.y, jutting.x, jutting.y];
            words.extend(words_of(numbers));
        }
        for (bucket, list) in lists.into_iter().enumerate() {
            words[bucket] = words.len() as u32;
            for (distance, wall) in list {
                words.extend([distance.to_bits(), (first_wall + WALL_WORDS * wall) as u32]);
            }
        }
        words[count as usize] = words.len() as u32;
        words
    }
}

impl Loader<'_> {
    pub(super) fn add_walls(&mut self) -> Result<()> {
        let setup = &mut self.out.setup;
        let buckets = Buckets::of(self.plan);
        let gap = self.model.numbers().map_or(0.0, |numbers| numbers.wall_gap);
        let range = (setup.largest_radius + gap).ceil().max(PLAN_RANGE_M);
        let key = Key::Walls { range: range.to_bits() };
        setup.walls_at = self.atlas.piece(key, || buckets.words(self.plan, range))?;
        setup.bucket_corner = buckets.corner.into();
        setup.bucket_side = buckets.side;
        setup.buckets = buckets.size;
        setup.wall_range = range;
        Ok(())
    }
}
