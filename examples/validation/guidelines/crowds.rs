//! The tests of whole crowds.

use crate::runs::{Run, Summary, over_seeds, scenario};
use crate::{Effort, Page, Result};

/// A crowd that is denser than this is jammed, in people a square metre: its flow is past the peak.
const JAM_DENSITY: f64 = 2.0;

pub(super) fn storeys(page: &mut Page) -> Result {
    let speeds = ["0.5", "0.75", "1.0", "1.25", "1.5", "2.0"];
    let time = |speed| Ok(Run::of(&scenario("rimea-08")?.set("group.speed", speed)?)?.time());
    let times: Vec<f64> = speeds.into_iter().map(time).collect::<Result<_>>()?;
    let result = format!("from {:.0} to {:.0} s", times[0], times[5]);
    page.check(
        "RiMEA 8: three storeys",
        "the time is tabled; it falls with speed",
        result,
        times.is_sorted_by(|a, b| a > b),
    );
    page.text("### RiMEA 8\n\nStair speeds are in proportion to the speed on the level.");
    let row = ["time, s".into()].into_iter().chain(times.iter().map(|time| format!("{time:.0}")));
    page.table(&[&["speed, m/s"][..], &speeds].concat(), &[row.collect()]);
    Ok(())
}

pub(super) fn closed_doors(page: &mut Page, seeds: u64) -> Result {
    let four = scenario("rimea-09")?;
    let two =
        four.clone().set("exit.north-west.open", "false")?.set("exit.north-east.open", "false")?;
    let time = |file| over_seeds(seeds, file, |run| Ok([run.time()]));
    let four = time(&four)?[0];
    let two = time(&two)?[0];
    let ratio = two.mean / four.mean;
    page.check(
        "RiMEA 9: closed doors",
        "two doors take 1.8 to 2.2 times as long as four",
        format!("{two:.0} s against {four:.0} s: {ratio:.2}"),
        (1.8..=2.2).contains(&ratio),
    );
    Ok(())
}

pub(super) fn farther_exit(page: &mut Page, seeds: u64) -> Result {
    let figures = over_seeds(seeds, &scenario("rimea-11")?, |run| {
        Ok([
            run.areas()[0][0],
            run.simulation.world().place("far").map_or(0, |far| far.exited()) as f64,
            run.time(),
        ])
    })?;
    let [near_density, took_far, time] = std::array::from_fn(|index| figures[index]);
    let result = format!("{near_density:.1} people/m²; {took_far:.0} of 1,000");
    let passes = near_density.min > JAM_DENSITY && took_far.min > 0.0 && time.max.is_finite();
    page.check(
        "RiMEA 11: two exits, with `congestion`",
        "the nearer jams, and some take the farther",
        result,
        passes,
    );
    Ok(())
}

/// The density in each of a scenario's areas. It is NaN if anybody is still inside at the end.
fn densities(name: &str, seeds: u64) -> Result<Vec<Summary>> {
    over_seeds(seeds, &scenario(name)?, |run| {
        Ok(Vec::from_iter(
            run.areas().iter().map(|area| if run.time().is_nan() { f64::NAN } else { area[0] }),
        ))
    })
}

pub(super) fn two_rooms(page: &mut Page, seeds: u64) -> Result {
    let rooms = densities("rimea-12", seeds)?;
    let result = format!("{:.1} and {:.1} people/m²", rooms[0], rooms[1]);
    page.check(
        "RiMEA 12: two rooms",
        "only the first jams, at over 2 people/m²",
        result,
        rooms[0].min > JAM_DENSITY && rooms[1].max < JAM_DENSITY,
    );
    Ok(())
}

pub(super) fn stair_foot(page: &mut Page, seeds: u64) -> Result {
    let places = densities("rimea-13", seeds)?;
    let result =
        format!("{:.1} and {:.1} people/m², and {:.1} between", places[0], places[2], places[1]);
    page.check(
        "RiMEA 13: stair",
        "the door and the stair's foot jam",
        result,
        places[0].min > JAM_DENSITY && places[2].min > JAM_DENSITY,
    );
    Ok(())
}

pub(super) fn stairs_or_level(page: &mut Page, seeds: u64) -> Result {
    let counts = over_seeds(seeds, &scenario("rimea-14")?, |run| {
        Ok([
            run.line("level")?.crossings().len() as f64,
            run.line("stairs")?.crossings().len() as f64,
        ])
    })?;
    let result = format!(
        "the quicker: {:.0} on the level, {:.0} over the stairs",
        counts[0].mean, counts[1].mean
    );
    page.check(
        "RiMEA 14: choice of route",
        "the choice is documented",
        result,
        counts[0].mean + counts[1].mean == 20.0,
    );
    Ok(())
}

pub(super) fn wide_corner(page: &mut Page, seeds: u64) -> Result {
    let times = over_seeds(seeds, &scenario("rimea-15")?, |run| {
        Ok([
            run.last_crossing_time("short")?,
            run.last_crossing_time("corner")?,
            run.last_crossing_time("long")?,
        ])
    })?;
    let result = format!("{:.0}, {:.0} and {:.0} s", times[0], times[1], times[2]);
    page.check(
        "RiMEA 15: wide corner",
        "its time lies between the short and the long corridor's",
        result,
        times.is_sorted_by(|a, b| a.mean < b.mean),
    );
    Ok(())
}

pub(super) fn door_limit(page: &mut Page, seeds: u64, effort: Effort) -> Result {
    for movement in ["velocity", "social-force", "layered"] {
        let seeds = if movement == "velocity" { effort.seeds(50) } else { seeds };
        let flow =
            over_seeds(seeds, &scenario("imo-04")?.set("model.movement", movement)?, |run| {
                Ok([run.flow("door")?])
            })?[0];
        let result = format!("{flow}; at most {:.2} on {seeds} seeds", flow.max);
        page.check(
            &format!("IMO 4: door, `regulatory`, {movement}"),
            "no seed exceeds 1.33 people/s",
            result,
            flow.max <= 1.33,
        );
    }
    Ok(())
}

pub(super) fn counterflow(page: &mut Page, seeds: u64) -> Result {
    let time = |against| {
        let last_crossing_time = |run: &Run| {
            // The first 100 people are the ones who walk with the main flow.
            let last =
                run.line("far end")?.crossings().iter().rev().find(|crossing| crossing.id <= 100);
            Ok([last
                .filter(|_| run.simulation.is_finished())
                .map_or(f64::NAN, |crossing| crossing.time)])
        };
        Ok(over_seeds(
            seeds,
            &scenario("imo-08")?.set("group.2.count", against)?,
            last_crossing_time,
        )?[0])
    };
    let times: Vec<Summary> =
        ["0", "10", "50", "100"].into_iter().map(time).collect::<Result<_>>()?;
    let result = Vec::from_iter(times.iter().map(|time| format!("{time:.0}"))).join(", ") + " s";
    page.check(
        "IMO 8: counterflow",
        "the time rises with 0, 10, 50 and 100 against, and all get through",
        result,
        times.is_sorted_by(|a, b| a.mean < b.mean),
    );
    Ok(())
}
