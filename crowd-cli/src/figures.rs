//! Measurements as JSON, and for people to read.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crowd_core::Place;
use crowd_core::measure::{AreaDensity, Crowding, Egress, JamTime, LineFlow, Measurements};
use crowd_scenario::internal::rounded;
use serde::Serialize;

use crate::failure::Failure;

const FORMAT: u32 = 1;

fn short(value: f64) -> f64 {
    rounded(value, 4)
}

/// Adds the measures that need no line or area.
pub(crate) fn with_overall(measurements: Measurements, crowding: Crowding) -> Measurements {
    measurements.with("", Egress::default()).with("", JamTime::default()).with("", crowding)
}

/// What one line or area comes to.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Figures {
    Line {
        crossings: usize,
        rightward: usize,
        flow: Option<f64>,
        first: Option<f64>,
        last: Option<f64>,
    },
    Area {
        density: Option<f64>,
        peak_density: Option<f64>,
        speed: Option<f64>,
    },
}

impl Figures {
    pub(crate) fn of(measurements: &Measurements) -> BTreeMap<String, Self> {
        let lines = measurements.all().map(|(name, line): (_, &LineFlow)| {
            let all = line.crossings();
            let [first, last] =
                [all.first(), all.last()].map(|crossing| Some(short(crossing?.time)));
            let rightward = all.iter().filter(|crossing| crossing.is_rightward).count();
            (
                name,
                Self::Line {
                    crossings: all.len(),
                    rightward,
                    flow: line.flow().map(short),
                    first,
                    last,
                },
            )
        });
        let areas = measurements.all().map(|(name, area): (_, &AreaDensity)| {
            let [density, peak_density, speed] =
                [area.density(), area.peak_density(), area.speed()].map(|value| value.map(short));
            (name, Self::Area { density, peak_density, speed })
        });
        lines.chain(areas).map(|(name, figures)| (name.to_owned(), figures)).collect()
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Line {
                crossings,
                flow: Some(flow),
                first: Some(first),
                last: Some(last),
                ..
            } => {
                write!(f, "{crossings} crossed in {:.2} s, {flow:.3} a second", last - first)
            }
            Self::Line { crossings, .. } => write!(f, "{crossings} crossed"),
            Self::Area { density: Some(density), speed: Some(speed), .. } => {
                write!(f, "{density:.3} a square metre, at {speed:.3} m/s")
            }
            Self::Area { .. } => write!(f, "nobody was there"),
        }
    }
}

/// The contents of `measurements.json`.
#[derive(Default, Serialize)]
pub(crate) struct Details {
    format: u32,
    measures: BTreeMap<String, Figures>,
    /// For each line, the times of its crossings.
    lines: BTreeMap<String, Vec<f64>>,
    /// For each area, rows of time, density and speed.
    areas: BTreeMap<String, Vec<(f64, f64, Option<f64>)>>,
    egress: Vec<f64>,
    egress_by_exit: BTreeMap<String, Vec<f64>>,
    pub(crate) mean_jam_time: Option<f64>,
    pub(crate) longest_jam_time: Option<f64>,
    square_side: f64,
    /// For each square: x, y, peak density, peak pressure and jam time.
    squares: Vec<[f64; 5]>,
}

impl Details {
    pub(crate) fn new(measurements: &Measurements, places: &[Place]) -> Self {
        let mut details =
            Self { format: FORMAT, measures: Figures::of(measurements), ..Self::default() };
        for (name, line) in measurements.all::<LineFlow>() {
            details.lines.insert(
                name.into(),
                line.crossings().iter().map(|crossing| short(crossing.time)).collect(),
            );
        }
        for (name, area) in measurements.all::<AreaDensity>() {
            let readings = area.readings().iter().map(|reading| {
                (short(reading.time), short(reading.density), reading.speed.map(short))
            });
            details.areas.insert(name.into(), readings.collect());
        }
        for (_, egress) in measurements.all::<Egress>() {
            details.egress = egress.times().map(short).collect();
            let exits = places.iter().filter(|place| place.is_exit());
            details.egress_by_exit = exits
                .map(|exit| (exit.name().into(), egress.times_by(exit.id()).map(short).collect()))
                .collect();
        }
        for (_, jams) in measurements.all::<JamTime>() {
            details.mean_jam_time = jams.mean().map(short);
            details.longest_jam_time = jams.longest().map(short);
        }
        for (_, crowding) in measurements.all::<Crowding>() {
            let squares = crowding.squares().into_iter();
            details.square_side = crowding.side();
            details.squares = squares
                .map(|at| {
                    [at.centre.x, at.centre.y, at.peak_density, at.peak_pressure, at.jam_time]
                        .map(short)
                })
                .collect();
        }
        details
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), Failure> {
        crowd_io::write_whole(path, serde_json::to_string(self).map_err(Failure::other)? + "\n")
            .map_err(Failure::other)
    }
}
