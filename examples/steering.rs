//! A steering rule of one's own. It gets threads, routes, exits and the wall guard for free.
//!
//! Give a file name to save a picture of the tracks.

use std::error::Error;

use crowd_core::{Group, Movement, Plan, Polygon, Profile, Simulation, Vec2, Walker};
use crowd_fields::Eikonal;
use crowd_io::Tracks;

/// Keeps an arm's length from everybody, and passes those who come the other way on the right.
struct KeepRight;

impl Movement for KeepRight {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let (heading, mut velocity) = (walker.heading(), walker.desired_velocity());
        for other in walker.neighbours(3.0) {
            let offset = other.position() - walker.position();
            let gap = offset.length() - walker.radius() - other.radius();
            velocity -= offset.unit() * 6.0 * (0.3 - gap).max(0.0);
            let is_oncoming = offset.dot(heading) > 0.0 && other.velocity().dot(heading) < 0.0;
            if is_oncoming && heading.cross(offset) < 0.6 {
                velocity -= heading.left() * 0.3;
            }
        }
        velocity.capped(walker.speed())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    run(std::env::args().nth(1))
}

fn run(picture: Option<String>) -> Result<(), Box<dyn Error>> {
    let stretch = |from, to| Polygon::rectangle(from, 0.0, to, 8.0);
    let plan = Plan::new([stretch(0.0, 40.0)?])?;
    let mut simulation = Simulation::builder(plan.clone(), Eikonal::default(), KeepRight)
        .exit("west", stretch(0.0, 1.0)?)
        .exit("east", stretch(39.0, 40.0)?)
        .group(Group::within(stretch(1.0, 12.0)?, 40).profile(Profile::new().exit("east")))
        .group(Group::within(stretch(28.0, 39.0)?, 40).profile(Profile::new().exit("west")))
        .build()?;
    simulation.add_observer(Tracks::new(&plan, 10.0)?);

    simulation.run_until(15.0)?;
    let on_the_right =
        |agent: &crowd_core::Agent<'_>| (agent.velocity().x > 0.0) == (agent.point().y < 4.0);
    let keeping_right = simulation.world().people().filter(on_the_right).count();
    println!("after 15 s, {keeping_right} of 80 are on their right-hand side");
    simulation.run_until(90.0)?;
    assert!(keeping_right > 64 && simulation.is_finished());

    if let (Some(path), Some(tracks)) = (picture, simulation.observer::<Tracks>()) {
        tracks.save(simulation.world(), path)?;
    }
    Ok(())
}

#[test]
fn runs() -> Result<(), Box<dyn Error>> {
    run(None)
}
