//! Adds a movement, a navigator, a layer and a behaviour to the table of models, and then runs, sweeps
//! and resumes a scenario that names them.

use std::error::Error;
use std::sync::Arc;

use crowd_core::{
    Agent, Behaviour, Checkpoint, Destination, Local, Movement, Navigator, Orders, Point, Route,
    Saved, Vec2, Walker, check_range,
};
use crowd_layers::Spot;
use crowd_scenario::{Models, Resume, ScenarioFile, Sweep};

const SCENARIO: &str = r#"
room = [{ area = [0, 0, 20, 8] }]
exit = [{ area = [19, 0, 20, 8] }]
group = [{ count = 30, area = [0, 0, 6, 8] }]

[model]
movement = "polite"
navigation = "beeline"
layers = ["puddle"]
behaviours = ["alarm"]

[parameters]
polite = { distance = 0.8 }
puddle = { centre = [10, 4], radius = 2 }
alarm = { at = 5, speed = 2.5 }
"#;

/// Walks the route, and veers away from anybody within `distance` metres.
struct Polite {
    distance: f32,
}

impl Movement for Polite {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let neighbours = walker.neighbours(self.distance);
        let away: Vec2 =
            neighbours.map(|other| (walker.position() - other.position()).unit()).sum();
        (walker.desired_velocity() + away * 0.4).capped(walker.speed())
    }

    // The checkpoint keeps the parameters, so a model with nothing else to keep is stateless.
    fn save(&self) -> crowd_core::Result<Saved> {
        Ok(Saved::stateless("own-models/polite"))
    }
}

/// Heads straight for the destination, which will do in a room with no obstacles.
struct Beeline;
struct Towards(Destination);

impl Navigator for Beeline {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        Arc::new(Towards(destination.clone()))
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        Ok(Saved::stateless("own-models/beeline"))
    }
}

impl Route for Towards {
    fn direction(&self, at: Local) -> Option<Vec2> {
        Some(self.0.offset_from(at).unit())
    }

    fn distance(&self, at: Local) -> Option<f32> {
        Some(self.0.offset_from(at).length())
    }
}

/// Makes everybody hurry from the time `at` on.
struct Alarm {
    at: f64,
    speed: f32,
}

impl Behaviour for Alarm {
    type Memory = ();

    fn decide(&self, agent: Agent<'_>, _: &mut (), orders: &mut Orders<'_>) {
        if agent.world().has_reached(self.at) && agent.speed() != self.speed {
            orders.set_speed(self.speed);
        }
    }

    fn save(&self) -> crowd_core::Result<Saved> {
        Ok(Saved::stateless("own-models/alarm"))
    }
}

fn models() -> Models {
    Models::stock()
        .movement("polite", &["distance"], |parameters| {
            let distance = parameters.get("distance").unwrap_or(1.0);
            Ok(Polite { distance: check_range("distance", distance, 0.1..=1.4, "m")? })
        })
        .navigator("beeline", &[], |_| Ok(Beeline))
        .layer("puddle", &["centre", "radius"], |parameters| {
            let centre: Point = parameters.require("centre")?;
            let radius = check_range("radius", parameters.require("radius")?, 0.1..=50.0, "m")?;
            Ok(move |spot: Spot<'_>| (spot.point().distance(centre) / radius).min(1.0) as f32)
        })
        .behaviour("alarm", &["at", "speed"], |parameters| {
            let speed = parameters.get("speed").unwrap_or(2.0);
            let speed = check_range("speed", speed, 0.0..=20.0, "m/s")?;
            Ok(Alarm { at: parameters.require("at")?, speed })
        })
}

fn main() -> Result<(), Box<dyn Error>> {
    let file = ScenarioFile::new("hall.toml", SCENARIO).models(models());

    let mut whole = file.load()?;
    whole.simulation.run_until(3.0)?;
    let bytes = whole.checkpoint()?.to_bytes()?;
    whole.simulation.run_until(whole.duration)?;
    let end = whole.simulation.world();
    println!("{} people left in {:.1} s.", end.counts().exited, end.time());
    assert_eq!(end.counts().exited, 30);

    let checkpoint = Checkpoint::from_bytes(&bytes)?;
    let mut resumed = Resume::new(&checkpoint).models(models()).load()?;
    resumed.simulation.run_until(resumed.duration)?;
    assert_eq!(resumed.simulation.world().state_hash(), end.state_hash());
    println!("Resumed at 3 s, the run ends in the same state.");

    let ensemble = Sweep::new(file, 3).vary("parameters.alarm.at", ["0", "10"]).run()?;
    let mut means = Vec::new();
    for case in &ensemble.cases {
        let mean = case.statistics().ok_or("no run emptied")?.mean;
        println!("With the alarm at {} s, the hall empties in {mean:.1} s.", case.values[0]);
        means.push(mean);
    }
    assert!(means[0] < means[1]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
