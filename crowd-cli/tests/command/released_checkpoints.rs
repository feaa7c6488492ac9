//! Checkpoints that the command of the first release wrote still resume, whole.
//!
//! Each is `fixtures/released/terminal.toml` at 24 s, beside the `summary.json` of that run. They
//! stand for users' files, so never make them anew. The command was:
//!
//! ```sh
//! crowd run terminal.toml --set model.movement=MOVEMENT --set model.clock=CLOCK \
//!     --until 24 --fps 0 --checkpoint MOVEMENT-CLOCK.checkpoint --out out
//! ```

use std::path::PathBuf;

use serde_json::Value;

use crate::{Outcome, command, folder_with};

fn fixture(name: &str, extension: &str) -> PathBuf {
    format!("{}/tests/fixtures/released/{name}.{extension}", env!("CARGO_MANIFEST_DIR")).into()
}

/// Resumes a fixture, and returns the summary.
fn resume(name: &str, flags: &str) -> Value {
    let mut command = command(&format!("resume --out out --fps 0 --threads 1 {flags}"));
    command.arg(fixture(name, "checkpoint"));
    Outcome::of(command, folder_with(&[])).summary()
}

/// Checks that `now` has all that `released` has. Later versions may add keys.
#[track_caller]
fn assert_contains(now: &Value, released: &Value, path: &str) {
    match released {
        Value::Object(entries) => {
            for (key, value) in entries.iter().filter(|(key, _)| !key.ends_with("_seconds")) {
                assert_contains(&now[key], value, &format!("{path}.{key}"));
            }
        }
        Value::Array(list) => {
            assert_eq!(now.as_array().map(Vec::len), Some(list.len()), "{path}");
            for (index, value) in list.iter().enumerate() {
                assert_contains(&now[index], value, &format!("{path}[{index}]"));
            }
        }
        _ => assert_eq!(now, released, "{path}"),
    }
}

fn assert_resumes_whole(name: &str) {
    let released = std::fs::read_to_string(fixture(name, "json")).unwrap();
    let released: Value = serde_json::from_str(&released).unwrap();
    let people = released["left_inside"].as_array().unwrap();
    for status in ["walking", "delayed", "queuing", "arrived", "no_route", "immobilised"] {
        assert!(people.iter().any(|person| person["status"] == status), "nobody is {status}");
    }

    // With no step made, this compares everybody's position and status, the queues and the measures.
    // The state hash adds who knows of which closure, and how far each is on its journey.
    assert_contains(&resume(name, "--until 24"), &released, name);

    // The scenario has 51 people at the start, and its source adds 25. A hazard catches one.
    let end = resume(name, "");
    assert_eq!([&end["spawned"], &end["exited"], &end["immobilised"]], [76, 75, 1], "{end}");
    assert!(end["evacuation_time"].as_f64().is_some_and(|time| time < 150.0), "{end}");
    let served = |stop: &str| end["stops"][stop]["served"].as_u64().unwrap();
    assert_eq!(served("desk 1") + served("desk 2"), 16, "{end}");
    assert!(end["exits"]["south"].as_u64() > Some(0), "the exit that opens at 32 s: {end}");
}

#[test]
fn velocity_on_the_fixed_clock() {
    assert_resumes_whole("velocity-fixed");
}

#[test]
fn social_force_on_the_fixed_clock() {
    assert_resumes_whole("social-force-fixed");
}

#[test]
fn layered_on_the_fixed_clock() {
    assert_resumes_whole("layered-fixed");
}

#[test]
fn velocity_on_the_event_clock() {
    assert_resumes_whole("velocity-events");
}

#[test]
fn layered_on_the_event_clock() {
    assert_resumes_whole("layered-events");
}

#[test]
fn move_avoid_on_the_event_clock() {
    assert_resumes_whole("move-avoid-events");
}
