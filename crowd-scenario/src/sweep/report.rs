//! An ensemble for people to read.

use std::collections::HashMap;
use std::path::Path;

use crowd_io::Ending;
use crowd_io::page::{Line, Page};

use super::{Case, Ensemble};
use crate::numbers::people;
use crate::{Fault, VERSION};

/// The headings of the table of cases, after those of the keys.
pub const COLUMNS: [&str; 8] = [
    "emptied",
    "casualties",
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
pub fn row(case: &Case) -> Vec<String> {
    let statistics = case.statistics();
    let [emptied, casualties, unfinished] =
        [Ending::Emptied, Ending::Casualties, Ending::Unfinished].map(|ending| case.count(ending));
    let failed = case.runs.len() - case.outcomes().count();
    let seconds = |value: Option<f64>| value.map(|value| format!("{value:.2}"));
    let figures = [
        seconds(statistics.map(|own| own.mean)),
        statistics.and_then(|own| own.interval).map(|[low, high]| format!("{low:.2} to {high:.2}")),
        seconds(statistics.and_then(|own| own.deviation)),
        seconds(statistics.and_then(|own| own.percentile_95))
            .or((casualties > 0).then(|| "never empty".into()))
            .or((unfinished > 0).then(|| "past the duration".into())),
    ];
    let counts = [emptied, casualties, unfinished, failed].map(|count| count.to_string());
    case.values
        .iter()
        .cloned()
        .chain(counts)
        .chain(figures.map(|figure| figure.unwrap_or("–".into())))
        .collect()
}

/// A sentence for each way in which the runs that were made fell short of emptying.
pub fn shortfalls(ensemble: &Ensemble) -> Vec<String> {
    let made: usize = ensemble.cases.iter().map(|case| case.runs.len()).sum();
    let outcomes = || ensemble.cases.iter().flat_map(Case::outcomes);
    let caught = Vec::from_iter(outcomes().map(|own| own.immobilised).filter(|&count| count > 0));
    let unfinished = outcomes().filter(|own| own.ending() == Ending::Unfinished).count();
    let both =
        outcomes().filter(|own| own.immobilised > 0 && own.evacuation_time.is_none()).count();
    let mut sentences = Vec::new();
    if let Some(&most) = caught.iter().max() {
        let also = match both {
            0 => String::new(),
            _ => format!(
                " Of those runs, {both} also reached the duration before the others had left."
            ),
        };
        sentences.push(format!(
            "Casualties: {} of {made} runs had people immobilised, up to {} in one.{also}",
            caught.len(),
            people(most)
        ));
    }
    if unfinished > 0 {
        sentences.push(format!(
            "Unfinished: {unfinished} of {made} runs reached the duration with people inside or still to come."
        ));
    }
    if ensemble.failed() > 0 {
        sentences.push(format!("Failed: {} of {made} runs gave no result.", ensemble.failed()));
    }
    sentences
}

/// One warning of each kind that any run had, with the number of runs that had it. The kinds of
/// the `known` ones are left out.
pub(super) fn warnings(ensemble: &Ensemble, known: &[Fault]) -> Vec<String> {
    /// The first run's words and case, and how many runs had the like.
    struct Group<'a> {
        words: &'a str,
        case: &'a Case,
        runs: usize,
    }
    let mut groups = Vec::new();
    let mut index_of = HashMap::new();
    for case in &ensemble.cases {
        for outcome in case.outcomes() {
            // Two of a kind in one run are about different things, so each has a group.
            let mut repeats = HashMap::new();
            for words in &outcome.warnings {
                let kind = kind_of(words);
                let repeat = *repeats.entry(kind.clone()).and_modify(|n| *n += 1).or_insert(0);
                let index = *index_of.entry((kind, repeat)).or_insert(groups.len());
                if index == groups.len() {
                    groups.push(Group { words, case, runs: 0 });
                }
                groups[index].runs += 1;
            }
        }
    }
    let all = ensemble.cases.iter().flat_map(Case::outcomes).count();
    let describe = |Group { words, case, runs }| {
        let first = if runs < all && !case.values.is_empty() {
            format!(", first with {}", name(ensemble, case))
        } else {
            String::new()
        };
        format!("{words} (in {runs} of {all} runs{first})")
    };
    let known = Vec::from_iter(known.iter().map(Fault::to_string));
    let known = Vec::from_iter(known.iter().map(|words| kind_of(words)));
    groups.retain(|group| !known.contains(&kind_of(group.words)));
    groups.into_iter().map(describe).collect()
}

/// A warning's place, and its words without the numbers, which change with the seed and the values.
fn kind_of(warning: &str) -> (&str, String) {
    let (place, words) = warning.split_once(": ").unwrap_or(("", warning));
    (place, words.chars().filter(|letter| letter.is_alphabetic()).collect())
}

fn name(ensemble: &Ensemble, case: &Case) -> String {
    let settings = ensemble.keys.iter().zip(&case.values);
    Vec::from_iter(settings.map(|(key, value)| format!("{key} = {value}"))).join(", ")
}

pub(super) fn save(ensemble: &Ensemble, scenario: &Path, path: &Path) -> crowd_io::Result<()> {
    let mut page =
        Page::new(&format!("A sweep of {}", scenario.file_name().unwrap_or_default().display()));
    if ensemble.missing > 0 {
        let missing = ensemble.missing;
        page.alert(&format!("Interrupted: it was stopped with {missing} runs still to make."));
    }
    shortfalls(ensemble).iter().for_each(|sentence| page.alert(sentence));
    page.warnings(&warnings(ensemble, &[]));
    page.heading("Evacuation time");
    let keys = || ensemble.keys.iter().map(String::as_str);
    page.table(&Vec::from_iter(keys().chain(COLUMNS)), ensemble.cases.iter().map(row));
    page.text("The mean and its confidence interval are of the runs that emptied. A run has casualties if anybody \
         was immobilised, and is otherwise unfinished if people remained at its duration. With either, the mean is too \
         low, and the percentile counts such a run as the longest.");

    page.heading("Distribution");
    let name = |case: &Case| name(ensemble, case);
    let line = |case: &Case| {
        let mut times = Vec::from_iter(case.times_to_empty().flatten());
        let share = 100.0 / case.times().count() as f64;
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
    page.text(&format!("Made with crowd {VERSION}."));
    page.save(path)
}
