//! Situations beside a plain transcription of the paper, on 100,000 people who decide at every step.

#[path = "../../crowd-situations/tests/scenes/fair.rs"]
mod fair;
#[path = "../../crowd-situations/tests/scenes/plain.rs"]
mod plain;

use std::time::Instant;

use crowd_core::{Agent, Behaviour, Orders, Simulation, World};
use fair::Fair;

use crate::stepping::PEOPLE;
use crate::{Result, medians, pool};

/// A behaviour that is added last, and so can note when the other behaviours have finished.
struct Stopwatch(Instant);

impl Behaviour for Stopwatch {
    type Memory = ();

    fn decide(&self, _: Agent<'_>, (): &mut (), _: &mut Orders<'_>) {}

    fn begin_step(&mut self, _: &World) {
        self.0 = Instant::now();
    }
}

/// Times a step, and returns the nanoseconds for each person: of deciding, and of the whole step.
fn step(simulation: &mut Simulation) -> Result<[f64; 2]> {
    // An untimed step brings the simulation back into the cache, which the others have used since.
    simulation.step()?;
    let started = Instant::now();
    simulation.step()?;
    let decided = simulation.behaviour::<Stopwatch>().ok_or("no stopwatch")?.0;
    Ok([decided, Instant::now()].map(|end| 1e9 * (end - started).as_secs_f64() / PEOPLE as f64))
}

pub fn against_the_paper() -> Result {
    let [few, many] = [10, 1000].map(|stalls| Fair::new(PEOPLE, stalls, 1));
    let [plain, few, many] = [few.plain_builder()?, few.builder()?, many.builder()?]
        .map(|builder| builder.behaviour(Stopwatch(Instant::now())).build());
    let mut simulations = [plain?, few?, many?];
    println!("ns a person         plain, 10  ours, 10  ours, 1,000  plain / ours  1,000 / 10");
    for threads in [1, 2] {
        let pool = pool(threads)?;
        let figures = medians(11, || {
            let [plain, few, many] =
                simulations.each_mut().map(|simulation| pool.install(|| step(simulation)));
            let plain = plain?;
            let few = few?;
            let many = many?;
            Ok([plain[0], few[0], many[0], plain[1], few[1], many[1]])
        })?;
        for (part, [plain, few, many]) in
            ["decision", "whole step"].iter().zip(figures.as_chunks().0)
        {
            println!(
                "{part:<11}{threads} thread{plain:>10.0}{few:>10.0}{many:>13.0}{:>14.1}{:>12.2}",
                plain / few,
                many / few
            );
        }
    }
    Ok(())
}
