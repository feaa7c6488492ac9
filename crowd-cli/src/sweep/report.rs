//! An ensemble for people to read.

use std::path::Path;

use crowd_io::page::{Line, Page};

use super::{Case, Ensemble};

pub(super) const COLUMNS: [&str; 7] = [
    "emptied",
    "unfinished",
    "failed",
    "mean (s)",
    "95% interval (s)",
    "deviation (s)",
    "95th percentile (s)",
];
/// How many failures are listed.
const LISTED: usize = 100;

/// A case's values, and then its [`COLUMNS`].
pub(super) fn row(case: &Case) -> Vec<String> {
    let (statistics, ran, emptied) =
        (case.statistics(), case.times().count(), case.times().flatten().count());
    let seconds = |value: Option<f64>| value.map(|value| format!("{value:.2}"));
    let figures = [
        seconds(statistics.map(|own| own.mean)),
        statistics.and_then(|own| own.interval).map(|[low, high]| format!("{low:.2} to {high:.2}")),
        seconds(statistics.and_then(|own| own.deviation)),
        seconds(statistics.and_then(|own| own.percentile_95))
            .or((ran > emptied).then(|| "past the duration".into())),
    ];
    let counts = [emptied, ran - emptied, case.runs.len() - ran].map(|count| count.to_string());
    case.values
        .iter()
        .cloned()
        .chain(counts)
        .chain(figures.map(|figure| figure.unwrap_or("–".into())))
        .collect()
}

pub(super) fn save(ensemble: &Ensemble, scenario: &Path, path: &Path) -> crowd_io::Result<()> {
    let mut page =
        Page::new(&format!("A sweep of {}", scenario.file_name().unwrap_or_default().display()));
    if ensemble.missing > 0 {
        page.text(&format!("It was stopped with {} runs still to make.", ensemble.missing));
    }
    page.heading("Evacuation time");
    let keys = || ensemble.keys.iter().map(String::as_str);
    page.table(&Vec::from_iter(keys().chain(COLUMNS)), ensemble.cases.iter().map(row));
    page.text("The mean and its confidence interval are of the runs that emptied. A run is unfinished if people \
         remained at its duration; the mean is then too low, and the percentile counts such a run as the longest.");

    page.heading("Distribution");
    let name = |case: &Case| {
        Vec::from_iter(keys().zip(&case.values).map(|(key, value)| format!("{key} = {value}")))
            .join(", ")
    };
    let line = |case: &Case| {
        let (mut times, share) =
            (Vec::from_iter(case.times().flatten()), 100.0 / case.times().count() as f64);
        times.sort_by(f64::total_cmp);
        let steps = times
            .into_iter()
            .zip(0..)
            .flat_map(|(time, count)| [0.0, 1.0].map(|up| (time, share * (f64::from(count) + up))));
        Line { name: name(case), points: steps.collect() }
    };
    let shown = 10 * Line::LIMIT;
    for cases in ensemble.cases[..ensemble.cases.len().min(shown)].chunks(Line::LIMIT) {
        page.chart(
            ["time (s)", "runs that have emptied (%)"],
            &Vec::from_iter(cases.iter().map(line)),
        )?;
    }
    if ensemble.cases.len() > shown {
        page.text(&format!("The charts have the first {shown} cases."));
    }

    if ensemble.failed() > 0 {
        page.heading("Failures");
        let first = |case: &Case| {
            case.runs.iter().find_map(|run| {
                Some(vec![run.outcome.clone().err()?, name(case), run.seed.to_string()])
            })
        };
        page.table(
            &["first cause", "case", "seed"],
            ensemble.cases.iter().filter_map(first).take(LISTED),
        );
    }
    page.save(path)
}
