//! The instruction set makes no difference. As unit tests, these would compile every kernel again.

use crowd_core::{Group, Movement, Plan, Polygon, Result, Simulation};
use crowd_fields::{Eikonal, SocialForce, Velocity};

/// The state after three seconds of a dense crowd round a pillar.
fn hash_of_a_crush(movement: impl Movement) -> Result<u64> {
    let pillar = [[4.0, 4.0], [6.0, 3.0], [5.0, 6.0]];
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 10.0, 10.0)?.with_hole(pillar)?])?;
    let mut simulation = Simulation::builder(plan, Eikonal::default(), movement)
        .exit("out", Polygon::rectangle(9.5, 4.5, 10.0, 5.5)?)
        .group(Group::anywhere(450))
        .build()?;
    simulation.run_until(3.0)?;
    Ok(simulation.world().state_hash())
}

#[test]
fn to_the_velocity_model() -> Result<()> {
    let baseline = Velocity::default().on_baseline_instructions();
    assert_eq!(hash_of_a_crush(baseline)?, hash_of_a_crush(Velocity::default())?);
    Ok(())
}

#[test]
fn to_social_force() -> Result<()> {
    let baseline = SocialForce::default().on_baseline_instructions();
    assert_eq!(hash_of_a_crush(baseline)?, hash_of_a_crush(SocialForce::default())?);
    Ok(())
}
