//! Speed against density, and traffic both ways.

use crowd_cli::ScenarioFile;
use crowd_examples::Plot;

use crate::runs::{OTHER_MODELS, Run, Spread, ground, over_seeds, scenario};
use crate::{Effort, Page, Result};

/// Densities and speeds in the HERMES corridor.
pub(crate) const HERMES: [(f64, f64); 8] = [
    (0.50, 1.34),
    (0.67, 1.34),
    (1.14, 1.20),
    (1.56, 0.99),
    (1.68, 0.96),
    (2.06, 0.66),
    (2.46, 0.43),
    (3.06, 0.34),
];
/// In people a second.
const TWO_WAY_FLOW: f64 = 4.08;

pub(crate) fn weidmann(density: f64) -> f64 {
    (1.34 * (1.0 - (-1.913 * (1.0 / density - 1.0 / 5.4)).exp())).max(0.0)
}

/// The density and speed half way along a corridor that is filled at `density`.
fn filled(seeds: u64, model: &str, width: f64, density: f64) -> Result<[Spread; 2]> {
    let text = format!(
        "duration = 25
        plan.wkt = '{}'
        model = {{ {model} }}
        exit = [{{ area = [100, 0, 101, {width}] }}]
        group = [{{ count = {:.0}, area = [0, 0, 100, {width}] }}]
        measure = [{{ area = [40, 0, 70, {width}], start = 10 }}]",
        ground(&[[0.0, 0.0, 101.0, width]]),
        100.0 * width * density,
    );
    let figures =
        over_seeds(seeds, &ScenarioFile::new("corridor", text), |run| Ok(run.areas()[0]))?;
    Ok([figures[0], figures[1]])
}

fn as_measured(seeds: u64, model: &str) -> Result<Vec<[Spread; 2]>> {
    HERMES.iter().map(|&(density, _)| filled(seeds, model, 1.8, density)).collect()
}

fn error(runs: &[[Spread; 2]], expected: impl IntoIterator<Item = f64>) -> Spread {
    Spread::of(
        runs.iter().zip(expected).map(|([_, speed], expected)| (speed.mean - expected).abs()),
    )
}

fn means(runs: &[[Spread; 2]]) -> Vec<(f64, f64)> {
    runs.iter().map(|[density, speed]| (density.mean, speed.mean)).collect()
}

pub(crate) fn report(page: &mut Page, effort: Effort) -> Result {
    let seeds = effort.seeds(10);
    let runs = as_measured(seeds, "")?;
    let off = error(&runs, HERMES.map(|row| row.1));
    page.check(
        "Corridor speed",
        "within 0.12 m/s of the experiments on average",
        format!("{:.3} m/s; at most {:.3}", off.mean, off.most),
        off.mean < 0.12,
    );
    page.text(&format!(
        "## One-way corridor\n\nA corridor 1.8 m wide and 100 m long is filled at each density of the HERMES experiment. Speeds are\n\
        displacements over 0.6 s, in m/s, from 10 s to 25 s in a stretch of 30 m. There are {seeds} seeds for the\n\
        velocity model, and 3 for the others."
    ));
    let mut columns = vec![runs];
    for (_, model) in OTHER_MODELS.into_iter().filter(|_| effort == Effort::Full) {
        columns.push(as_measured(3, model)?);
    }
    let row = |(index, (density, speed)): (usize, (f64, f64))| {
        [format!("{density:.2}"), format!("{speed:.2}")]
            .into_iter()
            .chain(columns.iter().map(|runs| runs[index][1].to_string()))
            .collect()
    };
    let mut rows: Vec<Vec<_>> = HERMES.into_iter().enumerate().map(row).collect();
    let errors =
        columns.iter().map(|runs| format!("{:.2}", error(runs, HERMES.map(|row| row.1)).mean));
    rows.push(["mean error".into(), String::new()].into_iter().chain(errors).collect());
    page.table(
        &[&["people/m²", "measured", "velocity"][..], &OTHER_MODELS.map(|model| model.0)].concat(),
        &rows,
    );

    let densities = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0];
    let cautious: Vec<_> = densities
        .into_iter()
        .map(|density| filled(effort.seeds(5), "preset = 'regulatory'", 4.0, density))
        .collect::<Result<_>>()?;
    let off = error(&cautious, cautious.iter().map(|[density, _]| weidmann(density.mean)));
    page.check(
        "`regulatory` speed",
        "within 0.12 m/s of Weidmann's curve on average, up to 5 people/m²",
        format!("{:.3} m/s; at most {:.3}", off.mean, off.most),
        off.mean < 0.12,
    );
    page.text("The `regulatory` preset is run in the same way, in a corridor 4 m wide.");
    let plot = Plot::new(("density, people/m²", 5.5), ("speed, m/s", 1.5))
        .dots("velocity, measured", means(&columns[0]))
        .line("HERMES", HERMES)
        .dots("velocity, regulatory", means(&cautious))
        .line(
            "Weidmann",
            (1..=54)
                .map(|tenths| f64::from(tenths) / 10.0)
                .map(|density| (density, weidmann(density))),
        );
    page.plot("corridor", "Speed against density in a corridor", &plot)?;
    two_way(page, effort.seeds(20))
}

fn two_way(page: &mut Page, seeds: u64) -> Result {
    let file = scenario("two-way")?;
    let figures = over_seeds(seeds, &file, |run| {
        let (crossings, [density, speed]) = (run.line("flow")?.crossings(), run.areas()[0]);
        let in_minute = |minute: u8| {
            crossings
                .iter()
                .filter(|crossing| ((crossing.time - 30.0) / 60.0) as u8 == minute)
                .count() as f64
                / 60.0
        };
        let (flow, worst) =
            (crossings.len() as f64 / 300.0, (0..5).map(in_minute).fold(f64::MAX, f64::min));
        Ok([
            flow,
            worst,
            density,
            speed,
            f64::from(flow > 0.98 * TWO_WAY_FLOW && worst > 0.9 * TWO_WAY_FLOW),
        ])
    })?;
    let result = format!(
        "{:.0} seeds of {seeds}; the worst minute has {:.2}",
        figures[4].mean * seeds as f64,
        figures[1].least
    );
    page.check(
        "Two-way corridor",
        "98% of 4.08 people/s for five minutes, and 90% in each, on every seed",
        result,
        figures[4].least == 1.0,
    );
    page.text(&format!(
        "## Two-way corridor\n\nIn [`two-way.toml`](../examples/scenarios/validation/two-way.toml), people enter a corridor 4 m wide at\n\
        random places across both ends. It is measured for five minutes, on {seeds} seeds."
    ));
    let rows = [
        ["measured", "4.08", "0.99", "1.04"].map(String::from).to_vec(),
        vec![
            "velocity".into(),
            figures[0].to_string(),
            figures[2].to_string(),
            figures[3].to_string(),
        ],
    ];
    page.table(&["", "people/s", "people/m²", "m/s"], &rows);

    let run = Run::of(&file.seed(1))?;
    let going = |is_eastward: bool| {
        let people = run
            .simulation
            .world()
            .people()
            .filter(move |agent| (agent.velocity().x > 0.0) == is_eastward);
        people.map(|agent| (agent.point().x, agent.point().y))
    };
    let plot = Plot::new(("x, m", 30.0), ("y, m", 4.0))
        .sized(900, 200)
        .dots("eastward", going(true))
        .dots("westward", going(false));
    page.plot("lanes", "Lanes in the two-way corridor at the end of a run", &plot)
}
