//! Runs scenario files, and sums up over seeds.

use std::fmt;
use std::path::Path;

use crowd_cli::{Scenario, ScenarioFile};
use crowd_core::measure::{AreaDensity, LineFlow, Measurements};
use crowd_core::{Event, Simulation, World};
use rayon::prelude::*;

use crate::Result;

/// One of `scenarios/validation`.
pub(crate) fn scenario(name: &str) -> Result<ScenarioFile> {
    Ok(ScenarioFile::read(
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scenarios/validation/{name}.toml")),
    )?)
}

/// A run that has ended.
pub(crate) struct Run {
    pub(crate) simulation: Simulation,
    pub(crate) measurements: Measurements,
}

impl Run {
    pub(crate) fn of(file: &ScenarioFile) -> Result<Self> {
        Self::watched(file, |_, _| {})
    }

    /// Calls `watch` after every step.
    pub(crate) fn watched(
        file: &ScenarioFile,
        mut watch: impl FnMut(&World, &[Event]),
    ) -> Result<Self> {
        let Scenario { mut simulation, measurements, duration, warnings, .. } = file.load()?;
        if !warnings.is_empty() {
            return Err(warnings[0].to_string().into());
        }
        simulation.add_observer(measurements);
        while !simulation.is_finished() && !simulation.world().has_reached(duration) {
            simulation.step()?;
            let events: Vec<_> = simulation.drain_events().collect();
            watch(simulation.world(), &events);
        }
        let mut measurements: Measurements =
            simulation.take_observer().ok_or("the observer is gone")?;
        measurements.finish();
        Ok(Self { simulation, measurements })
    }

    /// When the last person left. NaN, which fails every check, if anybody is still inside.
    pub(crate) fn time(&self) -> f64 {
        self.simulation
            .world()
            .last_exit_time()
            .filter(|_| self.simulation.is_finished())
            .unwrap_or(f64::NAN)
    }

    pub(crate) fn line(&self, name: &str) -> Result<&LineFlow> {
        Ok(self.measurements.get(name).ok_or_else(|| format!("there is no line {name:?}"))?)
    }

    /// NaN if anybody is still inside.
    pub(crate) fn flow(&self, name: &str) -> Result<f64> {
        Ok(self.line(name)?.flow().filter(|_| self.simulation.is_finished()).unwrap_or(f64::NAN))
    }

    /// When the last person crossed a line.
    pub(crate) fn last_over(&self, name: &str) -> Result<f64> {
        Ok(self.line(name)?.crossings().last().map_or(f64::NAN, |crossing| crossing.time))
    }

    /// The density and speed in each area, in the order of the file.
    pub(crate) fn areas(&self) -> Vec<[f64; 2]> {
        let areas = self.measurements.all::<AreaDensity>();
        areas
            .map(|(_, area)| [area.density(), area.speed()].map(|value| value.unwrap_or(f64::NAN)))
            .collect()
    }
}

/// What `figures` gives on the seeds from 1 on, each summed up.
pub(crate) fn over_seeds<F: AsRef<[f64]> + Send>(
    seeds: u64,
    file: &ScenarioFile,
    figures: impl Fn(&Run) -> Result<F> + Sync,
) -> Result<Vec<Spread>> {
    let rows: Vec<F> = (1..=seeds)
        .into_par_iter()
        .map(|seed| figures(&Run::of(&file.clone().seed(seed))?))
        .collect::<Result<_>>()?;
    Ok((0..rows[0].as_ref().len())
        .map(|column| Spread::of(rows.iter().map(|row| row.as_ref()[column])))
        .collect())
}

/// A NaN among the values makes all of these NaN.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    pub(crate) mean: f64,
    pub(crate) sd: f64,
    pub(crate) least: f64,
    pub(crate) most: f64,
}

impl Spread {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<_> = values.into_iter().collect();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let extreme =
            |pick| if mean.is_nan() { mean } else { values.iter().copied().fold(mean, pick) };
        let (least, most) = (extreme(f64::min as fn(_, _) -> _), extreme(f64::max));
        Self { mean, sd: (squares / (values.len().max(2) - 1) as f64).sqrt(), least, most }
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().unwrap_or(2);
        write!(f, "{:.decimals$} ± {:.decimals$}", self.mean, self.sd)
    }
}

/// The other movements, for comparison: each one's title and its keys under `[model]`.
pub(crate) const OTHER_MODELS: [(&str, &str); 4] = [
    ("social force", "movement = 'social-force'"),
    ("the same, `literature`", "movement = 'social-force', preset = 'literature'"),
    ("layered", "movement = 'layered'"),
    ("the same, `literature`", "movement = 'layered', preset = 'literature'"),
];

/// A WKT union of rectangles.
pub(crate) fn ground(rectangles: &[[f64; 4]]) -> String {
    let ring = |[a, b, c, d]: &[f64; 4]| format!("(({a} {b}, {c} {b}, {c} {d}, {a} {d}, {a} {b}))");
    format!("MULTIPOLYGON ({})", Vec::from_iter(rectangles.iter().map(ring)).join(", "))
}
