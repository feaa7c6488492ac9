//! Flow through bottlenecks.

use crowd_cli::ScenarioFile;
use crowd_examples::Plot;

use crate::runs::{OTHER_MODELS, Summary, over_seeds, rectangles_as_wkt};
use crate::{Effort, Page, Result};

/// Each width in metres, and the flow that Seyfried et al. (2009) measured there, in people a
/// second.
const MEASURED: [(f64, f64); 5] =
    [(0.8, 1.288), (0.9, 1.674), (1.0, 1.900), (1.1, 2.123), (1.2, 2.364)];
const WIDTHS_M: [f64; 9] = [0.5, 0.6, 0.8, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0];

/// The density at which people wait at the start, in people a square metre.
const START_DENSITY: f64 = 2.8;

/// The flow through a bottleneck of this width and length, in a hall that is `hall` metres wide. At
/// the start, `count` people wait 3 m before the bottleneck.
fn flow(seeds: u64, model: &str, [width, length, hall]: [f64; 3], count: usize) -> Result<Summary> {
    let hall_half_width = 0.5 * hall;
    let half_width = 0.5 * width;
    let back = -3.0 - count as f64 / START_DENSITY / (hall - 0.4);
    let end = length + 4.0;
    let wkt = rectangles_as_wkt(&[
        [back, -hall_half_width, 0.0, hall_half_width],
        [0.0, -half_width, length, half_width],
        [length, -hall_half_width, end, hall_half_width],
    ]);
    let text = format!(
        "duration = 600
        plan.wkt = '{wkt}'
        model = {{ {model} }}
        exit = [{{ area = [{}, -{hall_half_width}, {end}, {hall_half_width}] }}]
        group = [{{ count = {count}, area = [{back}, -{hall_half_width}, -3, {hall_half_width}] }}]
        measure = [{{ name = 'middle', line = [{1}, -{half_width}, {1}, {half_width}] }}]",
        end - 1.0,
        0.5 * length,
    );
    Ok(over_seeds(seeds, &ScenarioFile::new("bottleneck", text), |run| Ok([run.flow("middle")?]))?
        [0])
}

fn flows_at_measured_widths(seeds: u64, model: &str) -> Result<Vec<Summary>> {
    MEASURED.iter().map(|&(width, _)| flow(seeds, model, [width, 2.8, 4.0], 60)).collect()
}

/// Summarises the relative errors of the mean flows, in percent.
fn percent_errors(flows: &[Summary], expected: impl IntoIterator<Item = f64>) -> Summary {
    Summary::of(
        flows
            .iter()
            .zip(expected)
            .map(|(flow, expected)| 100.0 * (flow.mean / expected - 1.0).abs()),
    )
}

pub(crate) fn report(page: &mut Page, effort: Effort) -> Result {
    let seeds = effort.seeds(20);
    let flows = flows_at_measured_widths(seeds, "")?;
    let halved = flows_at_measured_widths(seeds, "dt = 0.05")?;
    let errors = percent_errors(&flows, MEASURED.map(|(_, flow)| flow));
    let changes = percent_errors(&halved, flows.iter().map(|flow| flow.mean));
    page.check(
        "Bottleneck flow",
        "within 15% of the experiments on average",
        format!("{:.1}%; at most {:.1}%", errors.mean, errors.max),
        errors.mean < 15.0,
    );
    page.check(
        "Time step",
        "halving dt moves each of those flows by under 5%",
        format!("at most {:.1}%", changes.max),
        changes.max < 5.0,
    );

    page.text(&format!(
        "## Bottlenecks\n\nSixty people pass a bottleneck 2.8 m long in a hall 4 m wide, after Seyfried et al. (2009). A flow is\n\
        (N − 1) over the time from the first crossing to the last, in people a second. There are {seeds} seeds for\n\
        the velocity model, and 5 for the others."
    ));
    let row = |title: &str, flows: &[Summary]| {
        let errors = format!("{:.0}%", percent_errors(flows, MEASURED.map(|(_, flow)| flow)).mean)
            .replace("NaN%", "a run clogs");
        [title.into()]
            .into_iter()
            .chain(flows.iter().map(|flow| flow.to_string().replace("NaN ± NaN", "clogs")))
            .chain([errors])
            .collect::<Vec<_>>()
    };
    let measured = ["measured".into()]
        .into_iter()
        .chain(MEASURED.map(|(_, flow)| format!("{flow:.2}")))
        .chain([String::new()]);
    let mut rows =
        vec![measured.collect(), row("velocity", &flows), row("velocity, dt 0.05", &halved)];
    for (title, model) in OTHER_MODELS.into_iter().filter(|_| effort == Effort::Full) {
        rows.push(row(title, &flows_at_measured_widths(5, model)?));
    }
    page.table(&["width", "0.8 m", "0.9 m", "1.0 m", "1.1 m", "1.2 m", "mean error"], &rows);
    against_width(page, effort.seeds(10), &flows)
}

fn against_width(page: &mut Page, seeds: u64, long_flows: &[Summary]) -> Result {
    let of_width =
        |width: f64| flow(seeds, "", [width, 1.0, 6.0 + 2.0 * width], (100.0 * width) as usize);
    let flows: Vec<_> = WIDTHS_M.into_iter().map(of_width).collect::<Result<_>>()?;
    let points = || WIDTHS_M.into_iter().zip(flows.iter().map(|flow| flow.mean));
    // This is the least-squares slope of a line through the origin.
    let slope = points().map(|(width, flow)| width * flow).sum::<f64>()
        / WIDTHS_M.iter().map(|width| width * width).sum::<f64>();
    let errors = percent_errors(&flows, WIDTHS_M.map(|width| slope * width));
    let result = format!(
        "{slope:.2} people/(m·s); {:.0}% off on average, {:.0}% at most",
        errors.mean, errors.max
    );
    let passes = (1.85..=2.35).contains(&slope) && errors.mean < 10.0;
    page.check("Flow against width, 0.5 to 5 m", "a line through 0 with a slope of 1.85 to 2.35 fits within 10% on average; nobody stays stuck", result, passes);

    page.text(&format!("Then the bottleneck is 1 m long, with 100 people for each metre of its width, on {seeds} seeds."));
    let row = |(width, flow): (f64, &Summary)| {
        vec![format!("{width}"), flow.to_string(), format!("{:.2}", flow.mean / width)]
    };
    page.table(
        &["width, m", "people/s", "people/(m·s)"],
        &Vec::from_iter(WIDTHS_M.into_iter().zip(&flows).map(row)),
    );
    let plot = Plot::new(("width, m", 5.2), ("flow, people/s", 12.0))
        .dots("1 m long", points())
        .dots("Seyfried et al.", MEASURED)
        .dots(
            "2.8 m long",
            MEASURED.iter().zip(long_flows).map(|(&(width, _), flow)| (width, flow.mean)),
        )
        .line("2.35 /(m·s)", [(0.0, 0.0), (5.0, 5.0 * 2.35)])
        .line("1.85 /(m·s)", [(0.0, 0.0), (5.0, 5.0 * 1.85)]);
    page.plot("bottlenecks", "Flow against the width of a bottleneck", &plot)
}
