//! The tests of speed against density.

use crowd_examples::Plot;

use crate::corridors::{HERMES, weidmann};
use crate::recorded::experiment_file;
use crate::runs::{over_seeds, scenario};
use crate::{Page, Result};

/// The mean density and speed in each of a scenario's areas.
fn diagram(name: &str, seeds: u64) -> Result<Vec<(f64, f64)>> {
    let figures = over_seeds(seeds, &scenario(name)?, |run| Ok(run.areas().concat()))?;
    Ok(figures.chunks(2).map(|pair| (pair[0].mean, pair[1].mean)).collect())
}

pub(super) fn fundamental(page: &mut Page, seeds: u64) -> Result {
    let points = diagram("rimea-04", seeds)?;
    let falls = points.windows(2).all(|pair| pair[1].1 < pair[0].1 && pair[1].1 > 0.0);
    let result = format!("from {:.2} to {:.2} m/s", points[0].1, points[points.len() - 1].1);
    page.check(
        "RiMEA 4: fundamental diagram",
        "it is plotted; speed falls with density",
        result,
        falls,
    );
    page.text(&format!("### RiMEA 4\n\nThe corridors are 4 m wide, on {seeds} seeds."));
    let row = |&(density, speed): &(f64, f64)| {
        [density, speed, density * speed].map(|value| format!("{value:.2}")).to_vec()
    };
    page.table(&["people/m²", "m/s", "people/(m·s)"], &Vec::from_iter(points.iter().map(row)));
    let curve: Vec<_> = (1..=54)
        .map(|tenths| f64::from(tenths) / 10.0)
        .map(|density| (density, weidmann(density)))
        .collect();
    for (name, label, density_power) in
        [("speed", "speed, m/s", 0), ("flow", "flow, people/(m·s)", 1)]
    {
        let shown = |points: &[(f64, f64)]| {
            Vec::from_iter(
                points
                    .iter()
                    .map(|&(density, speed)| (density, speed * density.powi(density_power))),
            )
        };
        let plot = Plot::new(("density, people/m²", 6.5), (label, 1.8)).sized(720, 320);
        let plot = plot
            .dots("velocity", shown(&points))
            .line("HERMES", shown(&HERMES))
            .line("Weidmann", shown(&curve));
        page.plot(&format!("rimea-04-{name}"), &format!("RiMEA 4: {name} against density"), &plot)?;
    }
    Ok(())
}

/// Reads RiMEA 16's reference curves. Each row is a density, and the 10%, 50% and 90% speeds.
/// Without `CROWD_DATA`, there are no rows.
fn percentiles() -> Result<Vec<[f64; 4]>> {
    let Some(path) = experiment_file("rimea16_percentile_reference.csv") else {
        return Ok(Vec::new());
    };
    let row = |line: &str| {
        line.split(';')
            .map(|cell| cell.trim().replace(',', ".").parse().ok())
            .collect::<Option<Vec<f64>>>()?
            .try_into()
            .ok()
    };
    let rows: Vec<_> = crowd_io::Text::read(path)?.contents.lines().filter_map(row).collect();
    if rows.len() < 2 { Err("the percentiles of RiMEA 16 are malformed".into()) } else { Ok(rows) }
}

pub(super) fn single_file(page: &mut Page, seeds: u64) -> Result {
    // The lanes are 0.5 m wide, so this turns people a square metre into people a metre.
    let points: Vec<_> = diagram("rimea-16", seeds)?
        .into_iter()
        .map(|(density, speed)| (0.5 * density, speed))
        .collect();
    let curves = percentiles()?;
    let is_within = |&&(density, speed): &&(f64, f64)| {
        curves.windows(2).find(|pair| density <= pair[1][0]).is_some_and(|pair| {
            let at = |column: usize| {
                pair[0][column]
                    + (pair[1][column] - pair[0][column]) * (density - pair[0][0])
                        / (pair[1][0] - pair[0][0])
            };
            (at(1)..=at(3)).contains(&speed)
        })
    };
    let within = points.iter().filter(is_within).count();
    let result = if curves.is_empty() {
        "the curves are not at hand".into()
    } else {
        format!("{within} densities of {}", points.len())
    };
    let passes = (!curves.is_empty()).then_some(within == points.len());
    page.check(
        "RiMEA 16: single file",
        "mean speeds lie within the 10% and 90% curves, up to 2.4 people/m",
        result,
        passes,
    );
    page.text("### RiMEA 16\n\nThe curves are from the JuPedSim web community's repository. Bodies 0.4 m deep cannot queue at more than\n2.5 a metre, where the curves go on to 6.7.");
    let curve = |column: usize| {
        curves.iter().map(move |row| (row[0], row[column])).filter(|&(density, _)| density < 3.0)
    };
    let plot = Plot::new(("density, people/m", 3.0), ("speed, m/s", 1.6))
        .dots("velocity", points)
        .line("90%", curve(3))
        .line("50%", curve(2))
        .line("10%", curve(1));
    page.plot("rimea-16", "RiMEA 16: speed against density in single file", &plot)
}
