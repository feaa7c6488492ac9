//! The plan's walls, and an index of those near any position.

use rayon::prelude::*;

use crate::{Bounds, Local, Segment, Vec2};

/// A straight piece of the walkable ground's edge. The ground is on its left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    segment: Segment,
    jutting_from: Vec2,
}

impl Wall {
    /// `before` is the direction of the wall that ends where this one starts.
    pub(super) fn new(segment: Segment, before: Vec2) -> Self {
        let juts = before.cross(segment.span()) <= 0.0;
        Self { segment, jutting_from: if juts { before } else { Vec2::ZERO } }
    }

    pub(super) fn jutting(segment: Segment, jutting_from: Vec2) -> Self {
        Self { segment, jutting_from }
    }

    /// Where it runs.
    #[inline]
    pub fn segment(&self) -> Segment {
        self.segment
    }

    /// The direction of the wall that ends at this one's start, if that corner juts out into the
    /// walkable ground. Otherwise zero.
    #[inline]
    #[doc(hidden)]
    pub fn jutting_from(&self) -> Vec2 {
        self.jutting_from
    }

    /// The shortest vector from the wall to `at`, if the wall is one that presses on a person there.
    ///
    /// Summed over walls, this counts each corner once and the far face of a wall not at all, so
    /// a force does not depend on how many pieces a wall was drawn in.
    #[inline]
    pub fn facing(&self, at: Local) -> Option<Vec2> {
        let (span, from_start) = (self.segment.span(), at - self.segment.start);
        let along = from_start.dot(span);
        if along <= 0.0 {
            let owns_corner = self.jutting_from != Vec2::ZERO
                && from_start.dot(self.jutting_from) >= 0.0
                && (span.cross(from_start) > 0.0 || self.jutting_from.cross(from_start) > 0.0);
            return owns_corner.then_some(from_start);
        }
        let in_front = (at - self.segment.end).dot(span) < 0.0 && span.cross(from_start) > 0.0;
        in_front.then(|| span.left() * (span.cross(from_start) / span.length_squared()))
    }
}

/// How far from a bucket its list reaches, in metres. Queries up to this read one list.
pub(super) const RANGE: f32 = 2.0;
/// Covers rounding in the distances that the lists are cut by.
const SLACK: f32 = 0.005;

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    /// From the bucket's centre.
    distance: f32,
    wall: u32,
}

/// Square buckets, each with the walls within [`RANGE`] of it, nearest first.
#[derive(Debug)]
pub(super) struct WallIndex {
    walls: Vec<Wall>,
    corner: Local,
    side: f32,
    per_metre: f32,
    columns: usize,
    rows: usize,
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl WallIndex {
    pub(super) fn new(walls: Vec<Wall>, bounds: Bounds) -> Self {
        let bounds = bounds.grown(RANGE + 1.0);
        let size = bounds.size();
        // Buckets grow on vast or very intricate plans, to bound the index's memory.
        let length: f64 = walls.iter().map(|wall| f64::from(wall.segment.span().length())).sum();
        let entries = |side: f32| {
            let across = f64::from(2.0 * RANGE / side + 1.5);
            across * (length / f64::from(side) + across * walls.len() as f64)
        };
        let fits = |&side: &f32| size.x * size.y / (side * side) < 4e6 && entries(side) < 5e7;
        let side = [1.0, 2.0, 4.0].into_iter().find(fits).unwrap_or(8.0);
        let (columns, rows) = ((size.x / side) as usize + 1, (size.y / side) as usize + 1);
        let mut index = Self {
            walls,
            corner: bounds.min,
            side,
            per_metre: 1.0 / side,
            columns,
            rows,
            starts: Vec::new(),
            entries: Vec::new(),
        };
        index.fill();
        index
    }

    fn fill(&mut self) {
        let mut starts = vec![0u32; self.columns * self.rows + 1];
        self.for_each_entry(|bucket, _| starts[bucket] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut entries = vec![Entry::default(); total as usize];
        self.for_each_entry(|bucket, entry| {
            starts[bucket] -= 1;
            entries[starts[bucket] as usize] = entry;
        });
        let mut rest = entries.as_mut_slice();
        let mut lists = Vec::new();
        for pair in starts.windows(2).filter(|pair| pair[1] > pair[0]) {
            lists.extend(rest.split_off_mut(..(pair[1] - pair[0]) as usize));
        }
        lists.par_iter_mut().for_each(|list| {
            list.sort_unstable_by_key(|entry| (entry.distance.to_bits(), entry.wall));
        });
        (self.starts, self.entries) = (starts, entries);
    }

    fn for_each_entry(&self, mut visit: impl FnMut(usize, Entry)) {
        let reach = RANGE + self.half_diagonal();
        for (wall, &Wall { segment, .. }) in self.walls.iter().enumerate() {
            let bounds = segment.bounds();
            for row in self.rows_of(bounds.grown(reach)) {
                // A long slanting wall comes near only a few of each row's buckets.
                let y = self.centre(0, row).y;
                let band = [y - reach, y + reach];
                let ends = [segment.start, segment.end].into_iter();
                let stretch = Bounds::around(
                    ends.filter(|end| (band[0]..=band[1]).contains(&end.y))
                        .chain(band.iter().filter_map(|&y| Some(Local::new(segment.x_at(y)?, y)))),
                );
                for column in self.columns_of(stretch.grown(reach)) {
                    let distance = segment.distance(self.centre(column, row));
                    if distance <= reach {
                        visit(row * self.columns + column, Entry { distance, wall: wall as u32 });
                    }
                }
            }
        }
    }

    pub(super) fn all(&self) -> &[Wall] {
        &self.walls
    }

    fn half_diagonal(&self) -> f32 {
        self.side * std::f32::consts::FRAC_1_SQRT_2 + SLACK
    }

    #[inline]
    fn bucket_of(&self, at: Local) -> (usize, usize) {
        let cells = (at - self.corner) * self.per_metre;
        (
            (cells.x as u32 as usize).min(self.columns - 1),
            (cells.y as u32 as usize).min(self.rows - 1),
        )
    }

    fn columns_of(&self, bounds: Bounds) -> std::ops::Range<usize> {
        self.bucket_of(bounds.min).0..self.bucket_of(bounds.max).0 + 1
    }

    fn rows_of(&self, bounds: Bounds) -> std::ops::Range<usize> {
        self.bucket_of(bounds.min).1..self.bucket_of(bounds.max).1 + 1
    }

    #[inline]
    fn centre(&self, column: usize, row: usize) -> Local {
        self.corner + Vec2::new(column as u32 as f32 + 0.5, row as u32 as f32 + 0.5) * self.side
    }

    #[inline]
    fn list(&self, column: usize, row: usize) -> &[Entry] {
        let bucket = row * self.columns + column;
        &self.entries[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }

    #[inline]
    fn listed(&self, column: usize, row: usize, within: f32) -> impl Iterator<Item = &Wall> {
        let near = self.list(column, row).iter().take_while(move |entry| entry.distance <= within);
        near.map(|entry| &self.walls[entry.wall as usize])
    }

    /// A distance, of at most [`RANGE`], within which `at` has no wall.
    #[inline]
    pub(super) fn free_radius(&self, at: Local) -> f32 {
        let (column, row) = self.bucket_of(at);
        self.list(column, row).first().map_or(RANGE, |nearest| {
            (nearest.distance - at.distance(self.centre(column, row)) - SLACK).clamp(0.0, RANGE)
        })
    }

    /// True only if no wall is within [`RANGE`] of `bounds`.
    #[inline]
    pub(super) fn is_clear(&self, bounds: Bounds) -> bool {
        let (from, to) = (self.bucket_of(bounds.min), self.bucket_of(bounds.max));
        (from.1..to.1 + 1).all(|row| {
            self.starts[row * self.columns + from.0] == self.starts[row * self.columns + to.0 + 1]
        })
    }

    /// Every wall within `radius` of `at`, and some farther ones. `radius` is at most [`RANGE`].
    #[inline]
    pub(super) fn candidates(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        let (column, row) = self.bucket_of(at);
        self.listed(column, row, radius + at.distance(self.centre(column, row)) + SLACK)
    }

    /// The bucket that holds `at`, and the candidates for anywhere in it.
    #[inline]
    pub(super) fn around(&self, at: Local, radius: f32) -> (Bounds, impl Iterator<Item = &Wall>) {
        let (column, row) = self.bucket_of(at);
        let bucket = Bounds::around([self.centre(column, row)]).grown(0.5 * self.side);
        (bucket, self.listed(column, row, radius + self.half_diagonal()))
    }

    /// The walls within any `radius` of `at`, each once.
    #[inline]
    pub(super) fn near(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        let close = (radius <= RANGE).then(|| self.candidates(at, radius));
        let wide = (radius > RANGE).then(|| self.nearest_parts_in(at, radius));
        let all = close.into_iter().flatten().chain(wide.into_iter().flatten());
        all.filter(move |wall| wall.segment.offset_to(at).length_squared() <= radius * radius)
    }

    /// Takes each wall from the one bucket that holds its nearest point to `at`.
    fn nearest_parts_in(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        let bounds = Bounds::around([at]).grown(radius + SLACK);
        let buckets = self
            .rows_of(bounds)
            .flat_map(move |row| self.columns_of(bounds).map(move |column| (column, row)));
        buckets.flat_map(move |(column, row)| {
            self.listed(column, row, self.half_diagonal()).filter(move |wall| {
                self.bucket_of(at - wall.segment.offset_to(at)) == (column, row)
            })
        })
    }

    /// Every wall within `margin` (up to 1 m) of `path`, and some others. Walls may repeat.
    #[inline]
    pub(super) fn along(&self, path: Segment, margin: f32) -> impl Iterator<Item = &Wall> {
        let length = path.span().length();
        let pieces = (length / (2.0 * (RANGE - margin - SLACK))) as u32 + 1;
        let piece = 1.0 / pieces as f32;
        (0..pieces).flat_map(move |index| {
            let middle = path.start + path.span() * ((index as f32 + 0.5) * piece);
            self.candidates(middle, 0.5 * length * piece + margin)
        })
    }

    /// Whether the walls enclose `at`, by the parity of those to its right.
    pub(super) fn enclose(&self, at: Local) -> bool {
        let (first, row) = self.bucket_of(at);
        let crossings = |column| {
            let walls = self.listed(column, row, self.half_diagonal());
            let xs = walls.filter_map(|wall| wall.segment.x_at(at.y));
            xs.filter(|&x| x > at.x && self.bucket_of(Local::new(x, at.y)).0 == column).count()
        };
        (first..self.columns).map(crossings).sum::<usize>() % 2 == 1
    }
}
