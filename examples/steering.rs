//! A custom steering rule. It gets threads, routes, exits and the wall guard for free.
//!
//! Give a file name to save a picture of the tracks.

use std::error::Error;

use crowd_core::{Group, Movement, Plan, Polygon, Profile, Simulation, Vec2, Walker};
use crowd_fields::Eikonal;
use crowd_io::Tracks;

/// People farther away than this are ignored.
const SIGHT_M: f32 = 3.0;
/// Bodies with a smaller gap than this push each other apart.
const PERSONAL_SPACE_M: f32 = 0.3;
/// The speed of that push, for each metre by which the gap is too small.
const REPULSION_PER_S: f32 = 6.0;
/// Somebody oncoming who is this far to the left needs no sidestep.
const PASSING_OFFSET_M: f32 = 0.6;
const SIDESTEP_M_PER_S: f32 = 0.3;

/// Keeps an arm's length from everybody, and passes those who come the other way on the right.
struct KeepRight;

impl Movement for KeepRight {
    fn velocity(&self, walker: Walker<'_>) -> Vec2 {
        let heading = walker.heading();
        let mut velocity = walker.desired_velocity();
        for other in walker.neighbours(SIGHT_M) {
            let offset = other.position() - walker.position();
            let gap = offset.length() - walker.radius() - other.radius();
            velocity -= offset.unit() * REPULSION_PER_S * (PERSONAL_SPACE_M - gap).max(0.0);
            let is_oncoming = offset.dot(heading) > 0.0 && other.velocity().dot(heading) < 0.0;
            if is_oncoming && heading.cross(offset) < PASSING_OFFSET_M {
                velocity -= heading.left() * SIDESTEP_M_PER_S;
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
