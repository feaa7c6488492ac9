//! Replays recorded experiments, and measures the recordings and the replays alike.

mod experiments;
mod figures;
mod picture;
mod tracks;

use std::path::Path;

use experiments::Experiment;
use figures::{Aim, FIGURES, Figure, mean};
use rayon::prelude::*;
use tracks::Replay;

use crate::recorded::experiment_file;
use crate::{Effort, Page, Result};

const SEEDS: u64 = 5;

const INTRODUCTION: &str = "\
## Replays

In the replay of a recorded run, everybody appears when and where they were first seen, at the velocity that they had
then, and heads for the side that they left by. The same code measures both, at 10 frames a second. The runs are from the
HERMES and CrowdQueue experiments.

`cargo run --release --example validation -- --replays` prints only their figures, and `--replays eo ko` only the runs whose
names start so. A further run takes one line in `examples/validation/replays/experiments.rs`, which also has the areas.

| figure | is |
| --- | --- |
| flow | the passages of a line, from the 10% to the 90% passage |
| time | the mean time in the corridor, or within about 3 m of the corner or junction |
| density | the mean over the time of the flow: in the corridor's middle 6 m, in the 2 m before the corner, or just before the gate |
| turn | the mean change of heading from one second's step to the next |
| acceleration | the 99th percentile, from one step of 0.2 s to the next |
| tip | the median distance from the inner corner when passing it |
| outer | the share of people in the street's outer half, 2 m after the corner |

Each cell gives the recording, and then the mean of its replays on five seeds. The pictures show up to 60 tracks of
each run, in blue for those who walk up the picture and in red for the others.";

/// A recorded run beside its replays.
struct Comparison {
    experiment: Experiment,
    /// For each of the [`FIGURES`] that the run has, the recorded value and the replays' mean.
    values: [Option<[f64; 2]>; FIGURES.len()],
    picture: String,
}

impl Comparison {
    fn new(experiment: Experiment, path: &Path, seeds: u64) -> Result<Self> {
        let layout = &experiment.layout;
        let recorded = tracks::read(&experiment.reader, path)?;
        let replays =
            (1..=seeds).into_par_iter().map(|seed| tracks::replay(layout, &recorded, seed));
        let replays: Vec<_> = replays
            .collect::<Result<_>>()
            .map_err(|error| format!("{}: {error}", experiment.name))?;
        let values = FIGURES.map(|figure| {
            // A replay in which anybody stays stuck gives NaN, which misses every aim.
            let ours = |replay: &Replay| {
                let value = (figure.measure)(layout, &replay.tracks);
                value.filter(|_| replay.has_emptied).unwrap_or(f64::NAN)
            };
            Some([(figure.measure)(layout, &recorded)?, mean(replays.iter().map(ours))])
        });
        let picture = picture::side_by_side(experiment.name, layout, &recorded, &replays[0].tracks);
        Ok(Self { experiment, values, picture })
    }

    fn row(&self) -> Vec<String> {
        let cell = |(values, Figure { decimals, .. }): (&Option<[f64; 2]>, Figure)| {
            values.map_or(String::new(), |[theirs, ours]| {
                format!("{theirs:.decimals$}, {ours:.decimals$}")
            })
        };
        let cells = self.values.iter().zip(FIGURES).map(cell);
        [format!("`{}`", self.experiment.name)].into_iter().chain(cells).collect()
    }
}

/// Reports on the runs whose names start with one of `prefixes`, or on all if there is none.
pub(crate) fn report(page: &mut Page, effort: Effort, prefixes: &[String]) -> Result {
    let mut experiments = experiments::all();
    for prefix in prefixes {
        if !experiments.iter().any(|run| run.name.starts_with(prefix)) {
            return Err(format!("no recorded run has a name that starts with {prefix:?}").into());
        }
    }
    experiments.retain(|run| {
        prefixes.is_empty() || prefixes.iter().any(|prefix| run.name.starts_with(prefix))
    });
    let mut comparisons = Vec::new();
    for experiment in experiments {
        let Some(path) = experiment_file(&format!("{}.txt.gz", experiment.name)) else {
            page.check(
                "Replays",
                "they match the recordings",
                "those are not at hand".into(),
                None,
            );
            return Ok(());
        };
        comparisons.push(Comparison::new(experiment, &path, effort.seeds(SEEDS))?);
    }

    let mut kinds = Vec::new();
    for kind in comparisons.iter().map(|run| run.experiment.layout.kind) {
        if !kinds.contains(&kind) {
            kinds.push(kind);
            judge(page, kind, &comparisons);
        }
    }
    page.text(INTRODUCTION);
    let titles = FIGURES.map(|figure| format!("{}, {}", figure.name, figure.unit));
    let header = Vec::from_iter(["run"].into_iter().chain(titles.iter().map(String::as_str)));
    page.table(&header, &Vec::from_iter(comparisons.iter().map(Comparison::row)));
    for Comparison { experiment: Experiment { name, .. }, picture, .. } in comparisons {
        let description = format!("The tracks of {name}, and of its replay");
        page.picture(&format!("replay-{name}"), &description, picture);
    }
    Ok(())
}

/// Adds the verdict on the runs of one kind.
fn judge(page: &mut Page, kind: &str, comparisons: &[Comparison]) {
    let mut aims = Vec::new();
    let mut results = Vec::new();
    let mut meets_all = true;
    for (index, Figure { name, aim, .. }) in FIGURES.into_iter().enumerate() {
        let runs = comparisons.iter().filter(|run| run.experiment.layout.kind == kind);
        let ratios = runs.filter_map(|run| run.values[index]).map(|[theirs, ours]| ours / theirs);
        let ratios = Vec::from_iter(ratios);
        if ratios.is_empty() {
            continue;
        }
        let (result, is_met) = match aim {
            Aim::Within(share) => {
                aims.push(format!("{name} within {:.0}%", 100.0 * share));
                let error = mean(ratios.iter().map(|ratio| (ratio - 1.0).abs()));
                (format!("{name} {:.0}%", 100.0 * error), error <= share)
            }
            Aim::AtMost(factor) => {
                aims.push(format!("{name} at most {factor}×"));
                let ratio = mean(ratios.into_iter());
                (format!("{name} {ratio:.2}×"), ratio <= factor)
            }
        };
        results.push(if is_met { result } else { format!("**{result}**") });
        meets_all &= is_met;
    }
    let criterion = format!("on average, {}", aims.join(", "));
    page.aim(&format!("Replay: {kind}"), &criterion, results.join(", "), meets_all);
}
