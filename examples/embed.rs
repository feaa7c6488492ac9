//! A crowd inside a host's own loop, with a player who walks against it.

use crowd_core::{EventKind, Goal, Group, Plan, Polygon, Profile, Result, Simulation, Vec2};
use crowd_fields::{Eikonal, Velocity};

fn main() -> Result<()> {
    let pillar = [[18.0, 3.0], [20.0, 3.0], [20.0, 5.0], [18.0, 5.0]];
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 30.0, 12.0)?.with_hole(pillar)?])?;
    let mut simulation = Simulation::builder(plan.clone(), Eikonal::default(), Velocity::default())
        .exit("east", Polygon::rectangle(29.0, 4.0, 30.0, 8.0)?)
        .group(Group::within(Polygon::rectangle(0.0, 0.0, 15.0, 12.0)?, 200))
        .build()?;
    let mut player_at = plan.to_local([28.0, 7.0]);
    let player = simulation.add(plan.to_point(player_at), &Profile::new().goal(Goal::Manual))?;

    let mut left = 0;
    while left < 200 && simulation.world().time() < 120.0 {
        // The host moves the player, and the guard stops it at the west wall.
        player_at = plan.guard(player_at, player_at + Vec2::new(-0.01, 0.0));
        simulation.set_position(player, plan.to_point(player_at))?;
        simulation.step()?;
        left += simulation
            .drain_events()
            .filter(|event| matches!(event.kind, EventKind::Exited(_)))
            .count();
        // A renderer would draw from `simulation.world().agents().x()` and `.y()` here.
    }
    println!("{left} people left in {:.1} s", simulation.world().time());
    assert_eq!((left, simulation.world().agents().len()), (200, 1));
    Ok(())
}

#[test]
fn runs() -> Result<()> {
    main()
}
