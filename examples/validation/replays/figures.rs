//! The figures that are taken from tracks, alike for a recording and for its replay.

use std::f64::consts::{PI, TAU};

use crowd_core::Point;

use super::experiments::{Area, Layout};
use super::tracks::{FPS, Track, between};

/// The frames in each of the steps whose headings are compared, which make a second.
const TURN_FRAMES: usize = 10;
/// The frames in each of the steps whose velocities are compared, which make 0.2 s.
const ACCELERATION_FRAMES: usize = 2;
/// How far past a corner the use of the street's width is taken, in metres.
const PAST_CORNER_M: f64 = 2.0;

/// How near the recorded figure a replay's should be, on average over the runs of a kind.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// It should differ by at most this share.
    Within(f64),
    /// It should be at most this many times as great.
    AtMost(f64),
}

/// One figure of a run.
pub(super) struct Figure {
    pub(super) name: &'static str,
    pub(super) unit: &'static str,
    pub(super) decimals: usize,
    pub(super) aim: Aim,
    /// Gives `None` if the layout has no such figure, and NaN if the tracks do not show it.
    pub(super) measure: fn(&Layout, &[Track]) -> Option<f64>,
}

pub(super) const FIGURES: [Figure; 7] = [
    Figure { name: "flow", unit: "/s", decimals: 2, aim: Aim::Within(0.1), measure: flow },
    Figure { name: "time", unit: "s", decimals: 1, aim: Aim::Within(0.1), measure: time },
    Figure { name: "density", unit: "/m²", decimals: 2, aim: Aim::Within(0.1), measure: density },
    Figure { name: "turn", unit: "°", decimals: 1, aim: Aim::AtMost(1.4), measure: turn },
    Figure {
        name: "acceleration",
        unit: "m/s²",
        decimals: 1,
        aim: Aim::AtMost(1.2),
        measure: acceleration,
    },
    Figure { name: "tip", unit: "m", decimals: 2, aim: Aim::Within(0.15), measure: tip },
    Figure { name: "outer", unit: "%", decimals: 0, aim: Aim::Within(0.15), measure: outer },
];

/// The time from the 10% to the 90% passage of the line at which the flow is taken.
struct SteadyPeriod {
    start: f64,
    end: f64,
    passages: usize,
}

impl SteadyPeriod {
    fn of(layout: &Layout, tracks: &[Track]) -> Self {
        let passages = crossings(tracks, |at| at.y - layout.flow_at_y);
        let times = sorted(passages.map(|(time, _)| time));
        let first = times.len() / 10;
        let last = times.len() * 9 / 10;
        let [start, end] = [first, last].map(|index| times.get(index).map_or(f64::NAN, |&at| at));
        Self { start, end, passages: last - first }
    }
}

fn flow(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    let period = SteadyPeriod::of(layout, tracks);
    Some(period.passages as f64 / (period.end - period.start))
}

/// The mean time that a person spends in the area.
fn time(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    let area = layout.time_in?;
    let frames = |track: &Track| track.points.iter().filter(|&&at| area.contains(at)).count();
    Some(mean(tracks.iter().map(|track| frames(track) as f64 / FPS)))
}

/// The mean density in the area during the steady period.
fn density(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    let area = layout.density_in?;
    let SteadyPeriod { start, end, .. } = SteadyPeriod::of(layout, tracks);
    let frames = |track: &Track| {
        let counts = |&(index, &at): &(usize, &Point)| {
            area.contains(at) && (start..end).contains(&track.time(index as f64))
        };
        track.points.iter().enumerate().filter(counts).count()
    };
    let seconds = tracks.iter().map(frames).sum::<usize>() as f64 / FPS;
    Some(seconds / (end - start) / area.size())
}

/// The mean change of heading from one second's step to the next.
fn turn(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    let angle = |steps: [[f64; 2]; 2]| {
        let [before, after] = steps.map(|[x, y]| y.atan2(x));
        ((after - before + PI).rem_euclid(TAU) - PI).abs().to_degrees()
    };
    Some(mean(step_pairs(tracks, layout.motion_in?, TURN_FRAMES).map(angle)))
}

/// The 99th percentile of the acceleration.
fn acceleration(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    let seconds = ACCELERATION_FRAMES as f64 / FPS;
    let changes = step_pairs(tracks, layout.motion_in?, ACCELERATION_FRAMES)
        .map(|[before, after]| (after[0] - before[0]).hypot(after[1] - before[1]));
    Some(quantile(changes, 0.99) / (seconds * seconds))
}

/// The median distance from the corner's tip, on the diagonal through it.
fn tip(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    layout.corner_width?;
    Some(quantile(crossings(tracks, |at| at.x - at.y).map(|(_, at)| at.x.hypot(at.y)), 0.5))
}

/// The percentage of people who are in the outer half of the street after the corner.
fn outer(layout: &Layout, tracks: &[Track]) -> Option<f64> {
    let middle = -0.5 * layout.corner_width?;
    let passages = crossings(tracks, |at| at.y - PAST_CORNER_M);
    Some(100.0 * mean(passages.map(|(_, at)| f64::from(at.x < middle))))
}

/// When and where each person first crosses the line on which `side` is 0.
fn crossings(tracks: &[Track], side: impl Fn(Point) -> f64) -> impl Iterator<Item = (f64, Point)> {
    tracks.iter().filter_map(move |track| {
        let crosses = |pair: &[Point]| (side(pair[0]) > 0.0) != (side(pair[1]) > 0.0);
        let index = track.points.windows(2).position(crosses)?;
        let from = track.points[index];
        let to = track.points[index + 1];
        let share = side(from) / (side(from) - side(to));
        Some((track.time(index as f64 + share), between(from, to, share)))
    })
}

/// Every two steps in a row that lie within `area`, each of this many frames.
fn step_pairs(tracks: &[Track], area: Area, frames: usize) -> impl Iterator<Item = [[f64; 2]; 2]> {
    let stretches = tracks.iter().flat_map(move |track| track.points.windows(2 * frames + 1));
    let corners = stretches.map(move |points| [points[0], points[frames], points[2 * frames]]);
    let step = |from: Point, to: Point| [to.x - from.x, to.y - from.y];
    corners
        .filter(move |corners| corners.iter().all(|&at| area.contains(at)))
        .map(move |[first, middle, last]| [step(first, middle), step(middle, last)])
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let values = sorted(values);
    values.get((share * values.len() as f64) as usize).map_or(f64::NAN, |&value| value)
}

#[cfg(test)]
mod tests {
    use super::super::{experiments, tracks};
    use super::*;
    use crate::Result;
    use crate::recorded::experiment_file;

    fn measure(layout: &Layout, tracks: &[Track]) -> [f64; 7] {
        FIGURES.map(|figure| (figure.measure)(layout, tracks).unwrap_or(f64::NAN))
    }

    #[test]
    fn walkers_on_a_circle_have_the_figures_found_by_hand() {
        // Two people a second go three quarters round the tip at a radius of 2.2 m and 1.1 m/s, which is 0.5 rad/s.
        let at = |frame: u32| {
            let angle = -0.5 * f64::from(frame) / FPS;
            Point::new(2.2 * angle.cos(), 2.2 * angle.sin())
        };
        let track =
            |index: u64| Track { first_frame: 5 * index, points: (1..=94).map(at).collect() };
        let tracks = Vec::from_iter((0..400).map(track));
        let found = measure(&experiments::corner(2.4), &tracks);
        // The box of 4.8 m² holds the arc from x = 2 to x = 0. At y = 2, x is -0.92, in the inner half.
        let density = 2.0 * (2.0f64 / 2.2).asin() / 0.5 / 4.8;
        let expected = [2.0, 9.4, density, 0.5f64.to_degrees(), 1.1 * 1.1 / 2.2, 2.2, 0.0];
        for (found, expected) in found.into_iter().zip(expected) {
            assert!((found - expected).abs() <= 0.02 * expected, "{found}, not {expected}");
        }
    }

    /// The reference figures come from a separate analysis of the same files, and are rounded.
    #[test]
    fn the_recordings_have_the_figures_of_a_separate_analysis() -> Result {
        const NONE: f64 = f64::NAN;
        const REFERENCE: [(&str, [f64; 7]); 8] = [
            ("bo-360-090-090", [3.91, 6.4, 0.87, 3.2, 2.2, NONE, NONE]),
            ("bo-360-160-160", [4.53, 11.1, 1.88, 10.5, 2.0, NONE, NONE]),
            ("eo-240-050-240", [1.22, 4.9, 0.37, 21.0, 2.9, 0.42, 42.0]),
            ("eo-240-100-240", [2.19, 6.2, 0.84, 17.0, 2.6, 0.75, 48.0]),
            ("eo-240-150-240", [2.94, 7.5, 1.38, 15.0, 2.4, 0.82, 50.0]),
            ("eo-240-240-240", [3.44, 8.9, 2.03, 14.0, 2.2, 0.91, 47.0]),
            ("ko-240-050-240", [2.28, 5.1, NONE, 21.0, 2.7, NONE, NONE]),
            ("040_c_56_h-", [1.16, NONE, 7.4, NONE, NONE, NONE, NONE]),
        ];
        // That analysis does not say over which part of a track it takes the last four.
        const TOLERANCES: [f64; 7] = [0.02, 0.02, 0.02, 0.07, 0.07, 0.07, 0.07];
        let experiments = experiments::all();
        for (name, reference) in REFERENCE {
            let Some(path) = experiment_file(&format!("{name}.txt.gz")) else { return Ok(()) };
            let run = experiments.iter().find(|run| run.name == name).ok_or(name)?;
            let found = measure(&run.layout, &tracks::read(&run.reader, &path)?);
            let agrees = |index: usize| {
                (found[index] / reference[index] - 1.0).abs() <= TOLERANCES[index]
                    || found[index].is_nan() && reference[index].is_nan()
            };
            assert!((0..FIGURES.len()).all(agrees), "{name}: {found:.2?}, not {reference:?}");
        }
        Ok(())
    }
}
