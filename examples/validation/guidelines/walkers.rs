//! The tests that follow single people.

use std::collections::HashMap;

use crowd_core::{EventKind, Point};

use crate::runs::{Run, Summary, scenario};
use crate::{Page, Result};

pub(super) fn corridor(page: &mut Page) -> Result {
    let time = Run::of(&scenario("rimea-01")?)?.time();
    page.check(
        "RiMEA 1: corridor",
        "40 m take 26 to 34 s",
        format!("{time:.1} s"),
        (26.0..=34.0).contains(&time),
    );
    Ok(())
}

pub(super) fn stairs(page: &mut Page) -> Result {
    for (title, name, speed) in
        [("RiMEA 2: stair up", "rimea-02", 0.5), ("RiMEA 3: stair down", "rimea-03", 0.65)]
    {
        let run = Run::of(&scenario(name)?)?;
        let time = run.last_crossing_time("finish")? - run.last_crossing_time("start")?;
        let criterion = format!("10 m take {:.1} s, within 2%", 10.0 / speed);
        page.check(
            title,
            &criterion,
            format!("{time:.1} s"),
            (time * speed / 10.0 - 1.0).abs() < 0.02,
        );
    }
    Ok(())
}

pub(super) fn delays(page: &mut Page) -> Result {
    let mut start_positions = HashMap::<u64, Point>::new();
    let mut starts = HashMap::new();
    Run::watched(&scenario("rimea-05")?, |world, _| {
        for agent in world.people() {
            if start_positions
                .entry(agent.id().number())
                .or_insert(agent.point())
                .distance(agent.point())
                > 0.001
            {
                starts.entry(agent.id().number()).or_insert(world.time());
            }
        }
    })?;
    // Person n has a delay of 10 n seconds.
    let lateness =
        Summary::of((1..=10).map(|id| starts.get(&id).unwrap_or(&f64::NAN) - 10.0 * id as f64));
    let result = format!("{:.2} to {:.2} s after", lateness.min, lateness.max);
    page.check(
        "RiMEA 5: delays",
        "each first moves in the step after its time",
        result,
        lateness.min > 0.0 && lateness.max < 0.101,
    );
    Ok(())
}

pub(super) fn corner(page: &mut Page, seeds: u64) -> Result {
    let mut exited = 0;
    let mut nearest = f64::MAX;
    for seed in 1..=seeds {
        let run = Run::watched(&scenario("rimea-06")?.seed(seed), |world, _| {
            // The distance from the inner walls, which is 0 behind them.
            let clearances = world.people().map(|agent| {
                (agent.point().x - 10.0).max(0.0).hypot((2.0 - agent.point().y).max(0.0))
            });
            nearest = clearances.fold(nearest, f64::min);
        })?;
        exited += run.simulation.world().counts().exited;
    }
    let result = format!("{exited} of {}; no centre nearer than {nearest:.2} m to it", 20 * seeds);
    page.check(
        "RiMEA 6: corner",
        "all get round, and none through the wall",
        result,
        exited == 20 * seeds && nearest > 0.1,
    );
    Ok(())
}

pub(super) fn speeds(page: &mut Page, seeds: u64) -> Result {
    let mut walked = Vec::new();
    let mut errors = Vec::new();
    for seed in 1..=seeds {
        let mut desired_speeds = HashMap::new();
        let run = Run::watched(&scenario("rimea-07")?.seed(seed), |world, _| {
            desired_speeds.extend(
                world.people().map(|agent| (agent.id().number(), f64::from(agent.speed()))),
            );
        })?;
        let starts: HashMap<_, _> = run
            .line("start")?
            .crossings()
            .iter()
            .map(|crossing| (crossing.id, crossing.time))
            .collect();
        for crossing in run.line("finish")?.crossings() {
            walked.push(20.0 / (crossing.time - starts[&crossing.id]));
            errors.push((walked[walked.len() - 1] / desired_speeds[&crossing.id] - 1.0).abs());
        }
    }
    let count = walked.len();
    let walked = Summary::of(walked);
    // Three standard errors of the mean. That of a standard deviation is smaller by √2.
    let margin = 3.0 * 0.26 / (count as f64).sqrt();
    let agrees =
        (walked.mean - 1.34).abs() < margin && (walked.sd - 0.26).abs() < margin / 2f64.sqrt();
    let criterion =
        "each keeps its own within 1%, and all have 1.34 ± 0.26 m/s within three standard errors";
    page.check(
        "RiMEA 7: speeds",
        criterion,
        format!("{walked} m/s over {count} people"),
        agrees && Summary::of(errors).max < 0.01,
    );
    Ok(())
}

pub(super) fn assigned_exits(page: &mut Page, seeds: u64) -> Result {
    let mut correct = 0;
    for seed in 1..=seeds {
        Run::watched(&scenario("rimea-10")?.seed(seed), |world, events| {
            for event in events {
                let assigned =
                    world.place(if event.agent.number() <= 15 { "main" } else { "secondary" });
                correct += u64::from(
                    assigned.is_some_and(|assigned| event.kind == EventKind::Exited(assigned.id())),
                );
            }
        })?;
    }
    page.check(
        "RiMEA 10: assigned exits",
        "each takes its own",
        format!("{correct} of {}", 23 * seeds),
        correct == 23 * seeds,
    );
    Ok(())
}
