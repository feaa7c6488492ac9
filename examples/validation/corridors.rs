//! Speed against density, and traffic both ways.

use crowd_cli::ScenarioFile;
use crowd_examples::Plot;

use crate::runs::{OTHER_MODELS, Run, Summary, over_seeds, rectangles_as_wkt, scenario};
use crate::{Effort, Page, Result};

/// Each density in people a square metre, and the speed in m/s that the HERMES corridor had at it.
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
/// The flow that was measured in a two-way corridor 4 m wide, in people a second.
const TWO_WAY_FLOW: f64 = 4.08;

/// The speed in m/s at a density in people a square metre, by Weidmann's curve.
pub(crate) fn weidmann(density: f64) -> f64 {
    const FREE_SPEED_M_PER_S: f64 = 1.34;
    const GAMMA_PER_M2: f64 = 1.913;
    const JAM_DENSITY_PER_M2: f64 = 5.4;
    (FREE_SPEED_M_PER_S
        * (1.0 - (-GAMMA_PER_M2 * (1.0 / density - 1.0 / JAM_DENSITY_PER_M2)).exp()))
    .max(0.0)
}

/// The density and speed half way along a corridor that is filled at `density`.
fn filled_corridor(seeds: u64, model: &str, width: f64, density: f64) -> Result<[Summary; 2]> {
    let text = format!(
        "duration = 25
        plan.wkt = '{}'
        model = {{ {model} }}
        exit = [{{ area = [100, 0, 101, {width}] }}]
        group = [{{ count = {:.0}, area = [0, 0, 100, {width}] }}]
        measure = [{{ area = [40, 0, 70, {width}], start = 10 }}]",
        rectangles_as_wkt(&[[0.0, 0.0, 101.0, width]]),
        100.0 * width * density,
    );
    let figures =
        over_seeds(seeds, &ScenarioFile::new("corridor", text), |run| Ok(run.areas()[0]))?;
    Ok([figures[0], figures[1]])
}

fn at_hermes_densities(seeds: u64, model: &str) -> Result<Vec<[Summary; 2]>> {
    HERMES.iter().map(|&(density, _)| filled_corridor(seeds, model, 1.8, density)).collect()
}

/// Summarises the absolute errors of the mean speeds, in m/s.
fn speed_errors(runs: &[[Summary; 2]], expected: impl IntoIterator<Item = f64>) -> Summary {
    Summary::of(
        runs.iter().zip(expected).map(|([_, speed], expected)| (speed.mean - expected).abs()),
    )
}

fn means(runs: &[[Summary; 2]]) -> Vec<(f64, f64)> {
    runs.iter().map(|[density, speed]| (density.mean, speed.mean)).collect()
}

pub(crate) fn report(page: &mut Page, effort: Effort) -> Result {
    let seeds = effort.seeds(10);
    let runs = at_hermes_densities(seeds, "")?;
    let errors = speed_errors(&runs, HERMES.map(|(_, speed)| speed));
    page.check(
        "Corridor speed",
        "within 0.12 m/s of the experiments on average",
        format!("{:.3} m/s; at most {:.3}", errors.mean, errors.max),
        errors.mean < 0.12,
    );
    page.text(&format!(
        "## One-way corridor\n\nA corridor 1.8 m wide and 100 m long is filled at each density of the HERMES experiment. Speeds are\n\
        displacements over 0.6 s, in m/s, from 10 s to 25 s in a stretch of 30 m. There are {seeds} seeds for the\n\
        velocity model, and 3 for the others."
    ));
    let mut columns = vec![runs];
    for (_, model) in OTHER_MODELS.into_iter().filter(|_| effort == Effort::Full) {
        columns.push(at_hermes_densities(3, model)?);
    }
    let row = |(index, (density, speed)): (usize, (f64, f64))| {
        [format!("{density:.2}"), format!("{speed:.2}")]
            .into_iter()
            .chain(columns.iter().map(|runs| runs[index][1].to_string()))
            .collect()
    };
    let mut rows: Vec<Vec<_>> = HERMES.into_iter().enumerate().map(row).collect();
    let errors = columns
        .iter()
        .map(|runs| format!("{:.2}", speed_errors(runs, HERMES.map(|(_, speed)| speed)).mean));
    rows.push(["mean error".into(), String::new()].into_iter().chain(errors).collect());
    page.table(
        &[&["people/m²", "measured", "velocity"][..], &OTHER_MODELS.map(|(title, _)| title)]
            .concat(),
        &rows,
    );

    let densities = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0];
    let regulatory: Vec<_> = densities
        .into_iter()
        .map(|density| filled_corridor(effort.seeds(5), "preset = 'regulatory'", 4.0, density))
        .collect::<Result<_>>()?;
    let errors =
        speed_errors(&regulatory, regulatory.iter().map(|[density, _]| weidmann(density.mean)));
    page.check(
        "`regulatory` speed",
        "within 0.12 m/s of Weidmann's curve on average, up to 5 people/m²",
        format!("{:.3} m/s; at most {:.3}", errors.mean, errors.max),
        errors.mean < 0.12,
    );
    page.text("The `regulatory` preset is run in the same way, in a corridor 4 m wide.");
    let plot = Plot::new(("density, people/m²", 5.5), ("speed, m/s", 1.5))
        .dots("velocity, measured", means(&columns[0]))
        .line("HERMES", HERMES)
        .dots("velocity, regulatory", means(&regulatory))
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
        let crossings = run.line("flow")?.crossings();
        let [density, speed] = run.areas()[0];
        // The scenario measures for five minutes, from 30 s on.
        let in_minute = |minute: u8| {
            crossings
                .iter()
                .filter(|crossing| ((crossing.time - 30.0) / 60.0) as u8 == minute)
                .count() as f64
                / 60.0
        };
        let flow = crossings.len() as f64 / 300.0;
        let worst = (0..5).map(in_minute).fold(f64::MAX, f64::min);
        Ok([
            flow,
            worst,
            density,
            speed,
            f64::from(flow > 0.98 * TWO_WAY_FLOW && worst > 0.9 * TWO_WAY_FLOW),
        ])
    })?;
    let [flow, worst_minute, density, speed, passed] = std::array::from_fn(|index| figures[index]);
    let result = format!(
        "{:.0} seeds of {seeds}; the worst minute has {:.2}",
        passed.mean * seeds as f64,
        worst_minute.min
    );
    page.check(
        "Two-way corridor",
        "98% of 4.08 people/s for five minutes, and 90% in each, on every seed",
        result,
        passed.min == 1.0,
    );
    page.text(&format!(
        "## Two-way corridor\n\nIn [`two-way.toml`](../examples/scenarios/validation/two-way.toml), people enter a corridor 4 m wide at\n\
        random places across both ends. It is measured for five minutes, on {seeds} seeds."
    ));
    let rows = [
        ["measured", "4.08", "0.99", "1.04"].map(String::from).to_vec(),
        vec!["velocity".into(), flow.to_string(), density.to_string(), speed.to_string()],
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
