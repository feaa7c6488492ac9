//! People walk to points and follow each other on the GPU as on the CPU.

use crowd_core::{Goal, Point, Profile, Source, Status};

use crate::support::*;

#[test]
fn points_and_leaders_are_reached_round_the_walls() -> crowd_core::Result<()> {
    let Some(gpu) = shared_gpu() else { return Ok(()) };
    let to = |x, y| Profile::new().speed(1.3).goal(Goal::Point(Point::new(x, y)));
    for movement in MOVEMENTS {
        let source = Source::new(rectangle(16.0, 1.0, 17.0, 2.0), 60.0).start(1.0).stop(1.5);
        let source = source.profile(to(12.0, 3.0));
        let mut simulations = both(&gpu, || plain(movement, cluttered()).source(source.clone()));
        for simulation in &mut simulations {
            let leader = simulation.add([12.2, 11.0], &to(16.2, 11.0))?;
            simulation.add([10.2, 11.0], &Profile::new().speed(1.3).goal(Goal::Follow(leader)))?;
            simulation.run_until(14.0)?;
        }
        let [on_cpu, on_gpu] = simulations.each_ref().map(|simulation| simulation.world());
        assert_eq!(on_gpu.counts().present, 3);
        for agent in on_gpu.people() {
            let expected = on_cpu.agent(agent.id()).unwrap().point();
            let is_there = agent.point().distance(expected) < 0.2;
            assert!(
                is_there && agent.status() == Status::Arrived,
                "{movement}: {agent:?}, not {expected}"
            );
        }
    }
    Ok(())
}
