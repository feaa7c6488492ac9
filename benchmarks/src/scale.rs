//! How time and memory grow with the crowd and the site.

use std::alloc::System;

use crowd_core::{Goal, Group, Plan, Polygon, Profile, Simulation};
use crowd_fields::{Eikonal, SocialForce};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

use crate::scenes::{Hall, rate};
use crate::{Result, medians, pool, timed};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Builds and steps a simulation of `count` people, and returns it with the bytes that it holds.
fn build_and_measure_memory(hall: &Hall, count: usize) -> Result<(Simulation, usize)> {
    let in_use = || ALLOCATOR.stats().bytes_allocated - ALLOCATOR.stats().bytes_deallocated;
    let before = in_use();
    let mut simulation = hall.filled(count)?;
    simulation.run_until(0.05)?;
    Ok((simulation, in_use() - before))
}

pub fn million() -> Result {
    let small = Hall::new(1e5, None)?;
    let large = Hall::new(1e6, None)?;
    let fields = build_and_measure_memory(&large, 1)?.1;
    let (mut many, bytes) = build_and_measure_memory(&large, 1_000_000)?;
    println!(
        "{} bytes a person, beside {} MB of fields",
        (bytes - fields) / 1_000_000,
        fields / 1_000_000
    );
    let mut few = build_and_measure_memory(&small, 100_000)?.0;
    for threads in [1, 2] {
        let pool = pool(threads)?;
        let [few, many] =
            medians(15, || Ok([rate(&mut few, &pool, 5)?, rate(&mut many, &pool, 5)?]))?;
        let [few, many] = [1e9 / few, 1e9 / many];
        println!(
            "{threads} threads: {few:.0} ns an agent-step for 100,000, {many:.0} for a million: {:.2} times",
            many / few
        );
    }
    Ok(())
}

/// Measures the time to place a person. The people stand, so they need no field, and the time for
/// an empty hall is taken off.
pub fn placing() -> Result {
    for count in [10_000, 100_000, 1_000_000] {
        let hall = Hall::new(count as f64, None)?;
        let seconds = |count| -> Result<f64> {
            let group = Group::anywhere(count).profile(Profile::new().goal(Goal::Stand));
            let (built, seconds) = timed(|| hall.builder().group(group).build());
            Ok(built.map(|_| seconds)?)
        };
        let [placing] = medians(5, || Ok([seconds(count)? - seconds(0)?]))?;
        println!("{count:>9} people: {:.2} µs each", 1e6 * placing / count as f64);
    }
    Ok(())
}

/// Two streets that cross in a square 700 m across, with an exit at each of their four ends.
pub fn site() -> Result {
    let (built, seconds) = timed(|| -> Result<Simulation> {
        let street = |from: f64, to: f64| {
            Polygon::new([[from, 0.0], [from + 44.5, 0.0], [to + 44.5, 700.0], [to, 700.0]])
        };
        let plan = Plan::new([street(0.0, 655.5)?, street(655.5, 0.0)?])?;
        let mut builder = Simulation::builder(plan, Eikonal::default(), SocialForce::default());
        for (x, y) in [(0.0, 0.0), (655.0, 0.0), (0.0, 699.0), (655.0, 699.0)] {
            builder =
                builder.exit(format!("{x} {y}"), Polygon::rectangle(x, y, x + 45.0, y + 1.0)?);
        }
        Ok(builder.group(Group::anywhere(50_000)).build()?)
    });
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("unknown").trim();
    println!(
        "{:.0} m² with 50,000 people: set up in {seconds:.2} s, peak memory {peak}",
        built?.world().plan().area()
    );
    Ok(())
}
