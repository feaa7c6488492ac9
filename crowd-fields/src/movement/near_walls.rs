//! Finds the walls round eight people at once.

use crowd_core::{Local, Plan, Wall};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::lanes::{Vectors, lanes_of};
use super::shadows::Shadows;

/// Calls `face` with the shortest vector from each wall within `reach`, and those of `lanes` that
/// the wall [faces](Wall::facing). Also casts the walls' shadows.
///
/// Returns the lanes for which `reach` is too far, or the walls too many.
#[inline(always)]
pub(super) fn visit<S: Simd>(
    plan: &Plan,
    position: Vectors<S>,
    mut lanes: u8,
    reach: f32,
    shadows: &mut Shadows<S>,
    mut face: impl FnMut(Vectors<S>, mask32x8<S>),
) -> u8 {
    let (Vectors { x, y }, simd) = (position, position.x.simd);
    let mut failed = 0;
    while let Some(lane) = lanes_of(lanes).next() {
        let Some((near, walls)) = plan.walls_around(Local::new(x[lane], y[lane]), reach) else {
            return lanes;
        };
        let inside = x.simd_ge(near.min.x)
            & x.simd_le(near.max.x)
            & y.simd_ge(near.min.y)
            & y.simd_le(near.max.y);
        let served = inside.to_bitmask() as u8 & lanes | 1 << lane;
        let (mask, mut depth) = (mask32x8::from_bitmask(simd, served.into()), 0);
        for wall in walls {
            let seen = Seen::new(wall, position);
            let near = mask & seen.offset.dot(seen.offset).simd_le(reach * reach);
            if !near.any_true() {
                continue;
            }
            let in_front = near & seen.side.simd_gt(0.0);
            if in_front.any_true() {
                let fits = shadows.put(
                    depth,
                    in_front,
                    seen.from_start.times(-1.0),
                    seen.from_end.times(-1.0),
                );
                failed |= served * u8::from(!fits);
                depth += 1;
            }
            let facing = near & seen.facing(wall);
            if facing.any_true() {
                face(seen.offset, facing);
            }
        }
        lanes &= !served;
    }
    failed
}

/// One wall, as each lane's person sees it.
struct Seen<S: Simd> {
    span: Vectors<S>,
    from_start: Vectors<S>,
    from_end: Vectors<S>,
    /// Positive in front of the wall.
    side: f32x8<S>,
    along: f32x8<S>,
    /// The shortest vector from the wall.
    offset: Vectors<S>,
}

impl<S: Simd> Seen<S> {
    #[inline(always)]
    fn new(wall: &Wall, position: Vectors<S>) -> Self {
        let (segment, simd) = (wall.segment(), position.x.simd);
        let (start, end) = (Vectors::splat(simd, segment.start), Vectors::splat(simd, segment.end));
        let (span, from_start, from_end) =
            (end.minus(start), position.minus(start), position.minus(end));
        let (side, along, squared) = (span.cross(from_start), from_start.dot(span), span.dot(span));
        let across = span.left().times(side / squared);
        let offset = from_start.or(along.simd_le(0.0), across.or(along.simd_lt(squared), from_end));
        Self { span, from_start, from_end, side, along, offset }
    }

    /// As [`Wall::facing`].
    #[inline(always)]
    fn facing(&self, wall: &Wall) -> mask32x8<S> {
        let before = Vectors::splat(self.side.simd, wall.jutting_from());
        let in_front = self.side.simd_gt(0.0);
        let at_corner = before.dot(before).simd_gt(0.0)
            & self.from_start.dot(before).simd_ge(0.0)
            & (in_front | before.cross(self.from_start).simd_gt(0.0));
        self.along
            .simd_le(0.0)
            .select(at_corner, in_front & self.from_end.dot(self.span).simd_lt(0.0))
    }
}
