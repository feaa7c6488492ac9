//! Cuts a model of walls in three dimensions at the height of a person. Lengths are in metres.

use super::transform::{Vec3, from_above, moved};
use crate::plan::areas::{self, Shape};
use crate::plan::building::is_slim;
use crate::plan::corners::{Corner, distance, is_flat};

/// People step over what is lower than this.
const STEP_M: f64 = 0.25;
/// People pass under what is higher than this.
const HEADROOM_M: f64 = 1.8;
/// A face is level if its corners differ in height by less than this.
const LEVEL_M: f64 = 0.001;

/// What blocks people, as it is seen from above.
#[derive(Default)]
pub(super) struct Section {
    pub(super) lines: Vec<Vec<Corner>>,
    pub(super) fills: Vec<Shape>,
}

/// The lowest and the highest of `corners`.
pub(super) fn heights<'a>(corners: impl IntoIterator<Item = &'a Vec3>) -> [f64; 2] {
    let heights = corners.into_iter().map(|at| at[2]);
    heights.fold([f64::MAX, f64::MIN], |[low, high], z| [low.min(z), high.max(z)])
}

fn is_level(face: &[Vec3]) -> bool {
    let [low, high] = heights(face);
    high - low < LEVEL_M
}

/// The height of the floor among `faces`, or `None` if all are level, as in a flat drawing.
pub(super) fn floor<'a>(faces: impl Iterator<Item = &'a Vec<Vec3>>) -> Option<f64> {
    let [low, high] = heights(faces.filter(|face| !is_level(face)).flatten());
    // Foundations and cellars reach below the floor, which is then at 0.
    (high - low > STEP_M).then_some(if low < 0.0 && high > HEADROOM_M { 0.0 } else { low })
}

impl Section {
    /// Projects the parts of `faces` between a step and the headroom above `floor`. With no floor,
    /// it projects them whole.
    pub(super) fn new(faces: Vec<Vec<Vec3>>, floor: Option<f64>) -> Self {
        let mut section = Self::default();
        let mut on_the_floor = Self::default();
        for face in faces {
            match floor {
                None => section.add(&face),
                Some(floor) if is_level(&face) && (heights(&face)[0] - floor).abs() <= STEP_M => {
                    on_the_floor.add(&face);
                }
                Some(floor) => {
                    section.add(&cut(&cut(&face, floor + STEP_M, 1.0), floor + HEADROOM_M, -1.0));
                }
            }
        }
        // A slim face on the floor is the footprint of a wall, and a wide one is the floor itself.
        section.fills.extend(areas::union(on_the_floor.fills).into_iter().filter(is_slim));
        section
    }

    /// Adds a ring as a fill, or as a line if it has no width.
    pub(super) fn add(&mut self, ring: &[Vec3]) {
        let ring: Vec<_> = ring.iter().copied().map(from_above).collect();
        let farthest = |from: Corner| {
            ring.iter().copied().fold(from, |far, at| {
                if distance(from, at) > distance(from, far) { at } else { far }
            })
        };
        if !is_flat(&ring) {
            self.fills.extend(areas::inside(ring));
        } else if let Some(end) = ring.first().copied().map(farthest) {
            self.lines.push(vec![end, farthest(end)]);
        }
    }
}

/// The part of a face above `height`, or below it if `side` is negative.
fn cut(face: &[Vec3], height: f64, side: f64) -> Vec<Vec3> {
    let is_kept = |at: Vec3| (at[2] - height) * side >= 0.0;
    let mut kept = Vec::new();
    for (&from, &to) in face.iter().zip(face.iter().cycle().skip(1)) {
        kept.extend(Some(from).filter(|&at| is_kept(at)));
        if is_kept(from) != is_kept(to) {
            kept.push(moved(from, moved(to, from, -1.0), (height - from[2]) / (to[2] - from[2])));
        }
    }
    kept
}
