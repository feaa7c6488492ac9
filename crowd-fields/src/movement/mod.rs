//! Movement in continuous space.

mod fused;
mod lanes;
mod near_walls;
mod parting;
mod shadows;
mod social_force;
mod velocity;

pub use social_force::{SocialForce, SocialForceParameters};
pub use velocity::{Velocity, VelocityParameters};

/// The state after three seconds of a dense crowd round a pillar.
#[cfg(test)]
fn hash_of_a_crush(movement: impl crowd_core::Movement) -> crowd_core::Result<u64> {
    use crowd_core::{Group, Plan, Polygon, Simulation};

    let pillar = [[4.0, 4.0], [6.0, 3.0], [5.0, 6.0]];
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 10.0, 10.0)?.with_hole(pillar)?])?;
    let mut simulation = Simulation::builder(plan, crate::Eikonal::default(), movement)
        .exit("out", Polygon::rectangle(9.5, 4.5, 10.0, 5.5)?)
        .group(Group::anywhere(450))
        .build()?;
    simulation.run_until(3.0)?;
    Ok(simulation.world().state_hash())
}
