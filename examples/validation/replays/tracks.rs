//! People's tracks, from a recording or from its replay.

use std::collections::BTreeMap;
use std::path::Path;

use crowd_core::measure::{Measure, Measurements, Snapshot};
use crowd_core::{Plan, Point, Polygon, Profile, Simulation};
use crowd_fields::{Eikonal, Velocity};
use crowd_io::TrajectoryReader;

use super::experiments::{Area, Layout};
use crate::Result;

/// The frames a second at which every track is measured.
pub(super) const FPS: f64 = 10.0;
/// A replay ends this many seconds after its last person has appeared, even if some are still inside.
const PATIENCE_S: f64 = 300.0;

/// One person's position in each frame in which it was seen.
pub(super) struct Track {
    pub(super) first_frame: u64,
    /// There is at least one.
    pub(super) points: Vec<Point>,
}

impl Track {
    /// The time of the point with this index, in seconds. The index may lie between two points.
    pub(super) fn time(&self, index: f64) -> f64 {
        (self.first_frame as f64 + index) / FPS
    }

    /// Samples some times and positions at [`FPS`]. `None` if they span no frame.
    fn resampled(seen: &[(f64, Point)]) -> Option<Self> {
        // The margin keeps a frame whose time has been rounded.
        let first_frame = (seen.first()?.0 * FPS - 1e-6).ceil() as u64;
        let last_frame = (seen.last()?.0 * FPS + 1e-6) as u64;
        let at = |frame: u64| {
            let time = frame as f64 / FPS;
            let next = seen.partition_point(|own| own.0 < time).min(seen.len() - 1);
            let (start, from) = seen[next.saturating_sub(1)];
            let (end, to) = seen[next];
            between(from, to, if start < end { (time - start) / (end - start) } else { 0.0 })
        };
        let points = Vec::from_iter((first_frame..=last_frame).map(at));
        (!points.is_empty()).then_some(Self { first_frame, points })
    }
}

/// The point that is this share of the way from one to another.
pub(super) fn between(from: Point, to: Point, share: f64) -> Point {
    Point::new(from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share)
}

/// A measure that keeps each person's times and positions, by its id.
#[derive(Default)]
struct Sightings(BTreeMap<u64, Vec<(f64, Point)>>);

impl Measure for Sightings {
    fn record(&mut self, snapshot: &Snapshot<'_>) {
        for person in snapshot.people.iter().map(|sample| sample.sighting) {
            self.0.entry(person.id).or_default().push((snapshot.time, person.at));
        }
    }
}

fn tracker(fps: f64) -> Result<Measurements> {
    Ok(Measurements::new(fps)?.with("tracks", Sightings::default()))
}

/// The tracks that a finished [`tracker`] has seen, in the order of their first frames.
fn tracks_in(tracker: &Measurements) -> Result<Vec<Track>> {
    let sightings: &Sightings = tracker.get("tracks").ok_or("the measure is gone")?;
    let mut tracks = Vec::from_iter(sightings.0.values().filter_map(|seen| Track::resampled(seen)));
    tracks.sort_by_key(|track| track.first_frame);
    Ok(tracks)
}

pub(super) fn read(reader: &TrajectoryReader, path: &Path) -> Result<Vec<Track>> {
    let recording = reader.read(path)?;
    let mut tracker = tracker(recording.fps())?;
    recording.play(&mut tracker)?;
    tracks_in(&tracker)
}

/// What came of one replay.
pub(super) struct Replay {
    pub(super) tracks: Vec<Track>,
    pub(super) has_emptied: bool,
}

/// Has everybody appear when and where it was first seen, at the velocity that it had then, and head
/// for the exit that is nearest to where it was last seen. All else is the library's default.
pub(super) fn replay(layout: &Layout, recorded: &[Track], seed: u64) -> Result<Replay> {
    let polygon =
        |&Area([x_min, y_min, x_max, y_max]): &Area| Polygon::rectangle(x_min, y_min, x_max, y_max);
    let plan =
        Plan::new(layout.ground.iter().map(polygon).collect::<crowd_core::Result<Vec<_>>>()?)?;
    let mut builder = Simulation::builder(plan, Eikonal::default(), Velocity::default()).seed(seed);
    for (index, exit) in layout.exits.iter().enumerate() {
        builder = builder.exit(index.to_string(), polygon(exit)?);
    }
    let mut simulation = builder.build()?;
    simulation.add_observer(tracker(FPS)?);

    for track in recorded {
        // `run_until` would return at once while nobody is inside.
        while !simulation.world().has_reached(track.time(0.0)) {
            simulation.step()?;
        }
        let last_seen = track.points[track.points.len() - 1];
        let distances = layout.exits.iter().map(|exit| exit.distance(last_seen)).enumerate();
        let (exit, _) = distances.min_by(|a, b| a.1.total_cmp(&b.1)).ok_or("there is no exit")?;
        let id = simulation.add(track.points[0], &Profile::new().exit(exit.to_string()))?;
        if let [from, _, to, ..] = track.points[..] {
            let velocity = [to.x - from.x, to.y - from.y].map(|way| (way * FPS / 2.0) as f32);
            simulation.set_velocity(id, velocity)?;
        }
    }
    simulation.run_until(simulation.world().time() + PATIENCE_S)?;

    let mut tracker: Measurements = simulation.take_observer().ok_or("the observer is gone")?;
    tracker.finish();
    Ok(Replay { tracks: tracks_in(&tracker)?, has_emptied: simulation.is_finished() })
}
