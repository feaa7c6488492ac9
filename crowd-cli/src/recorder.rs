//! Everything that a run notes while the crowd moves.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crowd_core::measure::{AreaDensity, Crowding, Egress, LineFlow, Measurements};
use crowd_core::{Event, Observer, Plan, World};
use crowd_io::{GifWriter, Picture, Report, SqliteWriter, Tracks, TrajectoryWriter, Verdict};
use crowd_scenario::Scenario;

use crate::failure::Failure;
use crate::figures::{Details, Figures, with_overall};
use crate::outputs::{
    DENSITY, GIF, MEASUREMENTS, Outputs, PRESSURE, REPORT, SQLITE, TRACKS, TRAJECTORIES,
};

/// Simulated seconds in each second of the GIF.
const GIF_SPEED: f64 = 5.0;

/// Observes a run for all of its outputs, and counts the time that this takes.
pub(crate) struct Recorder {
    /// The outputs that need frames. `None` if only the summary is wanted.
    frames: Option<(TrajectoryWriter, Tracks, Report)>,
    sqlite: Option<SqliteWriter>,
    gif: Option<GifWriter>,
    pub(crate) measurements: Measurements,
    spent: Duration,
}

impl Recorder {
    /// Opens the outputs, and takes over the scenario's measurements.
    pub(crate) fn new(
        scenario: &mut Scenario,
        report: Report,
        outputs: &Outputs,
    ) -> Result<Self, Failure> {
        let empty = Measurements::new(1.0).map_err(Failure::other)?;
        let mut measurements = std::mem::replace(&mut scenario.measurements, empty);
        if outputs.fps > 0.0 && measurements.all::<Egress>().next().is_none() {
            measurements = with_overall(measurements, scenario.crowding.clone());
        }
        Self::open(scenario.simulation.world().plan(), report, outputs, measurements)
            .map_err(Failure::other)
    }

    fn open(
        plan: &Plan,
        report: Report,
        outputs: &Outputs,
        measurements: Measurements,
    ) -> crowd_io::Result<Self> {
        let &Outputs { ref out, fps, sqlite, gif, .. } = outputs;
        // Fewer frames than five a second would cut the tracks' corners.
        let frames = || -> crowd_io::Result<_> {
            Ok((
                TrajectoryWriter::create(out.join(TRAJECTORIES), fps)?,
                Tracks::new(plan, 5.0)?,
                report,
            ))
        };
        Ok(Self {
            frames: (fps > 0.0).then(frames).transpose()?,
            sqlite: sqlite
                .then(|| SqliteWriter::create(out.join(SQLITE), plan, fps))
                .transpose()?,
            gif: gif.then(|| GifWriter::create(out.join(GIF), plan, GIF_SPEED)).transpose()?,
            measurements,
            spent: Duration::ZERO,
        })
    }

    fn is_measuring(&self) -> bool {
        let all = &self.measurements;
        all.all::<Egress>().count()
            + all.all::<LineFlow>().count()
            + all.all::<AreaDensity>().count()
            > 0
    }

    /// Whether there is nothing to record. Then a GPU need not be read at each step.
    pub(crate) fn is_idle(&self) -> bool {
        self.gif.is_none() && !self.is_measuring()
    }

    pub(crate) fn spent(&self) -> Duration {
        self.spent
    }

    pub(crate) fn error(&self) -> Option<&crowd_io::Error> {
        let text = self.frames.as_ref().and_then(|frames| frames.0.error());
        text.or(self.sqlite.as_ref().and_then(SqliteWriter::error))
            .or(self.gif.as_ref().and_then(GifWriter::error))
    }

    /// Writes the files, and returns the figures of the scenario's own measures.
    pub(crate) fn finish(
        mut self,
        verdict: &Verdict,
        world: &World,
        Outputs { out, .. }: &Outputs,
    ) -> Result<BTreeMap<String, Figures>, Failure> {
        self.measurements.finish();
        let measurements = &self.measurements;
        if let Some((trajectories, tracks, report)) = self.frames {
            trajectories.finish().map_err(Failure::other)?;
            report
                .save_with(verdict, world, measurements, out.join(REPORT))
                .map_err(Failure::other)?;
            tracks.save(world, out.join(TRACKS)).map_err(Failure::other)?;
            Details::new(measurements, world.places()).save(&out.join(MEASUREMENTS))?;
            for (_, crowding) in measurements.all::<Crowding>() {
                Picture::new(world)
                    .with_density(crowding)
                    .save(out.join(DENSITY))
                    .map_err(Failure::other)?;
                Picture::new(world)
                    .with_pressure(crowding)
                    .save(out.join(PRESSURE))
                    .map_err(Failure::other)?;
            }
        }
        self.sqlite.map_or(Ok(()), SqliteWriter::finish).map_err(Failure::other)?;
        self.gif.map_or(Ok(()), GifWriter::finish).map_err(Failure::other)?;
        Ok(Figures::of(measurements))
    }
}

impl Observer for Recorder {
    fn observe(&mut self, world: &World, events: &[Event]) {
        let started = Instant::now();
        if let Some((trajectories, tracks, report)) = &mut self.frames {
            trajectories.observe(world, events);
            tracks.observe(world, events);
            report.observe(world, events);
        }
        self.sqlite.iter_mut().for_each(|sqlite| sqlite.observe(world, events));
        self.gif.iter_mut().for_each(|gif| gif.observe(world, events));
        if self.is_measuring() {
            self.measurements.observe(world, events);
        }
        self.spent += started.elapsed();
    }
}
