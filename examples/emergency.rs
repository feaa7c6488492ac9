//! Qiu and Hu's third experiment: in an emergency the decisions of a discrete-event crowd rise, and
//! gather at the exit, while those of a discrete-time crowd stay as they were.
//!
//! Give a folder to save the plot and the maps.

use std::path::{Path, PathBuf};
use std::time::Instant;

use crowd_core::{Point, Polygon, Simulation};
use crowd_des::pedestrians::{Ending, Form, Itinerary};
use crowd_des::{Activity, MoveAvoid};
use crowd_examples::{Plot, Result, Wanderers, both_forms};
use crowd_fields::Eikonal;
use crowd_io::Picture;

const DURATION_S: f64 = 6400.0;
const RESOLUTION_M: f64 = 0.5;
const HALL_SIDE_M: f64 = 100.0;
const EXIT: Point = Point::new(99.0, 50.0);
/// The greatest speed to which anybody hurries.
const FASTEST_M_PER_S: f64 = 0.5;

/// Runs the scene of the paper's Figure 13: at 1,500.5 s, 20 pedestrians speed up by `factor`, to
/// at most 0.5 m/s. Returns the time of every 100 s and the decisions a pedestrian in it.
fn hurry(form: Form, factor: f64) -> Result<Vec<(f64, f64)>> {
    let speeds = [[0.00005; 5], [0.005; 5], [0.5; 5], [0.5; 5]].concat();
    let mut wanderers =
        Wanderers::new(HALL_SIDE_M, &speeds, form, Activity::new(100.0, HALL_SIDE_M)?)?;
    for (number, speed) in
        (1..).zip(speeds).filter(|&(_, speed)| factor > 1.0 && speed < FASTEST_M_PER_S)
    {
        let round = wanderers.round(number, (speed * factor).min(FASTEST_M_PER_S));
        wanderers.crowd.redirect(&mut wanderers.simulator, 1500.5, number, &round)?;
    }
    let activity = wanderers.run_until(DURATION_S - 0.01)?;
    Ok(activity.by_time().map(|(time, tally)| (time, tally.decisions as f64 / 20.0)).collect())
}

fn activity_in_time(folder: Option<&Path>) -> Result {
    let [events, steps] = both_forms(RESOLUTION_M, FASTEST_M_PER_S)?;
    let mut plot = Plot::new(("time, s", DURATION_S), ("decisions a pedestrian in 100 s", 110.0));
    // Each run's name, form, factor, and expected decisions before and after the alarm. In discrete
    // events, a pedestrian decides once for every half metre.
    let runs = [
        ("discrete time", steps, 100.0, [100.0, 100.0]),
        ("events, 100 times", events, 100.0, [50.25, 75.25]),
        ("events, 50 times", events, 50.0, [50.25, 62.6]),
        ("no emergency", events, 1.0, [50.25, 50.25]),
    ];
    for (name, form, factor, expected) in runs {
        let counts = hurry(form, factor)?;
        // The alarm falls in interval 15, which is left out.
        let means = [&counts[..15], &counts[16..]].map(|span| {
            span.iter().map(|(_, decisions)| decisions).sum::<f64>() / span.len() as f64
        });
        println!("{name:>18}: {:.1} decisions before, {:.1} after", means[0], means[1]);
        // Messages between pedestrians add a few decisions.
        assert!((0..2).all(|span| (0.999..1.02).contains(&(means[span] / expected[span]))));
        plot = plot.line(name, counts);
    }
    plot.save_in(folder, "activity-in-time.svg")
}

/// Runs an evacuation: at 500.5 s, everybody makes for the exit at twice their speed. Returns the
/// activity before and after the alarm.
fn evacuate(speeds: &[f64], form: Form) -> Result<(Wanderers, [Activity; 2])> {
    let mut wanderers = Wanderers::new(HALL_SIDE_M, speeds, form, Activity::new(10.0, 2.5)?)?;
    let before = wanderers.run_until(500.49)?;
    wanderers.crowd.count_in(Activity::new(10.0, 2.5)?);
    for (number, speed) in (1..).zip(speeds) {
        let way_out = Itinerary::new(2.0 * speed, [EXIT]).ending(Ending::Leave);
        wanderers.crowd.redirect(&mut wanderers.simulator, 500.5, number, &way_out)?;
    }
    let after = wanderers.run_until(DURATION_S)?;
    assert_eq!(wanderers.crowd.present(), 0);
    Ok((wanderers, [before, after]))
}

fn mixed_speeds() -> Vec<f64> {
    (0..100).map(|index| 0.05 + 0.45 * f64::from(index) / 99.0).collect()
}

/// Shows where the decisions are made, as in the paper's Figure 12.
fn activity_in_space(folder: Option<&Path>) -> Result {
    let form = Form::DiscreteEvent { space_resolution: RESOLUTION_M };
    let (wanderers, [before, after]) = evacuate(&mixed_speeds(), form)?;
    let second_interval =
        |activity: &Activity| activity.by_time().nth(1).map_or(0, |(_, tally)| tally.decisions);
    let share_at_exit = |activity: &Activity| {
        let near = activity.by_place().filter(|(centre, _)| centre.distance(EXIT) < 10.0);
        near.map(|(_, tally)| tally.decisions as f64).sum::<f64>()
            / activity.total().decisions as f64
    };
    let rates = [&before, &after].map(second_interval);
    let shares = [&before, &after].map(share_at_exit);
    println!("decisions in 10 s: {} before the alarm, {} after", rates[0], rates[1]);
    println!(
        "within 10 m of the exit: {:.1}% before, {:.1}% after",
        100.0 * shares[0],
        100.0 * shares[1]
    );
    assert!(rates[1] as f64 > 1.8 * rates[0] as f64 && shares[1] > 10.0 * shares[0]);
    let busiest = after.by_place().max_by_key(|(_, tally)| tally.decisions);
    assert!(busiest.is_some_and(|(centre, _)| centre.distance(EXIT) < 3.0));

    let Some(folder) = folder else { return Ok(()) };
    let backdrop = Simulation::builder(wanderers.plan, Eikonal::default(), MoveAvoid::default())
        .exit("exit", Polygon::rectangle(EXIT.x, EXIT.y - 1.0, HALL_SIDE_M, EXIT.y + 1.0)?)
        .build()?;
    for (name, activity) in [("before", before), ("after", after)] {
        let squares = activity.by_place().map(|(centre, tally)| (centre, tally.decisions as f64));
        let picture = Picture::new(backdrop.world()).with_squares(activity.side(), 200.0, squares);
        picture.save(folder.join(format!("activity-{name}.png")))?;
    }
    Ok(())
}

/// Compares the two forms' decisions and run times, as in the paper's Figures 14 and 15.
fn compare_cost() -> Result {
    for (name, speeds) in [("uniform", vec![0.05; 100]), ("mixed", mixed_speeds())] {
        let [events, steps] =
            both_forms(RESOLUTION_M, 2.0 * speeds[99])?.map(|form| -> Result<_> {
                let started = Instant::now();
                let (_, [before, after]) = evacuate(&speeds, form)?;
                Ok((
                    [before, after].map(|activity| activity.total().decisions as f64),
                    started.elapsed(),
                ))
            });
        let (events, event_time) = events?;
        let (steps, step_time) = steps?;
        let share = events[1] / steps[1];
        println!(
            "{name:>8}: {:.0}% of the decisions in the emergency; {event_time:.0?} against {step_time:.0?}",
            100.0 * share
        );
        assert!(if name == "uniform" { (share - 1.0).abs() < 0.1 } else { share < 0.6 });
    }
    Ok(())
}

fn experiment(folder: Option<&Path>) -> Result {
    activity_in_time(folder)?;
    activity_in_space(folder)?;
    compare_cost()
}

fn main() -> Result {
    experiment(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result {
    experiment(None)
}
