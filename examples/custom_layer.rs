//! One layer of one's own, which steers people on cells and in continuous space alike.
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
const SPRAY: f64 = 3.0;

/// People would rather not get wet, and it is wettest in the middle.
struct Spray;

impl Layer for Spray {
    fn value(&self, spot: Spot<'_>) -> f32 {
        let dryness = (spot.point().distance(FOUNTAIN) / SPRAY).min(1.0);
        dryness.powi(12) as f32
    }
}

/// The seconds that people spend well inside the spray, in all.
fn soaking(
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
                .filter(|agent| agent.point().distance(FOUNTAIN) < 0.6 * SPRAY)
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

    let heedless = soaking("heedless", on_cells(Layers::standard()), pictures)?;
    let hopping = soaking("cells", on_cells(Layers::standard().with("spray", Spray)), pictures)?;
    let walking = soaking(
        "continuous",
        Simulation::builder(plan.clone(), Eikonal::default(), continuous),
        pictures,
    )?;
    assert!(hopping < 0.2 * heedless && walking < 0.2 * heedless);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    compare(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result<(), Box<dyn Error>> {
    compare(None)
}
