//! Splices the outlines of obstacles' footprints into a plan's walls.
//!
//! Where a footprint's edge runs along a wall, it erases that stretch of the wall. Elsewhere it
//! becomes a wall, facing out. Either way the walls stay closed rings, so rounding cannot make a
//! leak.

use std::cmp::Ordering;

use super::Wall;
use super::outline::corner_bits;
use super::walls::WallIndex;
use crate::{Local, Segment, Vec2};

/// What one footprint does to the bare plan's walls.
#[derive(Default)]
pub(super) struct Splice {
    /// The stretches that go, each with its wall's index. A stretch of no length marks where the
    /// footprint touches a wall, and so makes or changes a corner.
    erased: Vec<(u32, Segment)>,
    added: Vec<Segment>,
}

impl Splice {
    /// Compares the edges of a footprint with `walls`. Whatever is within `tolerance` metres of a
    /// wall or a corner is on it.
    pub(super) fn new(walls: &WallIndex, footprint: &[Segment], tolerance: f32) -> Self {
        let mut splice = Self::default();
        for &edge in footprint {
            let indices = walls.indices_in(edge.bounds().grown(2.0 * tolerance)).into_iter();
            let near: Vec<_> =
                indices.map(|index| (index, walls.all()[index as usize].segment())).collect();
            let corners = split_at_corners(edge, &near, tolerance);
            for pair in corners.windows(2) {
                let part = Segment::new(pair[0], pair[1]);
                let runs_along = |wall: Segment| {
                    wall.span().dot(part.span()) > 0.0
                        && pair.iter().all(|&end| is_on(wall, end, tolerance))
                };
                match near.iter().find(|(_, wall)| runs_along(*wall)) {
                    Some(&(index, _)) => splice.erased.push((index, part)),
                    None => splice.added.push(Segment::new(part.end, part.start)),
                }
            }
            for &(index, wall) in &near {
                let touching = corners.iter().filter(|&&corner| is_on(wall, corner, tolerance));
                splice.erased.extend(touching.map(|&at| (index, Segment::new(at, at))));
            }
        }
        splice
    }
}

/// The ends of `edge` and the walls' corners on it, in order. An end that is on a corner moves there.
fn split_at_corners(edge: Segment, walls: &[(u32, Segment)], tolerance: f32) -> Vec<Local> {
    let wall_corners = || walls.iter().map(|(_, wall)| wall.start);
    let snapped = |end: Local| {
        let near = wall_corners().filter(|corner| corner.distance(end) <= tolerance);
        near.min_by(|a, b| a.distance(end).total_cmp(&b.distance(end))).unwrap_or(end)
    };
    let edge = Segment::new(snapped(edge.start), snapped(edge.end));
    let is_between = |&corner: &Local| {
        is_on(edge, corner, tolerance)
            && corner.distance(edge.start).min(corner.distance(edge.end)) > tolerance
    };
    let mut corners = Vec::from_iter(wall_corners().filter(is_between));
    corners.sort_by(|&a, &b| progress(edge, a).total_cmp(&progress(edge, b)));
    corners.insert(0, edge.start);
    corners.push(edge.end);
    corners.dedup();
    corners
}

/// Whether `at` is within `tolerance` metres of `segment`. Unlike [`Segment::distance`], the test
/// loses no precision on a long segment.
fn is_on(segment: Segment, at: Local, tolerance: f32) -> bool {
    segment.bounds().grown(tolerance).contains(at)
        && segment.side(at).abs() <= f64::from(tolerance * segment.span().length())
}

/// A number that grows as `at` moves in the direction of `segment`.
fn progress(segment: Segment, at: Local) -> f64 {
    let span = segment.span();
    f64::from(span.x) * f64::from(at.x) + f64::from(span.y) * f64::from(at.y)
}

/// A wall whose corner may still have to be worked out.
struct Piece {
    segment: Segment,
    /// The bare wall's [`Wall::jutting_from`], if the piece starts at a corner that is unchanged.
    jutting_from: Option<Vec2>,
}

/// Returns the indices of the `bare` walls that go, in order, and the walls that come instead,
/// sorted by their [`order`].
pub(super) fn apply<'a>(
    bare: &[Wall],
    splices: impl Iterator<Item = &'a Splice>,
) -> (Vec<u32>, Vec<Wall>) {
    let mut erased = Vec::new();
    let mut pieces = Vec::new();
    for splice in splices {
        erased.extend_from_slice(&splice.erased);
        pieces.extend(splice.added.iter().map(|&segment| Piece { segment, jutting_from: None }));
    }
    erased.sort_by_key(|&(index, _)| index);
    let mut removed = Vec::new();
    for stretches in erased.chunk_by_mut(|a, b| a.0 == b.0) {
        removed.push(stretches[0].0);
        let wall = bare[stretches[0].0 as usize];
        let whole = wall.segment();
        let ends = |part: Segment| [part.start, part.end].map(|at| progress(whole, at));
        stretches.sort_by(|a, b| ends(a.1).partial_cmp(&ends(b.1)).unwrap_or(Ordering::Equal));
        let mut start = whole.start;
        let mut jutting_from = Some(wall.jutting_from());
        for (_, stretch) in stretches {
            // A touch in a stretch that has gone makes no corner.
            if stretch.start == stretch.end && progress(whole, stretch.end) < progress(whole, start)
            {
                continue;
            }
            let segment = Segment::new(start, stretch.start);
            pieces.push(Piece { segment, jutting_from: jutting_from.take() });
            start = stretch.end;
        }
        pieces.push(Piece { segment: Segment::new(start, whole.end), jutting_from: None });
    }
    pieces.retain(|piece| piece.segment.start != piece.segment.end);
    let mut added = join(pieces);
    added.sort_by_cached_key(order);
    (removed, added)
}

/// A key for sorting walls, which depends only on where they run.
pub(super) fn order(wall: &Wall) -> (u64, u64) {
    (corner_bits(wall.segment().start), corner_bits(wall.segment().end))
}

/// Turns pieces into walls: it works out the new corners, and merges pieces that run straight on.
fn join(mut pieces: Vec<Piece>) -> Vec<Wall> {
    pieces.sort_by_cached_key(|piece| corner_bits(piece.segment.end));
    let ends = Vec::from_iter(pieces.iter().map(|piece| corner_bits(piece.segment.end)));
    let mut continuations = vec![None; pieces.len()];
    let mut firsts = Vec::new();
    for (index, &Piece { segment, jutting_from }) in pieces.iter().enumerate() {
        if let Some(jutting_from) = jutting_from {
            firsts.push((index, jutting_from));
            continue;
        }
        let start = corner_bits(segment.start);
        let first = ends.partition_point(|&end| end < start);
        let count = ends[first..].iter().take_while(|&&end| end == start).count();
        // Where rings touch, the wall before is the one that bounds the same wedge of ground.
        let arriving = pieces[first..first + count].iter().map(|piece| piece.segment);
        let before = arriving.min_by(|&a, &b| wedge(a, segment).total_cmp(&wedge(b, segment)));
        let before = before.unwrap_or(segment);
        let is_straight =
            before.side(segment.end) == 0.0 && before.span().dot(segment.span()) > 0.0;
        if count == 1 && is_straight && continuations[first].is_none() {
            continuations[first] = Some(index);
        } else {
            firsts.push((index, Wall::new(segment, before.span()).jutting_from()));
        }
    }
    let merged = |(first, jutting_from): (usize, Vec2)| {
        let run = std::iter::successors(Some(first), |&index| continuations[index]);
        let end = pieces[run.last().unwrap_or(first)].segment.end;
        Wall::jutting(Segment::new(pieces[first].segment.start, end), jutting_from)
    };
    firsts.into_iter().map(merged).collect()
}

/// A number from 0 to 4 that grows with the angle of the ground between two walls at their corner.
fn wedge(before: Segment, after: Segment) -> f32 {
    let cosine = -before.span().unit().dot(after.span().unit());
    if after.side(before.start) > 0.0 { 1.0 - cosine } else { 3.0 + cosine }
}
