//! Density and speed in an area.

use serde::{Deserialize, Serialize};

use super::{Measure, Snapshot};
use crate::{Local, Point, Polygon, Region};

/// The head count in an area over its size, and those people's mean speed, frame by frame.
///
/// The size is that of the whole polygon, so leave walls out of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AreaDensity {
    origin: Point,
    region: Region,
    #[serde(deserialize_with = "super::above_zero")]
    size: f64,
    readings: Vec<Reading>,
}

/// An area in one frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// In seconds.
    pub time: f64,
    /// In people a square metre.
    pub density: f64,
    /// The mean over those in the area, in m/s, if there are any.
    pub speed: Option<f64>,
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

impl AreaDensity {
    /// For the people whose centres are in `area`.
    pub fn new(area: &Polygon) -> Self {
        let origin = area.outline()[0];
        let region = Region::new(area, origin);
        let size = region.edges().iter().map(|edge| edge.side(Local::default())).sum::<f64>() / 2.0;
        Self { origin, region, size: size.max(1e-12), readings: Vec::new() }
    }

    /// One for each frame.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    /// The mean over all frames, in people a square metre.
    pub fn density(&self) -> Option<f64> {
        mean(self.readings.iter().map(|reading| reading.density))
    }

    /// The greatest in any frame.
    pub fn peak_density(&self) -> Option<f64> {
        self.readings.iter().map(|reading| reading.density).reduce(f64::max)
    }

    /// The mean over the frames in which anybody was there, in m/s.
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
        self.readings.push(Reading { time: snapshot.time, density: count / self.size, speed });
    }
}
