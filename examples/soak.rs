//! A soak test: a million steps of people who arrive, queue and leave, while a door opens and
//! closes. It prints the heap's size as it goes.

use std::alloc::System;

use crowd_core::{Journey, Notice, Plan, Polygon, Profile, Simulation, Source, Stop};
use crowd_examples::Result;
use crowd_fields::{Eikonal, Velocity};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static HEAP: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Runs `steps` steps, and returns the heap's size in bytes after each tenth of them.
fn soak(steps: u64) -> Result<Vec<usize>> {
    let customer = Profile::new()
        .via(Journey::new().branch([(1.0, Journey::new().stop("desk")), (4.0, Journey::new())]));
    let mut simulation = Simulation::builder(
        Plan::new([Polygon::rectangle(0.0, 0.0, 16.0, 8.0)?])?,
        Eikonal::default(),
        Velocity::default(),
    )
    .exit("east", Polygon::rectangle(15.0, 3.0, 16.0, 5.0)?)
    .door("screen", Polygon::rectangle(10.0, 0.0, 10.3, 5.0)?)
    .stop("desk", Stop::new(Polygon::rectangle(6.0, 0.0, 8.0, 1.0)?).wait(2.0).capacity(2))
    .source(Source::new(Polygon::rectangle(0.0, 2.0, 2.0, 6.0)?, 60.0).profile(customer))
    .build()?;
    let screen = simulation.world().place("screen").ok_or("there is no screen")?.id();
    let mut sizes = Vec::with_capacity(10);
    for step in 1..=steps {
        simulation.step()?;
        match step % 1000 {
            400 => simulation.close(screen, Notice::OnArrival)?,
            800 => simulation.open(screen)?,
            _ => {}
        }
        let world = simulation.world();
        let counts = simulation.world().counts();
        if counts.spawned != counts.exited + counts.present
            || counts.present > 100
            || world.people().any(|agent| !world.plan().contains(agent.position()))
        {
            return Err(format!("somebody is lost or stuck at step {step}: {counts:?}").into());
        }
        if step % (steps / 10) == 0 {
            let bytes = HEAP.stats().bytes_allocated - HEAP.stats().bytes_deallocated;
            println!(
                "step {step}: {} have left, {} are inside, and the heap has {} kB",
                counts.exited,
                counts.present,
                bytes / 1000
            );
            sizes.push(bytes);
        }
    }
    Ok(sizes)
}

fn main() -> Result {
    soak(1_000_000).map(drop)
}

#[test]
fn memory_stays_flat() -> Result {
    let sizes = soak(40_000)?;
    // A leak of 8 bytes for each of the 3,200 people in between would be over this.
    assert!(sizes[9] < sizes[1] + 25_000, "{sizes:?}");
    Ok(())
}
