//! A crowd inside a host's own loop, with a player who walks against it.

use crowd_core::{
    EventKind, FixedClock, Goal, Group, Plan, Polygon, Profile, Result, Simulation, Vec2,
};
use crowd_fields::{Eikonal, Velocity};

/// The host's frame time, which is also the simulation's step.
const FRAME_S: f64 = 1.0 / 60.0;

fn main() -> Result<()> {
    let pillar = [[18.0, 3.0], [20.0, 3.0], [20.0, 5.0], [18.0, 5.0]];
    let plan = Plan::new([Polygon::rectangle(0.0, 0.0, 30.0, 12.0)?.with_hole(pillar)?])?;
    let mut simulation = Simulation::builder(plan, Eikonal::default(), Velocity::default())
        .clock(FixedClock::new(FRAME_S))
        .exit("east", Polygon::rectangle(29.0, 4.0, 30.0, 8.0)?)
        .group(Group::within(Polygon::rectangle(0.0, 0.0, 15.0, 12.0)?, 200))
        .build()?;
    let player = simulation.add([28.0, 7.0], &Profile::new().goal(Goal::Manual))?;

    let mut exited = 0;
    while exited < 200 && simulation.world().time() < 120.0 {
        // The player holds the stick to the west, until the wall stops it.
        let stick = Vec2::new(-1.0, 0.0);
        simulation.move_by(player, stick * FRAME_S as f32, FRAME_S)?;
        simulation.step()?;
        exited += simulation
            .drain_events()
            .filter(|event| matches!(event.kind, EventKind::Exited(_)))
            .count();
        // A renderer would draw from `simulation.world().agents().x()` and `.y()` here.
    }
    println!("{exited} people left in {:.1} s", simulation.world().time());
    assert_eq!((exited, simulation.world().agents().len()), (200, 1));
    Ok(())
}

#[test]
fn runs() -> Result<()> {
    main()
}
