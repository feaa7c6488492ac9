//! The plan's walls, and an index of those near any position.

use std::iter::repeat_n;
use std::sync::Arc;

use rayon::prelude::*;

use crate::{Bounds, Local, Segment, Vec2};

/// A straight piece of the walkable ground's edge. The ground is on its left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    segment: Segment,
    jutting_from: Vec2,
}

impl Wall {
    /// Creates a wall that follows one whose direction is `before`.
    pub(super) fn new(segment: Segment, before: Vec2) -> Self {
        let is_convex = before.cross(segment.span()) <= 0.0;
        Self { segment, jutting_from: if is_convex { before } else { Vec2::ZERO } }
    }

    /// Creates a wall from a stored [`jutting_from`](Self::jutting_from).
    pub(super) fn jutting(segment: Segment, jutting_from: Vec2) -> Self {
        Self { segment, jutting_from }
    }

    /// The line segment along which the wall runs.
    #[inline]
    pub fn segment(&self) -> Segment {
        self.segment
    }

    /// The direction of the wall that ends at this one's start, if the corner between them is
    /// convex (it juts out into the walkable ground) or straight. At a concave corner it is zero.
    ///
    /// The vector can have any length. With [`segment`](Self::segment), it is all that
    /// [`facing`](Self::facing) reads, so a SIMD or GPU kernel can count corners in the same way.
    #[inline]
    pub fn jutting_from(&self) -> Vec2 {
        self.jutting_from
    }

    /// The shortest vector from the wall to `at`, if the wall faces that position and so repels a
    /// person there.
    ///
    /// Summed over walls, this counts each corner once and the far face of a wall not at all, so
    /// a force does not depend on how many pieces a wall was drawn in.
    #[inline]
    pub fn facing(&self, at: Local) -> Option<Vec2> {
        let span = self.segment.span();
        let from_start = at - self.segment.start;
        let along = from_start.dot(span);
        if along <= 0.0 {
            // A corner belongs to the wall that starts there, and counts only for positions to
            // which it is the nearest point of both walls.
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
pub(super) const RANGE_M: f32 = 2.0;
/// A margin for rounding in the distances at which the lists are cut off, in metres.
const ROUNDING_M: f32 = 0.005;
/// The sides that a bucket may have, in metres. The first that keeps within the limits is taken.
const BUCKET_SIDES_M: [f32; 3] = [1.0, 2.0, 4.0];
/// A bucket's side if none of those keeps within the limits, in metres.
const LARGEST_BUCKET_SIDE_M: f32 = 8.0;
/// Buckets grow until there are fewer than this many.
const MAX_BUCKETS: f32 = 4e6;
/// Buckets grow until their lists are estimated to have fewer entries than this.
const MAX_ENTRIES: f64 = 5e7;

/// One wall in a bucket's list.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Entry {
    /// The wall's distance from the bucket's centre, in metres.
    distance: f32,
    /// The wall's id, which stays the same while other walls come and go.
    wall: u32,
}

/// The lists of one row of buckets. Indexes share the rows in which they do not differ.
#[derive(Clone, Debug)]
struct Row {
    /// Where each bucket's list starts in `entries`, followed by the end of the last list.
    starts: Arc<[u32]>,
    entries: Arc<[Entry]>,
}

impl Row {
    #[inline]
    fn list(&self, column: usize) -> &[Entry] {
        &self.entries[self.starts[column] as usize..self.starts[column + 1] as usize]
    }
}

/// How one list of walls becomes another. The walls that are in both keep their order.
#[derive(Default)]
pub(super) struct WallChanges {
    /// Each old wall's new index, or [`GONE`](Self::GONE).
    pub(super) indices: Vec<u32>,
    /// The indices of the walls that are new.
    pub(super) new: Vec<u32>,
}

impl WallChanges {
    pub(super) const GONE: u32 = u32::MAX;

    /// The old indices of the walls that have gone.
    pub(super) fn gone(&self) -> impl Iterator<Item = usize> {
        (0..self.indices.len()).filter(|&index| self.indices[index] == Self::GONE)
    }
}

/// What `edge` adds to the winding number of `at`, by crossing a ray from there to the right.
pub(super) fn winding_step(edge: Segment, at: Local) -> i32 {
    match edge.x_at(at.y) {
        Some(x) if x > at.x && edge.end.y > edge.start.y => 1,
        Some(x) if x > at.x => -1,
        _ => 0,
    }
}

/// A uniform grid of square buckets. Each lists the walls within [`RANGE_M`] of it, nearest first.
#[derive(Debug)]
pub(super) struct WallIndex {
    walls: Vec<Wall>,
    /// For each id, its wall's index in `walls`, or [`WallChanges::GONE`] if the id is free.
    indices_by_id: Vec<u32>,
    corner: Local,
    side: f32,
    buckets_per_metre: f32,
    columns: usize,
    rows: usize,
    lists: Vec<Row>,
}

/// Two indexes are equal if they list the same walls in the same order, whatever their ids.
#[cfg(test)]
impl PartialEq for WallIndex {
    fn eq(&self, other: &Self) -> bool {
        let contents = |index: &Self| {
            let entries = index.lists.iter().flat_map(|row| row.entries.iter());
            let listed = entries.map(|entry| (index.order(entry), *index.wall(entry.wall)));
            let starts = Vec::from_iter(index.lists.iter().map(|row| row.starts.clone()));
            (index.walls.clone(), index.corner, index.side, starts, Vec::from_iter(listed))
        };
        contents(self) == contents(other)
    }
}

impl WallIndex {
    pub(super) fn new(walls: Vec<Wall>, bounds: Bounds) -> Self {
        let bounds = bounds.grown(RANGE_M + 1.0);
        let size = bounds.size();
        // Buckets grow on vast or very intricate plans, to bound the index's memory.
        let length: f64 = walls.iter().map(|wall| f64::from(wall.segment.span().length())).sum();
        let estimated_entries = |side: f32| {
            let across = f64::from(2.0 * RANGE_M / side + 1.5);
            across * (length / f64::from(side) + across * walls.len() as f64)
        };
        let fits = |&side: &f32| {
            size.x * size.y / (side * side) < MAX_BUCKETS && estimated_entries(side) < MAX_ENTRIES
        };
        let side = BUCKET_SIDES_M.into_iter().find(fits).unwrap_or(LARGEST_BUCKET_SIDE_M);
        let (columns, rows) = ((size.x / side) as usize + 1, (size.y / side) as usize + 1);
        let mut index = Self {
            indices_by_id: (0..walls.len() as u32).collect(),
            walls,
            corner: bounds.min,
            side,
            buckets_per_metre: 1.0 / side,
            columns,
            rows,
            lists: Vec::new(),
        };
        index.lists = index.build_lists();
        index
    }

    /// Builds the buckets' lists by a counting sort, and then sorts each list by distance.
    fn build_lists(&self) -> Vec<Row> {
        let ids = 0..self.walls.len() as u32;
        let mut starts = vec![vec![0u32; self.columns + 1]; self.rows];
        self.for_each_entry(ids.clone(), |row, column, _| starts[row][column] += 1);
        let allocate = |starts: &mut Vec<u32>| {
            let mut total = 0;
            for start in starts {
                total += *start;
                *start = total;
            }
            vec![Entry::default(); total as usize]
        };
        let mut entries = Vec::from_iter(starts.iter_mut().map(allocate));
        self.for_each_entry(ids, |row, column, entry| {
            starts[row][column] -= 1;
            entries[row][starts[row][column] as usize] = entry;
        });
        let finish = |(starts, mut entries): (Vec<u32>, Vec<Entry>)| {
            for pair in starts.windows(2) {
                let list = &mut entries[pair[0] as usize..pair[1] as usize];
                list.sort_unstable_by_key(|entry| self.order(entry));
            }
            Row { starts: starts.into(), entries: entries.into() }
        };
        starts.into_par_iter().zip(entries).map(finish).collect()
    }

    /// The key by which a list is sorted.
    fn order(&self, entry: &Entry) -> (u32, u32) {
        // The bits of floats that are not negative sort as the floats do.
        (entry.distance.to_bits(), self.indices_by_id[entry.wall as usize])
    }

    #[inline]
    fn wall(&self, id: u32) -> &Wall {
        &self.walls[self.indices_by_id[id as usize] as usize]
    }

    /// Returns the index of `walls`, with the same buckets as this one. It shares the rows that
    /// `changes` do not affect.
    pub(super) fn patched(&self, walls: Vec<Wall>, changes: &WallChanges) -> Self {
        const GONE: u32 = WallChanges::GONE;
        let renumbered =
            |&index: &u32| changes.indices.get(index as usize).copied().unwrap_or(GONE);
        let mut indices_by_id = Vec::from_iter(self.indices_by_id.iter().map(renumbered));
        let unused = (0..indices_by_id.len()).filter(|&id| indices_by_id[id] == GONE);
        let (free, gone): (Vec<_>, Vec<_>) = unused.partition(|&id| self.indices_by_id[id] == GONE);

        // A new wall takes no id that has only just gone, since the old lists still hold those.
        let more = changes.new.len().saturating_sub(free.len());
        let ids = free.into_iter().chain(indices_by_id.len()..);
        let new = Vec::from_iter(ids.take(changes.new.len()));
        indices_by_id.extend(repeat_n(GONE, more));
        new.iter().zip(&changes.new).for_each(|(&id, &index)| indices_by_id[id] = index);
        let mut index = Self { walls, indices_by_id, lists: self.lists.clone(), ..*self };

        let mut edits = Vec::new();
        for (owner, ids) in [(self, gone), (&index, new)] {
            let ids = ids.into_iter().map(|id| id as u32);
            owner.for_each_entry(ids, |row, column, entry| edits.push((row, column, entry)));
        }
        edits.sort_unstable_by_key(|&(row, column, _)| (row, column));
        for edits in edits.chunk_by(|a, b| a.0 == b.0) {
            let row = edits[0].0;
            index.lists[row] = index.patched_row(&self.lists[row], edits);
        }
        index
    }

    /// Returns `old` without the walls that have gone, and with the new ones. `edits` has the row, the
    /// column and the entry of each such wall in each bucket, in order.
    fn patched_row(&self, old: &Row, edits: &[(usize, usize, Entry)]) -> Row {
        let is_present =
            |entry: &Entry| self.indices_by_id[entry.wall as usize] != WallChanges::GONE;
        let mut starts = Vec::with_capacity(self.columns + 1);
        let mut entries = Vec::with_capacity(old.entries.len() + edits.len());
        let mut buckets = edits.chunk_by(|a, b| a.1 == b.1).peekable();
        for column in 0..self.columns {
            let start = entries.len();
            starts.push(start as u32);
            if let Some(edits) = buckets.next_if(|edits| edits[0].1 == column) {
                let all = old.list(column).iter().copied().chain(edits.iter().map(|edit| edit.2));
                entries.extend(all.filter(is_present));
                entries[start..].sort_unstable_by_key(|entry| self.order(entry));
            } else {
                entries.extend_from_slice(old.list(column));
            }
        }
        starts.push(entries.len() as u32);
        Row { starts: starts.into(), entries: entries.into() }
    }

    /// Calls `visit` with a row, a column and an entry, for each bucket that lists a wall with one of `ids`.
    fn for_each_entry(
        &self,
        ids: impl Iterator<Item = u32>,
        mut visit: impl FnMut(usize, usize, Entry),
    ) {
        let reach = RANGE_M + self.half_diagonal();
        for wall in ids {
            let segment = self.wall(wall).segment;
            let bounds = segment.bounds();
            for row in self.rows_of(bounds.grown(reach)) {
                // A long slanting wall comes near only a few of each row's buckets.
                let y = self.centre(0, row).y;
                let band = [y - reach, y + reach];
                let ends = [segment.start, segment.end].into_iter();
                let part_in_band = Bounds::around(
                    ends.filter(|end| (band[0]..=band[1]).contains(&end.y))
                        .chain(band.iter().filter_map(|&y| Some(Local::new(segment.x_at(y)?, y)))),
                );
                for column in self.columns_of(part_in_band.grown(reach)) {
                    let distance = segment.distance(self.centre(column, row));
                    if distance <= reach {
                        visit(row, column, Entry { distance, wall });
                    }
                }
            }
        }
    }

    pub(super) fn all(&self) -> &[Wall] {
        &self.walls
    }

    /// The farthest that a position in a bucket can be from its centre, with a margin for rounding.
    fn half_diagonal(&self) -> f32 {
        self.side * std::f32::consts::FRAC_1_SQRT_2 + ROUNDING_M
    }

    /// The column and row of the bucket that holds `at`, or of the nearest bucket.
    #[inline]
    fn bucket_of(&self, at: Local) -> (usize, usize) {
        let cells = (at - self.corner) * self.buckets_per_metre;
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
        self.lists[row].list(column)
    }

    /// The walls in a bucket's list that are at most `within` metres from its centre.
    #[inline]
    fn walls_within(&self, column: usize, row: usize, within: f32) -> impl Iterator<Item = &Wall> {
        let near = self.list(column, row).iter().take_while(move |entry| entry.distance <= within);
        near.map(|entry| self.wall(entry.wall))
    }

    /// A distance, of at most [`RANGE_M`], within which `at` has no wall.
    #[inline]
    pub(super) fn free_radius(&self, at: Local) -> f32 {
        let (column, row) = self.bucket_of(at);
        self.list(column, row).first().map_or(RANGE_M, |nearest| {
            (nearest.distance - at.distance(self.centre(column, row)) - ROUNDING_M)
                .clamp(0.0, RANGE_M)
        })
    }

    /// Whether it is certain that no wall is within [`RANGE_M`] of `bounds`. The test is
    /// conservative.
    #[inline]
    pub(super) fn is_clear(&self, bounds: Bounds) -> bool {
        let (from, to) = (self.bucket_of(bounds.min), self.bucket_of(bounds.max));
        (from.1..to.1 + 1).all(|row| {
            let starts = &self.lists[row].starts;
            starts[from.0] == starts[to.0 + 1]
        })
    }

    /// Every wall within `radius` of `at`, and some farther ones. `radius` is at most [`RANGE_M`].
    #[inline]
    pub(super) fn candidates(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        let (column, row) = self.bucket_of(at);
        self.walls_within(column, row, radius + at.distance(self.centre(column, row)) + ROUNDING_M)
    }

    /// The box of the bucket that holds `at`, and the candidates for any position in that box.
    #[inline]
    pub(super) fn around(&self, at: Local, radius: f32) -> (Bounds, impl Iterator<Item = &Wall>) {
        let (column, row) = self.bucket_of(at);
        let bucket = Bounds::around([self.centre(column, row)]).grown(0.5 * self.side);
        (bucket, self.walls_within(column, row, radius + self.half_diagonal()))
    }

    /// The walls within `radius` of `at`, each once. The radius may be over [`RANGE_M`].
    #[inline]
    pub(super) fn near(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        let close = (radius <= RANGE_M).then(|| self.candidates(at, radius));
        let wide = (radius > RANGE_M).then(|| self.wide_candidates(at, radius));
        let all = close.into_iter().flatten().chain(wide.into_iter().flatten());
        all.filter(move |wall| wall.segment.offset_to(at).length_squared() <= radius * radius)
    }

    /// Every wall within `radius` of `at`, and some farther ones, for a radius that one list does
    /// not cover. Each wall comes once, from the bucket that holds its nearest point to `at`.
    fn wide_candidates(&self, at: Local, radius: f32) -> impl Iterator<Item = &Wall> {
        let bounds = Bounds::around([at]).grown(radius + ROUNDING_M);
        let buckets = self
            .rows_of(bounds)
            .flat_map(move |row| self.columns_of(bounds).map(move |column| (column, row)));
        buckets.flat_map(move |(column, row)| {
            self.walls_within(column, row, self.half_diagonal()).filter(move |wall| {
                self.bucket_of(at - wall.segment.offset_to(at)) == (column, row)
            })
        })
    }

    /// Every wall within `margin` (up to 1 m) of `path`, and some others. Walls may repeat.
    #[inline]
    pub(super) fn along(&self, path: Segment, margin: f32) -> impl Iterator<Item = &Wall> {
        let length = path.span().length();
        let pieces = (length / (2.0 * (RANGE_M - margin - ROUNDING_M))) as u32 + 1;
        let piece = 1.0 / pieces as f32;
        (0..pieces).flat_map(move |index| {
            let middle = path.start + path.span() * ((index as f32 + 0.5) * piece);
            self.candidates(middle, 0.5 * length * piece + margin)
        })
    }

    /// The indices of the walls that enter `bounds`, and of some others, in order and each once.
    pub(super) fn indices_in(&self, bounds: Bounds) -> Vec<u32> {
        let mut indices = Vec::new();
        for row in self.rows_of(bounds) {
            for column in self.columns_of(bounds) {
                let list = self.list(column, row).iter();
                let inside = list.take_while(|entry| entry.distance <= self.half_diagonal());
                indices.extend(inside.map(|entry| self.indices_by_id[entry.wall as usize]));
            }
        }
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    /// Whether the walls enclose `at`: whether a ray to the right crosses an odd number of them.
    pub(super) fn encloses(&self, at: Local) -> bool {
        self.winding_number(at) % 2 != 0
    }

    /// How often the walls wind anticlockwise round `at`.
    pub(super) fn winding_number(&self, at: Local) -> i32 {
        let (first, row) = self.bucket_of(at);
        let steps = |column| {
            let walls = self.walls_within(column, row, self.half_diagonal()).map(Wall::segment);
            // Several buckets list a wall, so only the one that holds the crossing counts it.
            let is_here = |x: f32| self.bucket_of(Local::new(x, at.y)).0 == column;
            let crossed = walls.filter(|wall| wall.x_at(at.y).is_some_and(is_here));
            crossed.map(|wall| winding_step(wall, at)).sum::<i32>()
        };
        (first..self.columns).map(steps).sum()
    }
}
