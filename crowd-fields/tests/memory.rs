//! What the engine and the models ask of the allocator. One test, since the counts are global.

use std::alloc::System;

use crowd_core::*;
use crowd_fields::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn bytes_in_use() -> usize {
    let stats = ALLOCATOR.stats();
    stats.bytes_allocated - stats.bytes_deallocated
}

struct Hurry;

impl Behaviour for Hurry {
    type Memory = u32;

    fn decide(&self, agent: Agent<'_>, steps: &mut u32, orders: &mut Orders<'_>) {
        *steps += 1;
        orders.set_speed(1.0 + 0.1 * agent.neighbours(0.8).count() as f32);
    }
}

fn hall(side: f64, count: usize) -> Result<SimulationBuilder> {
    let plan = Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, side, side)?], 0.25)?;
    Ok(Simulation::builder(plan, Eikonal::default(), SocialForce::default())
        .exit("out", Polygon::rectangle(side - 1.0, 0.0, side, side)?)
        .group(Group::anywhere(count)))
}

fn allocations_of_steady_steps(movement: impl Movement) -> Result<usize> {
    let source = Source::new(Polygon::rectangle(0.0, 0.0, 5.0, 70.0)?, 600.0);
    let mut simulation =
        hall(70.0, 5000)?.movement(movement).behaviour(Hurry).source(source).build()?;
    simulation.run_until(1.0)?;
    let before = ALLOCATOR.stats();
    let counts = simulation.world().counts();
    simulation.run_until(3.0)?;
    let change = ALLOCATOR.stats() - before;
    assert!(
        simulation.world().counts().exited > counts.exited
            && simulation.world().counts().spawned > counts.spawned
    );
    Ok(change.allocations + change.reallocations)
}

fn bytes_of(builder: impl FnOnce() -> Result<SimulationBuilder>) -> Result<usize> {
    let before = bytes_in_use();
    let mut simulation = builder()?.build()?;
    simulation.run_until(0.05)?;
    Ok(bytes_in_use() - before)
}

/// Two streets 700 m long that cross, with 60,000 m² of ground.
fn site() -> Result<SimulationBuilder> {
    let street = |from: f64, to: f64| {
        Polygon::new([[from, 0.0], [from + 44.5, 0.0], [to + 44.5, 700.0], [to, 700.0]])
    };
    let plan = Plan::new([street(0.0, 655.5)?, street(655.5, 0.0)?])?;
    assert!(plan.area() > 60_000.0);
    Ok(Simulation::builder(plan, Eikonal::default(), SocialForce::default())
        .exit("out", Polygon::rectangle(0.0, 0.0, 45.0, 1.0)?)
        .group(Group::anywhere(10_000)))
}

#[test]
fn memory_is_small_and_a_steady_step_allocates_nothing() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        assert_eq!(allocations_of_steady_steps(SocialForce::default())?, 0);
        assert_eq!(allocations_of_steady_steps(Velocity::default())?, 0);
        let each = (bytes_of(|| hall(300.0, 70_001))? - bytes_of(|| hall(300.0, 1))?) / 70_000;
        assert!(each <= 150, "{each} bytes a person");
        let site = bytes_of(site)?;
        assert!(site < 150_000_000, "{site} bytes for the site");
        Ok(())
    })
}
