//! Routes on the mesh beside marched fields: the time of the set-up, and of the steps that follow.

use crowd_core::Group;
use crowd_fields::{Eikonal, Velocity};

use crate::scenes::{Hall, rate};
use crate::{Result, medians, pool, timed};

const PEOPLE: usize = 10_000;
/// The rounds of each stretch of the run. A round is 4 steps, so a stretch lasts 24 s.
const ROUNDS: usize = 59;

pub fn against_fields() -> Result {
    let pool = pool(1)?;
    for (name, spacing) in [("hall", None), ("a pillar every 5 m", Some(5))] {
        let hall = Hall::new(PEOPLE as f64, spacing)?;
        let build = |navigator: Eikonal| {
            let builder = hall.builder().navigator(navigator).movement(Velocity::default());
            timed(|| pool.install(|| builder.group(Group::anywhere(PEOPLE)).build()))
        };
        let (on_mesh, mesh_seconds) = build(Eikonal::default());
        let (on_field, field_seconds) = build(Eikonal::default().marching());
        println!("{name}: set-up takes {:.2} times as long", mesh_seconds / field_seconds);
        let mut simulations = [on_mesh?, on_field?];
        for stretch in 1..=4 {
            let [ratio] = medians(ROUNDS, || {
                let [on_mesh, on_field] = &mut simulations;
                Ok([rate(on_field, &pool, 4)? / rate(on_mesh, &pool, 4)?])
            })?;
            println!("  until {} s, a step takes {ratio:.2} times as long", 24 * stretch);
        }
    }
    Ok(())
}
