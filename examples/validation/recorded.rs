//! Our measurements of a recorded experiment, against PedPy's.

use std::io::Write;
use std::path::PathBuf;

use crowd_core::Polygon;
use crowd_core::measure::{AreaDensity, LineFlow, Measurements};
use crowd_io::{TrajectoryReader, Unit};

use crate::runs::Spread;
use crate::{Page, Result};

/// What PedPy 1.5.1 finds.
const PEDPY: [(&str, f64); 5] = [
    ("crossings", 220.0),
    ("from the first to the last, s", 79.81),
    ("flow, people/s", 2.744),
    ("density, people/m²", 1.683),
    ("speed, m/s", 0.961),
];

/// A file under `CROWD_DATA`. Without that, it says that a check is skipped.
pub(crate) fn experiment(name: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("CROWD_DATA");
    if folder.is_none() {
        // Not `eprintln!`, which the test harness would hide.
        _ = writeln!(std::io::stderr(), "skipped {name}: CROWD_DATA is not set");
    }
    Some(PathBuf::from(folder?).join("experiments").join(name))
}

pub(crate) fn report(page: &mut Page) -> Result {
    const CHECK: (&str, &str) = ("Measurements", "within 1% of PedPy's on a recorded run");
    let Some(path) = experiment("uo-180-180-180.txt.gz") else {
        page.check(CHECK.0, CHECK.1, "the recording is not at hand".into(), None);
        return Ok(());
    };
    let mut measurements = Measurements::new(16.0)?
        .with_speed_window(5)?
        .with("line", LineFlow::new([0.0, 0.0], [1.8, 0.0])?)
        .with_during(
            "box",
            400.0 / 16.0..=1284.0 / 16.0,
            AreaDensity::new(&Polygon::rectangle(0.0, -2.0, 1.8, 0.0)?),
        );
    TrajectoryReader::new()
        .fps(16.0)
        .unit(Unit::Centimetres)
        .read(path)?
        .play(&mut measurements)?;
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
    let off = Spread::of(
        ours.iter().zip(PEDPY).map(|(ours, (_, theirs))| 100.0 * (ours / theirs - 1.0).abs()),
    );
    page.check(CHECK.0, CHECK.1, format!("at most {:.2}%", off.most), off.most < 1.0);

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
