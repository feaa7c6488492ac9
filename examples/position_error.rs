//! Qiu and Hu's first experiment: one pedestrian's position error is a saw-tooth that the space
//! resolution bounds, in discrete events and in discrete time, and a coarser resolution needs
//! fewer decisions.
//!
//! Give a folder to save the plots.

use std::path::{Path, PathBuf};

use crowd_core::{Plan, Polygon};
use crowd_des::devs::{Network, Simulator};
use crowd_des::pedestrians::{Form, Itinerary, Pedestrians};
use crowd_des::{Activity, AnalyticPath, MoveAvoid};
use crowd_examples::{Plot, Result, both_forms};

const SPEED_M_PER_S: f64 = 0.5;
const START: [f64; 2] = [5.0, 5.0];
const DESTINATIONS: [[f64; 2]; 5] =
    [[15.0, 5.0], [15.0, 45.0], [55.0, 15.0], [55.0, 55.0], [5.0, 50.0]];
/// Positions are `f32`, so an error this small counts as none.
const ROUNDING_M: f64 = 2e-3;

/// Walks the path, and returns the time and position error at every 0.05 s, and the number of
/// decisions.
fn walk(form: Form, path: &AnalyticPath) -> Result<(Vec<(f64, f64)>, u64)> {
    let plan = Plan::with_cell_size([Polygon::rectangle(0.0, 0.0, 60.0, 60.0)?], 1.0)?;
    let mut crowd = Pedestrians::new(plan, MoveAvoid::default(), form)?;
    let mut simulator = Simulator::new(Network::new());
    crowd.count_in(Activity::new(1.0, 1.0)?);
    let number =
        crowd.add(simulator.network_mut(), START, &Itinerary::new(SPEED_M_PER_S, DESTINATIONS))?;
    let mut errors = Vec::new();
    for time in
        (0..).map(|sample| f64::from(sample) / 20.0).take_while(|&time| time < path.duration())
    {
        simulator.run_until(time)?;
        errors.push((time, path.error(time, crowd.position(number).ok_or("it has left")?)));
    }
    Ok((errors, crowd.activity().map_or(0, |activity| activity.total().decisions)))
}

fn experiment(folder: Option<&Path>) -> Result {
    let path = AnalyticPath::new(START, SPEED_M_PER_S, DESTINATIONS)?;
    let mut plots = [(); 2].map(|()| Plot::new(("time, s", 40.0), ("position error, m", 3.0)));
    for resolution in [1.35, 2.7] {
        let period = resolution / SPEED_M_PER_S;
        let names = [format!("SR = {resolution} m"), format!("TS = {period} s")];
        for ((form, name), plot) in
            both_forms(resolution, SPEED_M_PER_S)?.into_iter().zip(names).zip(&mut plots)
        {
            let (errors, _) = walk(form, &path)?;
            for &(time, error) in &errors {
                // The position is always that of the last whole period.
                let updated = ((time + 1e-9) / period).floor() * period;
                assert!(
                    (error - path.error(time, path.position(updated))).abs() < ROUNDING_M,
                    "{name} at {time}"
                );
            }
            let greatest = errors.iter().map(|&(_, error)| error).fold(0.0, f64::max);
            println!("{name:>12}: the greatest error is {greatest:.3} m");
            assert!((0.97 * resolution..=resolution).contains(&greatest));
            *plot =
                plot.clone().line(&name, errors.into_iter().take_while(|&(time, _)| time <= 40.0));
        }
    }
    plots[0].save_in(folder, "error-in-discrete-events.svg")?;
    plots[1].save_in(folder, "error-in-discrete-time.svg")?;

    let mut counts = Vec::new();
    for space_resolution in (1..=12).map(|quarters| 0.25 * f64::from(quarters)) {
        let (_, decisions) = walk(Form::DiscreteEvent { space_resolution }, &path)?;
        assert_eq!(decisions as f64, (path.duration() * SPEED_M_PER_S / space_resolution).ceil());
        counts.push((space_resolution, decisions as f64));
    }
    let plot = Plot::new(("space resolution, m", 3.2), ("decisions", 800.0));
    plot.dots("one pedestrian", counts).save_in(folder, "decisions-by-resolution.svg")
}

fn main() -> Result {
    experiment(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result {
    experiment(None)
}
