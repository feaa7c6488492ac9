//! Qiu and Hu's second experiment: at equal position error, three pedestrians of one speed need as
//! many decisions in discrete events as in discrete time, and three of speeds 0.005, 0.05 and 0.5 m/s
//! need 37% as many. A `Simulation`'s two clocks do the same.
//!
//! Give a folder to save the plots.

use std::path::{Path, PathBuf};

use crowd_core::{Clock, FixedClock, Goal, Group, Plan, Polygon, Profile, Simulation, Vec2};
use crowd_des::{Activity, EventClock, MoveAvoid, fair_time_step};
use crowd_examples::{Plot, Result, Wanderers, both_forms};
use crowd_fields::Eikonal;

const DURATION_S: f64 = 120_000.0;
const FASTEST_M_PER_S: f64 = 0.5;
const RESOLUTIONS_M: [f64; 5] = [0.5, 1.0, 1.5, 2.0, 2.5];
/// Each crowd's name, its speeds, and the share of the decisions that it should need.
const CROWDS: [(&str, [f64; 3], f64); 2] =
    [("uniform", [FASTEST_M_PER_S; 3], 1.0), ("mixed", [0.005, 0.05, FASTEST_M_PER_S], 0.37)];

/// Each pedestrian's number of decisions, in discrete events and then in discrete time.
fn decisions_of_devs_models(speeds: &[f64], resolution: f64) -> Result<[Vec<f64>; 2]> {
    let [events, steps] = both_forms(resolution, FASTEST_M_PER_S)?.map(|form| -> Result<_> {
        let activity = Wanderers::new(200.0, speeds, form, Activity::new(DURATION_S, 200.0)?)?
            .run_until(DURATION_S)?;
        Ok(activity.by_person().map(|(_, tally)| tally.decisions as f64).collect())
    });
    Ok([events?, steps?])
}

/// The total decisions of people who walk side by side for 1,000 s.
fn decisions_in_simulation(speeds: &[f64], clock: impl Clock) -> Result<f64> {
    let plan = Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, 510.0, 40.0)?], 1.0)?;
    let mut builder =
        Simulation::builder(plan, Eikonal::default(), MoveAvoid::default()).clock(clock);
    for (lane, &speed) in [10.0, 20.0, 30.0].into_iter().zip(speeds) {
        let profile = Profile::new().speed(speed).goal(Goal::Along(Vec2::new(1.0, 0.0)));
        builder = builder.group(Group::at([[2.0, lane]]).profile(profile));
    }
    let mut simulation = builder.build()?;
    simulation.run_until(1000.0)?;
    Ok(simulation.world().counts().decisions as f64)
}

fn experiment(folder: Option<&Path>) -> Result {
    let axes =
        || Plot::new(("space resolution, m", 2.7), ("thousand decisions a pedestrian", 130.0));
    for (name, speeds, expected) in CROWDS {
        let runs =
            RESOLUTIONS_M.iter().map(|&resolution| decisions_of_devs_models(&speeds, resolution));
        let runs = runs.collect::<Result<Vec<_>>>()?;
        let series = |count: &dyn Fn(&[Vec<f64>; 2]) -> f64| -> Vec<_> {
            RESOLUTIONS_M.into_iter().zip(runs.iter().map(|run| count(run) / 1e3)).collect()
        };
        let [events, steps] = [0, 1].map(|form| series(&|run| run[form].iter().sum::<f64>() / 3.0));
        for (&(resolution, events), (_, steps)) in events.iter().zip(&steps) {
            let fixed = FixedClock::new(fair_time_step(resolution, FASTEST_M_PER_S)?);
            let clocks = decisions_in_simulation(&speeds, EventClock::new(resolution))?
                / decisions_in_simulation(&speeds, fixed)?;
            let models = events / steps;
            println!(
                "{name:>8}, SR {resolution:.1} m: {:.1}% as DEVS models, {:.1}% on the clocks",
                100.0 * models,
                100.0 * clocks
            );
            assert!((models - expected).abs() < 0.005 && (clocks - expected).abs() < 0.005);
        }
        let plot = axes().line("discrete time", steps.clone()).dots("discrete events", events);
        plot.save_in(folder, &format!("decisions-{name}.svg"))?;
        if speeds[0] != speeds[2] {
            let each = (0..3).fold(axes().line("discrete time", steps), |plot, index| {
                plot.dots(&format!("{} m/s", speeds[index]), series(&|run| run[0][index]))
            });
            each.save_in(folder, "decisions-of-each.svg")?;
        }
    }
    Ok(())
}

fn main() -> Result {
    experiment(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result {
    experiment(None)
}
