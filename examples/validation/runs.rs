//! Runs scenario files, and summarises their figures over seeds.

use std::fmt;
use std::path::Path;

use crowd_cli::{Scenario, ScenarioFile};
use crowd_core::measure::{AreaDensity, LineFlow, Measurements};
use crowd_core::{Event, Simulation, World};
use rayon::prelude::*;

use crate::Result;

/// Reads the scenario `name` from `scenarios/validation`.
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

    /// Runs a scenario to its end, and calls `watch` after every step.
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

    /// The time at which the last person left. It is NaN, which fails every check, if anybody is
    /// still inside.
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

    /// The flow over the line `name`, in people a second. It is NaN if anybody is still inside.
    pub(crate) fn flow(&self, name: &str) -> Result<f64> {
        Ok(self.line(name)?.flow().filter(|_| self.simulation.is_finished()).unwrap_or(f64::NAN))
    }

    /// The time at which the last person crossed the line `name`.
    pub(crate) fn last_crossing_time(&self, name: &str) -> Result<f64> {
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

/// Runs `file` on the seeds from 1 to `seeds`, and summarises each of the figures that `figures`
/// takes from a run.
pub(crate) fn over_seeds<F: AsRef<[f64]> + Send>(
    seeds: u64,
    file: &ScenarioFile,
    figures: impl Fn(&Run) -> Result<F> + Sync,
) -> Result<Vec<Summary>> {
    let rows: Vec<F> = (1..=seeds)
        .into_par_iter()
        .map(|seed| figures(&Run::of(&file.clone().seed(seed))?))
        .collect::<Result<_>>()?;
    Ok((0..rows[0].as_ref().len())
        .map(|column| Summary::of(rows.iter().map(|row| row.as_ref()[column])))
        .collect())
}

/// Summary statistics of some values. A NaN among the values makes all of them NaN.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) mean: f64,
    /// The sample standard deviation.
    pub(crate) sd: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Summary {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<_> = values.into_iter().collect();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let extreme =
            |pick| if mean.is_nan() { mean } else { values.iter().copied().fold(mean, pick) };
        let min = extreme(f64::min as fn(_, _) -> _);
        let max = extreme(f64::max);
        Self { mean, sd: (squares / (values.len().max(2) - 1) as f64).sqrt(), min, max }
    }
}

impl fmt::Display for Summary {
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
pub(crate) fn rectangles_as_wkt(rectangles: &[[f64; 4]]) -> String {
    let ring = |[x0, y0, x1, y1]: &[f64; 4]| {
        format!("(({x0} {y0}, {x1} {y0}, {x1} {y1}, {x0} {y1}, {x0} {y0}))")
    };
    format!("MULTIPOLYGON ({})", Vec::from_iter(rectangles.iter().map(ring)).join(", "))
}
