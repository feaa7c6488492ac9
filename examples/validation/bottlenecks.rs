//! Flow through bottlenecks.

use crowd_cli::ScenarioFile;
use crowd_examples::Plot;

use crate::runs::{OTHER_MODELS, Spread, ground, over_seeds};
use crate::{Effort, Page, Result};

/// Widths, and the flows of Seyfried et al. (2009).
const MEASURED: [(f64, f64); 5] =
    [(0.8, 1.288), (0.9, 1.674), (1.0, 1.900), (1.1, 2.123), (1.2, 2.364)];
const WIDTHS: [f64; 9] = [0.5, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0];

/// `count` people wait at 2.8 a square metre, 3 m before a bottleneck in a hall.
fn flow(seeds: u64, model: &str, [width, length, hall]: [f64; 3], count: usize) -> Result<Spread> {
    let (side, edge, back, end) =
        (0.5 * hall, 0.5 * width, -3.0 - count as f64 / 2.8 / (hall - 0.4), length + 4.0);
    let wkt =
        ground(&[[back, -side, 0.0, side], [0.0, -edge, length, edge], [length, -side, end, side]]);
    let text = format!(
        "duration = 600
        plan.wkt = '{wkt}'
        model = {{ {model} }}
        exit = [{{ area = [{}, -{side}, {end}, {side}] }}]
        group = [{{ count = {count}, area = [{back}, -{side}, -3, {side}] }}]
        measure = [{{ name = 'middle', line = [{1}, -{edge}, {1}, {edge}] }}]",
        end - 1.0,
        0.5 * length,
    );
    Ok(over_seeds(seeds, &ScenarioFile::new("bottleneck", text), |run| Ok([run.flow("middle")?]))?
        [0])
}

fn as_measured(seeds: u64, model: &str) -> Result<Vec<Spread>> {
    MEASURED.iter().map(|&(width, _)| flow(seeds, model, [width, 2.8, 4.0], 60)).collect()
}

/// The mean of the relative errors, in percent.
fn error(flows: &[Spread], expected: impl IntoIterator<Item = f64>) -> Spread {
    Spread::of(
        flows
            .iter()
            .zip(expected)
            .map(|(flow, expected)| 100.0 * (flow.mean / expected - 1.0).abs()),
    )
}

pub(crate) fn report(page: &mut Page, effort: Effort) -> Result {
    let seeds = effort.seeds(20);
    let (flows, halved) = (as_measured(seeds, "")?, as_measured(seeds, "dt = 0.05")?);
    let (off, moved) = (
        error(&flows, MEASURED.map(|row| row.1)),
        error(&halved, flows.iter().map(|flow| flow.mean)),
    );
    page.check(
        "Bottleneck flow",
        "within 15% of the experiments on average",
        format!("{:.1}%; at most {:.1}%", off.mean, off.most),
        off.mean < 15.0,
    );
    page.check(
        "Time step",
        "halving dt moves each of those flows by under 5%",
        format!("at most {:.1}%", moved.most),
        moved.most < 5.0,
    );

    page.text(&format!(
        "## Bottlenecks\n\nSixty people pass a bottleneck 2.8 m long in a hall 4 m wide, after Seyfried et al. (2009). A flow is\n\
        (N − 1) over the time from the first crossing to the last, in people a second. There are {seeds} seeds for\n\
        the velocity model, and 5 for the others."
    ));
    let row = |title: &str, flows: &[Spread]| {
        let off = format!("{:.0}%", error(flows, MEASURED.map(|row| row.1)).mean)
            .replace("NaN%", "a run clogs");
        [title.into()]
            .into_iter()
            .chain(flows.iter().map(|flow| flow.to_string().replace("NaN ± NaN", "clogs")))
            .chain([off])
            .collect::<Vec<_>>()
    };
    let measured = ["measured".into()]
        .into_iter()
        .chain(MEASURED.map(|row| format!("{:.2}", row.1)))
        .chain([String::new()]);
    let mut rows =
        vec![measured.collect(), row("velocity", &flows), row("velocity, dt 0.05", &halved)];
    for (title, model) in OTHER_MODELS.into_iter().filter(|_| effort == Effort::Full) {
        rows.push(row(title, &as_measured(5, model)?));
    }
    page.table(&["width", "0.8 m", "0.9 m", "1.0 m", "1.1 m", "1.2 m", "mean error"], &rows);
    against_width(page, effort.seeds(10), &flows)
}

fn against_width(page: &mut Page, seeds: u64, long_ones: &[Spread]) -> Result {
    let of_width =
        |width: f64| flow(seeds, "", [width, 1.0, 6.0 + 2.0 * width], (100.0 * width) as usize);
    let flows: Vec<_> = WIDTHS.into_iter().map(of_width).collect::<Result<_>>()?;
    let points = || WIDTHS.into_iter().zip(flows.iter().map(|flow| flow.mean));
    let slope = points().map(|(width, flow)| width * flow).sum::<f64>()
        / WIDTHS.iter().map(|width| width * width).sum::<f64>();
    let off = error(&flows, WIDTHS.map(|width| slope * width));
    let result = format!(
        "{slope:.2} people/(m·s); {:.0}% off on average, {:.0}% at most",
        off.mean, off.most
    );
    let passes = (1.85..=2.35).contains(&slope) && off.mean < 10.0;
    page.check("Flow against width, 0.5 to 5 m", "a line through 0 with a slope of 1.85 to 2.35 fits within 10% on average; nobody stays stuck", result, passes);

    page.text(&format!("Then the bottleneck is 1 m long, with 100 people for each metre of its width, on {seeds} seeds."));
    let row = |(width, flow): (f64, &Spread)| {
        vec![format!("{width}"), flow.to_string(), format!("{:.2}", flow.mean / width)]
    };
    page.table(
        &["width, m", "people/s", "people/(m·s)"],
        &Vec::from_iter(WIDTHS.into_iter().zip(&flows).map(row)),
    );
    let plot = Plot::new(("width, m", 5.2), ("flow, people/s", 12.0))
        .dots("1 m long", points())
        .dots("Seyfried et al.", MEASURED)
        .dots("2.8 m long", MEASURED.iter().zip(long_ones).map(|(row, flow)| (row.0, flow.mean)))
        .line("2.35 /(m·s)", [(0.0, 0.0), (5.0, 5.0 * 2.35)])
        .line("1.85 /(m·s)", [(0.0, 0.0), (5.0, 5.0 * 1.85)]);
    page.plot("bottlenecks", "Flow against the width of a bottleneck", &plot)
}
