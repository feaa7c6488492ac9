//! Runs the experiments and the RiMEA and IMO tests, and writes the validation page.
//!
//! `cargo run --release --example validation -- docs` writes `docs/validation.md` and its plots.
//! With `--replays` in place of the folder, it only replays the recordings, and prints their figures.
//! Any further arguments pick runs by the starts of their names.

mod bottlenecks;
mod corridors;
mod guidelines;
mod page;
mod recorded;
mod replays;
mod runs;

use crowd_examples::Result;
use std::path::Path;

use page::Page;

/// How much of the validation is run.
#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Full,
    /// Fewer seeds, and only the velocity model.
    #[cfg_attr(not(test), allow(dead_code, reason = "only the test is in a hurry"))]
    Quick,
}

impl Effort {
    /// The number of seeds for a check that has `full` of them at full effort.
    fn seeds(self, full: u64) -> u64 {
        if self == Self::Full { full } else { full.div_ceil(5) }
    }
}

const INTRODUCTION: &str = "\
`cargo run --release --example validation -- docs` writes this page and its plots, in about two
minutes on two cores. The tests run the same checks on a fifth of the seeds. The replays and two checks read
[other people's files](design.md#tests) from the folder that `CROWD_DATA` names.

Every run uses the defaults unless it says otherwise: the [velocity model](velocity.md) with the
`measured` preset, dt 0.1 s, a radius of 0.2 m, and free speeds of 1.34 ± 0.26 m/s. A figure such as
1.85 ± 0.04 is the mean over seeds and their standard deviation.

The experiments are those of Forschungszentrum Jülich. Their figures and the tests' set-ups come
from the repositories of PedPy, JuPedSim and Vadere and from the FDS+Evac guide, not from the original
papers and guidelines. Measures that those leave open are ours. The presets were fitted on runs like
the bottlenecks, corridors, single file, wide corner and IMO tests below, so those show a fit and not
a prediction. They were not fitted on the [replays](#replays), whose misses are in bold.";

fn validate(effort: Effort) -> Result<Page> {
    let mut page = Page::default();
    bottlenecks::report(&mut page, effort)?;
    corridors::report(&mut page, effort)?;
    guidelines::report(&mut page, effort)?;
    replays::report(&mut page, effort, &[])?;
    recorded::report(&mut page)?;
    Ok(page)
}

fn main() -> Result {
    let mut arguments = std::env::args_os().skip(1);
    let first =
        arguments.next().ok_or("name the folder to write the page in, or give --replays")?;
    if first == "--replays" {
        let prefixes =
            Vec::from_iter(arguments.map(|prefix| prefix.to_string_lossy().into_owned()));
        let mut page = Page::default();
        replays::report(&mut page, Effort::Full, &prefixes)?;
        println!("{}{}", page.verdicts(), page.tables());
        return Ok(());
    }
    let page = validate(Effort::Full)?;
    page.save(Path::new(&first), INTRODUCTION)?;
    println!("{}", page.verdicts());
    Ok(())
}

#[test]
fn every_check_passes() -> Result {
    let page = validate(Effort::Quick)?;
    assert!(!page.verdicts().contains("FAIL"), "{}", page.verdicts());
    Ok(())
}
