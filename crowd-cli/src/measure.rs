//! `crowd measure`.

use std::path::{Path, PathBuf};

use crowd_core::Polygon;
use crowd_core::measure::{AreaDensity, Crowding, LineFlow, Measurements};
use crowd_io::{Columns, TrajectoryReader, Unit};
use crowd_scenario::internal::{check_not_input, people};

use crate::arguments::seconds;
use crate::failure::{Failure, log};
use crate::figures::{Details, Figures, with_overall};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A text table (PedPy, CSV, Vadere and others), JuPedSim's SQLite or the Jülich archive's HDF5
    trajectories: PathBuf,
    /// Counts those who cross this line; it may be given several times
    #[arg(long, value_name = "X1,Y1,X2,Y2", value_parser = line, allow_hyphen_values = true)]
    line: Vec<LineFlow>,
    /// Takes density and speed in this rectangle; it may be given several times
    #[arg(long, value_name = "X_MIN,Y_MIN,X_MAX,Y_MAX", value_parser = area, allow_hyphen_values = true)]
    area: Vec<AreaDensity>,
    /// The frames a second, if the file does not say
    #[arg(long, value_name = "N")]
    fps: Option<f64>,
    /// The file's unit, if it does not say; lines and areas are always in metres
    #[arg(long, value_name = "m|cm|mm|in|ft")]
    unit: Option<Unit>,
    /// What a table's columns hold, from the left, as in frame,id,x,_,y; `time` may replace `frame`
    #[arg(long, value_name = "NAMES")]
    columns: Option<Columns>,
    /// Accepts speeds that no pedestrian has
    #[arg(long)]
    any_speed: bool,
    /// Lines and areas are measured from this time on
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value_t = 0.0)]
    start: f64,
    /// And up to this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    stop: Option<f64>,
    /// A speed is taken from this many frames before to as many after [default: 0.3 s]
    #[arg(long, value_name = "FRAMES")]
    window: Option<usize>,
    /// Writes every series and map to this JSON file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn four_numbers(text: &str) -> Result<[f64; 4], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|word| word.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| "it must be four numbers, with commas between".into())
}

fn line(text: &str) -> Result<LineFlow, String> {
    let [x1, y1, x2, y2] = four_numbers(text)?;
    LineFlow::new([x1, y1], [x2, y2]).map_err(|error| error.to_string())
}

fn area(text: &str) -> Result<AreaDensity, String> {
    let [x_min, y_min, x_max, y_max] = four_numbers(text)?;
    Polygon::rectangle(x_min, y_min, x_max, y_max)
        .map(|area| AreaDensity::new(&area))
        .map_err(|error| error.to_string())
}

/// A recording, and the journals in which an SQLite database may have its last changes.
fn inputs(recording: &Path) -> [PathBuf; 3] {
    ["", "-wal", "-journal"].map(|ending| {
        let mut name = recording.as_os_str().to_owned();
        name.push(ending);
        name.into()
    })
}

/// Returns a line about the recording, and one for each measure.
pub(crate) fn measure(options: &Options) -> Result<String, Failure> {
    let times = options.start..=options.stop.unwrap_or(f64::INFINITY);
    if times.is_empty() {
        return Err(Failure::bad_input("--stop must not be before --start"));
    }
    check_not_input("--out", options.out.as_slice(), &inputs(&options.trajectories))
        .map_err(Failure::bad_input)?;
    let mut reader = options.fps.into_iter().fold(TrajectoryReader::new(), TrajectoryReader::fps);
    reader = options.unit.into_iter().fold(reader, TrajectoryReader::unit);
    reader = options.columns.into_iter().fold(reader, TrajectoryReader::columns);
    reader = reader.any_speed(options.any_speed);
    let recording = reader.read(&options.trajectories).map_err(Failure::bad_input)?;
    recording.warnings().iter().for_each(|warning| log("warning", warning));
    let measurements = Measurements::new(recording.fps())
        .and_then(|all| options.window.into_iter().try_fold(all, Measurements::with_speed_window));
    let mut measurements =
        with_overall(measurements.map_err(Failure::bad_input)?, Crowding::default());
    for (number, line) in (1..).zip(&options.line) {
        measurements =
            measurements.with_during(format!("line {number}"), times.clone(), line.clone());
    }
    for (number, area) in (1..).zip(&options.area) {
        measurements =
            measurements.with_during(format!("area {number}"), times.clone(), area.clone());
    }
    recording.play(&mut measurements).map_err(Failure::other)?;

    let details = Details::new(&measurements, &[]);
    let (first, last) = recording.frames();
    options.out.iter().try_for_each(|path| details.save(path))?;
    let overall = format!(
        "{} over {:.2} s; {:.1} s in jams on average, and {:.1} s at most",
        people(recording.people() as u64),
        (last - first) as f64 / recording.fps(),
        details.mean_jam_time.unwrap_or(0.0),
        details.longest_jam_time.unwrap_or(0.0),
    );
    Ok(Figures::of(&measurements)
        .iter()
        .fold(overall, |text, (name, figures)| format!("{text}\n{name}: {figures}")))
}
