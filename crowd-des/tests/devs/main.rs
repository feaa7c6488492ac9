//! The DEVS kernel, with no crowd.

mod against_textbook;
#[path = "../scenes/devstone.rs"]
mod devstone;
mod refusals;
mod running;
mod script;
mod textbook;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}
