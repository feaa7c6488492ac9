//! Finds the walls round eight people at once.

use crowd_core::{Local, Plan, Wall};
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8};

use super::lanes::{Vectors, lanes_of};
use super::occluders::WallOccluders;

/// Calls `face` with the shortest vector from each wall within `reach`, and those of `lanes` that
/// the wall [faces](Wall::facing). Also adds the walls to `occluders`.
///
/// Returns the lanes for which `reach` is too far, or the walls too many.
#[inline(always)]
pub(super) fn visit<S: Simd>(
    plan: &Plan,
    position: Vectors<S>,
    mut lanes: u8,
    reach: f32,
    occluders: &mut WallOccluders<S>,
    mut face: impl FnMut(Vectors<S>, mask32x8<S>),
) -> u8 {
    let Vectors { x, y } = position;
    let simd = position.x.simd;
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
        let mask = mask32x8::from_bitmask(simd, served.into());
        let mut depth = 0;
        for wall in walls {
            let view = WallView::new(wall, position);
            let near = mask & view.offset.dot(view.offset).simd_le(reach * reach);
            if !near.any_true() {
                continue;
            }
            let in_front = near & view.side.simd_gt(0.0);
            if in_front.any_true() {
                let fits = occluders.put(
                    depth,
                    in_front,
                    view.from_start.times(-1.0),
                    view.from_end.times(-1.0),
                );
                failed |= served * u8::from(!fits);
                depth += 1;
            }
            let facing = near & view.facing(wall);
            if facing.any_true() {
                face(view.offset, facing);
            }
        }
        lanes &= !served;
    }
    failed
}

/// One wall, as each lane's person sees it.
struct WallView<S: Simd> {
    span: Vectors<S>,
    from_start: Vectors<S>,
    from_end: Vectors<S>,
    /// The cross product that is positive in front of the wall.
    side: f32x8<S>,
    along: f32x8<S>,
    /// The shortest vector from the wall.
    offset: Vectors<S>,
}

impl<S: Simd> WallView<S> {
    #[inline(always)]
    fn new(wall: &Wall, position: Vectors<S>) -> Self {
        let segment = wall.segment();
        let simd = position.x.simd;
        let start = Vectors::splat(simd, segment.start);
        let end = Vectors::splat(simd, segment.end);
        let span = end.minus(start);
        let from_start = position.minus(start);
        let from_end = position.minus(end);
        let side = span.cross(from_start);
        let along = from_start.dot(span);
        let squared = span.dot(span);
        let across = span.left().times(side / squared);
        let offset = from_start.or(along.simd_le(0.0), across.or(along.simd_lt(squared), from_end));
        Self { span, from_start, from_end, side, along, offset }
    }

    /// The lanes that the wall faces, as in [`Wall::facing`].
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
