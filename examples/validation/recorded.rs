//! Our measurements of a recorded experiment, against PedPy's.

use std::io::Write;
use std::path::PathBuf;

use crowd_core::Polygon;
use crowd_core::measure::{AreaDensity, LineFlow, Measurements};
use crowd_io::{TrajectoryReader, Unit};

use crate::runs::Summary;
use crate::{Page, Result};

/// The figures that PedPy 1.5.1 finds in the recording.
const PEDPY: [(&str, f64); 5] = [
    ("crossings", 220.0),
    ("from the first to the last, s", 79.81),
    ("flow, people/s", 2.744),
    ("density, people/m²", 1.683),
    ("speed, m/s", 0.961),
];

/// The path of an experiment's file under `CROWD_DATA`. If that variable is not set, this prints
/// that a check is skipped, and returns `None`.
pub(crate) fn experiment_file(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("CROWD_DATA");
    if folder.is_none() {
        // Not `eprintln!`, which the test harness would hide.
        _ = writeln!(std::io::stderr(), "skipped {name}: CROWD_DATA is not set");
    }
    Some(PathBuf::from(folder?).join("experiments").join(name))
}

pub(crate) fn report(page: &mut Page) -> Result {
    const NAME: &str = "Measurements";
    const CRITERION: &str = "within 1% of PedPy's on a recorded run";
    /// The recording's frame rate.
    const FPS: f64 = 16.0;
    let Some(path) = experiment_file("uo-180-180-180.txt.gz") else {
        page.check(NAME, CRITERION, "the recording is not at hand".into(), None);
        return Ok(());
    };
    let mut measurements = Measurements::new(FPS)?
        .with_speed_window(5)?
        .with("line", LineFlow::new([0.0, 0.0], [1.8, 0.0])?)
        .with_during(
            "box",
            400.0 / FPS..=1284.0 / FPS,
            AreaDensity::new(&Polygon::rectangle(0.0, -2.0, 1.8, 0.0)?),
        );
    TrajectoryReader::new().fps(FPS).unit(Unit::Centimetres).read(path)?.play(&mut measurements)?;
    let (line, area) = measurements
        .get::<LineFlow>("line")
        .zip(measurements.get::<AreaDensity>("box"))
        .ok_or("a measure is gone")?;
    let span = line
        .crossings()
        .first()
        .zip(line.crossings().last())
        .map(|(first, last)| last.time - first.time);
    let ours =
        [Some(line.crossings().len() as f64), span, line.flow(), area.density(), area.speed()]
            .map(|value| value.unwrap_or(f64::NAN));
    let errors = Summary::of(
        ours.iter().zip(PEDPY).map(|(ours, (_, theirs))| 100.0 * (ours / theirs - 1.0).abs()),
    );
    page.check(NAME, CRITERION, format!("at most {:.2}%", errors.max), errors.max < 1.0);

    page.text(
        "## Measurements\n\nThe run `uo-180-180-180` of the HERMES experiments is measured at the line from (0, 0) to (1.8, 0), and\n\
        in the 2 m past it over frames 400 to 1284, with speeds over ±5 frames.",
    );
    let row = |(ours, (name, theirs)): (&f64, (&str, f64))| {
        vec![name.into(), theirs.to_string(), ((ours * 1e3).round() / 1e3).to_string()]
    };
    page.table(&["", "PedPy 1.5.1", "crowd"], &Vec::from_iter(ours.iter().zip(PEDPY).map(row)));
    Ok(())
}
