//! What a release has saved still opens. The files are in `released/`, and are never made anew.

use std::path::Path;

use crate::*;

const NOTE: &str = "test/people";

fn people(simulation: &Simulation) -> Vec<(u64, Point, Option<Vec2>)> {
    let people = simulation.world().people();
    let mut all = Vec::from_iter(people.map(|own| (own.id().number(), own.point(), own.detour())));
    all.sort_by_key(|own| own.0);
    all
}

/// With `CROWD_ADD_RELEASED` set, a file that is missing is made from `start`.
pub(crate) fn assert_opens(
    name: &str,
    start: impl Fn() -> Result<Simulation>,
    restore: impl Fn(&Checkpoint) -> Result<Simulation>,
) -> Result<()> {
    let file = format!("tests/checkpoints/released/{name}.checkpoint");
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    if !path.exists() && std::env::var_os("CROWD_ADD_RELEASED").is_some() {
        let mut simulation = start()?;
        simulation.run_until(2.0)?;
        let mut checkpoint = simulation.checkpoint()?;
        checkpoint.add_note(Saved::new(NOTE, 1, &people(&simulation))?);
        std::fs::write(&path, checkpoint.to_bytes()?).map_err(Error::part)?;
    }
    let checkpoint = crowd_io::read_checkpoint(&path).map_err(Error::part)?;
    let saved: Vec<_> = checkpoint.note(NOTE).unwrap().read(NOTE, 1)?;
    let mut simulation = restore(&checkpoint)?;
    assert!(saved.len() > 10 && people(&simulation) == saved, "{name}");
    simulation.run_until(4.0)?;
    assert_ne!(people(&simulation), saved, "{name}");
    Ok(())
}
