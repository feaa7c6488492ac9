//! The RiMEA and IMO tests.

mod crowds;
mod diagrams;
mod walkers;

use crate::{Effort, Page, Result};

pub(crate) fn report(page: &mut Page, effort: Effort) -> Result {
    let seeds = effort.seeds(10);
    page.text(&format!(
        "## RiMEA and IMO tests\n\nEach is a file in [`examples/scenarios/validation`](../examples/scenarios/validation) that `crowd run` takes,\n\
        such as `rimea-09.toml`. Those with random crowds run on {seeds} seeds."
    ));
    walkers::corridor(page)?;
    walkers::stairs(page)?;
    diagrams::fundamental(page, effort.seeds(3))?;
    walkers::delays(page)?;
    walkers::corner(page, seeds)?;
    walkers::speeds(page, effort.seeds(20))?;
    crowds::storeys(page)?;
    crowds::closed_doors(page, seeds)?;
    walkers::assigned_exits(page, seeds)?;
    crowds::farther_exit(page, seeds)?;
    crowds::two_rooms(page, seeds)?;
    crowds::stair_foot(page, seeds)?;
    crowds::stairs_or_level(page, seeds)?;
    crowds::wide_corner(page, seeds)?;
    diagrams::single_file(page, seeds)?;
    crowds::door_limit(page, seeds, effort)?;
    crowds::counterflow(page, seeds)
}
