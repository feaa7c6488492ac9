//! A city square with seven exits: the steady crowd, a flood, and the crush when one exit closes.
//!
//! It runs `scenarios/square.toml`. Name a folder to get a picture of each phase, and a map of its
//! peak density.

use std::error::Error;
use std::path::{Path, PathBuf};

use crowd_cli::ScenarioFile;
use crowd_core::measure::{Crowding, Measurements, Square};
use crowd_core::{Point, Simulation};
use crowd_io::Picture;

/// The exit that closes.
const STATION: Point = Point::new(60.0, 36.0);
/// Each phase is measured over this long at its end.
const MEASURED_S: f64 = 60.0;

/// The figures of the last minute of a phase.
struct Phase {
    /// How fast the crowd grows, in people a second.
    growth: f64,
    present: u64,
    /// The mean number of people in jams.
    jammed: f64,
    /// The square with the most time in jams.
    worst: Square,
}

/// Runs until `end`, and measures the last minute.
fn run_phase(
    simulation: &mut Simulation,
    crowding: &Crowding,
    name: &str,
    end: f64,
    pictures: Option<&Path>,
) -> Result<Phase, Box<dyn Error>> {
    simulation.run_until(end - MEASURED_S)?;
    let before = simulation.world().counts().present;
    simulation.add_observer(Measurements::new(5.0)?.with("map", crowding.clone()));
    simulation.run_until(end)?;
    let measurements: Measurements = simulation.take_observer().ok_or("the observer is gone")?;
    let squares = measurements.get::<Crowding>("map").ok_or("the map is gone")?.squares();

    let world = simulation.world();
    if let Some(folder) = pictures {
        Picture::new(world).with_people().save(folder.join(format!("square-{name}.png")))?;
        let densities = squares.iter().map(|square| (square.centre, square.peak_density));
        Picture::new(world)
            .with_squares(crowding.side(), 8.0, densities)
            .save(folder.join(format!("square-{name}-density.png")))?;
    }
    let present = world.counts().present;
    let worst =
        squares.iter().max_by(|a, b| a.jam_time.total_cmp(&b.jam_time)).ok_or("nobody came")?;
    let growth = (present as f64 - before as f64) / MEASURED_S;
    let peak = squares.iter().map(|square| square.peak_density).fold(0.0, f64::max);
    let jammed = squares.iter().map(|square| square.jam_time).sum::<f64>() / MEASURED_S;
    println!(
        "{name:>6}: {present:>4} present, {growth:+.1} a second; {jammed:>4.0} in jams; up to {peak:.1} a square metre"
    );
    Ok(Phase { growth, present, jammed, worst: *worst })
}

fn show(pictures: Option<&Path>) -> Result<(), Box<dyn Error>> {
    let mut scenario =
        ScenarioFile::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("scenarios/square.toml"))?
            .load()?;
    let mut phase =
        |name, end| run_phase(&mut scenario.simulation, &scenario.crowding, name, end, pictures);
    let steady = phase("steady", 150.0)?;
    let flood = phase("flood", 330.0)?;
    let crush = phase("crush", 480.0)?;

    assert!(steady.growth.abs() < 1.0 && flood.growth.abs() < 1.0, "both settle");
    assert!(flood.present > 3 * steady.present);
    assert!(crush.growth > 2.0, "with the station shut, the crowd no longer settles");
    assert!(crush.worst.centre.distance(STATION) < 10.0 && crush.worst.peak_density > 4.0);
    assert!(crush.jammed > 10.0 * flood.jammed);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    show(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result<(), Box<dyn Error>> {
    show(None)
}
