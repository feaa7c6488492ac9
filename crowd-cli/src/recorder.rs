//! Everything that `crowd run` notes while the crowd moves.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use crowd_core::measure::{AreaDensity, Crowding, LineFlow, Measurements, Square};
use crowd_core::{Event, Observer, World};
use crowd_io::{Picture, Tracks, TrajectoryWriter};

use crate::figures::{Details, Figures, with_overall};
use crate::{Failure, complain};

const TRAJECTORIES: &str = "trajectories.txt";
const TRACKS: &str = "tracks.png";
const MEASUREMENTS: &str = "measurements.json";
/// Each map's file, what it shows, and what the end of its scale is a multiple of.
type Map = (&'static str, fn(&Square) -> f64, f64);
const MAPS: [Map; 2] = [
    ("density.png", |square| square.peak_density, 4.0),
    ("pressure.png", |square| square.peak_pressure, 400.0),
];

/// It also counts the time that it takes.
pub(crate) struct Recorder {
    /// `None` if only the summary is wanted.
    frames: Option<(TrajectoryWriter, Tracks)>,
    measurements: Measurements,
    is_measuring: bool,
    spent: Duration,
}

impl Recorder {
    pub(crate) fn new(
        world: &World,
        out: &Path,
        fps: f64,
        measurements: Measurements,
        crowding: Crowding,
    ) -> crowd_io::Result<Self> {
        let (is_measuring, spent) = (true, Duration::ZERO);
        if fps > 0.0 {
            // Fewer frames than five a second would cut the tracks' corners.
            let frames = Some((
                TrajectoryWriter::create(out.join(TRAJECTORIES), fps)?,
                Tracks::new(world.plan(), 5.0)?,
            ));
            return Ok(Self {
                frames,
                measurements: with_overall(measurements, crowding),
                is_measuring,
                spent,
            });
        }
        let files = [TRAJECTORIES, TRACKS, MEASUREMENTS].into_iter().chain(MAPS.map(|map| map.0));
        for stale in files.map(|name| out.join(name)).filter(|path| path.exists()) {
            complain("note", &format!("{} is from an earlier run", stale.display()));
        }
        let is_measuring =
            measurements.all::<LineFlow>().count() + measurements.all::<AreaDensity>().count() > 0;
        Ok(Self { frames: None, measurements, is_measuring, spent })
    }

    /// Whether it notes nothing. Then a GPU need not be read at each step.
    pub(crate) fn is_idle(&self) -> bool {
        self.frames.is_none() && !self.is_measuring
    }

    pub(crate) fn spent(&self) -> Duration {
        self.spent
    }

    pub(crate) fn error(&self) -> Option<&crowd_io::Error> {
        self.frames.as_ref()?.0.error()
    }

    /// Writes the files, and returns the figures of the scenario's own measures.
    pub(crate) fn finish(
        mut self,
        world: &World,
        out: &Path,
    ) -> Result<BTreeMap<String, Figures>, Failure> {
        self.measurements.finish();
        if let Some((trajectories, tracks)) = self.frames {
            trajectories.finish().map_err(Failure::other)?;
            tracks.save(world, out.join(TRACKS)).map_err(Failure::other)?;
            Details::new(&self.measurements, world.places()).save(&out.join(MEASUREMENTS))?;
        }
        for (_, crowding) in self.measurements.all::<Crowding>() {
            let squares = crowding.squares();
            for (name, value, least) in MAPS {
                let most = (squares.iter().map(value).fold(least, f64::max) / least).ceil() * least;
                let values = squares.iter().map(|square| (square.centre, value(square)));
                Picture::new(world)
                    .with_squares(crowding.side(), most, values)
                    .save(out.join(name))
                    .map_err(Failure::other)?;
            }
        }
        Ok(Figures::of(&self.measurements))
    }
}

impl Observer for Recorder {
    fn observe(&mut self, world: &World, events: &[Event]) {
        let started = Instant::now();
        if let Some((trajectories, tracks)) = &mut self.frames {
            trajectories.observe(world, events);
            tracks.observe(world, events);
        }
        if self.is_measuring {
            self.measurements.observe(world, events);
        }
        self.spent += started.elapsed();
    }
}
