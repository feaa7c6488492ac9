//! Runs under a limit on the address space.

use crate::*;

const CORRIDOR: &str = include_str!("../cases/runs/out-of-memory-a.toml");

/// Runs a scenario in 1 GB, on two threads since each reserves some of that.
fn run_in_a_gigabyte(scenario: &str) -> Outcome {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -v 1000000; exec \"$0\" run s.toml --out out --threads 2 --fps 0",
        env!("CARGO_BIN_EXE_crowd"),
    ]);
    Outcome::of(command, folder_with(&[("s.toml", scenario)]))
}

#[test]
fn the_planners_memory_follows_the_ground_and_not_its_bounding_box() {
    let outcome = run_in_a_gigabyte(CORRIDOR);
    assert_eq!(outcome.summary()["spawned"], 100);
    assert!(!outcome.errors.contains("route"), "{}", outcome.errors);
}

#[test]
fn routes_that_cannot_fit_are_refused_with_their_size() {
    let square = CORRIDOR.replace("1400 3,3 3,3 1400,0 1400", "1400 500,0 500");
    let outcome = run_in_a_gigabyte(&square);
    // Each route has 8 bytes for each of 70 million cells, and twice that is needed to build one.
    outcome.assert_fails(2, "needs about 7.8 GB of memory, but the limit is");
    outcome.assert_fails(2, "a route of 560 MB for each goal and size of body, 12 in all");
    outcome.assert_fails(2, "choose a larger cell_size");
}

#[test]
fn a_hazard_that_would_call_for_fields_later_is_allowed_for_at_the_start() {
    let square = CORRIDOR.replace("1400 3,3 3,3 1400,0 1400", "1400 500,0 500");
    let square = square.replace("navigation='smdp'", "");
    assert_eq!(run_in_a_gigabyte(&square).summary()["spawned"], 100);
    let fire = "[[event]]\nat = 0.5\nhazard = { centre = [50, 50], inner = 1, outer = 2 }";
    run_in_a_gigabyte(&format!("{square}\n{fire}")).assert_fails(2, "a route of 42");
}
