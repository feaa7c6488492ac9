//! Density and speed in an area.

use serde::{Deserialize, Serialize};

use super::{Measure, Snapshot, stored};
use crate::{Local, Point, Polygon, Region};

/// The least area that a density is taken over, in square metres. It prevents a division by zero.
const MIN_AREA_M2: f64 = 1e-12;

/// The density in an area, and the mean speed of the people there, frame by frame.
///
/// The density is the head count over the area of the whole polygon, so leave walls out of the
/// polygon.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "stored::AreaDensity", into = "stored::AreaDensity")]
pub struct AreaDensity {
    /// The origin of `region`'s coordinates. A recording has no plan that could give one.
    pub(super) origin: Point,
    pub(super) region: Region,
    /// The region's area, in square metres.
    pub(super) area: f64,
    pub(super) readings: Vec<Reading>,
}

/// The density and speed in an area in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The frame's time, in seconds.
    pub time: f64,
    /// The density, in people a square metre.
    pub density: f64,
    /// The mean speed of the people in the area, in m/s. It is `None` if the area is empty.
    pub speed: Option<f64>,
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

impl AreaDensity {
    /// Measures the people whose centres are in `area`.
    pub fn new(area: &Polygon) -> Self {
        let origin = area.outline()[0];
        let region = Region::new(area, origin);
        // This is the shoelace formula. Unlike `Polygon::area`, it counts overlapping holes once.
        let size = region.edges().iter().map(|edge| edge.side(Local::default())).sum::<f64>() / 2.0;
        Self { origin, region, area: size.max(MIN_AREA_M2), readings: Vec::new() }
    }

    /// The reading of each frame, in order.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    /// The mean density over all frames, in people a square metre.
    pub fn density(&self) -> Option<f64> {
        mean(self.readings.iter().map(|reading| reading.density))
    }

    /// The greatest density in any frame, in people a square metre.
    pub fn peak_density(&self) -> Option<f64> {
        self.readings.iter().map(|reading| reading.density).reduce(f64::max)
    }

    /// The mean speed over the frames in which the area was occupied, in m/s.
    pub fn speed(&self) -> Option<f64> {
        mean(self.readings.iter().filter_map(|reading| reading.speed))
    }
}

impl Measure for AreaDensity {
    saved_as!("crowd-core/area density");

    fn record(&mut self, snapshot: &Snapshot<'_>) {
        let mut count = 0.0;
        let inside = snapshot
            .people
            .iter()
            .filter(|sample| self.region.contains(sample.sighting.at.offset_from(self.origin)));
        let speed = mean(inside.inspect(|_| count += 1.0).map(|sample| sample.speed));
        self.readings.push(Reading { time: snapshot.time, density: count / self.area, speed });
    }
}
