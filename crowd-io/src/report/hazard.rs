//! The ground that a hazard covers, for a report to draw.

use std::ops::Range;

use crowd_core::{Bounds, Local, Vec2};

/// How many samples are taken along each side of a hazard's box.
const SAMPLES: usize = 64;

/// Where and when a hazard acts.
#[derive(Debug)]
pub(super) struct HazardArea {
    /// The simulated seconds during which the hazard acts.
    pub(super) times: Range<f64>,
    /// Strips that cover the ground on which people are immobilised.
    pub(super) lethal: Vec<Bounds>,
    /// Strips that cover the ground from which they only keep away.
    pub(super) avoided: Vec<Bounds>,
}

impl HazardArea {
    /// Samples `safety`, so that the shape ends at the walls as the hazard does.
    pub(super) fn new(times: Range<f64>, within: Bounds, safety: impl Fn(Local) -> f32) -> Self {
        let side = within.size() / SAMPLES as f32;
        let at = |column: f32, row: f32| within.min + Vec2::new(column * side.x, row * side.y);
        let mut area = Self { times, lethal: Vec::new(), avoided: Vec::new() };
        for row in (0..SAMPLES).map(|row| row as f32) {
            let samples: [f32; SAMPLES] =
                std::array::from_fn(|column| safety(at(column as f32 + 0.5, row + 0.5)));
            let mut start = 0.0;
            let is_alike = |a: &f32, b: &f32| (*a <= 0.0, *a < 1.0) == (*b <= 0.0, *b < 1.0);
            for run in samples.chunk_by(is_alike) {
                let end = start + run.len() as f32;
                let strip = Bounds::around([at(start, row), at(end, row + 1.0)]);
                if run[0] <= 0.0 {
                    area.lethal.push(strip);
                } else if run[0] < 1.0 {
                    area.avoided.push(strip);
                }
                start = end;
            }
        }
        area
    }

    pub(super) fn strips(&self) -> usize {
        self.lethal.len() + self.avoided.len()
    }
}
