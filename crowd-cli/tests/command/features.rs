//! Journeys, events, heights and measurements, from the scenario's keys to the files.

use serde_json::json;

use crate::*;

const STATION: &str = r#"
plan = { wkt = "POLYGON ((0 0, 30 0, 30 10, 0 10, 0 0))", heights = "hill.asc" }
model = { preset = "measured", second_choice = "nearest" }
exit = [{ name = "east", area = [29, 0, 30, 10] }, { name = "side", area = [20, 0, 22, 1] }, { name = "back", area = [0, 9, 1, 10] }]
door = [{ name = "gate", area = [25, 0, 25.2, 10], open = false }]
stop = [
  { name = "a", area = [8, 2, 9, 3], wait = 2, capacity = 1 },
  { name = "b", area = [8, 7, 9, 8], wait = { min = 1, max = 3 }, capacity = 2 },
  { name = "c", area = [12, 4, 13, 6] },
]
stair = [{ area = [15, 0, 18, 10], from = [15, 0, 0], to = [18, 0, 1.5], up = 0.6 }]
ramp = [{ area = [26, 0, 28, 10], from = [26, 0, 1.5], to = [28, 0, 1], down = 1.1 }]
storey = [{ area = [18, 0, 26, 10], height = 1.5 }]
group = [{ count = 10, area = [0, 0, 4, 8], exit = "side", via = [{ shortest_queue = ["a", "b"] }, { branch = [{ weight = 1, via = ["c"] }, { weight = 2 }] }] }]
source = [{ area = [0, 0, 2, 8], per_minute = [[0, 60], [5, 0], [10, 30], [20, 0]], exit = "east", via = [{ branch = { c = 1 } }] }]
event = [
  { at = 1, open = "gate" },
  { at = 2, until = 500, close = ["side"], known = "on-arrival" },
  { at = 3, until = 9, obstacle = [5, 3, 6, 7] },
]
measure = [{ name = "=door", line = [29, 0, 29, 10] }, { area = [15, 0, 18, 10], start = 5, stop = 40 }]
"#;
const HILL: &str = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 5\n-1 -0.5";

fn station(scenario: &str, arguments: &str) -> Outcome {
    crowd_among(&[("s.toml", scenario), ("hill.asc", HILL)], arguments)
}

#[test]
fn a_scenario_with_everything_runs_and_is_measured() {
    assert_eq!(station(STATION, "check s.toml").errors, "");
    let outcome = station(STATION, "run s.toml --out out");
    let (summary, details): (_, serde_json::Value) =
        (outcome.summary(), serde_json::from_str(&outcome.file("measurements.json")).unwrap());
    assert_eq!(summary["exits"], json!({ "east": 20, "side": 0, "back": 0 }));
    let served = |stop: &str| summary["stops"][stop]["served"].as_u64().unwrap();
    assert!(served("a") + served("b") == 10 && (11..20).contains(&served("c")));
    assert_eq!(summary["measures"]["=door"]["crossings"], 20);
    assert!((0.4..0.65).contains(&summary["measures"]["measure 2"]["speed"].as_f64().unwrap()));
    assert_eq!(
        (&details["egress"][19], &details["measures"]),
        (&summary["evacuation_time"], &summary["measures"])
    );
    assert_eq!(
        station(STATION, "run s.toml --out out --fps 0").summary()["measures"],
        summary["measures"]
    );

    let text = outcome.file("trajectories.txt");
    let heights =
        text.lines().skip(2).map(|row| row.split(' ').nth(4).unwrap().parse::<f64>().unwrap());
    assert!(
        text.contains("x/m y/m z/m\n")
            && heights.clone().any(|z| z < -1.0)
            && heights.fold(0.0, f64::max) == 1.5
    );
}

#[test]
fn each_key_takes_effect() {
    let hash = |flags: &str| {
        station(STATION, &format!("run s.toml --out out --fps 0 {flags}")).summary()["state_hash"]
            .to_string()
    };
    let settings = [
        "model.preset=regulatory",
        "model.second_choice=random",
        "model.congestion=true",
        "model.movement=layered",
        "model.movement=layered --set model.preset=literature",
        "model.movement=layered --set model.preset=regulatory",
        "model.movement=social-force",
        "model.movement=social-force --set model.preset=literature --until 60",
        "model.movement=social-force --set model.preset=regulatory",
        "stop.a.wait=3",
        "stop.capacity=5",
        "stair.up=0.5",
        "ramp.down=0.5",
        "event.1.at=60",
        "event.2.known=at-once",
        "event.3.until=4",
    ];
    let hashes: std::collections::HashSet<_> = settings
        .iter()
        .map(|setting| hash(&format!("--set {setting}")))
        .chain([hash("")])
        .collect();
    assert_eq!(hashes.len(), settings.len() + 1);
}

#[test]
fn each_mistake_is_refused_on_its_line() {
    let cases = [
        ("hill.asc", "dale.asc", "2: heights: dale.asc: "),
        ("\"measured\"", "\"literature\"", "3: preset needs to be"),
        ("capacity = 1", "capacity = 0", "7: stop \"a\": capacity is 0"),
        ("name = \"c\"", "name = \"gate\"", "9: stop \"gate\": the name \"gate\" is taken"),
        ("[18, 0, 1.5], up", "[18, 0], up", "11: to must be given as [x, y, height]"),
        ("up = 0.6", "up = 0", "11: up is 0, but must be from 0.05 to 3 m/s"),
        ("[26, 0, 28, 10]", "[36, 0, 38, 10]", "12: ramp 1: the area from (36, 0)"),
        (
            "to = [28, 0, 1]",
            "to = [98, 0, 1]",
            "12: ramp 1: the distance from an end to its area is 70",
        ),
        ("height = 1.5", "height = nan", "13: storey 1: height is NaN"),
        ("exit = \"side\"", "exit = \"a\"", "14: \"a\" is a stop, not an exit"),
        ("via = [\"c\"]", "via = [\"east\"]", "14: group 1: \"east\" is an exit, not a stop"),
        ("via = [\"c\"]", "via = \"c\"", "14: via must be a list"),
        (
            "{ c = 1 }",
            "{ gat = 1 }",
            "15: source 1: there is no exit or place \"gat\"; did you mean \"gate\"?",
        ),
        ("[10, 30]", "[4, 30]", "15: source 1: the next time in per_minute is 4"),
        ("open = \"gate\"", "open = \"c\"", "17: event 1: \"c\" is not an exit or door"),
        (
            "at = 1, open = \"gate\"",
            "at = 1",
            "17: event needs `close`, `open`, `obstacle`, `hazard` or `signal`",
        ),
        ("until = 500", "until = 1", "18: event 2: until is 1, but must be after 2 s"),
        ("\"on-arrival\"", "\"later\"", "18: known \"later\" is not available"),
        ("[29, 0, 29, 10]", "[29, 0, 29, 0]", "21: line: the line's length is 0"),
        ("[29, 0, 29, 10]", "[99, 0, 99, 10]", "21: the measure is off the plan"),
        ("stop = 40", "stop = 4", "21: stop is 4"),
    ];
    for (from, to, expected) in cases {
        let outcome = station(&STATION.replace(from, to), "check s.toml");
        assert!(
            outcome.status == Some(2)
                && outcome.errors.contains(&format!("error: s.toml:{expected}")),
            "{to}: {}",
            outcome.errors
        );
    }
    let outcome = station(STATION, "check s.toml --set exit.west.open=false");
    assert!(outcome.status == Some(2) && outcome.errors.contains("no table in which to set"));
}

#[test]
fn a_runs_own_trajectories_measure_as_the_run_did() {
    let outcome = run(
        &format!(
            "{ROOM}area = [0, 0, 4, 8]\n[[measure]]\nname = 'line 1'\nline = [8, 0, 8, 8]\n[[measure]]\nname = 'area 1'\narea = [7, 2, 9, 6]\nstop = 7"
        ),
        "",
    );
    let again = crowd_among(
        &[("t.txt", &outcome.file("trajectories.txt"))],
        "measure t.txt --line 8,0,8,8 --out m.json",
    );
    let read: serde_json::Value =
        serde_json::from_str(&std::fs::read_to_string(again.folder.path().join("m.json")).unwrap())
            .unwrap();
    let [ours, recorded] = [&outcome.summary(), &read]
        .map(|json| json["measures"]["line 1"]["flow"].as_f64().unwrap());
    assert!(
        (ours / recorded - 1.0).abs() < 1e-3 && again.out.contains("line 1: 20 crossed"),
        "{}",
        again.out
    );
    assert_eq!(crowd_among(&[("t.txt", "1 0 0 0")], "measure t.txt").status, Some(2));
}

#[test]
fn the_event_clock_runs_every_movement_but_social_force_and_spares_those_who_wait() {
    let waiting = format!("{ROOM}delay = 100\n[model]\ndt = 0.1\nspace_resolution = 0.2\n");
    for movement in ["velocity", "layered", "move-avoid"] {
        let [fixed, events] = ["fixed", "events"].map(|clock| {
            run(&format!("{waiting}movement = {movement:?}\nclock = {clock:?}"), "--fps 0")
                .summary()
        });
        let ratio = |key: &str| events[key].as_f64().unwrap() / fixed[key].as_f64().unwrap();
        assert!(
            (ratio("evacuation_time") - 1.0).abs() < 0.02 && ratio("decisions") < 0.1,
            "{events}"
        );
        assert_eq!((fixed["messages"].as_u64(), events["exited"].as_u64()), (Some(0), Some(20)));
    }
    let refusals = [
        (
            "movement = \"social-force\"\nclock = \"events\"",
            "s.toml:11: model: the movement needs the fixed clock: social",
        ),
        (
            "clock = \"events\"\nspace_resolution = 0",
            "s.toml:11: model: space_resolution is 0, but must be from 0.001",
        ),
        ("clock = \"fixed\"\nspace_resolution = -1", "s.toml:11: space_resolution is -1"),
        ("clock = \"events\"\ndt = 0", "s.toml:11: dt is 0"),
        ("movement = \"move-avoid\"\npreset = \"regulatory\"", "s.toml:11: preset needs"),
    ];
    for (model, words) in refusals {
        let outcome = check(&format!("{ROOM}[model]\n{model}"));
        assert!(outcome.status == Some(2) && outcome.errors.contains(words), "{}", outcome.errors);
    }
}
