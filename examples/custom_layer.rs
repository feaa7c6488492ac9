//! A custom layer, which steers people on cells and in continuous space alike.
//!
//! Give a folder to save a picture of each run's tracks.

use std::error::Error;
use std::path::{Path, PathBuf};

use crowd_core::{Group, Plan, Point, Polygon, Simulation, SimulationBuilder};
use crowd_fields::{Eikonal, SocialForce};
use crowd_io::Tracks;
use crowd_layers::{Layer, Layered, Layers, Spot, Steered};
use crowd_mdp::Planner;

const FOUNTAIN: Point = Point::new(15.0, 6.0);
const SPRAY_RADIUS_M: f64 = 3.0;

/// People would rather not get wet, and it is wettest in the middle.
struct Spray;

impl Layer for Spray {
    fn value(&self, spot: Spot<'_>) -> f32 {
        let dryness = (spot.point().distance(FOUNTAIN) / SPRAY_RADIUS_M).min(1.0);
        // The high power makes even the edge of the spray worth a detour.
        dryness.powi(12) as f32
    }
}

/// Runs a simulation, and returns the seconds that people spend well inside the spray, summed over
/// people.
fn seconds_in_spray(
    name: &str,
    builder: SimulationBuilder,
    pictures: Option<&Path>,
) -> Result<f64, Box<dyn Error>> {
    let mut simulation = builder
        .exit("east", Polygon::rectangle(29.0, 0.0, 30.0, 12.0)?)
        .group(Group::within(Polygon::rectangle(0.0, 0.0, 10.0, 12.0)?, 80))
        .build()?;
    simulation.add_observer(Tracks::new(simulation.world().plan(), 10.0)?);
    let mut seconds = 0.0;
    for tenth in 1..=900 {
        simulation.run_until(0.1 * f64::from(tenth))?;
        seconds += 0.1
            * simulation
                .world()
                .people()
                .filter(|agent| agent.point().distance(FOUNTAIN) < 0.6 * SPRAY_RADIUS_M)
                .count() as f64;
    }
    assert!(simulation.is_finished(), "{name}");
    if let (Some(folder), Some(tracks)) = (pictures, simulation.observer::<Tracks>()) {
        tracks.save(simulation.world(), folder.join(format!("spray-{name}.png")))?;
    }
    println!("{name:>10}: {seconds:.1} s in the spray");
    Ok(seconds)
}

fn compare(pictures: Option<&Path>) -> Result<(), Box<dyn Error>> {
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 30.0, 12.0)?])?;
    let on_cells =
        |layers| Simulation::builder(plan.clone(), Planner::default(), Layered::new(layers));
    let continuous = Steered::new(SocialForce::default(), Layers::empty().with("spray", Spray));

    let heedless = seconds_in_spray("heedless", on_cells(Layers::standard()), pictures)?;
    let cellular =
        seconds_in_spray("cells", on_cells(Layers::standard().with("spray", Spray)), pictures)?;
    let in_continuous_space = seconds_in_spray(
        "continuous",
        Simulation::builder(plan.clone(), Eikonal::default(), continuous),
        pictures,
    )?;
    assert!(cellular < 0.2 * heedless && in_continuous_space < 0.2 * heedless);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    compare(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result<(), Box<dyn Error>> {
    compare(None)
}
